"""A book against direction: its coverage map, and a figure of each beam at its aim."""

from typing import Any

import numpy as np
import pyqtgraph as pg

from workbench.gui.plots.canvas import Canvas, padded_range
from workbench.gui.plots.colour_scales import LEVELS, MAP_INK, colour_map
from workbench.gui.plots.level_map import LevelMap
from workbench.gui.theme import Theme, faded
from workbench.model.codebook import Codebook
from workbench.model.value import Floats
from workbench.pattern.codebook.chart import Chart, charted_aims_deg
from workbench.pattern.codebook.coverage import Coverage, is_on_one_line
from workbench.pattern.codebook.measuring import book_figure

_AXIS_TITLES = "Azimuth (°)", "Elevation (°)"
_COLOURS = 64


class _BookPlot(Canvas):
    """Each beam has a point, at `points[beam]`."""

    def __init__(self, name: str, theme: Theme) -> None:
        super().__init__(name, theme)
        self.points = np.empty((0, 2))
        self.dots, self.crosses = pg.ScatterPlotItem(pen=None), pg.ScatterPlotItem(symbol="x")
        for item in self.dots, self.crosses:
            item.setZValue(2)
            self.addItem(item)

    def beam_at(self, x: float, y: float) -> int | None:
        """The nearest on screen."""
        gaps = np.hypot(*((self.points - (x, y)) / self.pixel_size()).T)
        return int(np.nanargmin(gaps)) if np.isfinite(gaps).any() else None

    def show_selected(self, beam: int | None) -> None:
        self.pointer_sketch.clear()
        if beam is not None and beam < len(self.points) and np.isfinite(self.points[beam]).all():
            theme = self.sketch.theme
            for colour, size in (theme.text, 9), (theme.surface, 7.5):
                across, up = self._ring(self.points[beam], size)
                self.pointer_sketch.line(across, up, colour, 1.6)

    def _ring(self, centre: Floats, size: float) -> Floats:
        turn = np.linspace(0, 2 * np.pi, 33)
        return centre[:, None] + size * np.array(self.pixel_size())[:, None] * [np.cos(turn), np.sin(turn)]

    def _begin(self, theme: Theme, waiting: str) -> None:
        self.set_theme(theme)
        self.sketch.clear()
        self.points = np.empty((0, 2))
        self.dots.clear()
        self.crosses.clear()
        self.set_colour_bar(colour_map(LEVELS), None)
        if waiting:
            self.sketch.veil(waiting)

    def _mark_flagged(self, book: Codebook, size: float) -> None:
        flagged = self.points[np.array([beam.is_flagged for beam in book]) & np.isfinite(self.points).all(axis=1)]
        self.crosses.setData(pos=flagged, size=size, brush=self.sketch.theme.bad, pen=pg.mkPen(MAP_INK, width=0.8))


class CoveragePlot(_BookPlot):
    def __init__(self, theme: Theme) -> None:
        super().__init__("Coverage", theme)
        self.coverage: Coverage | None = None
        self.map, self.borders = LevelMap(self, is_smooth=False), pg.PlotCurveItem(connect="pairs")
        self.borders.setPen(faded(MAP_INK, 0.55))
        self.addItem(self.borders)
        self.set_axis_titles(*_AXIS_TITLES)

    def beam_at(self, x: float, y: float) -> int | None:
        """The one that is best there."""
        return int(self.coverage.best_beam[self.coverage.nearest(x, y)]) if self.coverage else None

    def draw(self, book: Codebook | None, coverage: Coverage | None, theme: Theme, waiting: str) -> None:
        self._begin(theme, "" if coverage else waiting)
        self.coverage = coverage
        self.borders.setVisible(coverage is not None)
        if book is None or coverage is None:
            self.map.hide()
            return
        (left, right, bottom, top), (low, high) = coverage.extent_deg, coverage.range_dbi
        self.borders.setData(*coverage.borders_deg().reshape(-1, 2).T, connect="pairs")
        ticks = {float(level): f"{level} dBi" for level in range(low, high + 1, 1 + (high - low) // 8)}
        self.map.show(coverage.gain_dbi, coverage.extent_deg, ticks if high in ticks else ticks | {high: ""})
        self.points = charted_aims_deg(book)
        self.dots.setData(pos=self.points, size=3 if len(book) < 600 else 1.5, brush="#000000")
        self._mark_flagged(book, 11 if len(book) < 600 else 6)
        self.set_axis_titles(*coverage.chart.titles)
        self.set_home((left, right), (bottom, top))


class FigurePlot(_BookPlot):
    """Dots coloured by the figure; or, where the aims lie on one line, the figure along it."""

    def __init__(self, theme: Theme) -> None:
        super().__init__("Figure", theme)
        self.show_grid()

    def draw(self, book: Codebook | None, key: str, title: str, theme: Theme) -> None:
        values = book_figure(book, key) if book else np.empty(0)
        known = np.isfinite(values)
        self._begin(theme, "" if known.any() else "These beams have no such figure." if book else " ")
        self.setAccessibleName(title)
        if book is None or not known.any():
            return
        aims, low, high = charted_aims_deg(book), float(values[known].min()), float(values[known].max())
        high = max(high, low + 0.02)
        size = float(np.clip(130 / np.sqrt(len(book)), 3, 14))
        if is_on_one_line(aims):
            along = int(np.ptp(aims, axis=0).argmax())
            self.points = np.column_stack([aims[:, along], values])
            self.dots.setData(pos=self.points[known], size=min(size, 7), brush=theme.accent)
            self.set_axis_titles(Chart.of(book.design).titles[along], title)
        else:
            self.points = aims
            brushes: list[Any] = [
                pg.mkBrush(*each) for each in colour_map(LEVELS).getLookupTable(nPts=_COLOURS).tolist()
            ]
            shades = np.rint((values[known] - low) / (high - low) * (_COLOURS - 1)).astype(int)
            self.dots.setData(pos=aims[known], size=size, brush=[brushes[shade] for shade in shades])
            self.set_colour_bar(
                colour_map(LEVELS), {level: f"{level:z.2f}" for level in np.linspace(low, high, 3).tolist()}
            )
            self.set_axis_titles(*Chart.of(book.design).titles)
        self._mark_flagged(book, max(0.8 * size, 6))
        self.set_home(*(padded_range(each, 0.05) for each in self.points.T))
