"""The cuts on which many builds' main lobes are measured, and the part of the sky that lies beyond those lobes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.model.beam import Beam
from workbench.model.sky.box import frame_about
from workbench.model.sky.direction import Direction, front_vectors
from workbench.model.value import Booleans, Floats
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.measure.built_aperture import BuiltAperture
from workbench.pattern.measure.difference import axis_line, difference_lobes
from workbench.pattern.sampling.circles import Circles, RoundSurvey, phase_spread, specified_circles
from workbench.pattern.sampling.cuts import Lines, cut_angles_deg, cut_power
from workbench.pattern.sampling.lobe_rule import HALF_POWER
from workbench.pattern.sampling.lobes import Lobes, find_lobes, find_lobes_around, lobes_about
from workbench.pattern.sampling.sky import WHOLE_SKY, Sky

# Errors can fill a null in a narrow range of planes, so a limit on the first nulls takes more of them.
_PLANES, _PLANES_FOR_NULLS, _OUTLINE_PLANES = 8, 90, 60
# (samples across a lobe at broadside, least samples of half a turn): in a listed plane, and in one of all.
_LISTED_SAMPLES, _UNLISTED_SAMPLES = (24, 720), (10, 180)
_SAMPLE_S = 5e-8


@dataclass(frozen=True, eq=False)
class BuiltCut:
    """One cut of every build: its lobes have a row for each."""

    lobes: Lobes
    lines: Lines | None  # None if the cut goes right round
    sidelobe_towards: Floats  # [3, build]


class Cuts:
    """The listed ones; or, for all planes, a few through the aim."""

    def __init__(self, designed: Aperture, beam: Beam) -> None:
        self.designed, self.beam, self.is_whole = designed, beam, designed.antenna.is_whole_sky
        planes, is_listed = _PLANES_FOR_NULLS if beam.fnbw_deg else _PLANES, beam.has_listed_cuts
        self.turns_deg = (0 if self.is_whole else beam.steer_deg[1]) + np.arange(planes) * 180 / planes
        per_lobe, least = _LISTED_SAMPLES if is_listed or not beam.has_widths else _UNLISTED_SAMPLES
        half_turn = 2 * math.ceil(max(per_lobe * math.pi * (2 * designed.radius_wl + 0.5), least) / 2)
        self.samples = half_turn * (2 if self.is_whole else 1) + 1

    def of(self, aperture: BuiltAperture) -> Iterator[BuiltCut]:
        for cut in self._round(aperture) if self.is_whole else self._in_front(aperture):
            aperture.summer.seconds += self.samples * _SAMPLE_S
            yield cut

    def _in_front(self, aperture: BuiltAperture) -> Iterator[BuiltCut]:
        beam = self.beam
        if beam.planes_deg != "all":
            lines = Lines.through(beam.planes_deg)
        else:
            lines = Lines.through(self.turns_deg, beam.steer_uv) if beam.has_widths else axis_line(beam)
        for line in (lines[[at]] for at in range(len(lines))):
            power, each = self.power_along(aperture, line), line[[0] * len(aperture.given)]
            lobes = find_lobes(power, each, beam)
            yield BuiltCut(lobes, each, front_vectors(*line.uv(lobes.sidelobe_deg))[:, 0])

    def power_along(self, aperture: BuiltAperture, line: Lines) -> Floats:
        """[build, sample]. A figure that is read at the aim, or at a coverage's edge, gets a sample just there."""
        angle_deg = cut_angles_deg(self.samples)
        if self.beam.coverage_deg:
            first, last = np.searchsorted(angle_deg, np.add(self.beam.coverage_deg, [-1e-9, 1e-9]))
            angle_deg[[first, last - 1]] = self.beam.coverage_deg
        else:
            sine = line.nearest_sine(self.beam.steer_uv)[0]
            angle_deg[np.abs(np.sin(np.radians(angle_deg)) - sine).argmin()] = math.degrees(math.asin(sine))
        return aperture.power_at(front_vectors(*line.uv(angle_deg))).astype(float) + 1e-30

    def _round(self, aperture: BuiltAperture) -> Iterator[BuiltCut]:
        circles, spreads = self._circles
        for at, (towards, spread) in enumerate(
            zip(circles.towards(np.linspace(-180, 180, self.samples)).swapaxes(0, 1), spreads, strict=True)
        ):
            power = aperture.power_at(towards[:, None]).astype(float) + 1e-30
            middle = np.full(len(power), self.samples // 2)
            lobes = lobes_about(power, middle, HALF_POWER, np.broadcast_to(spread, power.shape), 180)
            yield BuiltCut(lobes, None, circles.towards(lobes.sidelobe_deg)[:, at])

    @cached_property
    def _circles(self) -> tuple[Circles, Floats]:
        circles = specified_circles(self.beam) or Circles.through(self.beam.aim, self.turns_deg)
        return circles, phase_spread(self.designed, self.beam.aim, circles, self.samples)

    def nearest(self, towards: Floats) -> Floats:
        """Which of the cuts through the aim passes nearest to each direction."""
        turn, _ = _polar(np.nan_to_num(towards), self.beam.aim, self.is_whole)
        count = len(self.turns_deg)
        return np.rint((np.degrees(turn) - self.turns_deg[0]) * count / 180).astype(int) % count


class BeyondMainLobes:
    """The sky outside the first nulls of the beam as designed. What errors do inside them is left to the cuts."""

    is_arc = False

    def __init__(self, designed: Aperture, beam: Beam) -> None:
        self._is_whole, turns_deg = designed.antenna.is_whole_sky, np.arange(_OUTLINE_PLANES) * 180 / _OUTLINE_PLANES
        self._outlines: list[tuple[Floats, Floats]] = []  # (centre, the null's distance in each direction from it)
        if self._is_whole:
            lobes = RoundSurvey.of(designed, beam.aim, Circles.through(beam.aim, turns_deg)).lobes
            self._add(beam.aim, np.radians(lobes.first_null_deg))
            return
        samples = 2 * Cuts(designed, beam).samples - 1
        tops = [beam.steer_uv] if beam.has_widths else difference_lobes(Sky(designed, beam.steer_uv), beam).tops_uv.T
        for u, v in tops:
            power = cut_power(designed, lines := Lines.through(turns_deg, (u, v)), samples)
            lobes = find_lobes(power, lines, beam) if beam.has_widths else find_lobes_around(power, lines, (u, v), 0.1)
            sines = np.sin(np.radians(lobes.first_null_deg))
            sines = np.where(np.abs(sines) > 1 - 1e-9, 2 * sines, sines)  # The horizon there is main lobe.
            self._add(front_vectors(u, v), (sines - lines.nearest_sine((u, v))[:, None]) * lines.radius[:, None])

    def _add(self, centre: Floats, ends: Floats) -> None:
        # Between two planes the outline may jump, and the further null is then the safe one.
        distance = np.concatenate([ends[:, 1], -ends[:, 0]])
        self._outlines.append((centre, np.maximum(distance, np.roll(distance, -1))))

    def holds(self, towards: Floats, aim: Direction) -> Booleans:
        is_beyond = np.ones(towards.shape[1:], bool)
        for centre, outline in self._outlines:
            turn, distance = _polar(towards, centre, self._is_whole)
            is_beyond &= distance > outline[np.floor(turn * len(outline) / (2 * np.pi)).astype(int) % len(outline)]
        return is_beyond

    def border(self, aim: Direction, per_rad: float, is_whole: bool, with_inner: bool) -> list[Floats]:
        """The horizon; nothing is high at a null."""
        return [each[:, self.holds(each, aim)] for each in WHOLE_SKY.border(aim, per_rad, is_whole)]


def _polar(towards: Floats, centre: Floats, is_whole: bool) -> tuple[Floats, Floats]:
    """(turn, distance) about a centre: on the sphere in radians, or else in (u, v)."""
    if is_whole:
        x, y, z = np.tensordot(frame_about(centre), towards, 1)
        return np.arctan2(y, x), np.arccos(np.clip(z, -1, 1))
    u, v = towards[0] - centre[0], towards[1] - centre[1]
    return np.arctan2(v, u), np.hypot(u, v)
