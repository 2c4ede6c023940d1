"""Drawing, selecting and dragging regions: areas on the sphere's map, and arcs on a round cut."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from PySide6.QtCore import Qt

from workbench.gui.plots.canvas import Drag
from workbench.gui.plots.colour_scales import MAP_INK
from workbench.gui.plots.cuts.projections import AnglePlot
from workbench.gui.plots.plot_panel import PlotPanel
from workbench.gui.plots.region_tools import GRAB_PIXELS, Grip, Pen, RegionTools
from workbench.model.beam import Beam
from workbench.model.edits.region_edits import Place, levels_text, regions_of
from workbench.model.edits.region_moves import moved_on_sphere, raised, with_side_at
from workbench.model.errors import InputError
from workbench.model.sky.direction import vector_azimuth_elevation_deg, vector_deg
from workbench.model.sky.region import Mask, Region
from workbench.model.value import Floats
from workbench.pattern.views.beam_cut import CutLimit
from workbench.pattern.views.circle_cut import CircleCut
from workbench.pattern.views.map_frame import MapFrame
from workbench.pattern.views.sphere_map import MapOutline

_BOX, _CIRCLE = "Drag from one corner of the box to the other.", "Drag from the circle's centre to its edge."
_MAP_PENS = {
    "Keep Low in a Box": Pen("low", "box", _BOX),
    "Keep Low in a Circle": Pen("low", "circle", _CIRCLE),
    "Cover a Box": Pen("cover", "box", _BOX),
    "Cover a Circle": Pen("cover", "circle", _CIRCLE),
    "Sidelobes in a Box": Pen("sidelobes", "box", _BOX),
    "Sidelobes Outside a Circle": Pen("sidelobes", "circle", _CIRCLE),
}
_ARC_PENS = {
    "Keep Low Along an Arc": Pen("low", "arc", "Drag along the arc, at the highest level that it may have."),
    "Cover an Arc": Pen("cover", "arc", "Drag along the arc, at the least level that it must have."),
    "Sidelobes Along an Arc": Pen("sidelobes", "arc", "Drag along the arc in which the sidelobe goal applies."),
}
_SNAP_DEG = 2  # A circle that starts this near the aim is around it, and follows it.


class MapRegions(RegionTools):
    def __init__(self, plot: PlotPanel) -> None:
        super().__init__(plot, _MAP_PENS)
        self._drawn: tuple[Beam, dict[Place, MapOutline]] | None = None
        self._frame = MapFrame()

    def draw(self, beam: Beam, outlines: dict[Place, MapOutline], frame: MapFrame) -> None:
        self._frame = frame
        sketch, theme, self._drawn = self.canvas.sketch, self.workspace.theme, (beam, outlines)
        for place, (border_deg, label_deg) in outlines.items():
            self.draw_border(place, border_deg)
            sketch.mark(*label_deg, "circle", theme.text, hollow=True, size=3)
            sketch.text(*label_deg, place.tag, theme.text, (0, 1))

    def advice_at(self, x: float, y: float) -> str:
        if self.pen or (grip := self.grip_at(x, y)) is None:
            return ""
        levels = levels_text(self.beam, regions_of(self.beam)[grip.place])
        return f"{grip.place.title.capitalize()}: {levels}. Click to select it; drag to {grip.action}."

    def _towards(self, across_deg: float, up_deg: float) -> Floats:
        return self._frame.towards(across_deg, min(max(up_deg, -90), 90))

    def grip_at(self, x: float, y: float) -> Grip | None:
        """Labels come before borders, and by its label the whole of a region moves."""
        if self._drawn is None or self._drawn[0] != self.beam:
            return None
        pointer, pixel_deg = np.array([[x], [y]]), np.array(self.canvas.pixel_size())[:, None]
        for is_label in True, False:
            for place, (border_deg, label_deg) in self._drawn[1].items():
                points_deg = np.array(label_deg)[:, None] if is_label else border_deg
                if (np.hypot(*((points_deg - pointer) / pixel_deg)) <= GRAB_PIXELS).any():
                    return self._grip(place, is_label, self._towards(x, y))
        return None

    def _grip(self, place: Place, is_label: bool, start: Floats) -> Grip:
        region, aim = regions_of(self.beam)[place], self.beam.aim
        if is_label or region.polygon_uv:
            return Grip(place, "move it", lambda *end: moved_on_sphere(region, start, self._towards(*end), aim))
        return Grip(place, "move this side", lambda *end: with_side_at(region, start, self._towards(*end), aim))

    def stroke(self, pen: Pen, x: float, y: float) -> Drag:
        beam, is_whole, start_deg = self.beam, self.workspace.shown.sky == "whole", (x, y)

        def region(*end_deg: float) -> Region:
            if pen.form == "box":
                sides = self._frame.keyed(*np.clip([start_deg, end_deg], (-180, -90), (180, 90)).T)
                return pen.region(beam, {key: np.sort(pair).round(1).tolist() for key, pair in sides.items()})
            centre = self._towards(*start_deg)
            radius_deg = math.degrees(math.acos(np.clip(centre @ self._towards(*end_deg), -1, 1)))
            keys: dict[str, Any] = {"off_axis_deg": pen.cone_deg(radius_deg)}
            if centre @ beam.aim < math.cos(math.radians(_SNAP_DEG)):
                keys["around_deg"] = [round(float(each), 1) for each in vector_deg(centre)]
            return pen.region(beam, keys)

        def lines(*end_deg: float) -> Iterable[Floats]:
            return map(self._frame.line_deg, region(*end_deg).border(beam.aim, 40, is_whole))

        return self.drawing(region, lines, MAP_INK)


class ArcRegions(RegionTools):
    def __init__(self, plot: AnglePlot[Any], cut: Callable[[], CircleCut | None]) -> None:
        super().__init__(plot, _ARC_PENS)
        self._cut, self._unproject, self._project = cut, plot.unproject, plot.project

    def grip_at(self, x: float, y: float) -> Grip | None:
        cut, (across, up) = self._cut(), self.canvas.pixel_size()
        for each in cut.limits if cut else ():
            along, height = self._project(each.angle_deg, each.limit_db)
            if (np.hypot((along - x) / across, (height - y) / up) <= GRAB_PIXELS).any():
                return self._grip(each, self._unproject(x, y)[1])
        return None

    def _grip(self, each: CutLimit, start_db: float) -> Grip:
        limit = each.limit

        def changed(x: float, y: float) -> Region | float:
            level_db = self._unproject(x, y)[1]
            if isinstance(limit.region, Mask):
                return raised(limit.region, limit.key, level_db - start_db)
            return min(round(level_db, 1), 0)

        is_fixed = limit.key == "template_db"
        return Grip(limit.place, "change its level", None if is_fixed else changed, Qt.CursorShape.SizeVerCursor)

    def stroke(self, pen: Pen, x: float, y: float) -> Drag | None:
        if (cut := self._cut()) is None:
            return None
        beam, (start_deg, level_db) = self.beam, self._unproject(x, y)
        end_deg = start_deg

        def lines(x: float, y: float) -> list[tuple[Floats, Floats]]:
            nonlocal end_deg
            end_deg += math.remainder(self._unproject(x, y)[0] - end_deg, 360)  # A polar plot has no seam.
            end_deg = min(max(end_deg, start_deg - 360), start_deg + 360)
            return [self._project(np.linspace(start_deg, end_deg, 90), np.full(90, level_db))]

        def region(x: float, y: float) -> Region:
            lines(x, y)
            return pen.region(beam, _arc_keys(cut, sorted(round(each, 1) for each in (start_deg, end_deg))), level_db)

        return self.drawing(region, lines, self.workspace.theme.text)


def _arc_keys(cut: CircleCut, ends_deg: list[float]) -> dict[str, Any]:
    """The other angle is not rounded far, or the arc would leave the cut that it was drawn on."""
    start = cut.towards(0)
    azimuth_deg, elevation_deg = (round(float(each), 6) for each in vector_azimuth_elevation_deg(start))
    if cut.way == "azimuth":
        return {"az_deg": ends_deg, "el_deg": [elevation_deg] * 2}
    if cut.way == "horizon":
        return {"theta_deg": [round(float(vector_deg(start)[0]), 6)] * 2, "phi_deg": ends_deg}
    if max(map(abs, ends_deg)) > (most_deg := 90 if cut.way == "elevation" else 180):
        raise InputError(f"In this cut an arc must lie within ±{most_deg}°.")
    if cut.way == "elevation":
        return {"az_deg": [azimuth_deg] * 2, "el_deg": ends_deg}
    return {"plane_deg": cut.way, "theta_deg": ends_deg}
