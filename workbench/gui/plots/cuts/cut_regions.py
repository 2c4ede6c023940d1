"""Regions on the Cartesian cut: drawing them, and dragging their ends, their middles and their levels."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt

from workbench.gui.plots.canvas import Drag
from workbench.gui.plots.colour_scales import limit_colour
from workbench.gui.plots.cuts.cut_plot import CutPlot
from workbench.gui.plots.cuts.spec_handles import goal_at
from workbench.gui.plots.region_tools import GRAB_PIXELS, Grip, Pen, RegionTools
from workbench.model.edits.region_moves import STEP_DEG, moved, raised, rounded_direction_deg, with_end_at
from workbench.model.sky.region import Aim, Mask, Region
from workbench.pattern.views.beam_cut import BeamCut, CutLimit

_ALONG = "Drag from the first angle to the last, at the level that you want."
_PENS = {
    "Mask: At Most": Pen("low", "sector", _ALONG),
    "Mask: At Least": Pen("cover", "sector", _ALONG),
    "Sidelobe Region": Pen("sidelobes", "sector", "Drag from the first angle to the last."),
}
_SIDEWAYS, _UPRIGHT = Qt.CursorShape.SizeHorCursor, Qt.CursorShape.SizeVerCursor


class CutRegions(RegionTools):
    def __init__(self, plot: CutPlot) -> None:
        super().__init__(plot, _PENS)
        self._cut_plot = plot
        plot.canvas.clicked.connect(self.select_at)

    def draw_grips(self, cut: BeamCut) -> None:
        plot, sketch = self._cut_plot, self.canvas.sketch
        for each in cut.limits:
            colour, is_selected = limit_colour(plot.workspace.theme, each), each.limit.place == self.selected
            if is_selected:
                sketch.line(*plot.project(each.angle_deg, each.limit_db), colour, 2.6)
            for at, shape in self._grip_points(each).items():
                sketch.mark(each.angle_deg[at], max(each.limit_db[at], plot.floor_db), shape, colour, hollow=True)

    def advice_at(self, angle_deg: float, level_db: float) -> str:
        grip = self.grip_at(angle_deg, level_db)
        return f"{grip.place.title.capitalize()}: drag to {grip.action}; click to select." if grip else ""

    def _current_cut(self) -> BeamCut | None:
        plot = self._cut_plot
        return plot.scene.cut if plot.scene and plot.is_current and not plot.null_tool.isChecked() else None

    def stroke(self, pen: Pen, x: float, y: float) -> Drag | None:
        if (cut := self._current_cut()) is None:
            return None
        level_db = cut.beam.sll_db if pen.purpose == "sidelobes" else round(min(y, 0) * 2) / 2

        def drawn(end_deg: float, _: float) -> Region:
            where = _between(cut, *sorted(round(min(max(each, -90), 90), 1) for each in (x, end_deg)))
            return pen.region(cut.beam, where, level_db)

        return self.drawing(drawn, lambda end_deg, _: [([x, end_deg], [level_db] * 2)], self.workspace.theme.text)

    def _grip_points(self, each: CutLimit) -> dict[int, str]:
        """By sample: a grip at each end that is the region's own, and a diamond in the middle of a selected one."""
        region, is_second_line = each.limit.region, each.limit.key == "template_db" and not each.limit.is_floor
        ends = [at for at in (0, -1) if region.theta_deg or (region.off_axis_deg and abs(each.angle_deg[at]) < 90)]
        middle = {len(each.angle_deg) // 2: "diamond"} if each.limit.place == self.selected else {}
        return {} if is_second_line else middle | dict.fromkeys(ends, "grip")

    def grip_at(self, angle_deg: float, level_db: float) -> Grip | None:
        if self.pen or (cut := self._current_cut()) is None:
            return None
        floor_db, (pixel_deg, pixel_db) = self._cut_plot.floor_db, self.canvas.pixel_size()
        order = sorted(cut.limits, key=lambda each: each.limit.place != self.selected)
        pixels = [
            np.hypot((each.angle_deg - angle_deg) / pixel_deg, (each.limit_db.clip(floor_db) - level_db) / pixel_db)
            for each in order
        ]
        for each, away in zip(order, pixels, strict=True):
            for at, shape in self._grip_points(each).items():
                if away[at] <= GRAB_PIXELS:
                    return _sideways(cut, each, each.angle_deg[at], shape == "grip")
        for each, away in zip(order, pixels, strict=True):
            if away.min() <= GRAB_PIXELS + 0.05 / pixel_deg:  # Zoomed in, the samples are pixels apart.
                return _upright(cut, each, level_db, floor_db)
        return None


def _uv(cut: BeamCut, angle_deg: float) -> Aim:
    u, v = cut.line.uv(np.clip([angle_deg], -90, 90))
    return u.item(), v.item()


def _between(cut: BeamCut, first_deg: float, last_deg: float) -> dict[str, Any]:
    """A sector of the plane. A cut that misses broadside is no plane, so there it is the cone that spans the two."""
    if cut.passes_broadside:
        return {"plane_deg": cut.phi_deg, "theta_deg": (first_deg, last_deg)}
    centre_deg = (first_deg + last_deg) / 2
    radius_deg = max(round(cut.span_deg(centre_deg, last_deg), 1), STEP_DEG)
    return {"around_deg": rounded_direction_deg(_uv(cut, centre_deg)), "off_axis_deg": (0.0, radius_deg)}


def _sideways(cut: BeamCut, each: CutLimit, start_deg: float, is_end: bool) -> Grip:
    change, start = with_end_at if is_end else moved, _uv(cut, start_deg)

    def changed(angle_deg: float, _: float) -> Region:
        return change(each.limit.region, start, _uv(cut, angle_deg), cut.beam.steer_uv)

    return Grip(each.limit.place, "move this end" if is_end else "move it", changed, _SIDEWAYS)


def _upright(cut: BeamCut, each: CutLimit, start_db: float, floor_db: float) -> Grip:
    place, mask, key = each.limit.place, each.limit.region, each.limit.key
    if not isinstance(mask, Mask):
        return Grip(place, "change the goal", lambda _, db: goal_at(cut, floor_db, db), _UPRIGHT)
    if key != "template_db":
        return Grip(place, "change its level", lambda _, db: raised(mask, key, db - start_db), _UPRIGHT)

    def widened(_: float, level_db: float) -> Mask:
        wider_db = (level_db - start_db) * (-1 if each.limit.is_floor else 1)
        return mask.replace(ripple_db=max(round((mask.ripple_db or 0) + wider_db, 1), 0.1))

    return Grip(place, "change its ripple", widened, _UPRIGHT)
