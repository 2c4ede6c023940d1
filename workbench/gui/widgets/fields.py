"""Input fields with one interface: `value`, `set_value`, and `edited`, which only the user's own changes emit."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent, QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QCheckBox, QComboBox, QLineEdit, QSizePolicy, QSlider

from workbench.model.errors import InputError

_LEAST_DIGITS, _MOST_DIGITS = 3, 7
_TEXT_MARGIN_PIXELS = 6


def parse_number(text: str, whole: bool = False) -> float:
    """Reads a typographic minus too. A comma is a decimal point, unless it sets off the thousands of a whole number."""
    if whole and re.fullmatch(r"\d{1,3}(,\d{3})+", text.strip()):
        text = text.replace(",", "")
    try:
        number = float(text.strip().replace("−", "-").replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"should be a number, not '{text.strip():.30}'")
    return number


def _is_for_the_design(event: QEvent, text: QLineEdit) -> bool:
    """Once an entry is made, Undo and Redo belong to the design again, and not to the field's text."""
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent) or text.isModified():
        return False
    return event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)


class NumberField(QAbstractSpinBox):
    """It takes any number, and leaves it to the model to say what is wrong with one: nothing is clamped unseen.

    With `empty`, the field may be cleared; it then shows that text, and its value is None.
    """

    edited = Signal()

    def __init__(self, unit: str = "", step: float = 1, whole: bool = False, empty: str = "", start: float = 0) -> None:
        super().__init__()
        self.unit, self.step, self._whole, self._start = unit, step, whole, start
        self._held: float | None = None
        self._held_text = ""
        self.lineEdit().setPlaceholderText(empty)
        self.lineEdit().setAcceptDrops(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.editingFinished.connect(self._commit)

    def value(self) -> Any:
        """Raises `InputError`."""
        if self.text() == self._held_text:
            return self._held  # with the digits that are not shown
        text = self.text().strip().removesuffix(self.unit)
        if not text and self.lineEdit().placeholderText():
            return None
        number = parse_number(text, self._whole)
        if self._whole and not number.is_integer():
            raise InputError(f"should be a whole number, not {number:g}")
        return int(number) if self._whole else number

    def set_value(self, value: float | None) -> None:
        is_being_typed = value == self._held and self.lineEdit().isModified()
        self._held = value
        if is_being_typed:
            return
        self._held_text = self._fitted_text(value)
        if self.text() != self._held_text:
            self.lineEdit().setText(self._held_text)
            self.lineEdit().setCursorPosition(0)  # If it is still too long, its end is hidden, and not its start.

    def set_empty(self, text: str, start: float) -> None:
        """What the field says while it is empty, and the value that an arrow key then starts from."""
        self.lineEdit().setPlaceholderText(text)
        self._start = start

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.text() == self._held_text:
            self.set_value(self._held)

    def event(self, event: QEvent) -> bool:
        is_key = event.type() == QEvent.Type.ShortcutOverride
        return False if is_key and _is_for_the_design(event, self.lineEdit()) else super().event(event)

    def stepBy(self, steps: int) -> None:
        stepped = self._start if self._held is None else round(self._held + steps * self.step, 9)
        self.lineEdit().setText(self._text_of(stepped))
        self._commit()

    def stepEnabled(self) -> QAbstractSpinBox.StepEnabledFlag:
        return self.StepEnabledFlag.StepUpEnabled | self.StepEnabledFlag.StepDownEnabled

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling a panel must not change the fields that pass under the pointer.
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("-000.00 dB") + 24, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(60, super().minimumSizeHint().height())

    def _fitted_text(self, value: float | None) -> str:
        """With as many digits as there is room for. None before the point is ever dropped."""
        room = self.lineEdit().width() - _TEXT_MARGIN_PIXELS
        least = min(max(len(f"{abs(value or 0):.0f}"), _LEAST_DIGITS), _MOST_DIGITS)
        texts = [self._text_of(value, digits) for digits in range(_MOST_DIGITS, least - 1, -1)]
        return next((text for text in texts if self.fontMetrics().horizontalAdvance(text) <= room), texts[-1])

    def _text_of(self, value: float | None, most_digits: int = _MOST_DIGITS) -> str:
        if value is None:
            return ""
        digits = f"{value:.0f}" if self._whole else f"{value:z.{most_digits}g}"
        return digits + (self.unit if self.unit in ("", "°") else f" {self.unit}")

    def _commit(self) -> None:
        self.lineEdit().setModified(False)
        if self.text() == self._held_text:
            return
        with suppress(InputError):  # Whoever asks for the value gets the error.
            self.set_value(self.value())
        self.edited.emit()


class TextField(QLineEdit):
    edited = Signal()

    def __init__(self, empty: str = "") -> None:
        super().__init__(placeholderText=empty)
        self._held = ""
        self.setAcceptDrops(False)  # so that a dropped file reaches the window
        self.editingFinished.connect(self._commit)

    def value(self) -> Any:
        return self.text().strip()

    def set_value(self, value: str) -> None:
        if self.text() != value and not (value == self._held and self.isModified()):
            self.setText(value)
            self.setCursorPosition(0)
        self._held = value

    def event(self, event: QEvent) -> bool:
        return False if _is_for_the_design(event, self) else super().event(event)

    def _commit(self) -> None:
        self.setModified(False)
        if self.text() != self._held:
            self._held = self.text()
            self.edited.emit()


class ChoiceField(QComboBox):
    """`choices` maps each value to its title. A value that is not among them is shown as it is."""

    edited = Signal()

    def __init__(self, choices: Mapping[Any, str]) -> None:
        super().__init__()
        self._values = list(choices)
        self.addItems(list(choices.values()))
        self._offered = len(choices)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.currentIndexChanged.connect(self.edited)

    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def set_value(self, value: Any) -> None:
        with QSignalBlocker(self):
            if len(self._values) > self._offered and self._values[-1] != value:
                self.removeItem(self._offered)
                self._values.pop()
            if value not in self._values:
                self._values.append(value)
                self.addItem(str(value).capitalize())
            self.setCurrentIndex(self._values.index(value))

    def set_choices(self, choices: Mapping[Any, str]) -> None:
        if list(choices.values()) != [self.itemText(at) for at in range(self.count())]:
            with QSignalBlocker(self):
                self.clear()
                self.addItems(list(choices.values()))
        self._values, self._offered = list(choices), len(choices)

    def set_choice_enabled(self, value: Any, enabled: bool) -> None:
        model = self.model()
        assert isinstance(model, QStandardItemModel)
        model.item(self._values.index(value)).setEnabled(enabled)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class FlagField(QCheckBox):
    edited = Signal()

    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        self.clicked.connect(self.edited)

    def value(self) -> Any:
        return self.isChecked()

    def set_value(self, value: bool) -> None:
        self.setChecked(bool(value))


Field = NumberField | TextField | ChoiceField | FlagField


class AngleSlider(QSlider):
    """In half degrees. `gesture` is new for each drag, and the same for a row of key presses."""

    edited = Signal()

    def __init__(self, least_deg: int, most_deg: int) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(2 * least_deg, 2 * most_deg)
        self.gesture = object()
        self.sliderPressed.connect(self._begin_gesture)
        self.valueChanged.connect(self.edited)

    @property
    def angle_deg(self) -> float:
        return self.value() / 2

    def set_ends(self, least_deg: int, most_deg: int) -> None:
        with QSignalBlocker(self):
            self.setRange(2 * least_deg, 2 * most_deg)

    def set_value(self, angle_deg: float) -> None:
        if not self.isSliderDown():
            with QSignalBlocker(self):
                self.setValue(round(2 * angle_deg))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _begin_gesture(self) -> None:
        self.gesture = object()


def is_typing() -> bool:
    typed_in = QApplication.focusWidget()
    text = typed_in.lineEdit() if isinstance(typed_in, NumberField) else typed_in
    return isinstance(text, QLineEdit) and text.isModified()


def commit_typing() -> None:
    """A shortcut or a tool button does not take the focus, so what is being typed would be left out of its work."""
    typed_in = QApplication.focusWidget()
    if isinstance(typed_in, NumberField | TextField):
        typed_in.editingFinished.emit()
    elif isinstance(typed_in, QLineEdit):  # a table's cell
        typed_in.clearFocus()
