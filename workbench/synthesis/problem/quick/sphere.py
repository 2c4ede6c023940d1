"""The crests of a pattern on the sphere, from planned sums and interpolation: twenty times sooner than by `SphereSky`.

It steers a search's spare samples. What a user sees still comes from the exact measurement.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.model.sky.box import IN_FRONT
from workbench.model.sky.direction import unit_vector
from workbench.model.sky.polarization import polarization_axes
from workbench.model.sky.region import Region
from workbench.model.value import Booleans, Complexes, Floats
from workbench.pattern.field.antenna import Antenna, Aperture, decibels
from workbench.pattern.sampling.sky import WHOLE_SKY, Extremes, Level, crests_along, joined
from workbench.pattern.sampling.sphere import SphereSky

# The field is summed at nodes, and interpolated to a grid that is finer by a factor. Large arrays get fewer points.
_NODES_PER_LOBE, _LEAST_NODE_ROWS, _FINER, _LEAST_FINER, _MOST_ROWS = 2.4, 30, 3, 1.5, 400
_BORDER_PER_LOBE = 16
_MOST_PLANNED_TERMS = 2e7  # of elements by directions
_TAPS, _WINDOW_SHAPE = 8, 6.0  # of the interpolation: a sinc under a Kaiser window
_PRECISION = 1e-4


class _SphereRegion(NamedTuple):
    """What stays the same each time that one region is searched against one level."""

    border: Floats
    is_last: Booleans
    border_field: Callable[[Aperture], Complexes]
    border_db: Floats | float
    is_near: Booleans  # [θ, φ]
    grid_db: Floats | float


class SphereLattice:
    """Even steps of θ and φ. θ goes on for a step over each pole. For one thread."""

    def __init__(self, antenna: Antenna, aim: Floats) -> None:
        self.antenna, self.aim, self._lobes_per_rad = antenna, aim, 2 * antenna.radius_wl + 1
        rows = self._rows = max(math.ceil(_NODES_PER_LOBE * math.pi * self._lobes_per_rad), _LEAST_NODE_ROWS)
        fine_rows = round(max(min(_FINER * rows, _MOST_ROWS), _LEAST_FINER * rows))
        self.step_deg = 180 / fine_rows
        nodes = unit_vector(((np.arange(rows)[:, None] + 0.5) * 180 / rows, np.arange(2 * rows) * 180 / rows))
        self.theta_deg = (np.arange(-1, fine_rows + 1) + 0.5) * self.step_deg
        phi_deg = np.arange(2 * fine_rows) * self.step_deg
        self._points = unit_vector((self.theta_deg[:, None], phi_deg))
        self._at_nodes, self._node_axes = self._planned(nodes.reshape(3, -1)), self._axes(nodes).conj()
        self._grid_axes = self._axes(self._points)
        self._down = _interpolator(self.theta_deg * rows / 180 - 0.5, 2 * rows)
        self._round = _interpolator(phi_deg * rows / 180, 2 * rows).T
        self._sought: dict[tuple[int, Level | None], tuple[Region, _SphereRegion]] = {}

    def _planned(self, towards: Floats) -> Callable[[Aperture], Complexes]:
        if not 0 < towards.shape[1] * len(self.antenna.positions_wl) <= _MOST_PLANNED_TERMS:
            return lambda aperture: self.antenna.fields.driven(aperture.given)(towards)
        plan = self.antenna.planned(towards, _PRECISION)
        return lambda aperture: plan.forward(aperture.given)

    def _axes(self, towards: Floats) -> Complexes:
        """[part, component, ...]. A polarization's parts jump at its poles, but the field's x, y and z do not."""
        if (polarization := self.antenna.fields.polarization) is None:
            return np.ones((1, 1, 1, 1), np.complex64)
        return polarization_axes(polarization, towards).astype(np.complex64)

    def powers(self, aperture: Aperture) -> Floats:
        """[part, θ, φ]"""
        parts = self._at_nodes(aperture).astype(np.complex64).reshape(-1, 1, self._rows, 2 * self._rows)
        vectors = (parts * self._node_axes).sum(axis=0)
        vectors = np.concatenate([vectors, np.roll(vectors[:, ::-1], self._rows, axis=2)], axis=1)
        fields = (self._grid_axes * (self._down @ vectors @ self._round)).sum(axis=1)
        return fields.real**2 + fields.imag**2

    def holds(self, region: Region, towards: Floats) -> Booleans:
        return region.holds(towards, self.aim) & (self.antenna.is_whole_sky | (towards[2] >= IN_FRONT))

    def sought(self, region: Region, limit: Level | None) -> _SphereRegion:
        if (key := (id(region), limit)) not in self._sought:
            per_rad = _BORDER_PER_LOBE * max(self._lobes_per_rad, 4)
            curves = list(region.border(self.aim, per_rad, self.antenna.is_whole_sky, with_inner=limit is not None))
            border, is_last = joined(curves, 3)
            is_near = self.holds(region, self._points) & (not region.is_arc)
            for axis in 0, 1:  # A crest just inside may have its highest point just outside.
                is_near = is_near | np.roll(is_near, 1, axis) | np.roll(is_near, -1, axis)
            border_db, grid_db = (limit(*border), limit(*self._points)) if limit else (0.0, 0.0)
            sought = _SphereRegion(border, is_last, self._planned(border), border_db, is_near, grid_db)
            self._sought[key] = region, sought
        return self._sought[key][1]


class QuickSphere(SphereSky):
    def __init__(self, grid: SphereLattice, aperture: Aperture) -> None:
        self.aperture, self.aim, self.is_whole = aperture, grid.aim, grid.antenna.is_whole_sky
        self._quick, self._grid_power, self._parts = grid, grid.powers(aperture), slice(None)
        self._peak = self._extremes(WHOLE_SKY, 1, None, 1.0)

    def _extremes(self, region: Region, sign: int, limit: Level | None, within_db: float) -> Extremes:
        grid, sought = self._quick, self._quick.sought(region, limit)
        power = (np.abs(sought.border_field(self.aperture)[self._parts]) ** 2).sum(axis=0)
        places, excess_db = _tops_along(sought, sign * (decibels(power) - sought.border_db))
        if not region.is_arc:
            size = np.sqrt(self._grid_power[self._parts].sum(axis=0)) * 10 ** (-sought.grid_db / 20)
            row, column, top = _tops_of_grid(sign * size, sought.is_near)
            tops = unit_vector((grid.theta_deg[0] + row * grid.step_deg, column * grid.step_deg))
            is_inside = grid.holds(region, tops)
            places = np.hstack([places, tops[:, is_inside]])
            excess_db = np.append(excess_db, sign * decibels(top[is_inside] ** 2))
        return Extremes(places, excess_db).near_worst(within_db)


def _interpolator(places: Floats, period: int) -> Complexes:
    """[place, node]"""
    offsets = (places[:, None] - np.arange(period) + period / 2) % period - period / 2
    inside = np.maximum(1 - (2 * offsets / _TAPS) ** 2, 0)
    taps = np.sinc(offsets) * np.i0(_WINDOW_SHAPE * np.sqrt(inside)) * (inside > 0)
    return (taps / taps.sum(axis=1, keepdims=True)).astype(np.complex64)


def _tops_along(sought: _SphereRegion, level: Floats) -> tuple[Floats, Floats]:
    """The crests of each curve, by a parabola."""
    before, at, after = crests_along(level, sought.is_last)
    rise, bend = level[after] - level[before], 2 * level[at] - level[before] - level[after]
    shift = np.where(after - before == 2, rise / (2 * bend + 1e-30), 0)
    first, middle, last = (sought.border[:, each] for each in (before, at, after))
    places = middle + shift * (last - first) / 2 + shift**2 * (last + first - 2 * middle) / 2
    return places / np.linalg.norm(places, axis=0), level[at] + shift * rise / 4


def _tops_of_grid(level: Floats, is_near: Booleans) -> tuple[Floats, Floats, Floats]:
    """(row, column, level) of each crest, by a quadratic through its neighbours."""
    inner = level[1:-1]
    is_top = is_near[1:-1] & (inner > level[:-2]) & (inner >= level[2:])
    row, column = np.nonzero(is_top & (inner > np.roll(inner, 1, 1)) & (inner >= np.roll(inner, -1, 1)))
    near = level[row + np.arange(3)[:, None, None], (column + np.arange(-1, 2)[:, None]) % level.shape[1]].astype(float)
    down, along = (near[2, 1] - near[0, 1]) / 2, (near[1, 2] - near[1, 0]) / 2
    bend_down, bend_along = 2 * near[1, 1] - near[0, 1] - near[2, 1], 2 * near[1, 1] - near[1, 0] - near[1, 2]
    twist = (near[2, 2] + near[0, 0] - near[0, 2] - near[2, 0]) / 4
    # A ridge has no one top, so the twist counts for no more than keeps the fit a crest.
    twist = np.clip(twist, *(np.array([[-0.97], [0.97]]) * np.sqrt(bend_down * bend_along)))
    determinant = bend_down * bend_along - twist**2 + 1e-300
    by_row = np.clip((bend_along * down + twist * along) / determinant, -1, 1)
    by_column = np.clip((bend_down * along + twist * down) / determinant, -1, 1)
    return row + 1 + by_row, column + by_column, near[1, 1] + (down * by_row + along * by_column) / 2
