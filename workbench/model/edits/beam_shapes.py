"""Change a beam's shape, and find first regions that suit the aperture."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from workbench.model.beam import SHAPE_KEYS, Beam, Shape
from workbench.model.beam_limits import beam_limits
from workbench.model.design import Design
from workbench.model.edits.revision import with_beam
from workbench.model.errors import InputError
from workbench.model.sky.direction import direction_uv
from workbench.model.sky.region import Aim, Mask, Region
from workbench.model.value import Floats

# From a beam's edge to its sidelobes, in (u, v) times the aperture's size: what a taper for about −25 dB needs.
SKIRT_LOBES = 1.6
_LAST_SIDELOBES_DEG = 85.0  # A sidelobe region must begin in sight.
_FIRST_COVERAGE_DEG = {"flat_top": (-15.0, 15.0), "cosecant": (10.0, 40.0)}
_FIRST_RIPPLE_DB = 2.0
_FIRST_CONE_DEG = 15.0
_GAIN_KEYS = "directivity_dbi", "eirp_db", "coverage_dbi"


def width_limits_deg(beam: Beam, key: str) -> tuple[float | None, float | None]:
    """(least, most) of a width as it is judged; None where there is no limit."""
    wanted = {limit.at_least: limit.wanted for limit in beam_limits(beam) if limit.kind == key}
    return wanted.get(True), wanted.get(False)


def extent_wl(design: Design, plane_deg: float | None = None) -> float:
    """The aperture's size along a plane, with half a spacing at each end; by default the larger of those in x and y."""
    if plane_deg is None:
        return max(extent_wl(design, 0), extent_wl(design, 90))
    return float(np.ptp(design.layout.xy_wl @ direction_uv((90, plane_deg)))) + 0.5


def beyond_skirt_deg(design: Design, edge_deg: float = 0.0, plane_deg: float | None = None) -> float:
    """The angle off the aim at which sidelobes can begin, for a beam that reaches to `edge_deg`."""
    sine = math.sin(math.radians(edge_deg)) + SKIRT_LOBES / extent_wl(design, plane_deg)
    last_deg = max(_LAST_SIDELOBES_DEG, (edge_deg + 90) / 2)
    return math.ceil(10 * min(math.degrees(math.asin(min(sine, 1))), last_deg) - 1e-9) / 10


def main_lobe_reach_deg(design: Design, beam: Beam) -> float:
    """About how far from its aim a beam's main lobes end. Steering widens them."""
    edge_deg = 0.0
    if beam.coverage_deg:
        edge_deg = min(max(abs(angle_deg - beam.steer_deg[0]) for angle_deg in beam.coverage_deg), 80)
    elif beam.shape == "difference":
        edge_deg = beyond_skirt_deg(design) / 2
    widening = 1 / max(math.cos(math.radians(beam.steer_deg[0])), 0.4)
    return round(min(edge_deg + (beyond_skirt_deg(design, edge_deg) - edge_deg) * widening, 89), 1)


def off_aim_places(beam: Beam, angles_deg: Sequence[float]) -> list[tuple[dict[str, Any], Floats]]:
    """Where the directions at these angles off the aim lie: (a region's keys, the angle off the aim of each listed).

    That is a band around the aim; but sectors to either side of it if the beam is specified in planes through its aim,
    as a line's is, whose beam is a fan across them.
    """
    u, v = beam.steer_uv
    axes = {} if beam.planes_deg == "all" else {plane: direction_uv((90, plane)) for plane in beam.planes_deg}
    if not axes or any(abs(v * cos - u * sin) > 1e-9 for cos, sin in axes.values()):
        is_in_sight = angles_deg[0] < 90 + abs(beam.steer_deg[0])
        return [({"off_axis_deg": tuple(angles_deg)}, np.array(angles_deg))] if is_in_sight else []
    places = []
    for (plane_deg, (cos, sin)), side in product(axes.items(), (-1, 1)):
        aim_deg = math.degrees(math.asin(min(max(u * cos + v * sin, -1), 1)))
        horizon_deg = 90 - side * aim_deg
        if own_deg := [angle_deg for angle_deg in angles_deg if angle_deg < horizon_deg - 1e-3]:
            off_deg = np.array([*own_deg, horizon_deg])[::side]
            places.append(
                ({"plane_deg": plane_deg, "theta_deg": (aim_deg + side * off_deg).round(6).tolist()}, off_deg)
            )
    return places


def without_shape(beam: Beam) -> dict[str, Any]:
    """The changes that clear what belongs to a beam's present shape, and would be out of another's reach."""
    return dict.fromkeys([*SHAPE_KEYS[beam.shape], *_GAIN_KEYS])


def with_shape(design: Design, number: int, shape: Shape) -> Design:
    """It never fails: what the new shape needs gets a first value, and what it cannot have is dropped."""
    old = design.beams[number]
    if shape == old.shape:
        return design
    changes = without_shape(old) | {"shape": shape, "sidelobe_regions": (), "masks": ()}
    masks = [mask for mask in old.masks if not (mask.is_coverage and "custom" in (old.shape, shape))]
    if shape in _FIRST_COVERAGE_DEG:
        coverage_deg = old.coverage_deg
        if coverage_deg is None or (shape == "cosecant" and coverage_deg[0] < 1e-6 > -coverage_deg[1]):
            coverage_deg = _FIRST_COVERAGE_DEG[shape]
        changes = {key: value for key, value in changes.items() if not old.coverage_deg or value is not None}
        changes |= {"coverage_deg": coverage_deg, "ripple_db": old.ripple_db or _FIRST_RIPPLE_DB, "coverage_dbi": None}
    elif shape == "difference":
        changes["axis_deg"] = 0.0 if old.planes_deg == "all" else old.planes_deg[0]
    elif shape == "custom":
        changes |= _first_custom_regions(design, old)
    beam = old.replace(**changes)
    for mask in masks:
        with suppress(InputError):  # It is in the new main lobe's way.
            beam = beam.replace(masks=[*beam.masks, mask])
    return with_beam(design, number, **{key: getattr(beam, key) for key in changes})


def _first_custom_regions(design: Design, old: Beam) -> dict[str, Any]:
    """Those that the beam has already, if they are enough."""
    covered = [mask for mask in old.masks if mask.is_coverage]
    if covered and old.sidelobe_regions:
        return {"masks": covered, "sidelobe_regions": old.sidelobe_regions}
    reach_deg = max((_reach_deg(mask, old.steer_uv) for mask in covered), default=math.inf)
    if reach_deg > _LAST_SIDELOBES_DEG:
        covered, reach_deg = [Mask(off_axis_deg=(0.0, _FIRST_CONE_DEG), ripple_db=_FIRST_RIPPLE_DB)], _FIRST_CONE_DEG
    return {"masks": covered, "sidelobe_regions": [Region(off_axis_deg=(beyond_skirt_deg(design, reach_deg), 180.0))]}


def _reach_deg(region: Region, aim: Aim) -> float:
    u, v = region.some_points(aim)
    return float(Region(off_axis_deg=(0.0, 180.0)).angle_deg(u, v, aim).max())
