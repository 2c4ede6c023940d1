"""The base of the panels that edit the design through a form."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from workbench.gui.panel import Panel
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parts import scrolled
from workbench.gui.widgets.table import TableView
from workbench.model.design import Design


class Editor(Panel):
    """A refused entry leaves the design as it was: the field goes back, and the reason is shown under it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.form, page = Form(), QWidget()
        self.fields = self.form.fields
        self.page = QVBoxLayout(page)
        self.page.setContentsMargins(8, 6, 6, 6)
        self.page.addWidget(self.form)
        self.page.addStretch()
        self.scroller = scrolled(page)
        self.column.addWidget(self.scroller)
        self.setMinimumWidth(22 * self.fontMetrics().horizontalAdvance("00") - 20)
        self.document.edited.connect(self.form.clear_error)

    def bind(self, key: str, text: str, revise: Callable[[Design, Any], Design]) -> None:
        """Make each entry in a field an edit called `text`. `revise` gets the design and the field's value."""
        field = self.fields[key]
        field.edited.connect(lambda: self.apply(key, text, lambda design: revise(design, field.value())))

    def bind_table(self, key: str, text: str, revise: Callable[[Design, Any], Design]) -> None:
        table: TableView = self.fields[key]
        table.entered.connect(lambda entries: self.apply(key, text, lambda design: revise(design, entries)))
        table.refused.connect(lambda cause: self.form.show_error(key, cause))

    def apply(self, key: str, text: str, revise: Callable[[Design], Design], gesture: object = None) -> bool:
        self.invalidate()
        return self.form.attempt(key, lambda: self.document.change(text, revise, gesture))
