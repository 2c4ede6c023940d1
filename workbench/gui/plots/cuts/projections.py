"""How a level at an angle lands on the canvas: against the angle, or as a radius. Flat and round cuts share this."""

import math

import numpy as np
from numpy.typing import ArrayLike

from workbench.gui.plots.colour_scales import limit_colour
from workbench.gui.plots.plot_panel import ComputedPlot, Scene
from workbench.gui.plots.sketch import outline_between
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import faded
from workbench.model.value import Floats
from workbench.pattern.views.beam_cut import CutLimit

HEADROOM_DB = 4
_HIDDEN_DB = 0.3  # A curve that leaves the plot goes this far beyond its edge, so that it does not run along it.


class AnglePlot(ComputedPlot[Scene]):
    delay_ms = 0
    most_deg = 90  # to either side

    @property
    def span_db(self) -> tuple[float, float]:
        """The bottom and the top of the plot."""
        return -self.workspace.view.range_db, 0.0

    @property
    def floor_db(self) -> float:
        return self.span_db[0]

    def project(self, angle_deg: ArrayLike, level_db: ArrayLike) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def unproject(self, x: float, y: float) -> tuple[float, float]:
        raise NotImplementedError

    def point(self, angle_deg: float, level_db: float) -> tuple[float, float]:
        x, y = self.project(angle_deg, max(level_db, self.floor_db))
        return float(x), float(y)

    def fill(self, angle_deg: Floats, one_db: Floats, other_db: Floats, colour: str, opacity: float) -> None:
        self.canvas.sketch.area(*self.project(*outline_between(angle_deg, one_db, other_db)), faded(colour, opacity))

    def point_out(self, angle_deg: float, level_db: float, beam: int) -> None:
        """A line at the pointer's angle, and a dot where it meets the beam."""
        sketch, theme = self.canvas.pointer_sketch, self.workspace.theme
        sketch.clear()
        sketch.line(*self.project([angle_deg] * 2, self.span_db), faded(theme.muted, 0.6))
        sketch.mark(*self.point(angle_deg, level_db), "circle", theme.series_colour(beam))

    def name_mask(self, each: CutLimit, title: str, is_under: bool) -> None:
        middle, colour = len(each.angle_deg) // 2, limit_colour(self.workspace.theme, each)
        at = self.point(each.angle_deg[middle], each.limit_db[middle])
        self.canvas.sketch.text(*at, title, colour, (0, -0.8 if is_under else 0.8))


class Cartesian(AnglePlot[Scene]):
    title = "Cut"

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.canvas.show_grid()
        self.canvas.view.setMouseEnabled(x=True, y=False)
        self.canvas.view.setLimits(xMin=-self.most_deg, xMax=self.most_deg, minXRange=1)
        self.canvas.view.sigXRangeChanged.connect(self._space_ticks)

    def project(self, angle_deg: ArrayLike, level_db: ArrayLike) -> tuple[Floats, Floats]:
        bottom_db, top_db = self.span_db
        return np.asarray(angle_deg), np.clip(level_db, bottom_db - _HIDDEN_DB, top_db + HEADROOM_DB + _HIDDEN_DB)

    def unproject(self, x: float, y: float) -> tuple[float, float]:
        return x, y

    def _space_ticks(self) -> None:
        self.canvas.space_degree_ticks("bottom", 13)


class Polar(AnglePlot[Scene]):
    """0° is at the top, and the angle runs clockwise."""

    title = "Polar"
    home: tuple[tuple[float, float], tuple[float, float]]

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.canvas.show_as_picture()
        self.canvas.view.setLimits(minXRange=0.05, maxXRange=20)
        self.canvas.set_home(*self.home)

    def project(self, angle_deg: ArrayLike, level_db: ArrayLike) -> tuple[Floats, Floats]:
        (bottom_db, top_db), angle = self.span_db, np.radians(angle_deg)
        radius = np.maximum(np.subtract(level_db, bottom_db) / (top_db - bottom_db), 0)
        return radius * np.sin(angle), radius * np.cos(angle)

    def unproject(self, x: float, y: float) -> tuple[float, float]:
        bottom_db, top_db = self.span_db
        return math.degrees(math.atan2(x, y)), bottom_db + (top_db - bottom_db) * math.hypot(x, y)

    def draw_grid(self, spokes_deg: dict[int, int]) -> list[float]:
        """`spokes_deg` has the angle that each spoke is labelled with. Gives the levels of the rings, from the rim."""
        sketch, theme, (bottom_db, top_db) = self.canvas.sketch, self.workspace.theme, self.span_db
        arc_deg = np.arange(-self.most_deg, self.most_deg + 1, 2)
        levels_db = np.arange(top_db, bottom_db, -5 if top_db else -10 if bottom_db >= -60 else -20).tolist()
        for level_db in levels_db:
            sketch.line(*self.project(arc_deg, np.full(len(arc_deg), level_db)), theme.border)
        for angle_deg, named_deg in spokes_deg.items():
            sketch.line(*self.project([angle_deg] * 2, self.span_db), theme.border)
            x, y = self.point(angle_deg, top_db)
            sketch.text(x, y, f"{named_deg}°", theme.muted, (x, y))
        return levels_db
