"""The layout, with each element in the colour of its chip and labelled chip.channel."""

from collections.abc import Collection, Sequence

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor

from workbench.exchange.chips.maps import wires
from workbench.gui.plots.canvas import Canvas, Drag
from workbench.gui.plots.dots import DotStyle
from workbench.gui.plots.layout.layout_shape import LayoutShape
from workbench.gui.plots.sketch import DASHED
from workbench.gui.theme import Theme, faded
from workbench.model.design import Design

Places = Sequence[tuple[int, int] | None]
_DOT_PITCHES = 0.36


class MapPlot(Canvas):
    """Its signals give rows of the map, from 0."""

    picked = Signal(int)
    swapped = Signal(int, int)

    def __init__(self, theme: Theme) -> None:
        super().__init__("Map of chips and channels", theme, 0.85)
        self.show_as_picture()
        self.setToolTip("Seen from the front. Click an element to find its row; drag it onto another to swap channels")
        self._xy_wl, self._rows, self._pitch_wl = np.zeros((0, 2)), np.zeros(0, int), 1.0
        self._places: Places = ()
        self.drag_at = self._drag_from
        self.clicked.connect(self._pick)
        self.view.sigTransformChanged.connect(self._draw_labels)

    def show_map(self, design: Design, places: Places, at_fault: Collection[int], selected: Collection[int]) -> None:
        """Without `places`, the bare layout."""
        theme, sketch, control = self.sketch.theme, self.backdrop, design.feed.amplitude
        self._xy_wl, self._pitch_wl, self._places = design.layout.xy_wl, LayoutShape(design).pitch_wl, places
        self._rows = control.channel_of_element(design.layout) if control and places else np.full(len(self._xy_wl), -1)
        chips = np.array([*(place[0] if place else 0 for place in places), 0])[self._rows]
        # The last of the theme's colours are too near its warning colour, or too dark.
        colours, size_wl = theme.series[:5], _DOT_PITCHES * self._pitch_wl
        sketch.clear()
        for colour, line in zip(colours, wires(design, places, len(colours)) if places else (), strict=False):
            if len(line) > 1:
                sketch.line(line[:, 0], line[:, 1], faded(colour, 0.7), 2)
        sketch.dots(self._xy_wl[chips == 0], size_wl, DotStyle(rim=QColor(theme.muted).rgba()))
        for at, colour in enumerate(colours):
            is_this = (chips > 0) & ((chips - 1) % len(colours) == at)
            sketch.dots(self._xy_wl[is_this], size_wl, DotStyle(QColor(colour).rgba()))
        ring = DotStyle(rim=QColor(theme.text).rgba(), scale=1.5, least_pixels=9)
        cross = DotStyle(rim=QColor(theme.bad).rgba(), scale=1.6, least_pixels=9, is_cross=True)
        for rows, style in (selected, ring), (at_fault, cross):
            sketch.dots(self._xy_wl[np.isin(self._rows, list(rows))], size_wl, style)
        self.set_home_about(self._xy_wl, self._pitch_wl)
        self._draw_labels()

    def _draw_labels(self) -> None:
        """Only where there is room, so a large array shows them once it is zoomed."""
        self.sketch.clear()
        (left, right), (bottom, top) = self.view.viewRange()
        room = self.fontMetrics().horizontalAdvance("00.0") * self.sketch.magnification + 4
        if not self._places or self._pitch_wl / self.pixel_size()[0] < room:
            return
        is_shown = ((self._xy_wl >= (left, bottom)) & (self._xy_wl <= (right, top))).all(axis=1)
        for (x, y), row in zip(self._xy_wl[is_shown].tolist(), self._rows[is_shown].tolist(), strict=True):
            text = "{}.{}".format(*place) if (place := self._places[row]) else "?"
            self.sketch.text(x, y - 0.1 * self._pitch_wl, text, self.sketch.theme.text, (0, -0.85))

    def _row_at(self, x: float, y: float) -> int | None:
        if not self._places:
            return None
        distance_wl = np.hypot(*(self._xy_wl - (x, y)).T)
        return int(self._rows[distance_wl.argmin()]) if distance_wl.min() < _DOT_PITCHES * self._pitch_wl else None

    def _pick(self, x: float, y: float) -> None:
        if (row := self._row_at(x, y)) is not None:
            self.picked.emit(row)

    def _drag_from(self, start_x: float, start_y: float) -> Drag | None:
        if (first := self._row_at(start_x, start_y)) is None:
            return None

        def move(x: float, y: float) -> None:
            self.pointer_sketch.clear()
            self.pointer_sketch.line([start_x, x], [start_y, y], self.sketch.theme.text, 1.5, DASHED)

        def drop(x: float, y: float) -> None:
            self.pointer_sketch.clear()
            if (second := self._row_at(x, y)) not in (None, first):
                self.swapped.emit(first, second)

        return Drag(move, Qt.CursorShape.OpenHandCursor, drop)
