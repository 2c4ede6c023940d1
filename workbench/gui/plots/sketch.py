"""One plot item that draws many lines, areas, marks and labels: a plot is redrawn by listing them anew."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen, QTransform

from workbench.gui.plots.dots import DotStyle, draw_dots
from workbench.gui.plots.legend import Legend, LegendEntry
from workbench.gui.theme import Theme, blended, faded
from workbench.model.value import Floats

Colour = QColor | str
SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
# Where a label may go if its own place is taken, in its own widths and heights.
_LABEL_SHIFTS = (0, 0), (0, 0.5), (0, -0.5), (0, 1), (0, -1), (0, 1.5), (0, -1.5), (1, 0), (-1, 0), (0, 2), (0, -2)
_SHAPES = {
    "triangle": ((-1, -1.7), (1, -1.7), (0, 0)),
    "diamond": ((-1, 0), (0, -1), (1, 0), (0, 1)),
    "grip": ((-0.6, -1.2), (0.6, -1.2), (0.6, 1.2), (-0.6, 1.2)),
}


class Sketch(pg.GraphicsObject):
    """Positions are in the plot's units; widths and sizes are in pixels, times `magnification`."""

    def __init__(self, view: Any, theme: Theme, font: QFont, magnification: float = 1.0) -> None:
        super().__init__(view)
        self.theme, self.magnification, self.is_exporting = theme, magnification, False
        self.texts: list[str] = []
        self._entries: list[LegendEntry] = []
        self.legend_row: Legend | None = None
        self.frame: tuple[Any, ...] = ()  # the axes and the grid
        self.label_boxes: list[QRectF] = []  # in pixels, as last painted
        self._view, self._font, self._strokes = view, font, list[Callable[[QPainter, QTransform], None]]()
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        view.sigResized.connect(self._resize)

    @property
    def is_drawn(self) -> bool:
        return bool(self._strokes)

    def clear(self) -> None:
        self._show_frame(True)
        self._strokes, self.texts, self._entries = [], [], []
        if self.legend_row is not None:
            self.legend_row.erase()
        self.update()

    def line(self, x: ArrayLike, y: ArrayLike, colour: Colour, width: float = 1, style: Qt.PenStyle = SOLID) -> None:
        """NaN breaks the line."""
        self._strokes.append(partial(self._draw_line, _path(x, y), QColor(colour), width * self.magnification, style))

    def curve(
        self, label: str, x: ArrayLike, y: ArrayLike, colour: Colour, width: float, style: Qt.PenStyle = SOLID
    ) -> None:
        """A line, with its entry in the legend."""
        self.line(x, y, colour, width, style)
        self.legend([(label, colour, style)])

    def area(self, x: ArrayLike, y: ArrayLike, colour: Colour) -> None:
        self._strokes.append(partial(self._draw_area, _path(x, y), QColor(colour)))

    def mark(self, x: float, y: float, shape: str, colour: Colour, hollow: bool = False, size: float = 4) -> None:
        self._strokes.append(partial(self._draw_mark, QPointF(x, y), shape, QColor(colour), hollow, size))

    def dots(self, xy: Floats, diameter: float, style: DotStyle) -> None:
        if len(xy):
            self._strokes.append(lambda painter, to: draw_dots(painter, to, xy, diameter, style, self.is_exporting))

    def text(self, x: float, y: float, text: str, colour: Colour, side: tuple[float, float] = (0, 0)) -> None:
        """`side` is where the text lies from the point: (1, 0) is to its right, and (0, 1) above it.

        It moves aside from the labels that were listed before it.
        """
        self.texts.append(text)
        self._strokes.append(partial(self._draw_text, QPointF(x, y), text, QColor(colour), side))

    def legend(self, entries: Sequence[LegendEntry]) -> None:
        """Adds to it. It is drawn above the plot."""
        self._entries += entries
        self.texts += [text for text, _, _ in entries]
        if self.legend_row is not None:
            self.legend_row.set_entries(self._entries)

    def grid(self, across: Any, up: Any) -> None:
        """Lines at the ticks of two axes, wherever zooming puts them."""
        self._strokes.append(partial(self._draw_grid, across, up))

    def veil(self, text: str) -> None:
        """Fade what has been listed so far, and say why. With nothing listed, the axes mean nothing, and go."""
        self._show_frame(self.is_drawn)
        self.texts.append(text)
        self._strokes.append(partial(self._draw_veil, text))
        self.update()

    def _show_frame(self, is_shown: bool) -> None:
        for item in self.frame:
            item.setOpacity(is_shown)

    def boundingRect(self) -> QRectF:
        return self._view.rect()

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_pixels = self._view.childTransform()
        self.label_boxes = []
        painter.setFont(self._font)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for stroke in self._strokes:
            stroke(painter, to_pixels)

    def _resize(self) -> None:
        self.prepareGeometryChange()

    def _draw_line(
        self, path: QPainterPath, colour: QColor, width: float, style: Qt.PenStyle, painter: QPainter, to: QTransform
    ) -> None:
        pen, path = QPen(colour, width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin), to.map(path)
        if self.is_exporting or path.elementCount() < 40:
            painter.strokePath(path, pen)
            return
        # Qt takes 30 ms over a wide, smooth curve. A few hairlines side by side look the same and take one.
        pixel = 1 / painter.device().devicePixelRatioF()
        radius = max(width - pixel, 0) / 2
        passes = 1 if radius == 0 else 3 if radius < 0.6 * pixel else 8
        pen.setWidth(0)
        for turn in range(passes):
            angle = 2 * math.pi * turn / passes
            painter.strokePath(path.translated(radius * math.cos(angle), radius * math.sin(angle)), pen)

    def _draw_area(self, path: QPainterPath, colour: QColor, painter: QPainter, to: QTransform) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self.is_exporting)
        painter.fillPath(to.map(path), colour)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _draw_mark(
        self, at: QPointF, shape: str, colour: QColor, hollow: bool, size: float, painter: QPainter, to: QTransform
    ) -> None:
        centre, size = to.map(at), size * self.magnification
        if not math.isfinite(centre.x() + centre.y()):  # A figure that is not defined has no place.
            return
        painter.setPen(QPen(colour, 1.3 * self.magnification))
        painter.setBrush(QColor(self.theme.surface) if hollow else colour)
        if shape == "circle":
            painter.drawEllipse(centre, size, size)
        else:
            painter.drawPolygon([centre + QPointF(x, y) * size for x, y in _SHAPES[shape]])

    def _draw_text(
        self, at: QPointF, text: str, colour: QColor, side: tuple[float, float], painter: QPainter, to: QTransform
    ) -> None:
        metrics, point, room = QFontMetricsF(self._font), to.map(at), self._view.rect()
        if not room.adjusted(-1, -1, 1, 1).contains(point):
            return
        box, gap = QRectF(0, 0, metrics.horizontalAdvance(text) + 4, metrics.height()), 6 * self.magnification
        centre = point + QPointF(side[0] * (box.width() / 2 + gap), -side[1] * (box.height() / 2 + gap))
        box = self._free_place(box, centre)
        self.label_boxes.append(box)
        painter.fillRect(box, faded(self.theme.surface, 0.72))
        painter.setPen(colour)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _free_place(self, size: QRectF, centre: QPointF) -> QRectF:
        room, width, height = self._view.rect(), size.width(), size.height()

        def shifted(across: float, down: float) -> QRectF:
            left = min(max(centre.x() + (across - 0.5) * width, 0), room.width() - width)
            return QRectF(left, min(max(centre.y() + (down - 0.5) * height, 0), room.height() - height), width, height)

        for shift in _LABEL_SHIFTS:
            if not any(map(shifted(*shift).adjusted(1, 1, -1, -1).intersects, self.label_boxes)):
                return shifted(*shift)
        return shifted(0, 0)

    def _draw_grid(self, across: Any, up: Any, painter: QPainter, to: QTransform) -> None:
        room, (x_range, y_range) = self._view.rect().adjusted(0, 0, -1, -1), self._view.viewRange()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(blended(self.theme.border, self.theme.surface, 0.55))
        for x in across.tickValues(*x_range, room.width())[0][1]:
            painter.drawLine(QLineF(at := to.map(QPointF(x, 0)).x(), room.top(), at, room.bottom()))
        for y in up.tickValues(*y_range, room.height())[0][1]:
            painter.drawLine(QLineF(room.left(), at := to.map(QPointF(0, y)).y(), room.right(), at))

    def _draw_veil(self, text: str, painter: QPainter, _: QTransform) -> None:
        painter.fillRect(self._view.rect(), faded(self.theme.surface, 0.8))
        painter.setPen(QColor(self.theme.muted))
        painter.drawText(self._view.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)


def outline_between(along: Floats, one: Floats, other: Floats) -> tuple[Floats, Floats]:
    """The outline of the area between two curves."""
    return np.append(along, along[::-1]), np.append(one, other[::-1])


def circle(radius: float) -> tuple[ArrayLike, ArrayLike]:
    angle = np.linspace(0, 2 * np.pi, 181)
    return radius * np.cos(angle), radius * np.sin(angle)


def _path(x: ArrayLike, y: ArrayLike) -> QPainterPath:
    across, up = np.asarray(x, float), np.asarray(y, float)
    is_whole = np.isfinite(across).all() and np.isfinite(up).all()
    return pg.arrayToQPath(across, up, connect="all" if is_whole else "finite", finiteCheck=not is_whole)
