"""Thousands of equal marks, stamped from one small picture. pyqtgraph's scatter item is slow to give many colours."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap, QTransform

from workbench.model.value import Floats

_LEAST_PIXELS, _MOST_PIXELS = 2, 64


class DotStyle(NamedTuple):
    """Colours are `QColor.rgba()` numbers, so that a style can key a cache; 0 is none."""

    fill: int = 0
    rim: int = 0
    scale: float = 1.0
    least_pixels: float = 1.0
    is_cross: bool = False


def draw_dots(painter: QPainter, to: QTransform, xy: Floats, diameter: float, style: DotStyle, as_shapes: bool) -> None:
    """`diameter` is in the plot's units, so the dots grow as it is zoomed."""
    size = max(min(max(diameter * abs(to.m11()), _LEAST_PIXELS), _MOST_PIXELS) * style.scale, style.least_pixels)
    centres = xy * (to.m11(), to.m22()) + (to.dx(), to.dy())
    if as_shapes:
        for x, y in centres.tolist():
            _draw_dot(painter, QPointF(x, y), size, style)
        return
    ratio = painter.device().devicePixelRatioF()
    stamp, fragments = _stamp(round(4 * size) / 4, style, ratio), PrimitiveArray(QPainter.PixmapFragment, 10)
    fragments.resize(len(centres))
    table = fragments.ndarray()
    table[:, :2] = np.round(centres * ratio) / ratio
    table[:, 2:] = 0, 0, stamp.width(), stamp.height(), 1 / ratio, 1 / ratio, 0, 1
    painter.drawPixmapFragments(*fragments.drawargs(), stamp)  # type: ignore[call-arg]


@lru_cache(maxsize=512)
def _stamp(size: float, style: DotStyle, ratio: float) -> QPixmap:
    side = 2 * math.ceil((0.65 * size + 1) * ratio)
    stamp = QPixmap(side, side)
    stamp.fill(Qt.GlobalColor.transparent)
    with QPainter(stamp) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(side / 2, side / 2)
        painter.scale(ratio, ratio)
        _draw_dot(painter, QPointF(), size, style)
    return stamp


def _draw_dot(painter: QPainter, centre: QPointF, size: float, style: DotStyle) -> None:
    width = size / 4 if style.is_cross else min(size / 8, 1)
    painter.setPen(QPen(QColor.fromRgba(style.rim), width) if style.rim else QPen(Qt.PenStyle.NoPen))
    painter.setBrush(QColor.fromRgba(style.fill) if style.fill else Qt.BrushStyle.NoBrush)
    if style.is_cross:
        for arm in QPointF(size, size) * 0.35, QPointF(size, -size) * 0.35:
            painter.drawLine(QLineF(centre - arm, centre + arm))
    else:
        painter.drawEllipse(centre, size / 2, size / 2)
