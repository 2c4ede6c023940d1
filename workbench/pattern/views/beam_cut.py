"""One cut of one beam, with what a plot marks on it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.sky.direction import azimuth_elevation_deg, direction_deg, direction_uv
from workbench.model.sky.region import Region
from workbench.model.value import Floats, Integers
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.measure.checks import SLACK_DB
from workbench.pattern.sampling.cuts import Lines, cut_angles_deg
from workbench.pattern.sampling.lobes import Lobes, find_lobes
from workbench.pattern.sampling.principal_cuts import Principal, power_along, principal_line
from workbench.pattern.sampling.sky import Sky
from workbench.pattern.views.mask_levels import LimitLine, is_judged_on_sky, limit_lines

_ON_THE_LINE_UV = 2e-3
_END_HALVINGS = 8  # of the step between samples, which places a region's end to 0.0004°
NamedCut = Literal["own", "azimuth", "elevation"]
Stretch = tuple[Floats, Floats, Floats]


class CutLimit(NamedTuple):
    """One unbroken stretch of a cut that lies in a region or a mask."""

    limit: LimitLine
    angle_deg: Floats
    limit_db: Floats
    level_db: Floats  # of the pattern

    @property
    def excess_db(self) -> Floats:
        return (self.limit_db - self.level_db) * (1 if self.limit.is_floor else -1)


@dataclass(frozen=True, eq=False)
class BeamCut:
    """Levels are in dB below the cut's own peak, or the whole sky's if the beam squints or a limit refers to that.

    They are NaN, and there are no lobes, if the cut is dark.
    """

    beam: Beam
    phi_deg: float
    line: Lines
    angle_deg: Floats
    level_db: Floats
    lobes: Lobes | None
    peak_db: float = 0.0  # the cut's own
    limits: tuple[CutLimit, ...] = ()
    principal: Principal | None = None
    sky: Sky | None = None  # if the levels refer to its peak
    reference_db: float = 0.0  # what the lobes' levels are judged against: the cut's peak, unless the beam squints

    @property
    def title(self) -> str:
        azimuth_deg, elevation_deg = (round(each, 1) for each in azimuth_elevation_deg(*self.beam.steer_uv))
        if self.principal == "azimuth":
            return f"azimuth cut at el = {elevation_deg:zg}°"
        return f"elevation cut at az = {azimuth_deg:zg}°" if self.principal else f"φ = {round(self.phi_deg, 2):zg}°"

    @property
    def angle_title(self) -> str:
        if self.principal:
            return self.principal.capitalize()
        return "θ" if self.passes_broadside else "Angle along the cut through the beam"

    @property
    def is_specified(self) -> bool:
        """Whether the limits that are measured on cuts apply to this one. Regions and masks hold in every cut."""
        if self.beam.planes_deg == "all":
            return True
        if not self.passes_broadside:
            return False
        # Turning a cut by 180° mirrors it, which matters only where there is a coverage.
        turn = 180 if self.beam.coverage_deg is None else 360
        return any(abs(math.remainder(self.phi_deg - plane, turn)) < 1e-6 for plane in self.beam.planes_deg)

    @property
    def passes_broadside(self) -> bool:
        """If so, the angle along the cut is θ."""
        return _passes_broadside(self.line)

    @property
    def worst_sidelobe(self) -> tuple[float, float] | None:
        """(angle, sidelobe level). Of a shoulder, only what stands above its allowance counts."""
        if self.beam.sidelobe_regions:
            own = [each for each in self.limits if each.limit.key == "sll_db"]
            worst = max(own, key=lambda each: each.level_db.max(), default=None)
            return (float(worst.angle_deg[worst.level_db.argmax()]), float(worst.level_db.max())) if worst else None
        if self.lobes is None or not self.lobes.sidelobe[0]:
            return None
        return float(self.lobes.sidelobe_deg[0]), float(decibels(self.lobes.sidelobe[0]))

    @property
    def sll_db(self) -> float | None:
        return worst[1] if (worst := self.worst_sidelobe) else None

    @property
    def goal_db(self) -> float:
        """The sidelobe goal on this cut's scale."""
        return self.beam.sll_db + (0 if self.beam.sidelobe_regions else self.reference_db)

    def edges_deg(self, width: str) -> Floats | None:
        """The two half-power points (`hpbw_deg`) or first nulls (`fnbw_deg`)."""
        if self.lobes is None or self.lobes.past_horizon.all() or self.beam.shape == "custom":
            return None
        return (self.lobes.half_power_deg if width == "hpbw_deg" else self.lobes.first_null_deg)[0]

    def width_deg(self, width: str) -> float | None:
        edges = self.edges_deg(width)
        return None if edges is None else self.span_deg(*edges)

    def span_deg(self, first_deg: float, last_deg: float) -> float:
        return float(self.line.span_deg(np.array([first_deg]), np.array([last_deg]))[0])

    def centred_edges_deg(self, width: str, span_deg: float) -> tuple[float, float]:
        """Where a main lobe that wide would end, if it were centred like this one."""
        edges = self.edges_deg(width)
        centre = self.angle_nearest(self.beam.steer_uv) if edges is None else float(edges.mean())
        half = math.degrees(math.asin(min(math.sin(math.radians(span_deg / 2)) / max(self.line.radius[0], 1e-9), 1)))
        return centre - half, centre + half

    def angle_nearest(self, uv: tuple[float, float]) -> float:
        return math.degrees(math.asin(self.line.nearest_sine(uv)[0]))

    def direction_at(self, angle_deg: float) -> tuple[float, float]:
        """(θ, φ) in degrees."""
        u, v = self.line.uv(np.array([angle_deg]))
        return direction_deg(u.item(), v.item())

    def nulls_on_cut(self) -> dict[int, float]:
        """The angle of each wanted null that lies on this cut, by its place in the beam's list."""
        found = {}
        for number, null in enumerate(self.beam.nulls):
            uv = direction_uv(null.direction_deg)
            if math.dist(uv, np.ravel(self.line.uv(np.array([self.angle_nearest(uv)])))) < _ON_THE_LINE_UV:
                found[number] = self.angle_nearest(uv)
        return found

    def goal_line(self) -> tuple[list[float], list[float]]:
        """(angles, level) of the sidelobe goal, broken by NaN where it does not apply."""
        if self.beam.sidelobe_regions:
            own = [each.angle_deg for each in self.limits if each.limit.key == "sll_db"]
            angle_deg = [angle for each in own for angle in (each[0], each[-1], math.nan)]
        else:
            edges = self.edges_deg("fnbw_deg")
            angle_deg = [-90.0, 90.0] if edges is None else [-90.0, edges[0], math.nan, edges[1], 90.0]
        return angle_deg, [self.goal_db] * len(angle_deg)

    def ripple_band(self) -> Stretch | None:
        """(angles, highest, lowest) allowed level over the coverage."""
        if self.beam.coverage_deg is None:
            return None
        angle_deg = np.linspace(*self.beam.coverage_deg, 121)
        template_db = self.beam.template_db(angle_deg) + self.peak_db
        # Ripple is a spread, so the band hangs from the pattern's highest point above the template.
        lift_db = max((self.level_at(angle_deg) - template_db).max(), 0) if self.lobes else 0
        return angle_deg, template_db + lift_db, template_db + lift_db - (self.beam.ripple_db or 0)

    def mask_bands(self) -> list[Stretch]:
        """(angles, highest, lowest) allowed level in each stretch of a mask that limits the ripple."""
        own = [each for each in self.limits if each.limit.key == "template_db"]
        tops, bottoms = ([each for each in own if each.limit.is_floor == is_floor] for is_floor in (False, True))
        return [(top.angle_deg, top.limit_db, bottom.limit_db) for top, bottom in zip(tops, bottoms, strict=True)]

    def violations(self) -> list[Stretch]:
        """(angles, level, limit) of each stretch where the pattern is on the wrong side of a level limit."""
        found = []
        for each in self.limits:
            found += stretches_where(each.excess_db > SLACK_DB, each.angle_deg, each.level_db, each.limit_db)
        if self.lobes is None or not self.is_specified:
            return found
        if not self.beam.sidelobe_regions:
            # A shoulder may stand as high as its allowance and the goal together.
            sidelobes, goal = self.lobes.sidelobes[0], 10 ** (self.beam.sll_db / 10)
            allowance = np.maximum(10 ** ((self.level_db - self.reference_db) / 10) - sidelobes, 0)
            too_high = decibels(sidelobes) > self.beam.sll_db + SLACK_DB
            limit_db = decibels(allowance + goal) + self.reference_db
            found += stretches_where(too_high, self.angle_deg, self.level_db, limit_db)
        if (band := self.ripple_band()) and self.beam.ripple_db:
            level_db = self.level_at(band[0])
            found += stretches_where(level_db < band[2] - SLACK_DB, band[0], level_db, band[2])
        return found

    def level_at(self, angle_deg: Floats | float) -> Floats:
        return np.asarray(np.interp(angle_deg, self.angle_deg, self.level_db))


def pivot_uv(beam: Beam) -> tuple[float, float]:
    """The direction that all of a beam's cuts pass through. Sectors of a plane lie on cuts through broadside."""
    is_in_sectors = beam.shape == "custom" and any(mask.plane_deg is not None for mask in beam.masks)
    return beam.steer_uv if beam.planes_deg == "all" and not is_in_sectors else (0.0, 0.0)


def home_plane_deg(beam: Beam) -> float:
    """The specified plane that shows the beam best."""
    if beam.shape == "custom":
        return region_plane_deg(beam, next(mask for mask in beam.masks if mask.is_coverage))
    if (axis_deg := beam.axis_deg) is not None:
        planes_deg = [axis_deg] if beam.planes_deg == "all" else beam.planes_deg
        return min(planes_deg, key=lambda plane: abs(math.remainder(plane - axis_deg, 180)))
    if beam.planes_deg == "all":
        return beam.steer_deg[1]
    return plane_through_deg(beam, beam.steer_uv, among_specified=True)


def cut_phi_deg(beam: Beam, plane: NamedCut | float) -> float:
    """The φ along which a cut runs."""
    if isinstance(plane, str):
        return home_plane_deg(beam) if plane == "own" else 0.0 if plane == "azimuth" else 90.0
    return plane


def cut_line(beam: Beam, plane: NamedCut | float) -> Lines:
    if principal := _principal(plane):
        return principal_line(principal, beam.steer_uv)
    return Lines.through(cut_phi_deg(beam, plane), pivot_uv(beam))


def _principal(plane: NamedCut | float) -> Principal | None:
    return plane if isinstance(plane, str) and plane != "own" else None


def _passes_broadside(line: Lines) -> bool:
    return bool(np.hypot(*line.uv(np.zeros(1))).item() < 1e-9)


def plane_through_deg(beam: Beam, uv: tuple[float, float], among_specified: bool = False) -> float:
    """The beam's cut that passes through a direction, or the specified one that comes nearest."""
    if among_specified and beam.planes_deg != "all":
        return min(beam.planes_deg, key=lambda plane: abs(Lines.through(plane, uv).offset[0]))
    pivot = pivot_uv(beam)
    return round(math.degrees(math.atan2(uv[1] - pivot[1], uv[0] - pivot[0])), 2) % 180


def region_plane_deg(beam: Beam, region: Region) -> float:
    """The beam's cut that passes through a region."""
    if region.plane_deg is not None:
        return region.plane_deg
    pivot, own_deg = pivot_uv(beam), beam.steer_deg[1]
    if region.polygon_uv is None:
        centre = region.centre_uv(beam.steer_uv)
        return own_deg if math.dist(centre, pivot) < 1e-9 else plane_through_deg(beam, centre)
    middle_u, middle_v = np.mean(region.polygon_uv, axis=0)
    planes_deg = own_deg, own_deg + 90, plane_through_deg(beam, (middle_u, middle_v))
    inside = region.contains(*Lines.through(planes_deg, pivot).uv(cut_angles_deg(181)), beam.steer_uv).sum(axis=1)
    # The beam's own planes are easier to read than an oblique one that shows only a little more.
    return planes_deg[int(np.argmax(inside >= inside.max() / 2))]


def sidelobe_plane_deg(beam: Beam, uv: tuple[float, float]) -> float:
    """The cut that shows a sidelobe which counts against the goal. In regions, it may be on no specified plane."""
    return plane_through_deg(beam, uv, among_specified=not beam.sidelobe_regions)


def beam_cut(
    design: Design, beam: int, plane: NamedCut | float, frequency_ratio: float = 1.0, sky: Sky | None = None
) -> BeamCut:
    """`sky` is that of an earlier cut of the very same pattern, which saves finding its peak again."""
    aperture, wanted = sky.aperture if sky else Aperture.of_beam(design, beam, frequency_ratio), design.beams[beam]
    line, samples = cut_line(wanted, plane), 1800 * max(1, math.ceil(aperture.radius_wl / 25)) + 1
    power, phi_deg, principal = power_along(aperture, line, samples), cut_phi_deg(wanted, plane), _principal(plane)
    # A cut that runs along a null holds only rounding noise.
    if power.max() <= 1e-16 * np.abs(aperture.weights).sum() ** 2:
        return BeamCut(
            wanted, phi_deg, line, cut_angles_deg(samples), np.full(samples, np.nan), None, principal=principal
        )
    squints = wanted.planes_deg == "all" and design.wiring.squinted(wanted, frequency_ratio) is not wanted
    sky = (sky or Sky(aperture, wanted.steer_uv)) if squints or is_judged_on_sky(wanted) else None
    angle_deg, level_db = cut_angles_deg(samples), decibels(power[0] / (sky.peak_power if sky else power.max()))
    lobes, limits = find_lobes(power, line, wanted), tuple(_cut_limits(wanted, sky, line, angle_deg) if sky else ())
    peak_db = reference_db = float(level_db.max())
    if squints:  # The cut stays on the aim, and so may pass beside the peak that the verdict's cuts go through.
        share, reference_db = 10 ** (peak_db / 10), 0.0
        lobes = replace(lobes, sidelobes=lobes.sidelobes * share, sidelobe=lobes.sidelobe * share)
    return BeamCut(wanted, phi_deg, line, angle_deg, level_db, lobes, peak_db, limits, principal, sky, reference_db)


def _cut_limits(beam: Beam, sky: Sky, line: Lines, angle_deg: Floats) -> Iterator[CutLimit]:
    for limit in limit_lines(beam, sky):
        for stretch_deg in _stretches_in_deg(limit.region, sky.aim, line, angle_deg):
            u, v = line.uv(stretch_deg)
            level_db = decibels(sky.aperture.power(u, v)[0] / sky.peak_power)
            yield CutLimit(limit, stretch_deg, limit.level_db(u, v)[0], level_db)


def _stretches_in_deg(region: Region, aim: tuple[float, float], line: Lines, angle_deg: Floats) -> list[Floats]:
    """The cut's angles in each stretch that lies in a region, with the exact ends: the level is often worst there."""

    def holds(at_deg: Floats) -> Floats:
        return region.contains(*line.uv(at_deg), aim)[0]

    if region.plane_deg is not None:
        turn_deg = math.remainder(math.degrees(line.phi_rad[0]) - region.plane_deg, 360)
        if not _passes_broadside(line) or abs(math.remainder(turn_deg, 180)) > 1e-6:
            return []
        listed_deg = np.array(region.listed_deg) * (1 if abs(turn_deg) < 90 else -1)
        return [np.union1d(listed_deg, angle_deg[(angle_deg > listed_deg.min()) & (angle_deg < listed_deg.max())])]
    ends: Integers = np.flatnonzero(np.diff(holds(angle_deg), prepend=False, append=False)).reshape(-1, 2)
    inner_deg = angle_deg[ends - np.array([0, 1])].ravel()
    outer_deg = angle_deg[np.clip(ends - np.array([1, 0]), 0, len(angle_deg) - 1)].ravel()
    for _ in range(_END_HALVINGS if len(ends) else 0):
        middle_deg = (inner_deg + outer_deg) / 2
        is_inside = holds(middle_deg)
        inner_deg, outer_deg = np.where(is_inside, middle_deg, inner_deg), np.where(is_inside, outer_deg, middle_deg)
    return [
        np.union1d(ends_deg, angle_deg[first:last])
        for (first, last), ends_deg in zip(ends, inner_deg.reshape(-1, 2), strict=True)
    ]


def stretches_where(holds: Floats, *columns: Floats) -> list[Stretch]:
    ends = np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)
    return [(columns[0][first:last], columns[1][first:last], columns[2][first:last]) for first, last in ends]
