"""One beam anywhere on the sphere, in each polarization; and its map in azimuth and elevation."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.sky.box import IN_FRONT
from workbench.model.sky.region import Region
from workbench.model.value import Booleans, Floats
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.measure.checks import SLACK_DB
from workbench.pattern.measure.sphere_figures import axial_ratio_db
from workbench.pattern.sampling.sphere import SphereSky
from workbench.pattern.views.map_frame import MapFrame
from workbench.pattern.views.mask_levels import LimitLine, limit_lines

Quantity = Literal["total", "co", "cross", "axial_ratio"]
QUANTITY_TITLES: dict[Quantity, str] = {
    "total": "Total",
    "co": "Co-polar",
    "cross": "Cross-polar",
    "axial_ratio": "Axial ratio",
}
Levels = dict[Quantity, Floats]  # in dB; a scalar field has only the total
_OUTLINE_PER_RAD = 120
_SAMPLES_PER_LOBE = 5
_BREAK = np.full((2, 1), np.nan)


@dataclass(frozen=True, eq=False)
class SphereView:
    """Levels are below the peak of the total power. They are NaN where the design's sky is not judged."""

    beam: Beam
    aperture: Aperture
    sphere: SphereSky
    squints: bool = False  # Its sidelobes are then judged against the peak, and not against each cut's own.

    @classmethod
    def of(cls, design: Design, beam: int, frequency_ratio: float = 1.0) -> "SphereView | None":
        """None if nothing is radiated."""
        wanted, aperture = design.beams[beam], Aperture.of_beam(design, beam, frequency_ratio)
        if not len(aperture.weights) or aperture.mean_power <= 1e-20:
            return None
        squints = not wanted.has_listed_cuts and design.wiring.squinted(wanted, frequency_ratio) is not wanted
        return cls(wanted, aperture, SphereSky(aperture, wanted.aim, design.sky == "whole"), squints)

    @property
    def co_polar_title(self) -> str:
        return self.aperture.antenna.fields.co_polar_title

    @cached_property
    def limits(self) -> list[LimitLine]:
        return limit_lines(self.beam, self.sphere)

    def levels(self, towards: Floats) -> Levels:
        field = self.aperture.field(towards)
        power = np.abs(field) ** 2 / self.sphere.peak_power
        levels: Levels = {"total": decibels(power.sum(axis=0))}
        if len(power) > 1:
            levels |= {"co": decibels(power[0]), "cross": decibels(power[1])}
            levels["axial_ratio"] = axial_ratio_db(self.aperture, towards, field)
        is_judged = self.sphere.is_whole | (towards[2] >= IN_FRONT)
        return {key: np.where(is_judged, level_db, np.nan) for key, level_db in levels.items()}

    def quantity_of(self, limit: LimitLine) -> Quantity:
        """What a limit bounds."""
        if limit.key == "cross_at_most_db":
            return "cross"
        return "co" if self.beam.polarization and limit.key in ("at_least_db", "template_db") else "total"

    def is_broken(self, limit: LimitLine, towards: Floats, levels: Levels) -> Booleans:
        over_db = levels[self.quantity_of(limit)] - limit.level_at(towards)
        return ((-over_db if limit.is_floor else over_db) > SLACK_DB) & limit.region.holds(towards, self.beam.aim)


class MapOutline(NamedTuple):
    border_deg: Floats  # [(azimuth, elevation), point], broken by NaN
    label_deg: tuple[float, float]


@dataclass(frozen=True, eq=False)
class SphereMap:
    """Maps are [elevation, azimuth] as `frame` means them, at the middles of equal cells."""

    view: SphereView
    frame: MapFrame
    azimuth_deg: Floats
    elevation_deg: Floats
    levels: Levels

    @classmethod
    def of(cls, view: SphereView, is_z_up: bool = False, least_rows: int = 180, most_rows: int = 480) -> "SphereMap":
        rows = 2 * (int(np.clip(_SAMPLES_PER_LOBE * math.pi * view.sphere.lobes_per_rad, least_rows, most_rows)) // 2)
        columns = 2 * rows if view.sphere.is_whole else rows
        azimuth_deg, elevation_deg = ((np.arange(count) - (count - 1) / 2) * 180 / rows for count in (columns, rows))
        frame = MapFrame(is_z_up)
        return cls(
            view, frame, azimuth_deg, elevation_deg, view.levels(frame.towards(azimuth_deg, elevation_deg[:, None]))
        )

    @property
    def extent_deg(self) -> tuple[float, float, float, float]:
        """(left, right, bottom, top)"""
        reach_deg = 180.0 if self.view.sphere.is_whole else 90.0
        return -reach_deg, reach_deg, -90.0, 90.0

    def violations(self) -> tuple[Booleans, Floats]:
        """Where regions and masks are not held: the cells, and [(azimuth, elevation), point] along arcs."""
        view, area, lines = self.view, np.zeros(self.levels["total"].shape, bool), [_BREAK]
        towards = self.frame.towards(self.azimuth_deg, self.elevation_deg[:, None])
        for limit in view.limits:
            if not limit.region.is_arc:
                area |= view.is_broken(limit, towards, self.levels)
                continue
            for arc in limit.region.border(view.beam.aim, len(self.azimuth_deg), view.sphere.is_whole):
                lines.append(self.frame.line_deg(np.where(view.is_broken(limit, arc, view.levels(arc)), arc, np.nan)))
        return area, np.hstack(lines)

    def outline(self, region: Region) -> MapOutline:
        curves = region.border(self.view.beam.aim, _OUTLINE_PER_RAD, self.view.sphere.is_whole)
        # In front alone the horizon borders everything, and is left out.
        curves = (each for each in curves if self.view.sphere.is_whole or region.is_arc or each[2].max() > 1e-9)
        border_deg = np.hstack([_BREAK, *(self.frame.line_deg(each) for each in curves if each.shape[1] > 1)])
        if np.isnan(border_deg).all():
            return MapOutline(border_deg, (0.0, -80.0))
        azimuth_deg, elevation_deg = border_deg[:, np.nanargmax(border_deg[1] - 1e-3 * np.abs(border_deg[0]))].tolist()
        return MapOutline(border_deg, (azimuth_deg, elevation_deg))
