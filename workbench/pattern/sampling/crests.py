"""The tops of a level that is known on a lattice in (u, v)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.model.value import Booleans, Floats

Holds = Callable[[Floats], Booleans]  # whether each of [2, ...] is in a region
_AROUND = np.mgrid[-1:2, -1:2].reshape(2, -1)  # (along v, along u), row by row
_LATTICE_ERROR_DB = 2.0  # how far under its top the highest sample of a lobe can be
_RIDGE_ERROR_DB, _MOST_RIDGE_POINTS = 0.1, 4000


class Crests(NamedTuple):
    """Directions are [2, point].

    A long ridge that runs aslant of the lattice can have its top where no sample is higher than all its neighbours. So
    beside those samples, each crossing of a ridge by a row or a column is kept.
    """

    sample_uv: Floats
    fitted_uv: Floats
    sample_db: Floats
    ridge_uv: Floats
    ridge_db: Floats

    def tops(self, holds: Holds, known_db: float, within_db: float) -> Floats:
        """Those in a region that may be within some dB of its highest level, which is at least `known_db`."""
        inside = holds(self.fitted_uv)
        least_db = self.sample_db[inside].max(initial=known_db) - within_db - _LATTICE_ERROR_DB
        kept = (inside | holds(self.sample_uv)) & (self.sample_db >= least_db)
        return np.where(inside, self.fitted_uv, self.sample_uv)[:, kept]

    def ridges(self, holds: Holds, known_db: float) -> Floats:
        """The points of ridges in a region that may be above `known_db`."""
        high = np.flatnonzero(self.ridge_db > known_db - _RIDGE_ERROR_DB)
        high = high[holds(self.ridge_uv[:, high])]
        return self.ridge_uv[:, high[np.argsort(-self.ridge_db[high])[:_MOST_RIDGE_POINTS]]]


def find_crests(level_db: Floats, step: Floats) -> Crests:
    """`level_db[v, u]` runs from −1 to 1 by `step[axis, 1]`, and is −∞ out of sight."""
    padded = np.pad(level_db, 1, constant_values=-np.inf)
    neighbours = (padded[1:-1, :-2], padded[1:-1, 2:]), (padded[:-2, 1:-1], padded[2:, 1:-1])
    is_top = [(level_db > before) & (level_db >= after) for before, after in neighbours]
    ridge_uv, ridge_db = [], []
    for axis, (before, after) in enumerate(neighbours):
        at = np.nonzero(is_top[axis])
        lower, upper = (10 ** ((side[at] - level_db[at]) / 20) for side in (before, after))
        shift = (upper - lower) / (2 * np.maximum(2 - lower - upper, 1e-6))
        ridge_uv.append(step * (np.array(at[::-1]) + np.outer(np.arange(2) == axis, shift)) - 1)
        ridge_db.append(level_db[at] + 20 * np.log10(1 + shift * (upper - lower) / 4))
    rows, columns = np.nonzero(is_top[0] & is_top[1])
    around = padded[rows + 1 + _AROUND[0, :, None], columns + 1 + _AROUND[1, :, None]]
    uv = step * np.array([columns, rows]) - 1
    return Crests(uv, uv + step * _summit_steps(around), around[4], np.hstack(ridge_uv), np.concatenate(ridge_db))


def climbed(uv: Floats, step: Floats, excess: Callable[[Floats], Floats], holds: Holds) -> tuple[Floats, Floats]:
    """For each point, the highest place in the region among a patch around it and the top of the patch's fit."""
    near = uv[:, None] + (step * _AROUND[::-1])[..., None]
    near_db = excess(near)
    fitted = (uv + step * _summit_steps(near_db))[:, None]
    near, near_db = np.hstack([near, fitted]), np.vstack([near_db, excess(fitted)])
    is_allowed = holds(near)
    is_allowed[4] = True  # The point itself, which rounding can put a hair beyond an edge.
    # Along a level ridge, rounding noise must not draw a point away.
    best = np.where(is_allowed, near_db + 1e-6 * (np.arange(10) == 4)[:, None], -np.inf).argmax(axis=0)
    return near[:, best, np.arange(len(best))], near_db[best, np.arange(len(best))]


def _summit_steps(around_db: Floats) -> Floats:
    """[2, point]: the steps in u and v to the top of a quadratic through each 3 × 3 patch of levels."""
    whole = np.isfinite(around_db).all(axis=0)
    # Amplitude is nearer to a quadratic than its logarithm, which plunges beside a null.
    with np.errstate(invalid="ignore"):
        f = 10 ** (np.where(whole, around_db - around_db[4], 0).clip(-60, 60) / 20)
    slope_u, slope_v = (f[5] - f[3]) / 2, (f[7] - f[1]) / 2
    bend_u, bend_v = np.maximum(2 * f[4] - f[3] - f[5], 0), np.maximum(2 * f[4] - f[1] - f[7], 0)
    twist = np.clip((f[2] + f[6] - f[0] - f[8]) / 4, -np.sqrt(bend_u * bend_v), np.sqrt(bend_u * bend_v))
    # Along a level ridge the step is undefined; this keeps it short.
    damping = 0.01 * (bend_u + bend_v) + 1e-12
    bend_u, bend_v = bend_u + damping, bend_v + damping
    steps = np.array([bend_v * slope_u - twist * slope_v, bend_u * slope_v - twist * slope_u])
    steps /= bend_u * bend_v - twist**2
    return steps / np.maximum(np.abs(steps).max(axis=0, initial=0) / 1.5, 1)
