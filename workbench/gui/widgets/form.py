"""Labelled rows of fields, with a tooltip on each and an error shown under the row at fault."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QWidget

from workbench.gui.widgets.text import Label, sentence, tip_text
from workbench.model.errors import InputError


class Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(0, 0, 0, 0)
        self.rows.setVerticalSpacing(4)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.fields: dict[str, Any] = {}
        self.error = Label(tone="bad", wrap=True)
        self.rows.addRow(self.error)
        self.rows.setRowVisible(self.error, False)
        self._row_of: dict[str, QWidget] = {}

    def add_heading(self, key: str, text: str) -> None:
        self._row_of[key] = Label(text, name="heading")
        self.rows.addRow(self._row_of[key])

    def add_row(self, title: str, tip: str, **fields: QWidget) -> None:
        """One or more widgets side by side, each under its key. Without a title they take the whole width."""
        first = row = next(iter(fields.values()))
        if len(fields) > 1:
            row = QWidget()
            side_by_side = QHBoxLayout(row)
            side_by_side.setContentsMargins(0, 0, 0, 0)
            side_by_side.setSpacing(4)
            for field in fields.values():
                side_by_side.addWidget(field, 1)
        for key, field in fields.items():
            field.setToolTip(field.toolTip() or tip_text(tip))
            field.setAccessibleName(title or tip)
            self.fields[key], self._row_of[key] = field, row
        if title:
            label = Label(title)
            label.setToolTip(tip_text(tip))
            label.setBuddy(first)
            self.rows.addRow(label, row)
        else:
            self.rows.addRow(row)

    def set_rows_visible(self, visible: bool, *keys: str) -> None:
        for key in keys:
            if self.rows.isRowVisible(self._row_of[key]) != visible:
                self.rows.setRowVisible(self._row_of[key], visible)

    def set_values(self, **values: Any) -> None:
        for key, value in values.items():
            self.fields[key].set_value(value)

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
        self.rows.takeRow(self.error)
        row = self.rows.getWidgetPosition(self._row_of[key])[0] + 1 if key in self._row_of else -1  # type: ignore[index]
        self.rows.insertRow(row, self.error)
        self.error.setText(sentence(cause))
        self.rows.setRowVisible(self.error, True)
        self.error.show()

    def clear_error(self) -> None:
        if self.error.text():
            self.error.clear()
            self.rows.setRowVisible(self.error, False)
