"""The worst place of each of many builds in a region.

All are summed together on a coarse lattice, and only where the errors could make the worst place. Each build's highest
samples are then climbed on its own field.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from workbench.model.beam import Beam
from workbench.model.sky.box import IN_FRONT
from workbench.model.sky.direction import Direction, front_vectors
from workbench.model.sky.region import Mask
from workbench.model.value import Booleans, Floats, Integers
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.measure.built_aperture import BuiltAperture, slices
from workbench.pattern.sampling.crests import climbed
from workbench.pattern.sampling.sky import WHOLE_SKY, Extremes, Level
from workbench.pattern.sampling.sphere import SphereSky, climbed_on_sphere

_LEVELS_PER_BATCH = 4_000_000
# Samples across the narrowest lobe: of the lattice from which crests are climbed, and along a border, where none is.
_PER_LOBE, _BORDER_PER_LOBE, _ARC_PER_LOBE, _LEAST_LOBES = 5, 20, 40, 3
_CLIMBED, _CLIMB_STEP = 4, 0.6  # how many of each build's highest samples, and with what share of the lattice's step
_NEIGHBOURS = 9
# A direction is left out if this many rms errors, and this much between samples, leave it under the design's worst.
_REACH_SIGMAS, _BETWEEN_SAMPLES, _NOISE_SAMPLES = 2.7, 1.12, 100


class SkyPart(Protocol):
    """A `Region`, or the like."""

    @property
    def is_arc(self) -> bool: ...

    def holds(self, towards: Floats, aim: Direction) -> Booleans: ...

    def border(self, aim: Direction, per_rad: float, is_whole: bool, with_inner: bool) -> Iterable[Floats]: ...


class _WorstOfEach(Extremes):
    """Places are [3, point, build], and levels [point, build]."""

    @property
    def worst_db(self) -> Any:
        return self.excess_db.max(axis=0)

    @property
    def worst_towards(self) -> Floats:
        return self.places[:, self.excess_db.argmax(axis=0), np.arange(self.excess_db.shape[1])]


class _WorstPlaces(NamedTuple):
    """Where a build can be worst in one region. Directions are [3, sample]."""

    border: Floats
    inside: Floats
    neighbours: Integers  # [sample inside, neighbour], itself among them


@dataclass(eq=False)
class SkySamples:
    """Of one beam as designed, kept from one batch of builds to the next."""

    designed: Aperture
    beam: Beam
    relative_error: float
    levels: dict[tuple[int, str], Level] = field(default_factory=dict)
    _kept: dict[Any, _WorstPlaces] = field(default_factory=dict)

    @cached_property
    def steps(self) -> Floats:
        """[2, 1]: of the lattice in (u, v); or in radians, if that does not suit the antenna."""
        antenna, sizes_wl = self.designed.antenna, np.ptp(self.designed.positions_wl, axis=0)
        lobes = sizes_wl[:2] + sizes_wl[2:].sum() + (1.0 if antenna.ports else 0.5)
        lobes = np.full(2, 2 * self.designed.radius_wl + 1) if antenna.is_spherical else lobes
        return 1 / (_PER_LOBE * np.maximum(lobes, _LEAST_LOBES))[:, None]

    @property
    def _lattice(self) -> Floats:
        antenna = self.designed.antenna
        if antenna.is_spherical:
            return WHOLE_SKY.lattice(self.beam.aim, float(self.steps[0, 0]), antenna.is_whole_sky)
        axes = (
            aim % step + step * np.arange(-(1 // step) - 1, 1 // step + 1)
            for aim, step in zip(self.beam.steer_uv, self.steps[:, 0], strict=True)
        )
        u, v = np.meshgrid(*axes)
        return front_vectors(*np.array([u, v])[:, u * u + v * v < 1])

    @cached_property
    def _noise(self) -> float:
        """The most that the errors' rms field is in any direction, on the design's scale."""
        lattice = self._lattice
        basis = self.designed.antenna.basis(lattice[:, :: lattice.shape[1] // _NOISE_SAMPLES + 1])
        power = np.abs(self.designed.given / self.designed.scale) ** 2 @ (np.abs(basis) ** 2).sum(axis=0)
        return self.relative_error * math.sqrt(power.max())

    def of(self, place: SkyPart, sign: int, limit: Level | None, parts: slice) -> _WorstPlaces:
        if (key := (id(place), sign, limit, parts.start)) not in self._kept:
            self._kept[key] = self._near_worst(place, sign, limit, parts)
        return self._kept[key]

    def _near_worst(self, place: SkyPart, sign: int, limit: Level | None, parts: slice) -> _WorstPlaces:
        from scipy.spatial import KDTree

        aim, is_whole = self.beam.aim, self.designed.antenna.is_whole_sky
        per_rad = (_ARC_PER_LOBE if place.is_arc else _BORDER_PER_LOBE) / _PER_LOBE / self.steps.min()
        border = np.hstack([np.empty((3, 0)), *place.border(aim, per_rad, is_whole, limit is not None)])
        lattice = border[:, :0] if place.is_arc else self._lattice
        towards = np.hstack([border, lattice[:, place.holds(lattice, aim)]])
        size = np.linalg.norm(self.designed.field(towards)[parts], axis=0) if towards.size else towards[0]
        unit = 10 ** (limit(*towards) / 20) if limit else 1.0
        reach = (sign * size * _BETWEEN_SAMPLES**sign + _REACH_SIGMAS * self._noise) / unit
        is_near = reach >= (sign * size / unit).max(initial=-np.inf)
        inside = towards[:, border.shape[1] :][:, is_near[border.shape[1] :]]
        chart = inside.T if self.designed.antenna.is_spherical else (inside[:2] / self.steps).T
        # Those that are further than a diagonal step stand for the sample itself.
        step = float(self.steps[0, 0]) if self.designed.antenna.is_spherical else 1.0
        near = KDTree(chart).query(chart, _NEIGHBOURS, distance_upper_bound=1.5 * step)[1].astype(np.int32)
        return _WorstPlaces(
            border[:, is_near[: border.shape[1]]], inside, np.where(near < len(chart), near, near[:, :1])
        )


class BuiltSky(SphereSky):
    aperture: BuiltAperture

    def __init__(self, aperture: BuiltAperture, samples: SkySamples) -> None:
        self.aperture, self.samples, self._parts = aperture, samples, slice(None)
        self.aim, self.is_whole = samples.beam.aim, aperture.antenna.is_whole_sky
        self._peak = self._extremes(WHOLE_SKY, 1, None, 0, 1 if samples.beam.shape == "pencil" else _CLIMBED)

    @property
    def peak_towards(self) -> Floats:
        return self._peak.worst_towards

    def mask_level(self, mask: Mask, key: str) -> Level:
        return self.samples.levels.setdefault((id(mask), key), super().mask_level(mask, key))

    def _extremes(
        self, region: SkyPart, sign: int, limit: Level | None, within_db: float, most: int = _CLIMBED
    ) -> Extremes:
        border, inside, neighbours = self.samples.of(region, sign, limit, self._parts)
        builds = len(self.aperture.given)

        def excess(towards: Floats) -> Floats:
            """At [3, point, build]."""
            return sign * (decibels(self._power(towards.swapaxes(1, 2)).T) - (limit(*towards) if limit else 0))

        def holds(towards: Floats) -> Booleans:
            return region.holds(towards, self.aim) & (self.is_whole | (towards[2] >= IN_FRONT))

        found = [(np.full((3, 1, builds), np.nan), np.full((1, builds), -np.inf))]
        if border.size:
            found.append(self._highest(border, np.arange(border.shape[1])[:, None], 1, sign, limit))
        if inside.size:
            places, _ = self._highest(inside, neighbours, most, sign, limit)
            found.append(self._climbed(places, excess, holds))
        return _WorstOfEach(np.hstack([each for each, _ in found]), np.vstack([each for _, each in found]))

    def _power(self, towards: Floats) -> Floats:
        parts = self.aperture.field(towards)[self._parts]
        return np.asarray(sum(np.square(part.real) + np.square(part.imag) for part in parts))

    def _highest(
        self, towards: Floats, neighbours: Integers, most: int, sign: int, limit: Level | None
    ) -> tuple[Floats, Floats]:
        """([3, point, build], [point, build]): each build's worst samples, of which no two are neighbours."""
        build, chosen, levels = np.arange(len(self.aperture.given)), [], []
        for some in slices(towards.shape[1], _LEVELS_PER_BATCH // len(build)):
            level = self._power(towards[:, None, some])
            if limit or sign < 0:
                level *= np.float32(sign * 10 ** (-limit(*towards[:, some]) / 10) if limit else sign)
            for _ in range(min(most, level.shape[1])):
                chosen.append(some.start + (at := level.argmax(axis=1)))
                levels.append(level[build, at])
                near = neighbours[chosen[-1]] - some.start
                level[build[:, None], np.where((near >= 0) & (near < level.shape[1]), near, at[:, None])] = -np.inf
        worst = np.argsort(-np.array(levels), axis=0)[:most]
        return towards[:, np.array(chosen)[worst, build]], sign * decibels(sign * np.array(levels)[worst, build])

    def _climbed(
        self, places: Floats, excess: Callable[[Floats], Floats], holds: Callable[[Floats], Booleans]
    ) -> tuple[Floats, Floats]:
        shape, steps = places.shape[1:], _CLIMB_STEP * self.samples.steps

        def of_patches(towards: Floats) -> Floats:
            return excess(towards.reshape(3, -1, shape[1])).reshape(towards.shape[1:])

        if self.aperture.antenna.is_spherical:
            places, level_db = climbed_on_sphere(places.reshape(3, -1), float(steps[0, 0]), of_patches, holds)
        else:
            uv, level_db = climbed(
                places[:2].reshape(2, -1),
                steps,
                lambda uv: of_patches(front_vectors(*uv)),
                lambda uv: (np.hypot(*uv) <= 1) & holds(front_vectors(*uv)),
            )
            places = front_vectors(*uv)
        return places.reshape(3, *shape), level_db.reshape(shape)
