"""A monopulse's S-curves: the difference over the sum, against the angle off boresight."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from workbench.exchange.tables.csv_text import Row
from workbench.gui.plots.plot_panel import ComputedPlot
from workbench.gui.plots.sketch import DASHED, SOLID
from workbench.gui.state.workspace import Workspace
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.pattern.analyses.monopulse import SCurve, s_curves

_MOST_RATIO = 5.0  # Towards a null of the sum the ratio has no bound.
Scene = tuple[Design, list[SCurve], str]  # The text says why there are no curves.


class SCurvePlot(ComputedPlot[Scene]):
    title = "S-curve"
    manual_page = "beams#monopulse"

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.set_tools(None)
        self.canvas.show_grid()
        self.canvas.set_axis_titles("Angle off boresight (°)", "Difference over sum")

    def plan(self) -> Callable[[], Scene]:
        return partial(_scene, self.workspace.shown, self.workspace.frequency_ratio)

    def draw(self, scene: Scene) -> None:
        (design, curves, trouble), sketch, theme = scene, self.canvas.sketch, self.workspace.theme
        if not curves:
            sketch.veil(trouble)
            return
        reach_deg = max(float(curve.angle_deg[-1]) for curve in curves)
        most = min(1.05 * max(float(np.abs(curve.ratio).max()) for curve in curves), _MOST_RATIO) or 1.0
        self.canvas.set_home((-reach_deg, reach_deg), (-most, most))
        sketch.line([-reach_deg, reach_deg], [0, 0], theme.muted)
        names = [beam.name for beam in design.beams]
        for at, curve in enumerate(curves):
            # A square panel's two curves coincide, so the second must let the first show.
            colour, style = theme.series_colour(names.index(curve.difference)), DASHED if at % 2 else SOLID
            sketch.curve(f"{curve.difference} over {curve.sum}", curve.angle_deg, curve.ratio, colour, 1.9, style)
            for edge_deg in -curve.sum_width_deg / 2, curve.sum_width_deg / 2:
                sketch.mark(edge_deg, float(np.interp(edge_deg, curve.angle_deg, curve.ratio)), "circle", colour, True)
            sketch.text(-reach_deg, most, f"{curve.difference}: {curve.text}", theme.text, (1, -1 - 1.4 * at))

    def rows(self) -> Iterable[Row]:
        assert self.scene
        return [dict(row) for curve in self.scene[1] for row in curve.rows()]

    def summary(self) -> str:
        return "The circles mark half the sum's beamwidth to either side."

    def hover(self, x: float, y: float) -> None:
        curves = [curve for curve in self.scene[1] if abs(x) <= curve.angle_deg[-1]] if self.scene else []
        ratios = (f"{curve.difference}: {np.interp(x, curve.angle_deg, curve.ratio):z.3f}" for curve in curves)
        self.readout.setText("    ".join([f"{x:z.2f}°", *ratios]))


def _scene(design: Design, frequency_ratio: float) -> Scene:
    try:
        return design, s_curves(design, design.frequency_hz and design.frequency_hz * frequency_ratio), ""
    except InputError as error:
        return design, [], f"{error.cause[0].upper()}{error.cause[1:]}."
