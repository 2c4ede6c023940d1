"""A cut all the way round, as level against angle and as a full circle."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from workbench.exchange.tables.csv_text import Row, rows_of
from workbench.gui.curved.sphere_regions import ArcRegions
from workbench.gui.curved.sphere_tools import (
    MOST_AXIAL_RATIO_DB,
    SphereTools,
    co_polar_text,
    levels_readout,
    quantity_in_force,
    way_in_force,
)
from workbench.gui.plots.colour_scales import limit_colour
from workbench.gui.plots.cuts.projections import HEADROOM_DB, AnglePlot, Cartesian, Polar
from workbench.gui.plots.sketch import DASHED, SOLID, LegendEntry
from workbench.gui.state.document import Pin
from workbench.gui.state.view import View
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import faded
from workbench.model.design import Design
from workbench.model.frequencies import ratio_text
from workbench.model.value import Floats
from workbench.pattern.views.band_map import BandMap, round_band_map
from workbench.pattern.views.circle_cut import CircleCut, circle_cut
from workbench.pattern.views.sphere_map import QUANTITY_TITLES, Quantity, SphereView

_MOST_OTHER_BEAMS = 3  # Each needs its own peak over the sphere.
_SAME_PEAK_DB = 0.05  # A smaller difference does not show in one decimal.


class Overlay(NamedTuple):
    label: str
    colour: int  # in the theme's series
    level_db: Floats


@dataclass(frozen=True, eq=False)
class RoundScene:
    design: Design
    beam: int
    quantity: Quantity
    cut: CircleCut | None  # None if nothing is radiated
    overlays: tuple[Overlay, ...] = ()
    over_band: BandMap[CircleCut] | None = None

    def rows(self) -> Iterator[Row]:
        if cut := self.cut:
            columns = {"angle_deg": cut.angle_deg} | {f"{key}_db": each for key, each in cut.levels.items()}
            is_seen = np.isfinite(cut.levels["total"])
            yield from rows_of({key: each[is_seen].round(3).tolist() for key, each in columns.items()})


def _over_band(scene: RoundScene, band: tuple[float, float], last: RoundScene | None) -> BandMap[CircleCut] | None:
    """That of the `last` scene, if only the frequency shown has changed."""
    assert scene.cut
    known = last.over_band if last and last.design is scene.design and last.beam == scene.beam else None
    if known and known.cut.way == scene.cut.way and np.allclose(known.ratios[[0, -1]], band):
        return known
    return round_band_map(scene.design, scene.beam, scene.cut.way, band)


def _round_scene(
    design: Design,
    view: View,
    ratio: float,
    pins: Iterable[Pin],
    band: tuple[float, float] | None = None,
    last: RoundScene | None = None,
) -> RoundScene:
    quantity = quantity_in_force(design, view)
    if (seen := SphereView.of(design, view.beam, ratio)) is None:
        return RoundScene(design, view.beam, quantity, None)
    cut = circle_cut(seen, way_in_force(design, view))
    others = [at for at in range(len(design.beams)) if at != view.beam and view.shows_other_beams]
    wanted = [(design.beams[at].name, at, design, at, ratio) for at in others if len(others) <= _MOST_OTHER_BEAMS]
    wanted += [
        (pin.label, len(design.beams) + at, pin.design, min(view.beam, len(pin.design.beams) - 1), 1.0)
        for at, pin in enumerate(pins)
    ]
    towards, overlays = cut.circle.towards(cut.angle_deg)[:, 0], []
    for label, colour, *source in wanted:
        if (other := SphereView.of(*source)) and quantity in (levels := other.levels(towards)):  # type: ignore[arg-type]
            overlays.append(Overlay(label, colour, levels[quantity]))
    scene = RoundScene(design, view.beam, quantity, cut, tuple(overlays))
    is_over_band = view.shows_band and quantity == "total"
    return replace(scene, over_band=_over_band(scene, band, last)) if band and is_over_band else scene


class RoundCut(AnglePlot[RoundScene]):
    most_deg = 180
    manual_page = "curved#in-the-window"

    def __init__(self, workspace: Workspace, presenting: bool = False) -> None:
        super().__init__(workspace, presenting)
        self.tools, self.regions = SphereTools(workspace), ArcRegions(self, self._cut_in_force)
        self.set_tools(self.tools, self.regions)
        self.canvas.drag_at = self.regions.drag_at
        self.canvas.clicked.connect(self.regions.select_at)

    @property
    def span_db(self) -> tuple[float, float]:
        is_ratio = self.scene is not None and self.scene.quantity == "axial_ratio"
        return (0.0, MOST_AXIAL_RATIO_DB) if is_ratio else super().span_db

    def draw_frame(self, scene: RoundScene, cut: CircleCut) -> None:
        raise NotImplementedError

    def plan(self) -> Callable[[], RoundScene]:
        workspace = self.workspace
        shown = workspace.shown, workspace.view, workspace.frequency_ratio
        return partial(_round_scene, *shown, self.document.pins, workspace.band_ratios, self.scene)

    def draw(self, scene: RoundScene) -> None:
        sketch, theme, cut = self.canvas.sketch, self.workspace.theme, scene.cut
        if cut is None:
            sketch.veil("Nothing is radiated.")
            return
        colour, beam = theme.series_colour(scene.beam), cut.view.beam
        self.draw_frame(scene, cut)
        shown = "" if scene.quantity == "total" else f", {QUANTITY_TITLES[scene.quantity].lower()}"
        legend: list[LegendEntry] = [(f"{beam.name}{shown}, {cut.title}", colour, SOLID)]
        if scene.quantity != "axial_ratio":
            self._draw_limits(cut)
        if found := scene.over_band:
            low, high = (ratio_text(ratio, scene.design.frequency_hz) for ratio in found.ratios[[0, -1]].tolist())
            for label, ink, level_db in (
                (low, theme.series_colour(scene.beam + 1), found.level_db[0]),
                (high, theme.series_colour(scene.beam + 2), found.level_db[-1]),
                ("envelope", theme.muted, found.envelope_db),
            ):
                legend.append((label, faded(ink, 0.65), SOLID))
                self._curve(cut, np.interp(cut.angle_deg, found.angle_deg, level_db), legend[-1], 1)
        for overlay in scene.overlays:
            legend.append((overlay.label, faded(theme.series_colour(overlay.colour), 0.65), SOLID))
            self._curve(cut, overlay.level_db, legend[-1], 1)
        if partner := {"co": "cross", "cross": "co"}.get(scene.quantity):
            legend.append((QUANTITY_TITLES[partner].lower(), theme.text, DASHED))  # type: ignore[index]
            self._curve(cut, cut.levels[partner], legend[-1], 1)  # type: ignore[index]
        self._curve(cut, cut.levels[scene.quantity], legend[0], 1.9)
        if scene.quantity == "axial_ratio" and beam.axial_ratio_db:
            sketch.line(*self.project(cut.angle_deg, 0 * cut.angle_deg + beam.axial_ratio_db), theme.muted, 1, DASHED)
        elif scene.quantity == "total":
            self._mark_lobes(cut, colour)
        sketch.legend(legend)

    def summary(self) -> str:
        if self.regions.instruction or not (self.scene and self.scene.cut):
            return self.regions.instruction
        if self.scene.quantity in ("co", "cross"):
            return co_polar_text(self.scene.cut.view)
        if self.scene.quantity == "axial_ratio":
            return f"0 dB is a circular polarization. Beyond {MOST_AXIAL_RATIO_DB:g} dB it is nearly linear."
        return "Levels are relative to the beam's peak. Drag a limit to change it."

    def hover(self, x: float, y: float) -> None:
        self.end_hover()
        angle_deg, scene = self.unproject(x, y)[0], self.scene
        if scene is None or (cut := scene.cut) is None or self.regions.pen:
            return
        levels = {key: float(np.interp(angle_deg, cut.angle_deg, each, period=360)) for key, each in cut.levels.items()}
        if math.isnan(levels[scene.quantity]):
            return
        self.point_out(angle_deg, levels[scene.quantity], scene.beam)
        self.readout.setText(levels_readout(scene.design, cut.towards(angle_deg), levels))

    def _cut_in_force(self) -> CircleCut | None:
        """None while an edit that is aimed at the drawing would go astray."""
        scene, workspace = self.scene, self.workspace
        if scene is None or scene.cut is None or scene.quantity == "axial_ratio" or scene.beam != workspace.view.beam:
            return None
        return scene.cut if scene.cut.view.beam == workspace.shown.beams[scene.beam] else None

    def point(self, angle_deg: float, level_db: float) -> tuple[float, float]:
        return super().point((angle_deg + 180) % 360 - 180, min(level_db, self.span_db[1]))

    def _curve(self, cut: CircleCut, level_db: Floats, entry: LegendEntry, width: float) -> None:
        self.canvas.sketch.line(*self.project(cut.angle_deg, level_db), entry[1], width, entry[2])

    def _draw_limits(self, cut: CircleCut) -> None:
        """Grey where the pattern may not be, and red where it is all the same."""
        sketch, theme, named = self.canvas.sketch, self.workspace.theme, set()
        for stretch in np.ma.clump_unmasked(np.ma.masked_invalid(cut.goal_db)):
            goal_db = cut.goal_db[stretch]
            self.fill(cut.angle_deg[stretch], goal_db, 0 * goal_db, theme.muted, 0.08)
        sketch.line(*self.project(cut.angle_deg, cut.goal_db), theme.muted, 1, DASHED)
        for each in sorted(cut.limits, key=lambda each: -len(each.angle_deg)):
            limit, colour = each.limit, limit_colour(theme, each)
            is_selected = limit.place == self.regions.selected
            if limit.key in ("at_most_db", "at_most_dbi", "at_least_db"):
                beyond_db = 0 * each.limit_db + (self.span_db[0] if limit.is_floor else 0)
                self.fill(each.angle_deg, each.limit_db, beyond_db, theme.muted, 0.08)
            if limit.key != "sll_db" or is_selected:
                sketch.line(*self.project(each.angle_deg, each.limit_db), colour, 2.6 if is_selected else 1)
            if limit.place.key == "masks" and limit.place not in named:
                named.add(limit.place)
                title = f"{limit.place.title}, cross-polar" if limit.key == "cross_at_most_db" else limit.place.title
                self.name_mask(each, title, is_under=limit.is_floor)
        for angle_deg, level_db, limit_db in cut.violations():
            self.fill(angle_deg, level_db, limit_db, theme.bad, 0.45)

    def _mark_lobes(self, cut: CircleCut, colour: str) -> None:
        sketch, theme, total_db = self.canvas.sketch, self.workspace.theme, cut.levels["total"]
        for shape, pair_deg in ("diamond", cut.first_null_deg), ("circle", cut.half_power_deg):
            for angle_deg in () if pair_deg is None else pair_deg:
                at = self.point(angle_deg, float(np.interp(angle_deg, cut.angle_deg, total_db, period=360)))
                sketch.mark(*at, shape, colour, hollow=True, size=3)
        if cut.half_power_deg is not None:
            span_deg, (first, last) = np.ptp(cut.half_power_deg), map(cut.towards, cut.half_power_deg)
            text, width_deg = f"{span_deg:.1f}° in this cut", np.degrees(np.arccos(min(float(first @ last), 1)))
            if width_deg + 0.1 < span_deg < 180:  # On a small circle, the cut's angle is not the true one.
                text = f"{width_deg:.1f}° wide, over {span_deg:.1f}° of this cut"
            sketch.text(*self.point(cut.half_power_deg[1], np.nanmax(total_db) - 3), text, theme.text, (1.1, 0))
        if np.isfinite(over_db := total_db - cut.goal_db).any():
            worst = int(np.nanargmax(over_db))
            at, ink = self.point(cut.angle_deg[worst], total_db[worst]), theme.bad if over_db[worst] > 0.01 else colour
            sketch.mark(*at, "triangle", ink)
            text, peak_db = f"{total_db[worst]:z.1f} dB", np.nanmax(total_db)
            if peak_db < -_SAME_PEAK_DB and not cut.view.beam.sidelobe_regions:  # The goal is from the cut's own peak.
                text = f"{total_db[worst] - peak_db:z.1f} dB from this cut's peak"
            sketch.text(*at, text, ink if ink == theme.bad else theme.text, (0, 1.3))


class RoundCartesianCut(Cartesian[RoundScene], RoundCut):
    def draw_frame(self, scene: RoundScene, cut: CircleCut) -> None:
        is_ratio, (bottom_db, top_db) = scene.quantity == "axial_ratio", self.span_db
        seen_deg = cut.angle_deg[np.isfinite(cut.levels["total"])]
        ends_deg = (round(seen_deg.min()), round(seen_deg.max())) if len(seen_deg) > 1 else (-180, 180)
        self.canvas.set_axis_titles(f"{cut.angle_title} (°)", "Axial ratio (dB)" if is_ratio else "Level (dB)")
        self.canvas.plotItem.getAxis("left").setTickSpacing(*[3 if is_ratio else 10] * 2)
        self.canvas.set_home(ends_deg, (bottom_db, top_db if is_ratio else HEADROOM_DB))


class RoundPolarCut(Polar[RoundScene], RoundCut):
    """φ and the elevation start at the right and run anticlockwise, as on any drawing."""

    home = (-1.2, 1.2), (-1.14, 1.14)

    @property
    def _starts_at_the_right(self) -> bool:
        return bool(self.scene and self.scene.cut and self.scene.cut.way in ("horizon", "elevation"))

    def project(self, angle_deg: ArrayLike, level_db: ArrayLike) -> tuple[Floats, Floats]:
        x, y = super().project(angle_deg, np.minimum(level_db, self.span_db[1]))
        return (y, x) if self._starts_at_the_right else (x, y)

    def unproject(self, x: float, y: float) -> tuple[float, float]:
        return super().unproject(y, x) if self._starts_at_the_right else super().unproject(x, y)

    def draw_frame(self, scene: RoundScene, cut: CircleCut) -> None:
        spokes_deg = {each: each % 360 if cut.way == "horizon" else each for each in range(-150, 181, 30)}
        for level_db in self.draw_grid(spokes_deg)[2::2]:
            self.canvas.sketch.text(*self.point(-165, level_db), f"{level_db:zg} dB", self.workspace.theme.muted)
