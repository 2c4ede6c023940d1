"""One pencil beam, steered step by step and measured at each aim."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.model.beam import MOST_POINTING_LOSS_DB, Beam
from workbench.model.design import Design
from workbench.model.sky.direction import vector_deg
from workbench.model.sky.moved_region import MovedRegion
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.measure.checks import SLACK_DB
from workbench.pattern.measure.figures import BeamFigures, measure_beam
from workbench.pattern.measure.region_figures import mask_excess_db, worst_sidelobe
from workbench.pattern.measure.squint import short_range_text
from workbench.pattern.sampling.circles import POLES, Circles
from workbench.pattern.sampling.lobe_rule import HALF_POWER
from workbench.pattern.sampling.lobes import lobes_about
from workbench.pattern.sampling.sky import Sky
from workbench.pattern.sampling.survey import Checkpoint
from workbench.pattern.views.circle_cut import own_ways

_RESOLUTION_DEG = 0.1
_WIDEST_STEP = 0.15  # between the frequencies of a band, over the design's
_PER_LOBE, _MOST_RAYS, _MOST_RAY_SAMPLES = 6, 720, 1500
_FIXED_AZIMUTHS_DEG = 0.0, 45.0, 90.0, 135.0, 180.0, 225.0, 270.0, 315.0


@dataclass(frozen=True)
class ScanPoint:
    """The figures at the azimuth with the highest sidelobes; None where one is undefined."""

    theta_deg: float
    phi_deg: float
    holds: bool
    sll_db: float | None
    hpbw_deg: float | None
    directivity_dbi: float | None
    pointing_loss_db: float | None
    mask_excess_db: float | None = None  # the worst of the masks that follow the aim


@dataclass(frozen=True)
class ScanRange:
    """The goal holds at every angle measured up to `limit_deg`, which is None if it fails at broadside."""

    beam: str
    goal_db: float
    limit_deg: float | None
    points: tuple[ScanPoint, ...]
    from_aim: bool = False  # Then θ is the angle from the beam's own aim, and φ the side to which it is steered.
    most_pointing_loss_db: float = MOST_POINTING_LOSS_DB
    delays_run_out: bool = False  # at the first angle that fails

    @property
    def text(self) -> str:
        goal, failed = f"The goal of {self.goal_db:g} dB", next((each for each in self.points if not each.holds), None)
        origin = " from its own aim" if self.from_aim else ""
        if failed is None:
            return f"{goal} holds out to {self.limit_deg:g}°{origin}, as far as was measured."
        cause, side = "it fails", "" if self.from_aim else f" towards φ = {failed.phi_deg:.0f}°"
        if self.delays_run_out:
            cause = "the delay lines' range is too short"
        elif (failed.pointing_loss_db or 0) > self.most_pointing_loss_db:
            cause = "the beam's peak leaves its aim"
        elif (failed.mask_excess_db or 0) > SLACK_DB and (failed.sll_db or -math.inf) <= self.goal_db + SLACK_DB:
            cause = "a mask fails"
        if self.limit_deg is None:
            return f"{goal} fails even at {'its own aim' if self.from_aim else 'broadside'}" + (
                "." if cause == "it fails" else f": {cause}."
            )
        return f"{goal} holds out to {self.limit_deg:g}°{origin}; beyond, {cause} first{side}."


class _Scanner:
    design: Design
    number: int
    beam: Beam
    checkpoint: Checkpoint | None

    def _azimuths_at(self, theta_deg: float) -> list[float]:
        raise NotImplementedError

    def _aim_deg(self, theta_deg: float, phi_deg: float) -> tuple[float, float]:
        return theta_deg, phi_deg

    def _levels(self, aperture: Aperture, beam: Beam, got: BeamFigures) -> tuple[float | None, float]:
        """(the sidelobe level, the masks' worst excess)"""
        return got.sll_db, max((each for each in got.masks_db if each is not None), default=-math.inf)

    @cached_property
    def _ratios(self) -> list[float]:
        """A band's ends and middle. Lobes pass through a mask between those."""
        (low, high), size_wl = self.design.band_ratios, np.linalg.norm(np.ptp(self.design.layout.xyz_wl, axis=0))
        per_ratio = _PER_LOBE * size_wl if self.design.beams[self.number].masks else 1 / _WIDEST_STEP
        return np.unique(np.linspace(low, high, max(math.ceil(per_ratio * (high - low)) + 1, 3))).tolist()

    def _measured(self, theta_deg: float, phi_deg: float) -> ScanPoint:
        planes_deg = "all" if self.beam.planes_deg == "all" else (phi_deg,)
        beam = self.beam.replace(steer_deg=self._aim_deg(theta_deg, phi_deg), planes_deg=planes_deg, zero_phase=False)
        found, radiates = [], True
        for ratio in self._ratios:
            if self.checkpoint:
                self.checkpoint()
            aperture = Aperture.in_case(self.design, self.design.case(self.number, ratio, beam.steer_deg))
            squinted = self.design.wiring.squinted(beam, ratio)
            got = measure_beam(aperture, beam, 0, False, self.checkpoint, squinted=squinted)
            sll_db, excess_db = self._levels(aperture, beam, got)
            found.append((sll_db, got.hpbw_deg, got.directivity_dbi, got.pointing_loss_db, excess_db))
            radiates &= got.radiates
        sll_db, hpbw_deg, directivity_dbi, loss_db, worst_excess_db = (
            worst((each for each in column if each is not None and math.isfinite(each)), default=None)
            for worst, column in zip((max, max, min, max, max), zip(*found, strict=True), strict=True)
        )
        bounds = (sll_db, beam.sll_db), (worst_excess_db, 0), (loss_db, beam.most_pointing_loss_db)
        holds = radiates and all(figure is None or figure <= most + SLACK_DB for figure, most in bounds)
        return ScanPoint(
            theta_deg, round(phi_deg, 2), holds, sll_db, hpbw_deg, directivity_dbi, loss_db, worst_excess_db
        )

    def _delays_run_out(self, point: ScanPoint) -> bool:
        aimed = self.beam.model_copy(update={"steer_deg": self._aim_deg(point.theta_deg, point.phi_deg)})
        return bool(short_range_text(replace(self.design.wiring, beams=[aimed]), 0))

    def worst_at(self, theta_deg: float) -> ScanPoint:
        points = [self._measured(theta_deg, phi_deg) for phi_deg in self._azimuths_at(theta_deg)]
        return max(points, key=lambda point: (not point.holds, -math.inf if point.sll_db is None else point.sll_db))

    def range_of(self, points: list[ScanPoint]) -> ScanRange:
        """With the first failure narrowed down, and the points on each side of it added."""
        failed = next((at for at, point in enumerate(points) if not point.holds), len(points))
        if 0 < failed < len(points):
            good, bad = points[failed - 1 : failed + 1]
            while good.theta_deg < (middle_deg := _between(good.theta_deg, bad.theta_deg)) < bad.theta_deg:
                middle = self.worst_at(middle_deg)
                good, bad = (middle, bad) if middle.holds else (good, middle)
            points, limit_deg = sorted({*points, good, bad}, key=lambda point: point.theta_deg), good.theta_deg
        else:
            limit_deg = points[-1].theta_deg
        return ScanRange(
            self.beam.name,
            self.beam.sll_db,
            limit_deg if failed else None,
            tuple(points),
            self.design.sky == "whole",
            self.beam.most_pointing_loss_db,
            any(map(self._delays_run_out, [point for point in points if not point.holds][:1])),
        )


class SphereScanner(_Scanner):
    """Steering does not just shift this pattern. Regions off the aim follow it; others give way to the main lobe."""

    def __init__(self, design: Design, number: int, plane_deg: float | None, checkpoint: Checkpoint | None) -> None:
        self.design, self.number, self.checkpoint, beam = design, number, checkpoint, design.beams[number]
        regions, masks = (
            [each for each in own if each.off_axis_deg and not each.around_deg]
            for own in (beam.sidelobe_regions, beam.masks)
        )
        ways = [] if regions else own_ways(beam) if plane_deg is None else [plane_deg]
        self.cut = next((way for way in ways if way in POLES), None) if design.sky == "whole" else None
        planes_deg = [way for way in ways if not isinstance(way, str) and not self.cut]
        self.beam = beam.replace(
            sidelobe_regions=regions,
            masks=masks,
            nulls=(),
            coverage_dbi=None,
            cut=self.cut,
            planes_deg=planes_deg or "all",
            zero_phase=False,
        )
        sides_deg = [0.0] if self.cut else planes_deg or ([] if plane_deg is None else [plane_deg])
        self.sides_deg = [(side + turn) % 360 for side in sides_deg for turn in (0, 180)] or list(_FIXED_AZIMUTHS_DEG)

    def _azimuths_at(self, theta_deg: float) -> list[float]:
        return self.sides_deg if theta_deg else self.sides_deg[:1]

    def _aim_deg(self, theta_deg: float, phi_deg: float) -> tuple[float, float]:
        if self.design.sky != "whole":
            return theta_deg, phi_deg
        aim = self.beam.aim
        if self.cut:
            circle, theta_deg = Circles.about(POLES[self.cut][:, None], aim), -theta_deg if phi_deg else theta_deg
        else:
            circle = Circles.through(aim, phi_deg) if self.beam.planes_deg == "all" else Circles.of_planes(phi_deg, aim)
        aim_theta_deg, aim_phi_deg = vector_deg(circle.towards(np.array([theta_deg]))[:, 0, 0])
        return float(aim_theta_deg), float(aim_phi_deg)


class FlatScanner(_Scanner):
    def __init__(self, design: Design, number: int, plane_deg: float | None, checkpoint: Checkpoint | None) -> None:
        self.design, self.number, self.checkpoint = design, number, checkpoint
        beam = design.beams[number]
        self.regions, self.own_aim = beam.sidelobe_regions, beam.steer_uv
        self.masks = [mask for mask in beam.masks if mask.off_axis_deg and mask.around_deg is None]
        if planes := dict.fromkeys(region.plane_deg for region in beam.sidelobe_regions):
            beam = beam.replace(planes_deg="all" if None in planes else list(planes))
        self.beam = beam = beam.replace(sidelobe_regions=(), masks=(), nulls=(), coverage_dbi=None)
        planes_deg = [plane_deg] if plane_deg is not None else [] if beam.planes_deg == "all" else beam.planes_deg
        self.azimuths_deg = [(plane + turn) % 360 for plane in planes_deg for turn in (0, 180)]
        self._rays = None if self.azimuths_deg else self._sidelobes_on_rays()
        is_rounded = (
            design.wiring.shifters_steer
            and design.feed.phase
            and (design.feed.phase.bits or design.feed.phase.per != "element")
        )
        only_shifts = design.element.is_round and design.layout.z_wl is None and not (design.coupling or is_rounded)
        if self._rays and (self.masks or design.band_hz or design.feed.delay or not only_shifts):
            self.azimuths_deg = list(_FIXED_AZIMUTHS_DEG)

    def _sidelobes_on_rays(self) -> tuple[Aperture, Floats, Floats, Floats]:
        """The array factor about the aim; and azimuth[ray], offset[sample] and its power there, if a sidelobe."""
        pointed = self.design.weights[self.number] * np.exp(
            -1j * np.radians(self.design.wiring.pointing_phase_deg()[self.number])
        )
        aperture = Aperture.of(self.design.layout.xy_wl, pointed, self.design.element)
        per_uv = _PER_LOBE * (2 * aperture.radius_wl + 1)
        rays = min(8 * math.ceil(per_uv * 1.5), _MOST_RAYS)
        azimuth = np.arange(rays) * 2 * np.pi / rays
        offset = np.linspace(0, 2, min(round(4 * per_uv), _MOST_RAY_SAMPLES))
        u, v = np.outer(np.cos(azimuth), offset), np.outer(np.sin(azimuth), offset)
        power = np.abs(aperture.factor(u, v)) ** 2
        if self.regions:
            inside = [MovedRegion.of(region, self.own_aim).contains(u, v, (0.0, 0.0)) for region in self.regions]
            return aperture, azimuth, offset, power * np.any(inside, axis=0)
        lobes = lobes_about(power, np.zeros(rays, int), HALF_POWER, None)
        return aperture, azimuth, offset, power * (lobes.sidelobes > 0)

    def _suspect_deg(self, theta_deg: float) -> list[float]:
        """Steering away from a lobe is what brings it nearest to broadside, and so into sight."""
        if self._rays is None:
            return []
        aperture, azimuth, offset, power = self._rays
        steering, outward = math.sin(math.radians(theta_deg)), np.array([np.cos(azimuth), np.sin(azimuth)])
        seen = np.count_nonzero(offset < 1 + steering)
        # A lobe that is rising over the horizon is steep there, so the horizon is sampled exactly.
        on_horizon = np.abs(aperture.factor(*(1 + steering) * outward)) ** 2 * (power[:, seen - 1] > 0)
        sine = np.append(offset[:seen] - steering, 1)
        level = np.column_stack([power[:, :seen], on_horizon]) * self.design.element.power(*outward[..., None] * sine)
        return [(math.degrees(azimuth[level.max(axis=1).argmax()]) + 180) % 360]

    def _azimuths_at(self, theta_deg: float) -> list[float]:
        if theta_deg == 0:
            return [0.0] if self.beam.planes_deg == "all" else self.azimuths_deg[::2]
        return self.azimuths_deg + self._suspect_deg(theta_deg)

    def _levels(self, aperture: Aperture, beam: Beam, got: BeamFigures) -> tuple[float | None, float]:
        if not (got.radiates and (self.regions or self.masks)):
            return got.sll_db, -math.inf
        sky, moved = Sky(aperture, beam.steer_uv), [MovedRegion.of(region, self.own_aim) for region in self.regions]
        sll_db = worst_sidelobe(sky, moved).worst_db if moved else got.sll_db
        return sll_db, max((mask_excess_db(sky, mask) for mask in self.masks), default=-math.inf)


def _between(low_deg: float, high_deg: float) -> float:
    return round(round((low_deg + high_deg) / 2 / _RESOLUTION_DEG) * _RESOLUTION_DEG, 6)
