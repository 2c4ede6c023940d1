"""Regions on the sky map: their outlines, and drawing and dragging them."""

import math
from collections.abc import Callable

import numpy as np

from workbench.gui.plots.canvas import Drag
from workbench.gui.plots.colour_scales import MAP_INK
from workbench.gui.plots.plot_panel import PlotPanel
from workbench.gui.plots.region_tools import GRAB_PIXELS, Grip, Pen, RegionTools
from workbench.gui.plots.sketch import DASHED
from workbench.model.beam import Beam
from workbench.model.edits.region_edits import Place, levels_text, regions_of
from workbench.model.edits.region_moves import (
    angle_of_deg,
    moved,
    rounded_direction_deg,
    rounded_uv,
    with_corner_at,
    with_end_at,
)
from workbench.model.sky.direction import direction_uv
from workbench.model.sky.region import Aim, Region
from workbench.pattern.views.beam_sky import Outline, outline

_CIRCLE = "Drag from the circle's centre to its edge."
_OUTLINE = "Drag a rectangle; or click each corner, then the first again or press Enter."
_PENS = {
    "Keep Low in a Circle": Pen("low", "circle", _CIRCLE),
    "Keep Low in an Outline": Pen("low", "outline", _OUTLINE),
    "Cover a Circle": Pen("cover", "circle", _CIRCLE),
    "Cover an Outline": Pen("cover", "outline", _OUTLINE),
    "Sidelobes Outside a Circle": Pen("sidelobes", "circle", _CIRCLE),
    "Sidelobes Outside an Outline": Pen("sidelobes", "outline", _OUTLINE),
}


class SkyRegions(RegionTools):
    def __init__(self, plot: PlotPanel) -> None:
        super().__init__(plot, _PENS)
        self._corners: list[Aim] = []
        self._drawn: tuple[Beam, dict[Place, Outline]] | None = None
        for keys in "Return", "Enter":
            self.on_keys(keys, self._close_outline)

    def take_pen(self, pen: Pen | None) -> None:
        self._corners = []
        super().take_pen(pen)

    def draw(self, beam: Beam, outlines: dict[Place, Outline]) -> None:
        sketch, theme, self._drawn = self.canvas.sketch, self.workspace.theme, (beam, outlines)
        for place, region in regions_of(beam).items():
            border, ticks, label_uv = outlines[place]
            sketch.line(ticks[0], ticks[1], self.draw_border(place, border))
            is_inside = place.key == "masks" and region.polygon_uv is not None
            sketch.text(*label_uv, place.tag, theme.text, (0, -0.6 if is_inside else 0.6))
            for uv in _grips_uv(region, beam.steer_uv) if place == self.selected else ():
                sketch.mark(*uv, "circle", theme.text, hollow=True, size=3)

    def follow(self, u: float, v: float) -> None:
        """Show the corners so far, joined to the pointer."""
        if self._corners:
            sketch = self.canvas.pointer_sketch
            across, up = np.array([*self._corners, (u, v)]).T
            sketch.line(across, up, MAP_INK, 1.4, DASHED)
            for corner in self._corners:
                sketch.mark(*corner, "circle", self.workspace.theme.text, hollow=True, size=3)
            sketch.update()

    def advice_at(self, u: float, v: float) -> str:
        if (grip := self.grip_at(u, v)) is None:
            return ""
        levels = levels_text(self.beam, regions_of(self.beam)[grip.place])
        return f"{grip.place.title.capitalize()}: {levels}. Drag to {grip.action}; click to select."

    def take_click(self, u: float, v: float) -> bool:
        """Whether the click was meant for a region."""
        if self.pen and self.pen.form == "outline":
            if len(self._corners) > 2 and self._is_near((u, v), self._corners[0]):
                self._close_outline()
            elif not (self._corners and self._is_near((u, v), self._corners[-1])):
                self._corners.append(rounded_uv((u, v)))
                self.follow(u, v)
            return True
        return self.pen is not None or self.select_at(u, v)

    def stroke(self, pen: Pen, x: float, y: float) -> Drag | None:
        if self._corners:
            return None
        start, aim = (x, y), self.beam.steer_uv

        def drawn(u: float, v: float) -> Region:
            if pen.form == "outline":
                (left, top), (right, bottom) = rounded_uv(start), rounded_uv((u, v))
                return self._outlined(pen, [(left, top), (right, top), (right, bottom), (left, bottom)])
            around_deg = None if self._is_near(start, aim) else rounded_direction_deg(start)
            cone = Region(off_axis_deg=(0.0, 180.0), around_deg=around_deg)
            angles_deg = pen.cone_deg(angle_of_deg(cone, (u, v), aim))
            return pen.region(self.beam, {"off_axis_deg": angles_deg, "around_deg": around_deg})

        return self.drawing(drawn, lambda u, v: [outline(drawn(u, v), aim).border], MAP_INK)

    def _close_outline(self) -> None:
        if (pen := self.pen) and len(corners := self._corners) > 2:
            self.add(lambda: self._outlined(pen, corners))

    def _outlined(self, pen: Pen, corners: list[Aim]) -> Region:
        return pen.region(self.beam, {"polygon_uv": corners, "outside": pen.purpose == "sidelobes"})

    def _is_near(self, uv: Aim, other: Aim) -> bool:
        return math.dist(uv, other) <= self._reach()

    def grip_at(self, u: float, v: float) -> Grip | None:
        """The selected region comes first, and corners and centres come before borders."""
        if self.pen or self._drawn is None or self._drawn[0] != self.beam:
            return None
        (beam, outlines), start = self._drawn, (u, v)
        regions, aim = regions_of(beam), beam.steer_uv
        order = sorted(regions, key=lambda place: place != self.selected)
        for place in order:
            region = regions[place]
            for at, uv in enumerate(_grips_uv(region, aim)):
                # Until it is selected, a cone's centre is not marked, and a click there is for the cut.
                if self._is_near(start, uv) and (region.off_axis_deg is None or place == self.selected):
                    return Grip(place, *_point_action(region, at, start, aim))
        distances = {place: _distance(outlines[place], start) for place in order}
        if not order or distances[place := min(order, key=distances.__getitem__)] > self._reach():
            return None
        region = regions[place]
        if region.off_axis_deg:
            return Grip(place, "resize it", lambda u, v: with_end_at(region, start, (u, v), aim))
        return Grip(place, "move it", lambda u, v: moved(region, start, (u, v), aim))

    def _reach(self) -> float:
        return GRAB_PIXELS * self.canvas.pixel_size()[0]


def _grips_uv(region: Region, aim: Aim) -> list[Aim]:
    """A polygon's corners, a sector's ends or a cone's centre."""
    if region.plane_deg is not None:
        return [direction_uv((region.listed_deg[end], region.plane_deg)) for end in (0, -1)]
    return list(region.polygon_uv or [region.centre_uv(aim)])


def _point_action(region: Region, at: int, start: Aim, aim: Aim) -> tuple[str, Callable[[float, float], Region]]:
    if region.polygon_uv:
        return "move this corner", lambda u, v: with_corner_at(region, at, (u, v))
    if region.theta_deg:
        return "move this end", lambda u, v: with_end_at(region, start, (u, v), aim)
    return "move it", lambda u, v: moved(region, start, (u, v), aim)


def _distance(drawn: Outline, uv: Aim) -> float:
    """To the nearest piece of the border."""
    points = drawn.border[0] + 1j * drawn.border[1] - complex(*uv)
    start, side = points[:-1], np.diff(points)
    start, side = start[np.isfinite(side)], side[np.isfinite(side)]
    share = np.clip(-(start * side.conj()).real / (np.abs(side) ** 2 + 1e-30), 0, 1)
    return float(np.abs(start + share * side).min(initial=math.inf))
