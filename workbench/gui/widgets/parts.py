"""Buttons, rows and scrolling pages, each made in one call."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QMenu, QPushButton, QScrollArea, QSizePolicy, QToolButton, QWidget

Widget = TypeVar("Widget", bound=QWidget)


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


def strip(*widgets: QWidget | None, margin: int = 0) -> QWidget:
    """Widgets in a row. None is a gap that stretches."""
    made = QWidget()
    row = QHBoxLayout(made)
    row.setContentsMargins(margin, margin, margin, 0)
    row.setSpacing(4)
    for widget in widgets:
        if widget is None:
            row.addStretch()
        else:
            row.addWidget(widget, widget.sizePolicy().horizontalPolicy() == QSizePolicy.Policy.Ignored)
    return made


def scrolled(page: QWidget) -> QScrollArea:
    made = QScrollArea(widgetResizable=True)
    made.setFrameShape(QFrame.Shape.NoFrame)
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    made.setWidget(page)
    return made
