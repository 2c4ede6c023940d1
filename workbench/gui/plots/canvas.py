"""A pyqtgraph plot in the window's theme, with the pointer reported in the plot's own units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QMouseEvent
from PySide6.QtWidgets import QApplication

from workbench.gui.plots.legend import Legend
from workbench.gui.plots.sketch import Sketch
from workbench.gui.theme import Theme
from workbench.model.value import Floats


@dataclass(frozen=True)
class Drag:
    """What dragging from some point would do."""

    move: Callable[[float, float], object]
    cursor: Qt.CursorShape
    drop: Callable[[float, float], object] | None = None


class Canvas(pg.PlotWidget):
    """The wheel zooms, a double click shows everything again, and a drag pans unless `drag_at` claims it."""

    hovered = Signal(float, float)
    departed = Signal()
    clicked = Signal(float, float)

    def __init__(self, name: str, theme: Theme, magnification: float = 1.0) -> None:
        super().__init__(enableMenu=False)
        self.setAccessibleName(name)
        self.setMinimumSize(160, 90)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAcceptDrops(False)  # so that a dropped file reaches the window
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(2, 8, 14 * magnification, 2)
        self.view = self.plotItem.vb
        self.view.disableAutoRange()
        self.text_font = QFont(QApplication.font())
        self.text_font.setPointSizeF(self.text_font.pointSizeF() * magnification)
        self.sketch = Sketch(self.view, theme, self.text_font, magnification)
        self.legend_row = self.sketch.legend_row = Legend(self.plotItem, self.text_font, magnification)
        self.backdrop = Sketch(self.view, theme, self.text_font, magnification)
        self.backdrop.setZValue(-1)
        self.sketch.frame = self._axis("left"), self._axis("bottom"), self.backdrop
        self.pointer_sketch = Sketch(self.view, theme, self.text_font, magnification)
        self.drag_at: Callable[[float, float], Drag | None] = lambda x, y: None
        self.colour_bar: Any = None
        self._home: tuple[Sequence[float], Sequence[float]] | None = None
        self._drag: Drag | None = None
        self._pressed_at: QPointF | None = None
        self._has_moved = False
        for side in "left", "bottom":
            self._axis(side).enableAutoSIPrefix(False)
        self._axis("left").setWidth(round(50 * magnification))
        self.set_theme(theme)

    @property
    def is_dragging(self) -> bool:
        return self._drag is not None and self._has_moved

    def set_theme(self, theme: Theme) -> None:
        self.sketch.theme = self.backdrop.theme = self.pointer_sketch.theme = theme
        self.setBackground(theme.surface)
        self.legend_row.text_colour = QColor(theme.text)
        for axis in self._axis("left"), self._axis("bottom"), *([self.colour_bar.axis] if self.colour_bar else []):
            axis.setPen(theme.border)
            axis.setTickPen(pg.mkPen(theme.border))
            axis.setTextPen(theme.muted)
            axis.setTickFont(self.text_font)
            axis.setStyle(maxTickLevel=0, tickAlpha=255, tickLength=4, hideOverlappingLabels=False)
            axis.label.setFont(self.text_font)
            axis.label.setDefaultTextColor(QColor(theme.muted))

    def set_axis_titles(self, across: str, up: str) -> None:
        """They are read as HTML, so never a user's text."""
        for side, title in ("bottom", across), ("left", up):
            if self._axis(side).labelText != title:
                self._axis(side).setLabel(title)
                self._axis(side).resizeEvent()  # which centres it

    def widen_left_axis(self, widest_tick: str) -> None:
        """So that its title stays clear of long numbers."""
        metrics = QFontMetrics(self.text_font)
        self._axis("left").setWidth(metrics.horizontalAdvance(widest_tick) + 1.5 * metrics.height())

    def space_degree_ticks(self, side: str, most: int) -> None:
        """Fewer than `most` over the range on screen, at steps that suit angles."""
        span_deg = np.ptp(self.view.viewRange()[side == "left"])
        step_deg = next(step for step in (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 45) if span_deg < most * step)
        self._axis(side).setTickSpacing(step_deg, step_deg)

    def show_grid(self) -> None:
        """Not pyqtgraph's own, which drops the labels at the ends of the axes."""
        self.backdrop.grid(self._axis("bottom"), self._axis("left"))

    def show_as_picture(self) -> None:
        """No axes, and one scale both ways."""
        self.plotItem.hideAxis("left")
        self.plotItem.hideAxis("bottom")
        self.plotItem.layout.setContentsMargins(4, 4, 4, 4)
        self.view.setAspectLocked()

    def set_colour_bar(self, colour_map: Any, ticks: dict[float, str] | None) -> None:
        """`ticks` run from one end of the colours to the other. None hides the bar."""
        if self.colour_bar is None:
            self.colour_bar = pg.ColorBarItem(interactive=False, width=10, colorMapMenu=False)
            self.colour_bar.axis.setWidth(self.fontMetrics().horizontalAdvance("−100 dB") * self.sketch.magnification)
            self.colour_bar.layout.setContentsMargins(6, 12, 6, 12)
            self.colour_bar.getAxis("left").hide()
            self.plotItem.layout.addItem(self.colour_bar, 2, 5)
            self._bar_shows: Any = None
            self.set_theme(self.sketch.theme)
        if (colour_map.name, ticks) != self._bar_shows:
            self._bar_shows = colour_map.name, ticks
            self.colour_bar.setOpacity(1 if ticks else 0)
            if ticks:
                self.colour_bar.setColorMap(colour_map)
                self.colour_bar.setLevels((min(ticks), max(ticks)))
                self.colour_bar.axis.setTicks([list(ticks.items())])

    def set_home(self, across: Sequence[float], up: Sequence[float]) -> None:
        """The range that shows everything. A zoom is kept for as long as this stays the same."""
        if (across, up) != self._home and not self.is_dragging:
            self._home = across, up
            self.go_home()

    def set_home_about(self, xy: Floats, margin: float | Floats) -> None:
        self.set_home(*np.column_stack([np.nanmin(xy, axis=0) - margin, np.nanmax(xy, axis=0) + margin]).tolist())

    def go_home(self) -> None:
        if self._home:
            self.view.setRange(xRange=self._home[0], yRange=self._home[1], padding=0)

    def pixel_size(self) -> tuple[float, float]:
        (left, right), (bottom, top) = self.view.viewRange()
        return (right - left) / max(self.view.width(), 1), (top - bottom) / max(self.view.height(), 1)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._is_inside(event):
            self._pressed_at, self._has_moved = event.position(), False
            self._drag = self.drag_at(*self._point(event))
        if self._drag is None:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = self._point(event)
        if self._pressed_at is not None and (event.position() - self._pressed_at).manhattanLength() > 3:
            self._has_moved = True
        if self._drag:
            if self._has_moved:
                self._drag.move(*point)
        elif event.buttons():
            super().mouseMoveEvent(event)
        elif self._is_inside(event):
            drag = self.drag_at(*point)
            self.viewport().setCursor(drag.cursor if drag else Qt.CursorShape.CrossCursor)
            self.hovered.emit(*point)
        else:
            self.viewport().unsetCursor()
            self.departed.emit()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            super().mouseReleaseEvent(event)
        if event.button() != Qt.MouseButton.LeftButton or self._pressed_at is None:
            return
        drag, self._drag, self._pressed_at = self._drag, None, None
        if not self._has_moved:
            self.clicked.emit(*self._point(event))
        elif drag and drag.drop:
            drag.drop(*self._point(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.go_home()

    def leaveEvent(self, event: QEvent) -> None:
        self.departed.emit()

    def _axis(self, side: str) -> Any:
        return self.plotItem.getAxis(side)

    def _is_inside(self, event: QMouseEvent) -> bool:
        return self.view.sceneBoundingRect().contains(self.mapToScene(event.position().toPoint()))

    def _point(self, event: QMouseEvent) -> tuple[float, float]:
        point = self.view.mapSceneToView(self.mapToScene(event.position().toPoint()))
        return point.x(), point.y()


def padded_range(values: ArrayLike, least_room: float) -> tuple[float, float]:
    """From the least finite value to the greatest, with a tenth of that span to spare at each end."""
    finite = np.ravel(values)[np.isfinite(np.ravel(values))].tolist()
    low, high = min(finite, default=0.0), max(finite, default=0.0)
    room = max((high - low) / 10, least_room)
    return low - room, high + room
