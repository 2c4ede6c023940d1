"""Buttons, rows and scrolling pages, each made in one call."""

from collections.abc import Callable, Collection
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

Widget = TypeVar("Widget", bound=QWidget)
Box = TypeVar("Box", bound=QBoxLayout)
Part = QWidget | QLayout | None  # None is a gap that stretches.


def button(text: str, tip: str, act: Callable[[], object]) -> QPushButton:
    made = QPushButton(text, autoDefault=False)
    made.setToolTip(tip)
    made.setMinimumWidth(made.fontMetrics().horizontalAdvance(text) + 14)
    made.clicked.connect(lambda: act())
    return made


def tool_button(text: str, tip: str, act: Callable[[], object] | None = None, checkable: bool = False) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setToolTip(tip)
    made.setCheckable(checkable)
    if act:
        made.clicked.connect(lambda: act())
    return made


def menu_button(text: str, tip: str, checkable: bool = False) -> QToolButton:
    made = tool_button(text, tip, checkable=checkable)
    made.setMenu(QMenu(made))
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return made


def described(widget: Widget, name: str, tip: str = "") -> Widget:
    """For a field that has no label: the name that a screen reader says, and a tip, which by default is the name."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip or name)
    return widget


def filled(box: Box, *parts: Part, grow: Collection[Part] = ()) -> Box:
    """The parts in `grow` share the room that is left."""
    for part in parts:
        if part is None:
            box.addStretch()
        elif isinstance(part, QLayout):
            box.addLayout(part, part in grow)
        else:
            box.addWidget(part, part in grow)
    return box


def stacked(*parts: Part, grow: Collection[Part] = ()) -> QVBoxLayout:
    return filled(QVBoxLayout(), *parts, grow=grow)


def beside(side: Part, main: Part) -> QHBoxLayout:
    """`main` takes the room that `side` leaves."""
    return filled(QHBoxLayout(), side, main, grow=[main])


def holder(box: QLayout, right_margin: int = 0) -> QWidget:
    """A widget that is just this layout."""
    box.setContentsMargins(0, 0, right_margin, 0)
    (made := QWidget()).setLayout(box)
    return made


def strip(*widgets: QWidget | None, margin: int = 0) -> QWidget:
    """Widgets in a row. None is a gap that stretches."""
    wide = [each for each in widgets if each and each.sizePolicy().horizontalPolicy() == QSizePolicy.Policy.Ignored]
    made = holder(row := filled(QHBoxLayout(), *widgets, grow=wide))
    row.setContentsMargins(margin, margin, margin, 0)
    row.setSpacing(4)
    return made


def scrolled(page: QWidget, width: int = 0) -> QScrollArea:
    made = QScrollArea(widgetResizable=True)
    made.setFrameShape(QFrame.Shape.NoFrame)
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    made.setWidget(page)
    if width:
        made.setFixedWidth(width)
    return made
