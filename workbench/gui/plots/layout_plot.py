"""The array seen from the front, which is also the map on which it is thinned."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg

from workbench.exchange.csv_text import Row
from workbench.exchange.element_table import element_columns
from workbench.gui.plots.colour_scales import CYCLIC, LEVELS, colour_map
from workbench.gui.plots.layout_texts import element_text, switching_text
from workbench.gui.plots.layout_tools import TOOLS, LayoutTools, element_pitch_wl
from workbench.gui.plots.plot_panel import PlotPanel
from workbench.gui.plots.sketch import circle
from workbench.gui.theme import blended, faded
from workbench.gui.widgets.fields import ChoiceField
from workbench.gui.widgets.parts import tool_button
from workbench.gui.workspace import Workspace
from workbench.model.hand_edits import changed_between
from workbench.model.value import Floats

_SHADES = 64
# The colour map, and the ticks of its bar.
_SCALES: dict[str, tuple[str, dict[float, str] | None]] = {
    "amplitude": (LEVELS, {0: "0", 0.25: "0.25", 0.5: "0.5", 0.75: "0.75", 1: "1"}),
    "phase": (CYCLIC, {-180: "−180°", -90: "−90°", 0: "0°", 90: "90°", 180: "180°"}),
    "state": (LEVELS, None),
}


class LayoutPlot(PlotPanel):
    title = "Layout"

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.canvas.show_as_picture()
        self.canvas.view.setLimits(minXRange=0.2, maxXRange=5000)
        self.tools = LayoutTools(workspace, self.canvas)
        self.tool_buttons = {}
        for name, (text, tip) in TOOLS.items():
            self.tool_buttons[name] = made = tool_button(text, tip, lambda name=name: self.tools.choose(name), True)  # type: ignore[misc]
            made.setAutoExclusive(True)
            made.setChecked(name == self.tools.chosen)
            self.give_icon(made, name)
        self.colour_by = ChoiceField({key: key.capitalize() for key in _SCALES})
        self.colour_by.setToolTip("What the colour of an element shows")
        self.colour_by.setMinimumContentsLength(8)
        self.colour_by.edited.connect(lambda: workspace.look(colour_by=self.colour_by.value()))
        self.set_tools(*self.tool_buttons.values(), None, self.colour_by)
        self.readout.setFixedHeight(2 * self.readout.fontMetrics().lineSpacing() + 4)
        self.dots = {name: pg.ScatterPlotItem() for name in ("shifted", "switched", "on", "off", "overlap", "failed")}
        for dots in self.dots.values():
            self.canvas.addItem(dots)
        self._drawn: tuple[Any, ...] = ()
        self.canvas.view.sigTransformChanged.connect(self.invalidate)
        workspace.measurement.changed.connect(self.invalidate)

    def redraw(self) -> None:
        design, view = self.workspace.shown, self.workspace.view
        xy_wl, pitch_wl = design.layout.xy_wl, element_pitch_wl(design)
        low, high = (xy_wl.min(axis=0) - pitch_wl).tolist(), (xy_wl.max(axis=0) + pitch_wl).tolist()
        self.colour_by.set_value(view.colour_by)
        self.canvas.set_colour_bar(colour_map(_SCALES[view.colour_by][0]), _SCALES[view.colour_by][1])
        self.canvas.set_home((low[0], high[0]), (low[1] - 0.06 * (high[1] - low[1]), high[1]))
        size = round(min(max(0.72 * pitch_wl / self.canvas.pixel_size()[0], 2), 44) * 2) / 2
        warnings = self.workspace.measurement.layout_warnings
        overlapping = warnings.overlapping.tolist() if warnings else []
        drawn = design.layout, view.beam, view.previous_beam, view.colour_by, view.theme, size, overlapping
        if drawn != self._drawn:
            self._drawn = drawn
            self._draw_elements(size, overlapping)
        self._draw_scale()
        self.end_hover()

    def rows(self) -> Iterable[Row]:
        columns = element_columns(self.workspace.shown, self.workspace.view.beam)
        return (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))

    def summary(self) -> str:
        return switching_text(self.workspace.shown, self.workspace.view)

    def hover(self, x: float, y: float) -> None:
        self.end_hover()
        design, sketch, colour = self.workspace.shown, self.canvas.pointer_sketch, self.workspace.theme.text
        if (radius_wl := self.tools.ring_radius_at(x, y)) is not None:
            sketch.clear()
            sketch.line(*circle(radius_wl), faded(colour, 0.5))
        if (element := self.tools.element_at(x, y)) is not None:
            outline = np.array(circle(0.5 * element_pitch_wl(design))) + design.layout.xy_wl[element, :, None]
            sketch.line(outline[0], outline[1], colour, 1.5)
            sketch.update()
            self.readout.setText(element_text(design, self.workspace.view.beam, element, *self.workspace.length_unit))

    def _draw_elements(self, size: float, overlapping: list[int]) -> None:
        design, view, theme = self.workspace.shown, self.workspace.view, self.workspace.theme
        xy_wl, on = design.layout.xy_wl, design.settings.on[view.beam]
        failed = design.working(len(xy_wl)) == 0
        rim = pg.mkPen(faded(theme.text, 0.35), width=0.7) if size > 5 else None

        def place(name: str, which: Any, size: float, pen: Any, brush: Any = None, symbol: str = "o") -> None:
            self.dots[name].setData(*xy_wl[which].T, size=size, pen=pen, brush=brush, symbol=symbol)

        place("on", on & ~failed, size, rim, self._brushes(on & ~failed))
        place("off", ~on & ~failed, size * 0.7, pg.mkPen(faded(theme.muted, 0.6 if size > 5 else 0.3)))
        place("failed", failed, max(size * 1.1, 7), None, pg.mkBrush(theme.bad), "x")
        place("overlap", overlapping, max(size * 1.5, 5), pg.mkPen(theme.bad), None, "d")
        other = view.beam if view.previous_beam is None else view.previous_beam
        switched, shifted = (changed_between(design, name, view.beam, other)[0] for name in ("switch", "phase"))
        for name, changed, colour in ("shifted", shifted, theme.accent), ("switched", switched, theme.series[1]):
            halo = pg.mkBrush(blended(colour, theme.surface, 0.4))
            place(name, changed, size * (1.75 if name == "shifted" else 1.45), None, halo)

    def _brushes(self, which: Floats) -> Any:
        settings, view = self.workspace.shown.settings, self.workspace.view
        name, ticks = _SCALES[view.colour_by]
        if ticks is None or not which.any():
            return pg.mkBrush(view.theme.series_colour(view.beam))
        values = (settings.amplitude if view.colour_by == "amplitude" else settings.phase_deg)[view.beam, which]
        return _shades(name)[np.rint(np.interp(values, (min(ticks), max(ticks)), (0, _SHADES))).astype(int)]

    def _draw_scale(self) -> None:
        (left, right), (bottom, _) = self.canvas.view.viewRange()
        (unit, per_wl), (pixel, _) = self.workspace.length_unit, self.canvas.pixel_size()
        decade = 10 ** np.floor(np.log10(most := (right - left) * per_wl / 7))
        length = max(step * decade for step in (1, 2, 5) if step * decade <= most * (1 + 1e-9))
        sketch, colour, x, y = self.canvas.sketch, self.workspace.theme.muted, left + 4 * pixel, bottom + 7 * pixel
        sketch.clear()
        sketch.line([x, x + length / per_wl], [y, y], colour, 2)
        sketch.text(x + length / per_wl, y, f"{length:g} {unit}", colour, (1, 0))


@cache
def _shades(name: str) -> Any:
    """The same few brushes every time, since pyqtgraph draws a symbol once for each brush that it meets."""
    return np.array([pg.mkBrush(colour) for colour in colour_map(name).getLookupTable(nPts=_SHADES + 1)], object)
