"""A form for any model value, built from its fields: numbers, flags, choices and text, each perhaps optional."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from workbench.gui.widgets.fields import ChoiceField, Field, FlagField, NumberField, TextField
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.text import sentence
from workbench.model.errors import InputError
from workbench.model.value import Value

_UNITS = {"db": "dB", "dbi": "dBi", "deg": "°", "wl": "λ", "mm": "mm", "hz": "Hz", "seconds": "s"}
_BOUNDS = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most", "exclusiveMaximum": "below"}


class ParameterForm(Form):
    """Titles, units (from the ends of names), tooltips and bounds all come from the value's class."""

    edited = Signal()

    def __init__(self, initial: Value) -> None:
        super().__init__()
        self._initial, kind = initial, type(initial)
        for name, schema in kind.model_json_schema()["properties"].items():
            options = schema.get("anyOf", [schema])
            is_optional = any(option.get("type") == "null" for option in options)
            stem, _, ending = name.rpartition("_")
            unit = _UNITS.get(ending, "")
            if (field := _field_for(options[0], unit, is_optional)) is None:
                continue
            title = kind.model_fields[name].title or sentence((stem if unit and stem else name).replace("_", " "))
            bounds = ", ".join(f"{words} {options[0][key]:g}" for key, words in _BOUNDS.items() if key in options[0])
            self.add_row(title, f"{schema.get('description', title)}\n{sentence(bounds)}".strip(), **{name: field})
            field.edited.connect(self.edited)
        self.set_value(initial)
        self.edited.connect(self.checked_value)

    def set_value(self, value: Value) -> None:
        self.set_values(**{name: getattr(value, name) for name in self.fields})

    def value(self) -> Any:
        """Raises `InputError`."""
        return self._initial.replace(**{name: self.entered(name) for name in self.fields})

    def checked_value(self) -> Any:
        """The value; or None, with the error shown beside its field."""
        try:
            value = self.value()
        except InputError as error:
            self.show_error(error.field, error.cause)
            return None
        self.clear_error()
        return value


class KindForm(QWidget):
    """A choice among classes that have a `title`, above the parameters of the chosen one."""

    edited = Signal()

    def __init__(self, title: str, tip: str, kinds: Sequence[Any]) -> None:
        super().__init__()
        self.choice = ChoiceField({kind: kind.title or kind.__name__ for kind in kinds})
        self._forms: dict[Any, ParameterForm] = {}
        self._column, head = QVBoxLayout(self), Form()
        self._column.setContentsMargins(0, 0, 0, 0)
        head.add_row(title, tip, kind=self.choice)
        self._column.addWidget(head)
        self._show_chosen()
        self.choice.edited.connect(self._show_chosen)
        self.choice.edited.connect(self.edited)

    @property
    def parameters(self) -> ParameterForm:
        return self._forms[self.choice.value()]

    def set_value(self, value: Value) -> None:
        self.choice.set_value(type(value))
        self._show_chosen()
        self.parameters.set_value(value)

    def _show_chosen(self) -> None:
        if (chosen := self.choice.value()) not in self._forms:
            self._forms[chosen] = ParameterForm(chosen())
            self._forms[chosen].edited.connect(self.edited)
            self._column.addWidget(self._forms[chosen])
        for kind, form in self._forms.items():
            form.setVisible(kind is chosen)


def _field_for(schema: dict[str, Any], unit: str, is_optional: bool) -> Field | None:
    unset = {None: "automatic"} if is_optional else {}
    least = schema.get("minimum", schema.get("exclusiveMinimum"))
    if "enum" in schema:
        return ChoiceField(unset | {choice: str(choice) for choice in schema["enum"]})
    match schema.get("type"):
        case "boolean":
            return ChoiceField(unset | {True: "yes", False: "no"}) if is_optional else FlagField()
        case "integer":
            return NumberField(unit, 1, True, unset.get(None, ""), least or 1)
        case "number":
            step = 0.05 if unit == "λ" or 0 < schema.get("maximum", 100) <= 10 else 1
            return NumberField(unit, step, False, unset.get(None, ""), least or step)
        case "string" if "const" not in schema and not is_optional:
            return TextField()
    return None
