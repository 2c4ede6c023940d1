"""The optimizers of a study: tick those that take part, and select one to edit its parameters."""

from collections.abc import Mapping
from itertools import count

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from workbench.gui.widgets.parameter_form import ParameterForm
from workbench.gui.widgets.parts import button, filled, strip
from workbench.gui.widgets.text import Label, tip_text
from workbench.model.errors import InputError
from workbench.synthesis.experiments.study_plan import labelled
from workbench.synthesis.lanes.lane import Method
from workbench.synthesis.optimizers.registry import OPTIMIZERS

_FIRST_TICKED = "de", "jade", "pso"
_ROWS_SHOWN = 9


class Contenders(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.list, self._title = QListWidget(), Label(name="heading")
        self.list.setAccessibleName("Optimizers")
        self.forms: dict[str, ParameterForm] = {}
        self._methods: dict[str, Method] = {}
        self.copy_button = button("Add a Variant", "Compare the selected optimizer with other parameters", self._copy)
        heading = strip(Label("Optimizers", name="heading"), None, self.copy_button)
        self._column = filled(QVBoxLayout(self), heading, self.list, self._title)
        self._column.setContentsMargins(0, 0, 0, 0)
        self.list.currentTextChanged.connect(self._show_parameters)
        self.set_chosen(labelled(_FIRST_TICKED))
        self.list.setFixedHeight(_ROWS_SHOWN * self.list.sizeHintForRow(0) + 2 * self.list.frameWidth() + 2)

    def set_chosen(self, chosen: Mapping[str, Method]) -> None:
        """The other optimizers are listed after them, unticked."""
        self.list.clear()
        for form in self.forms.values():
            form.hide()
            form.deleteLater()
        self.forms, self._methods = {}, {}
        for label, method in {**chosen, **labelled([name for name in OPTIMIZERS if name not in chosen])}.items():
            self._add(label, method, label in chosen)
        self.list.setCurrentRow(0)

    def chosen(self) -> dict[str, Method]:
        """Raises `InputError`, and selects the optimizer at fault."""
        chosen = {}
        for item in map(self.list.item, range(self.list.count())):
            if item.checkState() == Qt.CheckState.Checked:
                try:
                    chosen[item.text()] = self._method(item.text())
                except InputError as error:
                    self.list.setCurrentItem(item)
                    raise InputError(error.cause, f"{item.text()}.{error.field}") from None
        if not chosen:
            raise InputError("Tick at least one optimizer.")
        return chosen

    def _method(self, label: str) -> Method:
        return self.forms[label].value() if label in self.forms else self._methods[label]

    def _add(self, label: str, method: Method, is_ticked: bool) -> None:
        self._methods[label], item = method, QListWidgetItem(label, self.list)
        item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
        item.setToolTip(tip_text(method.title))

    def _copy(self) -> None:
        if method := self.forms[self.list.currentItem().text()].checked_value():
            labels = (f"{method.name}-{number}" for number in count(2))
            self._add(next(label for label in labels if label not in self._methods), method, True)
            self.list.setCurrentRow(self.list.count() - 1)

    def _show_parameters(self, label: str) -> None:
        if label not in self._methods:
            return
        if label not in self.forms:
            self.forms[label] = form = ParameterForm(self._methods[label])
            if "fitness" in form.fields:  # The study has one for all.
                form.set_rows_visible(False, "fitness")
            self._column.addWidget(form)
        self._title.say(f"Parameters of {label}" if self.forms[label].fields else "")
        for other, form in self.forms.items():
            form.setVisible(other == label)
