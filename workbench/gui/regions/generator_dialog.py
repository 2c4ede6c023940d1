"""Asks for the numbers of one of the usual masks."""

from PySide6.QtWidgets import QWidget

from workbench.gui.base_dialogs.form_dialog import FormDialog
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.direction_field import DirectionField
from workbench.gui.widgets.parameter_form import ParameterForm
from workbench.gui.widgets.parts import filled
from workbench.gui.widgets.text import Label
from workbench.model.edits.region_edits import naming_regions
from workbench.model.errors import InputError
from workbench.model.generators.masks import MaskGenerator


class GeneratorDialog(FormDialog):
    manual_page = "beams#the-usual-masks"

    def __init__(self, parent: QWidget, workspace: Workspace, kind: type[MaskGenerator]) -> None:
        super().__init__(parent, workspace, kind.title.title())
        self._beam, self.form = workspace.view.beam, ParameterForm(kind())
        if direction := kind.model_fields.get("direction_deg"):
            self.form.add_row("Direction", direction.description or "", direction_deg=DirectionField())
            self.form.set_value(kind())
        filled(self.body, Label(kind.about, "muted", wrap=True), self.form, None)
        self.setMinimumWidth(400)

    def accept(self) -> None:
        if (generator := self.form.checked_value()) is None:
            return
        try:
            with naming_regions():
                text = f"Add {generator.title.lower()}"
                self.workspace.document.change(text, lambda design: generator.applied(design, self._beam))
        except InputError as error:
            self.form.show_error(error.field, error.cause)
        else:
            super().accept()
