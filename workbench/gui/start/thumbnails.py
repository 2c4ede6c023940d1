"""A small picture of a design: its layout beside the sky of one beam. Drawn when wanted, it is never stale."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPixmap

from workbench.gui.plots.colour_scales import LEVELS, colour_map
from workbench.gui.theme import Theme, blended
from workbench.model.design import Design
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture, sky_map

SIDE = 84
SIZE = QSize(2 * SIDE + 6, SIDE)
_SKY_SAMPLES = 193
_RANGE_DB = 50
_FAINTEST_DOT = 0.25


class Thumbnail(NamedTuple):
    xy: Floats  # within -1 to 1
    amplitude: Floats  # of the strongest element's
    level_db: Floats


def thumbnail_of(design: Design) -> Thumbnail:
    """Of the first beam that is not a pencil, which says most about the design. For a worker."""
    beam = next((at for at, each in enumerate(design.beams) if each.shape != "pencil"), 0)
    _, level_db = sky_map(Aperture.of_beam(design, beam), _SKY_SAMPLES, design.beams[beam].steer_uv)
    xy = design.layout.xy_wl - (design.layout.xy_wl.max(0) + design.layout.xy_wl.min(0)) / 2
    amplitude = np.abs(design.weights[beam])
    far_first = np.argsort(design.layout.xyz_wl[:, 2], kind="stable")
    return Thumbnail(xy[far_first] / (np.abs(xy).max() or 1), amplitude[far_first] / (amplitude.max() or 1), level_db)


def picture(thumbnail: Thumbnail, theme: Theme, pixel_ratio: float) -> QPixmap:
    pixmap = QPixmap(SIZE * pixel_ratio)
    pixmap.setDevicePixelRatio(pixel_ratio)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        painter.setPen(Qt.PenStyle.NoPen)
        _draw_layout(painter, thumbnail, theme)
        _draw_sky(painter, thumbnail.level_db)
    return pixmap


def _draw_layout(painter: QPainter, thumbnail: Thumbnail, theme: Theme) -> None:
    is_line = np.ptp(thumbnail.xy, axis=0).min() == 0
    across = len(thumbnail.xy) if is_line else np.sqrt(len(thumbnail.xy))
    radius = min(max(0.34 * SIDE / across, 0.5), 3.5)
    centres = SIDE / 2 + thumbnail.xy * (1, -1) * (SIDE / 2 - radius - 3)
    for (x, y), amplitude in zip(centres.tolist(), thumbnail.amplitude.tolist(), strict=True):
        lit = blended(theme.accent, theme.surface, _FAINTEST_DOT + (1 - _FAINTEST_DOT) * amplitude)
        painter.setBrush(lit if amplitude else QColor(theme.border))
        painter.drawEllipse(QPointF(x, y), radius, radius)


def _draw_sky(painter: QPainter, level_db: Floats) -> None:
    shade = np.clip(1 + np.nan_to_num(level_db[::-1], nan=-_RANGE_DB) / _RANGE_DB, 0, 1)
    pixels = colour_map(LEVELS).getLookupTable(nPts=256, alpha=False)[(255 * shade).astype(int)].tobytes()
    disc, outline = QRectF(SIZE.width() - SIDE, 0, SIDE, SIDE), QPainterPath()
    outline.addEllipse(disc.adjusted(1, 1, -1, -1))
    image = QImage(pixels, len(shade), len(shade), 3 * len(shade), QImage.Format.Format_RGB888)
    side = round(SIDE * painter.device().devicePixelRatioF())
    image = image.scaledToWidth(side, Qt.TransformationMode.SmoothTransformation)
    image.setDevicePixelRatio(painter.device().devicePixelRatioF())
    painter.setBrushOrigin(disc.topLeft())
    painter.fillPath(outline, image)
