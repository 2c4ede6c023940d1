"""A plot's legend. It has a row of the plot's layout to itself, so it never covers a curve."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

LegendEntry = tuple[str, QColor | str, Qt.PenStyle]
_MOST_ROWS = 3
_TITLE_CELL = 0, 1


class Legend(pg.GraphicsWidget):
    """It takes the place of the plot's title. Entries flow from left to right; those that do not fit are counted."""

    def __init__(self, plot_item: Any, font: QFont, magnification: float) -> None:
        super().__init__()
        self.text_colour = QColor()
        self._grid, self._font, self._magnification = plot_item.layout, font, magnification
        self._metrics = QFontMetricsF(font)
        self._swatch, self._gap = 1.4 * self._metrics.height(), 0.4 * self._metrics.height()
        self._entries: Sequence[LegendEntry] = ()
        self._placed: list[tuple[float, int, LegendEntry]] = []  # left edge and row
        self._grid.removeItem(plot_item.titleLabel)
        self._grid.addItem(self, *_TITLE_CELL)
        self.widthChanged.connect(self._arrange)

    def set_entries(self, entries: Sequence[LegendEntry]) -> None:
        self._entries = entries
        self._arrange()

    def erase(self) -> None:
        """The row keeps its height, so that a plot does not jump while it is redrawn."""
        self._entries, self._placed = (), []
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        height = self._metrics.height()
        painter.setFont(self._font)
        for left, row, (text, colour, style) in self._placed:
            start = QPointF(left, height * (row + 0.5))
            painter.setPen(QPen(QColor(colour), 2 * self._magnification, style, Qt.PenCapStyle.FlatCap))
            painter.drawLine(start, start + QPointF(self._swatch, 0))
            painter.setPen(self.text_colour)
            painter.drawText(start + QPointF(self._swatch + self._gap, self._metrics.ascent() - height / 2), text)

    def _arrange(self) -> None:
        for kept in range(len(self._entries), -1, -1):
            rest = len(self._entries) - kept
            more = [(f"and {rest} more", QColor(0, 0, 0, 0), Qt.PenStyle.SolidLine)] if rest else []
            self._placed = self._flowed([*self._entries[:kept], *more])
            if not self._placed or self._placed[-1][1] < _MOST_ROWS:
                break
        height = (self._placed[-1][1] + 1.2) * self._metrics.height() if self._placed else 0
        if height != self._grid.rowMaximumHeight(_TITLE_CELL[0]):
            self._grid.setRowFixedHeight(_TITLE_CELL[0], height)
        self.update()

    def _flowed(self, entries: Sequence[LegendEntry]) -> list[tuple[float, int, LegendEntry]]:
        placed, left, row, room = [], 0.0, 0, self.size().width()
        for whole, colour, style in entries:
            text = self._metrics.elidedText(whole, Qt.TextElideMode.ElideRight, 0.6 * room)
            width = self._swatch + self._gap + self._metrics.horizontalAdvance(text)
            if left and left + width > room:
                left, row = 0, row + 1
            placed.append((left, row, (text, colour, style)))
            left += width + 3 * self._gap
        return placed
