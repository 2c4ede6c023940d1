"""The sphere in azimuth and elevation, on which regions are drawn."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from workbench.exchange.tables.csv_text import Row, rows_of
from workbench.gui.curved.sphere_regions import MapRegions
from workbench.gui.curved.sphere_tools import (
    MOST_AXIAL_RATIO_DB,
    SphereTools,
    co_polar_text,
    levels_readout,
    quantity_in_force,
    way_in_force,
)
from workbench.gui.plots.colour_scales import BROKEN_INK, MAP_INK, level_ticks
from workbench.gui.plots.level_map import LevelMap
from workbench.gui.plots.plot_panel import ComputedPlot
from workbench.gui.plots.sketch import DASHED
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import faded
from workbench.model.design import Design
from workbench.model.edits.region_edits import Place, regions_of
from workbench.model.sky.direction import unit_vector
from workbench.model.value import Booleans, Floats
from workbench.pattern.views.circle_cut import Way, circle_cut, is_z_up
from workbench.pattern.views.sphere_map import MapOutline, SphereMap, SphereView

_RATIO_TICKS = {float(ratio_db): f"{ratio_db} dB" for ratio_db in range(0, round(MOST_AXIAL_RATIO_DB) + 1, 5)}


@dataclass(frozen=True, eq=False)
class MapScene:
    design: Design
    beam: int
    frequency_ratio: float
    way: Way
    map: SphereMap | None = None  # None if nothing is radiated
    broken: tuple[Booleans, Floats] | None = None
    cut_deg: Floats | None = None
    outlines: dict[Place, MapOutline] = field(default_factory=dict)

    def rows(self) -> Iterator[Row]:
        if found := self.map:
            columns = found.frame.keyed(*np.meshgrid(found.azimuth_deg, found.elevation_deg))
            columns |= {f"{key}_db": level_db for key, level_db in found.levels.items()}
            yield from rows_of({key: each.ravel().round(3).tolist() for key, each in columns.items()})


def _map_scene(design: Design, beam: int, ratio: float, way: Way) -> MapScene:
    if (view := SphereView.of(design, beam, ratio)) is None:
        return MapScene(design, beam, ratio, way)
    found, cut = SphereMap.of(view, is_z_up(design)), circle_cut(view, way)
    outlines = {place: found.outline(region) for place, region in regions_of(design.beams[beam]).items()}
    # An even count misses the poles, which have no place across the map.
    cut_deg = found.frame.line_deg(cut.circle.towards(np.linspace(-180, 180, 360))[:, 0])
    return MapScene(design, beam, ratio, way, found, found.violations(), cut_deg, outlines)


class SphereMapPlot(ComputedPlot[MapScene]):
    title = "Sky map"
    manual_page = "curved#in-the-window"

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.tools, self.regions = SphereTools(workspace), MapRegions(self)
        self.set_tools(self.tools, self.regions)
        self.canvas.set_axis_titles("Azimuth (°)", "Elevation (°)")
        self.canvas.view.setLimits(xMin=-180, xMax=180, yMin=-90, yMax=90, minXRange=2, minYRange=1)
        self.canvas.view.sigRangeChanged.connect(self._space_ticks)
        self.map = LevelMap(self.canvas)
        self.canvas.drag_at = self.regions.drag_at
        self.canvas.clicked.connect(self.regions.select_at)
        workspace.measurement.changed.connect(self.invalidate)

    def is_quick(self) -> bool:
        """Only what is drawn over the map, or which of its quantities, has changed."""
        scene, (design, *rest) = self.scene, self._wanted()
        return scene is not None and scene.design is design and [scene.beam, scene.frequency_ratio, scene.way] == rest

    def plan(self) -> Callable[[], MapScene]:
        if (scene := self.scene) and self.is_quick():
            return lambda: scene
        return partial(_map_scene, *self._wanted())

    def draw(self, scene: MapScene) -> None:
        sketch, view = self.canvas.sketch, self.workspace.view
        if scene.map is None or scene.broken is None or scene.cut_deg is None:
            self.map.hide()
            sketch.veil("Nothing is radiated.")
            return
        quantity, (left, right, bottom, top) = quantity_in_force(scene.design, view), scene.map.extent_deg
        ticks = _RATIO_TICKS if quantity == "axial_ratio" else level_ticks(view.range_db)
        self.map.show(scene.map.levels[quantity], scene.map.extent_deg, ticks, scene.broken[0])
        self.canvas.set_home((left, right), (bottom, top))
        self.canvas.set_axis_titles(*scene.map.frame.titles)
        for azimuth_deg in () if scene.map.frame.is_z_up else (-90, 90):
            sketch.line([azimuth_deg] * 2, [-90, 90], faded(MAP_INK, 0.3))
        sketch.line(scene.cut_deg[0], scene.cut_deg[1], faded(MAP_INK, 0.8), 1.2, DASHED)
        self.regions.draw(scene.design.beams[scene.beam], scene.outlines, scene.map.frame)
        sketch.line(scene.broken[1][0], scene.broken[1][1], BROKEN_INK, 3)
        self._mark_directions(scene, scene.map)

    def summary(self) -> str:
        scene = self.scene
        if self.regions.instruction or scene is None or scene.map is None:
            return self.regions.instruction
        if quantity_in_force(scene.design, self.workspace.view) in ("co", "cross"):
            return co_polar_text(scene.map.view)
        if scene.outlines:
            return "S: sidelobe region; M: mask; red is not held. Drag a border, or a label's dot to move the whole."
        if scene.map.frame.is_z_up:
            return "The dashed line is the cut. φ runs from x towards y, and the top edge is the z axis."
        return "The dashed line is the cut. Beyond ±90° of azimuth is behind the array."

    def hover(self, x: float, y: float) -> None:
        self.end_hover()
        if self.scene is None or self.scene.map is None or self.regions.pen or abs(y) > 90:
            return
        towards = self.scene.map.frame.towards(x, y)
        levels = {key: float(each[0]) for key, each in self.scene.map.view.levels(towards[:, None]).items()}
        if advice := self.regions.advice_at(x, y):
            self.readout.setText(advice)
        elif not math.isnan(levels["total"]):
            self.readout.setText(levels_readout(self.scene.design, towards, levels))

    def _wanted(self) -> tuple[Design, int, float, Way]:
        design, view = self.workspace.shown, self.workspace.view
        return design, view.beam, self.workspace.frequency_ratio, way_in_force(design, view)

    def _mark_directions(self, scene: MapScene, sky: SphereMap) -> None:
        sketch, theme, beam = self.canvas.sketch, self.workspace.theme, scene.design.beams[scene.beam]
        marks = [(unit_vector(null.direction_deg), "diamond", f"null {at}") for at, null in enumerate(beam.nulls, 1)]
        evaluation = self.workspace.measurement.evaluation
        measured = evaluation.beams[beam.name] if evaluation and evaluation.design is scene.design else None
        if measured and measured.sidelobe_towards:
            text = "worst judged sidelobe" if beam.has_listed_cuts or beam.sidelobe_regions else "worst sidelobe"
            marks.append((np.array(measured.sidelobe_towards), "triangle", text))
        for towards, shape, text in marks:
            azimuth_deg, elevation_deg = sky.frame.angles_deg(towards).tolist()
            sketch.mark(azimuth_deg, elevation_deg, shape, theme.text, hollow=True)
            sketch.text(azimuth_deg, elevation_deg, text, theme.text, (0, -0.8))

    def _space_ticks(self) -> None:
        for side in "bottom", "left":
            self.canvas.space_degree_ticks(side, 10)
