"""The whole visible sky in (u, v). A click chooses the cut, and regions are drawn on it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from workbench.exchange.tables.csv_text import Row
from workbench.gui.plots.colour_scales import BROKEN_INK, MAP_INK, level_ticks
from workbench.gui.plots.cut_tools import CutTools
from workbench.gui.plots.level_map import LevelMap
from workbench.gui.plots.plot_panel import ComputedPlot
from workbench.gui.plots.sketch import DASHED, circle
from workbench.gui.plots.sky_regions import SkyRegions
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import faded
from workbench.model.design import Design
from workbench.model.edits.region_edits import Place, regions_of
from workbench.model.frequencies import frequency_text
from workbench.model.sky.direction import direction_deg, direction_uv
from workbench.model.sky.direction_systems import direction_readout
from workbench.pattern.views.beam_cut import cut_line, plane_through_deg
from workbench.pattern.views.beam_sky import BeamSky, Outline, Violations, outline

# Samples across the map. While the window follows a drag, a quarter of the work keeps it moving.
_LEAST_SIZE, _LEAST_FOLLOWING_SIZE, _MOST_SIZE = 513, 257, 1281


@dataclass(frozen=True, eq=False)
class SkyScene:
    design: Design
    beam: int
    sky: BeamSky
    broken: Violations
    outlines: dict[Place, Outline]
    frequency_ratio: float = 1.0

    def has_pattern_of(self, design: Design, beam: int) -> bool:
        """Whether the two differ at most in what is wanted of the pattern."""
        old = self.design
        is_same_array = all(getattr(old, key) is getattr(design, key) for key in ("array", "element", "coupling"))
        is_same_aim = beam == self.beam and design.beams[beam].steer_uv == self.sky.aim
        is_same_place = old.frequency_hz == design.frequency_hz and old.wiring.spacing_wl == design.wiring.spacing_wl
        if not (is_same_array and is_same_aim and is_same_place):
            return False
        return np.array_equal(self.sky.aperture.given, design.weights_at(self.frequency_ratio)[beam])

    def rows(self) -> Iterator[Row]:
        axis = self.sky.axis.round(6).tolist()
        for v, levels in zip(axis, self.sky.level_db.tolist(), strict=True):
            for u, level_db in zip(axis, levels, strict=True):
                if not math.isnan(level_db):
                    yield {"u": u, "v": v, "level_db": round(level_db, 2)}


class SkyPlot(ComputedPlot[SkyScene]):
    title = "Sky map"

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.tools = CutTools(workspace, overlays=False)
        self.regions = SkyRegions(self)
        self.set_tools(self.tools, self.regions)
        self.canvas.show_as_picture()
        self.canvas.view.setLimits(minXRange=0.02, maxXRange=30)
        self.canvas.set_home((-1.25, 1.25), (-1.14, 1.14))
        self.map = LevelMap(self.canvas)
        self.canvas.drag_at = self.regions.drag_at
        self.canvas.clicked.connect(self._take_click)
        workspace.measurement.changed.connect(self.invalidate)

    def is_quick(self) -> bool:
        """Only what is drawn over the map has changed."""
        scene = self.scene
        shown = self.workspace.view.beam, self.workspace.frequency_ratio
        if scene is None or len(scene.sky.axis) < self._least_size:
            return False
        return scene.design is self.workspace.shown and (scene.beam, scene.frequency_ratio) == shown

    @property
    def _least_size(self) -> int:
        return _LEAST_FOLLOWING_SIZE if self.document.is_provisional else _LEAST_SIZE

    def plan(self) -> Callable[[], SkyScene]:
        if (scene := self.scene) and self.is_quick():
            return lambda: scene
        workspace, size = self.workspace, self._least_size
        last = scene if scene and len(scene.sky.axis) >= size else None
        return partial(_sky_scene, workspace.shown, workspace.view.beam, workspace.frequency_ratio, size, last)

    def draw(self, scene: SkyScene) -> None:
        sketch, theme, range_db = self.canvas.sketch, self.workspace.theme, self.workspace.view.range_db
        sky, beam = scene.sky, scene.design.beams[scene.beam]
        edge = 1 + (sky.axis[1] - sky.axis[0]) / 2
        self.map.show(sky.level_db, (-edge, edge, -edge, edge), level_ticks(range_db), scene.broken.area)
        sketch.line(*circle(1), theme.muted, 1.5)
        for theta_deg in 30, 60:
            sketch.line(*circle(math.sin(math.radians(theta_deg))), faded(MAP_INK, 0.3))
        for u, v, text in (1, 0, "u = 1"), (-1, 0, "u = −1"), (0, 1, "v = 1"), (0, -1, "v = −1"):
            sketch.text(u, v, text, theme.muted, (u, v))
        ends_u, ends_v = cut_line(beam, self.workspace.view.plane).uv(np.linspace(-90, 90, 37))
        sketch.line(ends_u[0], ends_v[0], MAP_INK, 1.2, DASHED)
        self.regions.draw(beam, scene.outlines)
        sketch.line(scene.broken.lines[0], scene.broken.lines[1], BROKEN_INK, 3)
        for number, null in enumerate(beam.nulls, 1):
            sketch.mark(*direction_uv(null.direction_deg), "diamond", theme.text, hollow=True)
            sketch.text(*direction_uv(null.direction_deg), f"null {number}", theme.text, (0, 1))
        if (evaluation := self.workspace.measurement.evaluation) and evaluation.design is scene.design:
            figures = evaluation.beams[beam.name]
            worst_hz = figures.worst_hz.get("sll_db" if beam.sidelobe_regions else "sky_sll_db")
            if worst_uv := figures.sidelobe_uv if beam.sidelobe_regions else figures.sky_sidelobe_uv:
                sketch.mark(*worst_uv, "triangle", theme.text, hollow=True)
                # The label lies away from the beam.
                across, up = np.subtract(worst_uv, figures.peak_uv or beam.steer_uv)
                side = (math.copysign(1, across), 0.3) if abs(across) > abs(up) else (0, 1.4 if up > 0 else -0.8)
                where = f", at {frequency_text(worst_hz)}" if worst_hz else ""
                sketch.text(*worst_uv, f"worst sidelobe{where}", theme.text, side)
        if sky.is_dark:
            sketch.veil("Nothing is radiated.")

    def summary(self) -> str:
        if self.scene and self.scene.outlines:
            usual = "S: sidelobe region; M: mask. Ticks point into each; red is not held. Drag or click a border."
        else:
            usual = "Click to choose the cut (dashed). The circles are θ = 30° and 60°."
        return self.regions.instruction or usual

    def hover(self, x: float, y: float) -> None:
        self.end_hover()
        self.regions.follow(x, y)
        if self.scene is None or math.hypot(x, y) > 1:
            return
        sky = self.scene.sky
        column, row = (np.abs(sky.axis - value).argmin() for value in (x, y))
        if advice := self.regions.advice_at(x, y):
            self.readout.setText(advice)
        elif not np.isnan(level_db := sky.level_db[row, column]):
            direction = direction_deg(sky.axis[column], sky.axis[row])
            self.readout.setText(f"{direction_readout(direction)}    {level_db:z.1f} dB")

    def _take_click(self, u: float, v: float) -> None:
        if not self.regions.take_click(u, v) and math.hypot(u, v) <= 1:
            self.workspace.look(phi_deg=plane_through_deg(self.workspace.shown.beams[self.workspace.view.beam], (u, v)))


def _sky_scene(design: Design, beam: int, ratio: float, least_size: int, last: SkyScene | None) -> SkyScene:
    is_known = last is not None and last.frequency_ratio == ratio and last.has_pattern_of(design, beam)
    sky = last.sky if last and is_known else BeamSky.of(design, beam, least_size, _MOST_SIZE, ratio)
    wanted = design.beams[beam]
    outlines = {place: outline(region, wanted.steer_uv) for place, region in regions_of(wanted).items()}
    return SkyScene(design, beam, sky, sky.violations(wanted), outlines, ratio)
