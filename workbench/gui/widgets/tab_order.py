"""The order of the Tab key. Qt's own is that in which the widgets happened to be made."""

import math
from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QTabWidget, QWidget


def order_tabs_as_read(window: QWidget) -> None:
    for first, second in pairwise(_stops(window)):
        QWidget.setTabOrder(first, second)


def _stops(widget: QWidget) -> Iterator[QWidget]:
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not isinstance(widget, QTabWidget | QDialogButtonBox):
        yield widget
        return
    children = (each for each in widget.children() if isinstance(each, QWidget))
    for child in _as_read([each for each in children if each.isVisible() and not each.isWindow() and each.x() >= 0]):
        yield from _stops(child)


def _as_read(widgets: list[QWidget]) -> list[QWidget]:
    """Row by row where a gap runs right across, and otherwise column by column."""
    for span in (lambda each: (each.y(), each.size().height())), (lambda each: (each.x(), each.size().width())):
        bands: list[list[QWidget]] = []
        reached = -math.inf
        for widget in sorted(widgets, key=span):
            start, size = span(widget)
            if start >= reached:
                bands.append([])
            bands[-1].append(widget)
            reached = max(reached, start + size)
        if len(bands) > 1:
            return [widget for band in bands for widget in _as_read(band)]
    return sorted(widgets, key=lambda each: (each.y(), each.x()))
