"""Drawing, selecting and dragging regions: areas on the sphere's map, and arcs on a round cut."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import Qt

from workbench.gui.plots.canvas import Drag
from workbench.gui.plots.plot_panel import PlotPanel
from workbench.gui.plots.region_tools import GRAB_PIXELS, Pen, RegionTools
from workbench.gui.plots.sketch import DASHED
from workbench.gui.theme import faded
from workbench.model.beam import Beam
from workbench.model.edits.region_edits import Place, levels_text, regions_of, usual_mask
from workbench.model.edits.region_moves import STEP_DEG, moved_on_sphere, raised, with_side_at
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
# Over the map, whatever the theme.
_SIDELOBE_INK, _MASK_INK, _SHADOW = "#ffffff", "#ffc9f0", faded("#000000", 0.55)
_SNAP_DEG = 2  # A circle that starts this near the aim is around it, and follows it.


def _drawn(pen: Pen, beam: Beam, keys: dict[str, Any], level_db: float | None = None) -> Region:
    if pen.purpose == "sidelobes":
        return Region.parse(keys)
    levels = usual_mask(beam, is_coverage=pen.purpose == "cover")
    return Mask.parse(keys | (levels if level_db is None else dict.fromkeys(levels, min(round(level_db, 1), 0))))


class MapRegions(RegionTools):
    def __init__(self, plot: PlotPanel) -> None:
        super().__init__(plot, _MAP_PENS)
        self._drawn: tuple[Beam, dict[Place, MapOutline]] | None = None
        self._frame = MapFrame()

    def draw(self, beam: Beam, outlines: dict[Place, MapOutline], frame: MapFrame) -> None:
        self._frame = frame
        sketch, theme, self._drawn = self.canvas.sketch, self.workspace.theme, (beam, outlines)
        for place, (border_deg, label_deg) in outlines.items():
            width = 2.6 if place == self.selected else 1.4
            sketch.line(border_deg[0], border_deg[1], _SHADOW, width + 1.6)
            sketch.line(border_deg[0], border_deg[1], _MASK_INK if place.key == "masks" else _SIDELOBE_INK, width)
            sketch.mark(*label_deg, "circle", theme.text, hollow=True, size=3)
            sketch.text(*label_deg, place.tag, theme.text, (0, 1))

    def advice_at(self, x: float, y: float) -> str:
        if self.pen or (found := self._grip_at(x, y)) is None:
            return ""
        region = regions_of(self.beam)[found[0]]
        action = "move it" if found[1] or region.polygon_uv else "move this side"
        return f"{found[0].title.capitalize()}: {levels_text(self.beam, region)}. Click to select it; drag to {action}."

    def take_click(self, x: float, y: float) -> None:
        found = self._grip_at(x, y)
        self.select(found[0] if found else None)

    def drag_at(self, x: float, y: float) -> Drag | None:
        if self.pen:
            return self._stroke(self.pen, x, y)
        if (found := self._grip_at(x, y)) is None:
            return None
        (place, is_label), start, aim = found, self._towards(x, y), self.beam.aim
        region = regions_of(self.beam)[place]
        change = moved_on_sphere if is_label or region.polygon_uv else with_side_at
        return self.dragging(
            place, Qt.CursorShape.SizeAllCursor, lambda *end: change(region, start, self._towards(*end), aim)
        )

    def _towards(self, across_deg: float, up_deg: float) -> Floats:
        return self._frame.towards(across_deg, min(max(up_deg, -90), 90))

    def _grip_at(self, x: float, y: float) -> tuple[Place, bool] | None:
        """The region under the pointer, and whether that is at its label, by which the whole of it moves."""
        if self._drawn is None or self._drawn[0] != self.beam:
            return None
        pointer, pixel_deg = np.array([[x], [y]]), np.array(self.canvas.pixel_size())[:, None]
        for is_label in True, False:
            for place, (border_deg, label_deg) in self._drawn[1].items():
                points_deg = np.array(label_deg)[:, None] if is_label else border_deg
                if (np.hypot(*((points_deg - pointer) / pixel_deg)) <= GRAB_PIXELS).any():
                    return place, is_label
        return None

    def _stroke(self, pen: Pen, *start_deg: float) -> Drag:
        beam, is_whole = self.beam, self.workspace.shown.sky == "whole"

        def region(*end_deg: float) -> Region:
            if pen.form == "box":
                sides = self._frame.keyed(*np.clip([start_deg, end_deg], (-180, -90), (180, 90)).T)
                return _drawn(pen, beam, {key: np.sort(pair).round(1).tolist() for key, pair in sides.items()})
            centre = self._towards(*start_deg)
            radius_deg = round(math.degrees(math.acos(np.clip(centre @ self._towards(*end_deg), -1, 1))), 1)
            radius_deg = min(max(radius_deg, STEP_DEG), 180 - STEP_DEG)
            keys: dict[str, Any] = {
                "off_axis_deg": (radius_deg, 180) if pen.purpose == "sidelobes" else (0, radius_deg)
            }
            if centre @ beam.aim < math.cos(math.radians(_SNAP_DEG)):
                keys["around_deg"] = [round(float(each), 1) for each in vector_deg(centre)]
            return _drawn(pen, beam, keys)

        def move(x: float, y: float) -> None:
            self.canvas.pointer_sketch.clear()
            try:
                curves = list(region(x, y).border(beam.aim, 40, is_whole))
            except InputError:  # It has no size yet.
                return
            for line_deg in map(self._frame.line_deg, curves):
                self.canvas.pointer_sketch.line(line_deg[0], line_deg[1], _SIDELOBE_INK, 1.4, DASHED)

        def drop(x: float, y: float) -> None:
            self.canvas.pointer_sketch.clear()
            self.add(lambda: region(x, y))

        return Drag(move, Qt.CursorShape.CrossCursor, drop)


class ArcRegions(RegionTools):
    """`unproject` gives the angle and the level at a point of the canvas."""

    def __init__(
        self,
        plot: Any,
        cut: Callable[[], CircleCut | None],
        unproject: Callable[[float, float], tuple[float, float]],
    ) -> None:
        super().__init__(plot, _ARC_PENS)
        self._cut, self._unproject, self._project = cut, unproject, plot.project

    def take_click(self, x: float, y: float) -> None:
        found = self._limit_at(x, y)
        self.select(found.limit.place if found else None)

    def drag_at(self, x: float, y: float) -> Drag | None:
        if (cut := self._cut()) is None:
            return None
        if self.pen:
            return self._stroke(self.pen, cut, *self._unproject(x, y))
        if (found := self._limit_at(x, y)) is None or found.limit.key == "template_db":
            return None
        limit, start_db = found.limit, self._unproject(x, y)[1]

        def changed(x: float, y: float) -> Region | float:
            level_db = self._unproject(x, y)[1]
            if isinstance(limit.region, Mask):
                return raised(limit.region, limit.key, level_db - start_db)
            return min(round(level_db, 1), 0)

        return self.dragging(limit.place, Qt.CursorShape.SizeVerCursor, changed)

    def _limit_at(self, x: float, y: float) -> CutLimit | None:
        cut, (across, up) = self._cut(), self.canvas.pixel_size()
        for each in cut.limits if cut else ():
            along, height = self._project(each.angle_deg, each.limit_db)
            if (np.hypot((along - x) / across, (height - y) / up) <= GRAB_PIXELS).any():
                return each
        return None

    def _stroke(self, pen: Pen, cut: CircleCut, start_deg: float, level_db: float) -> Drag:
        beam, end_deg = self.beam, start_deg

        def move(x: float, y: float) -> None:
            nonlocal end_deg
            end_deg += math.remainder(self._unproject(x, y)[0] - end_deg, 360)  # A polar plot has no seam.
            end_deg = min(max(end_deg, start_deg - 360), start_deg + 360)
            self.canvas.pointer_sketch.clear()
            along, up = self._project(np.linspace(start_deg, end_deg, 90), np.full(90, level_db))
            self.canvas.pointer_sketch.line(along, up, self.workspace.theme.text, 1.4, DASHED)

        def drop(x: float, y: float) -> None:
            move(x, y)
            self.canvas.pointer_sketch.clear()
            ends_deg = sorted(round(each, 1) for each in (start_deg, end_deg))
            self.add(lambda: _drawn(pen, beam, _arc_keys(cut, ends_deg), level_db))

        return Drag(move, Qt.CursorShape.CrossCursor, drop)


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
