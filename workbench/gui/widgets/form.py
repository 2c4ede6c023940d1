"""Labelled rows of fields, with a tooltip on each and an error shown under the row at fault."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QToolButton, QWidget

from workbench.gui.widgets.parts import filled, holder
from workbench.gui.widgets.text import Label, sentence, tip_text
from workbench.model.errors import InputError, naming_field


class Fold(QToolButton):
    """A heading that shows or hides what few people need."""

    turned = Signal(bool)

    def __init__(self, text: str) -> None:
        super().__init__(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextOnly)
        self._text, self.is_open = text, False
        self.setToolTip("Show or hide these settings")
        self.clicked.connect(lambda: self.set_open(not self.is_open))

    def set_open(self, is_open: bool) -> None:
        self.is_open = is_open
        self.setText(f"{'▾' if is_open else '▸'} {self._text}")
        self.turned.emit(is_open)


class Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        # Not a QFormLayout, which lets a wrapped label overlap the row above it. Odd rows are kept for the error.
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(1, 1)
        self._grid.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.fields: dict[str, Any] = {}
        self.error = Label(tone="bad", wrap=True)
        self.error.setParent(self)
        self.error.hide()
        self._rows: list[list[QWidget]] = []
        self._row_of: dict[str, int] = {}

    def add_heading(self, key: str, text: str) -> None:
        self._place([key], Label(text, name="heading"))

    def add_fold(self, key: str, text: str, *keys: str) -> Fold:
        """Over the rows of `keys`, which are added next. Call its `set_open` once they are."""
        self._place([key], fold := Fold(text))
        fold.turned.connect(lambda is_open: self.set_rows_visible(is_open, *keys))
        return fold

    def add_row(self, title: str, tip: str, **fields: QWidget) -> None:
        """One or more widgets side by side, each under its key. Without a title they take the whole width."""
        first = row = next(iter(fields.values()))
        if len(fields) > 1:
            row = holder(box := filled(QHBoxLayout(), *fields.values(), grow=fields.values()))
            box.setSpacing(4)
        for key, field in fields.items():
            field.setToolTip(field.toolTip() or tip_text(tip))
            field.setAccessibleName(title or tip)
            self.fields[key] = field
        if title:
            label = Label(title)
            label.setToolTip(tip_text(tip))
            label.setBuddy(first)
            self._place(fields, label, row)
        else:
            self._place(fields, row)

    def set_rows_visible(self, visible: bool, *keys: str) -> None:
        for key in keys:
            for widget in self._rows[self._row_of[key]]:
                widget.setVisible(visible)

    def set_values(self, **values: Any) -> None:
        for key, value in values.items():
            self.fields[key].set_value(value)

    def entered(self, key: str) -> Any:
        """A field's value. If it has none, the `InputError` names the field."""
        with naming_field(key):
            return self.fields[key].value()

    def attempt(self, key: str, action: Callable[[], object]) -> bool:
        """Do something on behalf of a field. If it raises `InputError`, show that under the field."""
        try:
            action()
        except InputError as error:
            self.show_error(key, error.cause)
            return False
        self.clear_error()
        return True

    def show_error(self, key: str, cause: str) -> None:
        """Under the row of `key`, or at the end if there is no such row."""
        self._grid.removeWidget(self.error)
        self._grid.addWidget(self.error, 2 * self._row_of.get(key, len(self._rows)) + 1, 0, 1, 2)
        self.error.say(sentence(cause))

    def clear_error(self) -> None:
        self.error.say("")

    def _place(self, keys: Iterable[str], *widgets: QWidget) -> None:
        for column, widget in enumerate(widgets):
            self._grid.addWidget(widget, 2 * len(self._rows), column, 1, 3 - len(widgets))
        self._row_of |= dict.fromkeys(keys, len(self._rows))
        self._rows.append(list(widgets))
