"""One cut of one beam, all the way round, with what a plot marks on it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.sky.direction import (
    azimuth_elevation_vector,
    unit_vector,
    vector_azimuth_elevation_deg,
    vector_deg,
)
from workbench.model.sky.region import Region
from workbench.model.value import Floats
from workbench.pattern.measure.checks import SLACK_DB
from workbench.pattern.measure.upright import is_z_up
from workbench.pattern.sampling.circles import POLES, Circles, RoundSurvey
from workbench.pattern.views.beam_cut import CutLimit, Stretch, stretches_where
from workbench.pattern.views.sphere_map import Levels, SphereView

Way = Literal["azimuth", "elevation", "horizon"] | float  # A number is the φ of a plane through the z axis.
WAY_TITLES = {"azimuth": "Azimuth", "elevation": "Elevation", "horizon": "Around z"}
_NEAR_POLE = math.cos(math.radians(15))


@dataclass(frozen=True, eq=False)
class CircleCut:
    """The angle runs from −180° to 180°. It is the azimuth, the elevation (on over the top), φ, or a signed θ."""

    view: SphereView
    way: Way
    title: str
    angle_title: str
    circle: Circles
    angle_deg: Floats
    levels: Levels
    limits: tuple[CutLimit, ...]  # each with the level that it bounds
    half_power_deg: Floats | None  # of a pencil; these two pairs may pass ±180°
    first_null_deg: Floats | None
    goal_db: Floats  # at each angle; NaN where no sidelobe goal applies

    def violations(self) -> list[Stretch]:
        """(angles, level, limit) of each stretch where the pattern is on the wrong side of a level limit."""
        total_db = self.levels["total"]
        found = stretches_where(total_db > self.goal_db + SLACK_DB, self.angle_deg, total_db, self.goal_db)
        for each in self.limits:
            if each.limit.key != "sll_db":
                found += stretches_where(each.excess_db > SLACK_DB, each.angle_deg, each.level_db, each.limit_db)
        return found

    def towards(self, angle_deg: float) -> Floats:
        return self.circle.towards(np.array([angle_deg]))[:, 0, 0]


def circle_cut(view: SphereView, way: Way, through: Floats | None = None) -> CircleCut:
    """By default through the beam; a plane of φ lies where it lies."""
    beam, through = view.beam, pivot(view) if through is None else through
    pole, start, title, angle_title = _placed(way, through)
    circle = Circles.about(pole[:, None], start)
    angle_deg = np.linspace(-180, 180, 3600 * math.ceil(view.aperture.radius_wl / 25 + 1e-9) + 1)
    towards = circle.towards(angle_deg)[:, 0]
    levels, limits, goal_db = view.levels(towards), [], np.full(len(angle_deg), np.nan)
    for limit in view.limits:
        inside, limit_db = limit.region.holds(towards, beam.aim) & np.isfinite(levels["total"]), limit.level_at(towards)
        stretches = stretches_where(inside, angle_deg, limit_db, levels[view.quantity_of(limit)])
        limits += [CutLimit(limit, *each) for each in stretches if len(each[0]) > 1]
        if limit.key == "sll_db":
            goal_db[inside] = beam.sll_db
    half_power_deg = first_null_deg = None
    if beam.shape == "pencil" and np.linalg.norm(circle.first) > 1e-6 and abs((beam.aim - start) @ pole) < 1e-6:
        aim_deg = math.degrees(math.atan2(beam.aim @ circle.second[:, 0], beam.aim @ circle.first[:, 0]))
        lobes = RoundSurvey.of(view.aperture, beam.aim, Circles.about(pole[:, None], beam.aim)).lobes
        if not lobes.past_horizon.any():
            half_power_deg, first_null_deg = aim_deg + lobes.half_power_deg[0], aim_deg + lobes.first_null_deg[0]
            is_beyond = (angle_deg - first_null_deg[0]) % 360 > np.ptp(first_null_deg)
            if not beam.sidelobe_regions and (not beam.has_listed_cuts or way in own_ways(beam)):
                reference_db = 0.0 if view.squints else np.nanmax(levels["total"])
                goal_db[is_beyond & np.isfinite(levels["total"])] = beam.sll_db + reference_db
    marks = tuple(limits), half_power_deg, first_null_deg, goal_db
    return CircleCut(view, way, title, angle_title, circle, angle_deg, levels, *marks)


def _placed(way: Way, through: Floats) -> tuple[Floats, Floats, str, str]:
    """The circle's pole, its point at 0°, its title and its angle's."""
    if not isinstance(way, str):
        return unit_vector((90, way + 90)), POLES["horizon"], f"φ = {round(way, 2):zg}°", "θ"
    theta_deg = float(vector_deg(through)[0])
    azimuth_deg, elevation_deg = map(float, vector_azimuth_elevation_deg(through))
    if way == "horizon":
        return POLES[way], unit_vector((theta_deg, 0)), f"cut around z at θ = {round(theta_deg, 1):zg}°", "φ"
    if way == "azimuth":
        title = f"azimuth cut at el = {round(elevation_deg, 1):zg}°"
        return POLES[way], azimuth_elevation_vector(0, elevation_deg), title, "Azimuth"
    level = azimuth_elevation_vector(azimuth_deg, 0)
    return np.cross(level, POLES["azimuth"]), level, f"elevation cut at az = {round(azimuth_deg, 1):zg}°", "Elevation"


def pivot(view: SphereView) -> Floats:
    """The direction that a beam's cuts pass through: its aim, or a custom beam's first coverage."""
    beam = view.beam
    if beam.shape != "custom":
        return beam.aim
    covered = next(mask for mask in beam.masks if mask.is_coverage)
    if covered.is_arc:
        arc = max(covered.border(beam.aim, 100, view.sphere.is_whole), key=np.size)
        return arc[:, arc.shape[1] // 2]
    return view.sphere.above(covered, None, 0).worst_towards


def own_ways(beam: Beam) -> list[Way]:
    """The cuts that a beam is specified in, if any."""
    ways: list[Way] = [beam.cut] if beam.cut else [] if beam.planes_deg == "all" else list(beam.planes_deg)
    return list(
        dict.fromkeys(ways + [_way_along(each) for each in (*beam.masks, *beam.sidelobe_regions) if each.is_arc])
    )


def _way_along(arc: Region) -> Way:
    if arc.plane_deg is not None:
        return arc.plane_deg
    if arc.phi_deg:
        return "horizon" if arc.place_key == "phi_deg" else arc.phi_deg[0]
    return "azimuth" if arc.place_key == "az_deg" else "elevation"


def home_ways(design: Design, beam: int) -> list[Way]:
    """Two cuts that show a beam well; the first is the best."""
    wanted = design.beams[beam]
    phi_deg = wanted.steer_deg[1]
    usual: list[Way] = ["azimuth", "elevation"]
    if is_z_up(design):
        usual = [phi_deg, phi_deg + 90] if abs(wanted.aim[2]) > _NEAR_POLE else ["horizon", phi_deg]
    own = own_ways(wanted)
    if own == [0] and usual[0] == "azimuth":  # The plane φ = 0° is the azimuth cut.
        usual = usual[1:]
    return list(dict.fromkeys(own + usual))[:2]
