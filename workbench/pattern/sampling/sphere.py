"""The highest and lowest points of a pattern in any region of the sphere, for arrays that (u, v) does not suit.

A grid of θ and φ finds every crest, and each is climbed on the true field. The region's border is sampled finely.
"""

import math
from collections.abc import Callable
from copy import copy
from functools import partial

import numpy as np

from workbench.model.beam import Beam
from workbench.model.sky.box import IN_FRONT
from workbench.model.sky.direction import unit_vector
from workbench.model.sky.region import Mask, Region
from workbench.model.value import Booleans, Floats
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.field.ports import CO_POLAR, CROSS_POLAR
from workbench.pattern.sampling.crests import climbed
from workbench.pattern.sampling.sky import WHOLE_SKY, BeamLevels, Extremes, Level, Sky, crests_along, joined

# Samples across the narrowest lobe that the aperture can make. The widest apertures get fewer, to save time.
_PER_LOBE, _LEAST_PER_LOBE, _LEAST_ROWS, _MOST_ROWS = 6, 3, 60, 280
_BORDER_PER_LOBE = 20
# Ever closer fits: (the patch's step in grid steps, dB under the highest, how many at most). A lobe beside a steep
# skirt is far narrower than the aperture's size suggests, so its samples can be well under its top.
_CLIMBS = (0.7, 7.0, 4000), (0.35, 1.0, 600), (0.15, 0.2, 100), (0.05, 0.05, 30), (0.015, 0.02, 10)


class SphereSky(BeamLevels):
    """Over the whole sphere, or its front half. The peak is that of the total power."""

    def __init__(self, aperture: Aperture, aim: Floats, is_whole: bool) -> None:
        self.aperture, self.aim, self.is_whole = aperture, aim, is_whole
        self.lobes_per_rad = 2 * aperture.radius_wl + 1
        half_turn = math.pi * self.lobes_per_rad
        rows = max(np.clip(_PER_LOBE * half_turn, _LEAST_ROWS, _MOST_ROWS), _LEAST_PER_LOBE * half_turn)
        rows = 2 * math.ceil(rows / 2)
        self._step = math.pi / rows
        theta_deg = (np.arange(rows if is_whole else rows // 2) + 0.5) * 180 / rows
        self._grid = unit_vector((theta_deg[:, None], np.arange(2 * rows) * 180 / rows))
        self._grid_power, self._parts = np.abs(aperture.field(self._grid)) ** 2, slice(None)
        self._peak = self._extremes(WHOLE_SKY, 1, None, 1.0)

    def part(self, part: int) -> "SphereSky":
        """One polarization alone, still below the peak of the total."""
        alone = copy(self)
        alone._parts = slice(part, part + 1)
        return alone

    @property
    def wanted(self) -> "SphereSky":
        return self.part(CO_POLAR) if self.aperture.antenna.polarization else self

    @property
    def unwanted(self) -> "SphereSky":
        return self.part(CROSS_POLAR)

    @property
    def peak_towards(self) -> Floats:
        """Of equally strong lobes, the one nearest to the aim."""
        places, level_db = self._peak
        return places[:, (level_db - 1e-4 * np.linalg.norm(places.T - self.aim, axis=1)).argmax()]

    def mask_level(self, mask: Mask, key: str) -> Level:
        return lambda *towards: mask.level_at(key, np.array(towards), self.aim)

    def _extremes(self, region: Region, sign: int, limit: Level | None, within_db: float) -> Extremes:
        def excess(towards: Floats, power: Floats | None = None) -> Floats:
            power = np.abs(self.aperture.field(towards)) ** 2 if power is None else power
            return sign * (decibels(power[self._parts].sum(axis=0)) - (limit(*towards) if limit else 0))

        def holds(towards: Floats) -> Booleans:
            return region.holds(towards, self.aim) & (self.is_whole | (towards[2] >= IN_FRONT))

        per_rad = _BORDER_PER_LOBE * max(self.lobes_per_rad, 4)
        border = list(region.border(self.aim, per_rad, self.is_whole, with_inner=limit is not None))
        places, excess_db = _tops_along(border, excess)
        if not region.is_arc:
            level = np.where(holds(self._grid), excess(self._grid, self._grid_power), -np.inf)
            is_top = _tops_of_grid(level)
            places, excess_db = np.hstack([places, self._grid[:, is_top]]), np.append(excess_db, level[is_top])
            for share, under_db, most in _CLIMBS if len(excess_db) else ():
                top = np.argsort(-excess_db)[:most]
                top = top[excess_db[top] >= excess_db.max() - under_db - (within_db if share > 0.3 else 0)]
                places[:, top], excess_db[top] = climbed_on_sphere(places[:, top], share * self._step, excess, holds)
        return Extremes(places, excess_db).near_worst(within_db)


def sky_of(aperture: Aperture, beam: Beam) -> Sky | SphereSky:
    antenna = aperture.antenna
    return SphereSky(aperture, beam.aim, antenna.is_whole_sky) if antenna.is_spherical else Sky(aperture, beam.steer_uv)


def _tops_of_grid(level: Floats) -> Booleans:
    """Of `level[θ, φ]`. A row's neighbour across a pole is left out, which only adds a few places to try."""
    rows = np.pad(level, ((1, 1), (0, 0)), constant_values=-np.inf)
    return (
        (level > rows[:-2]) & (level >= rows[2:]) & (level >= np.roll(level, 1, 1)) & (level >= np.roll(level, -1, 1))
    )


def _tops_along(curves: list[Floats], excess: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """The crests of each curve, placed among finer steps to their neighbours."""
    points, is_last = joined(curves, 3)
    if not points.size:
        return points, points[0]
    before, at, after = crests_along(excess(points), is_last)
    centre, share, every = np.zeros(len(at)), np.linspace(-1, 1, 7)[:, None], np.arange(len(at))
    for reach in 0.6, 0.15:  # in steps along the curve
        shift = np.clip(centre + reach * share, -1, 1)
        side = np.where(shift < 0, before, after)
        near = points[:, None, at] * (1 - np.abs(shift)) + points[:, side] * np.abs(shift)
        near /= np.linalg.norm(near, axis=0)
        best = (near_db := excess(near)).argmax(axis=0)
        centre = shift[best, every]
    return near[:, best, every], near_db[best, every]


def climbed_on_sphere(
    places: Floats, step: float, excess: Callable[[Floats], Floats], holds: Callable[[Floats], Booleans]
) -> tuple[Floats, Floats]:
    """Each in the plane that touches the sphere there."""
    first = np.cross(places, np.eye(3)[:, np.abs(places).argmin(axis=0)], axis=0)
    first /= np.linalg.norm(first, axis=0)
    moved = partial(_moved, places[:, None], first[:, None], np.cross(places, first, axis=0)[:, None])
    start, steps = np.zeros((2, places.shape[1])), np.full((2, 1), step)
    offsets, level_db = climbed(start, steps, lambda at: excess(moved(at)), lambda at: holds(moved(at)))
    return moved(offsets[:, None])[:, 0], level_db


def _moved(places: Floats, first: Floats, second: Floats, offsets: Floats) -> Floats:
    towards = places + first * offsets[0] + second * offsets[1]
    return towards / np.linalg.norm(towards, axis=0)
