"""The highest and lowest points of a pattern in any region of the sky.

A lattice finds every crest, a quadratic fit places it, and the true field is read there. An extreme that is not on a
crest is on the region's edge, which is sampled much more finely.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from workbench.model.sky.direction import front_vectors
from workbench.model.sky.outlines import cone
from workbench.model.sky.region import Aim, Mask, Region
from workbench.model.value import Booleans, Floats, Integers
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.sampling.crests import Crests, climbed, find_crests

Level = Callable[..., Floats]  # dB at (u, v); for a `SphereSky`, at (x, y, z)
WHOLE_SKY = Region(off_axis_deg=(0.0, 180.0))
# Samples across the narrowest lobe that the aperture can make. The widest apertures get fewer, to save memory.
_PER_LOBE, _LEAST_PER_LOBE, _MOST_STEPS, _LEAST_STEPS = 10, 3, 600, 32
_EDGE_PER_LOBE = 24
# Closer fits for the highest points: (the patch's step in lattice steps, dB under the highest, how many at most).
# Lobes beside a steep skirt are far narrower than the aperture's size suggests, and an optimized pattern has hundreds
# of nearly equal ones, so the first fit cannot tell which is highest.
_CLIMBS = (0.4, 0.3, 300), (0.15, 0.03, 40)
_HORIZON_ERROR_DB = 10.0  # how far above the lattice beside it the horizon may be
_END_SHIFT = 0.3  # of a step: a crest between an edge's last two samples has no third to be fitted with


class Extremes(NamedTuple):
    places: Floats  # [(u, v) or (x, y, z), point]
    excess_db: Floats  # [point]

    @property
    def uv(self) -> Floats:
        return self.places[:2]

    @property
    def towards(self) -> Floats:
        return self.places if len(self.places) == 3 else front_vectors(*self.places)

    @property
    def worst_db(self) -> float:
        return float(self.excess_db.max(initial=-math.inf))

    @property
    def worst_uv(self) -> Aim:
        u, v = self.uv[:, self.excess_db.argmax()].tolist()
        return u, v

    @property
    def worst_towards(self) -> Floats:
        return self.towards[:, self.excess_db.argmax()]

    def near_worst(self, within_db: float) -> "Extremes":
        kept = self.excess_db >= self.worst_db - within_db
        return Extremes(self.places[:, kept], self.excess_db[kept])


class BeamLevels:
    """One beam's levels, in dB below its peak, however the directions are sampled."""

    _peak: Extremes

    @property
    def peak_power(self) -> float:
        return 10 ** (self._peak.worst_db / 10)

    def above(self, region: Region, limit: Level | None = None, within_db: float = 3.0) -> Extremes:
        """Where the level rises furthest over a limit (by default 0 dB): every such place within dB of the worst."""
        found = self._extremes(region, 1, limit, within_db)
        return found._replace(excess_db=found.excess_db - self._peak.worst_db)

    def below(self, region: Region, limit: Level | None = None, within_db: float = 3.0) -> Extremes:
        """Where the level sinks furthest under a limit."""
        found = self._extremes(region, -1, limit, within_db)
        return found._replace(excess_db=found.excess_db + self._peak.worst_db)

    def _extremes(self, region: Region, sign: int, limit: Level | None, within_db: float) -> Extremes:
        raise NotImplementedError


class Sky(BeamLevels):
    """Over the front half, in (u, v)."""

    def __init__(self, aperture: Aperture, aim: Aim) -> None:
        self.aperture, self.aim = aperture, aim
        sizes_wl = np.ptp(aperture.positions_wl, axis=0)
        sizes_wl = sizes_wl[:2] + sizes_wl[2:].sum() + 0.5
        self.lobes_per_uv = 2 * aperture.radius_wl + 1
        steps = np.maximum(np.clip(_PER_LOBE * sizes_wl, _LEAST_STEPS, _MOST_STEPS), _LEAST_PER_LOBE * sizes_wl)
        self.axis_u, self.axis_v = (np.linspace(-1, 1, 2 * math.ceil(count) + 1) for count in steps)
        self._step = 1 / np.ceil(steps)[:, None]
        self.visible = self.axis_u**2 + self.axis_v[:, None] ** 2 <= 1
        self.lattice_power = aperture.lattice_power(self.axis_u, self.axis_v)

    @cached_property
    def _peak(self) -> Extremes:  # type: ignore[override]
        return self._extremes(WHOLE_SKY, 1, None, within_db=1.0)

    @cached_property
    def peak_uv(self) -> Aim:
        """Of equally strong lobes, the one nearest to the aim."""
        uv, level_db = self._peak
        u, v = peak = Extremes(uv, level_db - 1e-4 * np.hypot(*(uv.T - self.aim).T)).worst_uv
        # A line's peak is a ridge across it, which is found at any one of its points.
        xy_wl = self.aperture.xy_wl - self.aperture.xy_wl[0]
        along = xy_wl[np.abs(xy_wl).sum(axis=1).argmax()]
        if along.any() and np.allclose(xy_wl @ [along[1], -along[0]], 0):
            near_u, near_v = (self.aim + along * (np.subtract(peak, self.aim) @ along) / (along @ along)).tolist()
            near, there = self.aperture.power(np.array([near_u, u]), np.array([near_v, v]))
            if math.hypot(near_u, near_v) <= 1 and near >= there * (1 - 1e-6):
                return near_u, near_v
        return peak

    @property
    def peak_towards(self) -> Floats:
        return front_vectors(*self.peak_uv)

    @property
    def wanted(self) -> "Sky":
        """What counts as gain. A wanted polarization is measured on a `SphereSky`."""
        return self

    def mask_level(self, mask: Mask, key: str) -> Level:
        return partial(mask.level_db, key, aim=self.aim)

    def _extremes(self, region: Region, sign: int, limit: Level | None, within_db: float) -> Extremes:
        def excess(uv: Floats) -> Floats:
            level_db = decibels(self.aperture.power(uv[0], uv[1]))
            return sign * (level_db - limit(uv[0], uv[1]) if limit else level_db)

        def holds(uv: Floats) -> Booleans:
            in_sight = np.hypot(uv[0], uv[1]) <= 1
            return in_sight if region is WHOLE_SKY else in_sight & region.contains(uv[0], uv[1], self.aim)

        if region is WHOLE_SKY and sign > 0 and not limit and self._horizon_db < -within_db - _HORIZON_ERROR_DB:
            uv, excess_db = np.empty((2, 0)), np.empty(0)
        else:
            uv, excess_db = self._on_edges(region, excess, has_kinks=limit is not None)
        if not region.is_arc:
            crests = self._crests(sign, limit) if limit or sign < 0 else self._plain_crests
            tops = crests.tops(holds, excess_db.max(initial=-np.inf), within_db)
            uv, excess_db = np.hstack([uv, tops]), np.concatenate([excess_db, excess(tops)])
            ridges = crests.ridges(holds, highest_db := excess_db.max(initial=-np.inf))
            if (ridges_db := excess(ridges)).max(initial=-np.inf) > highest_db:
                uv = np.column_stack([uv, ridges[:, ridges_db.argmax()]])
                excess_db = np.append(excess_db, ridges_db.max())
            for share, under_db, most in _CLIMBS:
                top = np.argsort(-excess_db)[:most]
                top = top[excess_db[top] >= excess_db.max(initial=-np.inf) - under_db]
                uv[:, top], excess_db[top] = climbed(uv[:, top], share * self._step, excess, holds)
        return Extremes(uv, excess_db).near_worst(within_db)

    @cached_property
    def _horizon_db(self) -> float:
        """The lattice's highest level within two steps of the horizon, against its highest anywhere."""
        inner = self.axis_u**2 + self.axis_v[:, None] ** 2 < (1 - 2 * self._step.max()) ** 2
        highest = (self.lattice_power.max(where=where, initial=0) for where in (self.visible & ~inner, self.visible))
        return float(np.subtract(*map(decibels, highest)))

    def edge_curves(self, region: Region, has_kinks: bool) -> list[Floats]:
        """Each is [2, point]. With `has_kinks`, also where a mask's level may turn sharply."""
        per_uv = _EDGE_PER_LOBE * max(self.lobes_per_uv, 4)
        edges = list(region.edges(self.aim, per_uv))
        if has_kinks and region.off_axis_deg:  # A table of levels turns sharply at each listed angle.
            inner_deg = region.off_axis_deg[1:-1]
            for angle_deg in inner_deg:
                edges += cone(region.centre_uv(self.aim), angle_deg, per_uv / min(math.sqrt(len(inner_deg)), 4))
        if has_kinks and region.box_keys:
            edges = [curve[:2] for curve in region.border(self.aim, per_uv, is_whole=False, with_inner=True)]
        return edges

    def _on_edges(self, region: Region, excess: Callable[[Floats], Floats], has_kinks: bool) -> tuple[Floats, Floats]:
        uv, is_last = joined(self.edge_curves(region, has_kinks), 2)
        before, at, after = crests_along(level := excess(uv), is_last)
        shift, is_inner = _END_SHIFT * (1.0 * (before == at) - (after == at)), after - before == 2
        inner = at[is_inner]
        rise, bend = level[inner + 1] - level[inner - 1], 2 * level[inner] - level[inner - 1] - level[inner + 1]
        shift[is_inner] = rise / (2 * bend + 1e-30)
        between = uv[:, at] + np.abs(shift) * (uv[:, at + np.sign(shift).astype(int)] - uv[:, at])
        between[:, is_inner] += _bulge(uv, inner) * (np.abs(shift) * (1 - np.abs(shift)))[is_inner]
        between /= np.maximum(np.hypot(*between), 1)
        between_db = excess(between)
        is_better = between_db > level[at]
        uv[:, at[is_better]], level[at[is_better]] = between[:, is_better], between_db[is_better]
        return uv[:, at], level[at]

    @cached_property
    def _plain_crests(self) -> Crests:
        return self._crests(1, None)

    def _crests(self, sign: int, limit: Level | None) -> Crests:
        level = decibels(self.lattice_power)
        if limit:
            level = level - limit(*np.meshgrid(self.axis_u, self.axis_v))
        return find_crests(np.where(self.visible, sign * level, -np.inf), self._step)


def joined(curves: list[Floats], axes: int) -> tuple[Floats, Booleans]:
    """The points of all, as [axis, point], and which of them end a curve."""
    points = np.hstack([np.empty((axes, 0)), *curves])
    is_last = np.zeros(points.shape[1], bool)
    is_last[np.cumsum([curve.shape[1] for curve in curves if curve.size], dtype=int) - 1] = True
    return points, is_last


def crests_along(level: Floats, is_last: Booleans) -> tuple[Integers, Integers, Integers]:
    """The samples (before, at, after) each crest of joined curves. At a curve's end a sample is its own neighbour."""
    number = np.arange(len(level))
    before, after = number - ~np.roll(is_last, 1), number + ~is_last
    at = np.flatnonzero(((level > level[before]) | (before == number)) & (level >= level[after]))
    return before[at], at, after[at]


def _bulge(uv: Floats, at: Integers) -> Floats:
    """Four times how far a curved edge stands off the middle of a chord beside each of these samples."""
    before, here, after = (uv[0, at + step] + 1j * uv[1, at + step] for step in (-1, 0, 1))
    along = (after - before) / np.maximum(np.abs(after - before), 1e-30)
    across = 1j * along * ((here - (before + after) / 2) * along.conj()).imag
    return np.array([across.real, across.imag])
