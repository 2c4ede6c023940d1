"""A map of levels on a canvas, with its colour bar, and shading where a limit is not held."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from workbench.gui.plots.canvas import Canvas
from workbench.gui.plots.colour_scales import BROKEN_INK, LEVELS, colour_map
from workbench.gui.theme import faded
from workbench.model.value import Booleans, Floats

_SHADES = np.array([(0, 0, 0, 0), faded(BROKEN_INK, 0.7).getRgb()], np.uint8)


class LevelMap:
    def __init__(self, canvas: Canvas, is_smooth: bool = True) -> None:
        self._canvas = canvas
        self._levels, self._shading = pg.ImageItem(axisOrder="row-major"), pg.ImageItem(axisOrder="row-major")
        canvas.addItem(self._levels)
        canvas.addItem(self._shading)
        canvas.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, is_smooth)

    def show(
        self, levels: Floats, extent: Sequence[float], ticks: dict[float, str], broken: Booleans | None = None
    ) -> None:
        """`extent` is (left, right, bottom, top). The colours run from the least of `ticks` to the greatest."""
        (left, right, bottom, top), colours = extent, colour_map(LEVELS)
        self._levels.setImage(levels, levels=(min(ticks), max(ticks)), lut=colours.getLookupTable(nPts=255))
        self._levels.show()
        self._shading.hide()
        if broken is not None and broken.any():
            self._shading.setImage(broken.view(np.uint8), levels=(0, 1), lut=_SHADES)
            self._shading.show()
        for image in self._levels, self._shading:
            image.setRect(QRectF(left, bottom, right - left, top - bottom))
        self._canvas.set_colour_bar(colours, ticks)

    def hide(self) -> None:
        self._levels.hide()
        self._shading.hide()
