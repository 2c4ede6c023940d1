"""Layouts to start from: their density falls towards the rim, as a taper's amplitude would."""

import math

import numpy as np

from workbench.model.placement.rules import Placement
from workbench.model.value import Floats

_GOLDEN_TURN = (3 - math.sqrt(5)) / 2
_STEPS = np.linspace(0, 1, 101)
_TRIES = 8


def tapered_distances(shares: Floats, pedestal: float, is_line: bool, most_density: float = math.inf) -> Floats:
    """The distances from the centre, up to 1, within which these shares of the elements lie.

    The density is held to about `most_density` times its mean.
    """
    density, width = pedestal + (1 - pedestal) * (1 - _STEPS**2) ** 2, _STEPS ** (not is_line)
    for _ in range(_TRIES):
        density = np.minimum(density, max(most_density, 1) * np.average(density, weights=width))
    density *= width
    within = np.append(0, np.cumsum(density[1:] + density[:-1]))
    return np.interp(shares, within / within[-1], _STEPS)


def spiral(rules: Placement, count: int, wedge: float, half_size_wl: Floats, rng: np.random.Generator) -> Floats:
    """[count, 2] in a wedge, given as a share of a turn from the x axis. It fills the area's own shape."""
    low, high = rules.bounds_wl()
    centre_wl = (low + high) / 2 if wedge == 1 else np.zeros(2)
    pedestal, turn, drawn = rng.uniform(0.1, 0.4), rng.random(), count
    for _ in range(_TRIES):
        rank, room = np.arange(drawn), wedge * np.pi * half_size_wl.prod() / rules.least_spacing_wl**2
        distance = tapered_distances((rank + 0.5) / max(drawn, 1), pedestal, False, room / max(drawn, 1))
        angle = 2 * np.pi * wedge * ((rank * _GOLDEN_TURN + turn) % 1)
        xy_wl = centre_wl + half_size_wl * distance[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        depth_wl = rules.depth_wl(xy_wl)
        if (inside := int(np.count_nonzero(depth_wl <= 0))) >= count:
            break
        drawn = math.ceil(drawn * min(count / max(inside, 1), 2)) + 1
        half_size_wl = half_size_wl * (1.3 if inside < drawn / 4 else 1)
    return xy_wl[np.argsort(np.where(depth_wl > 0, depth_wl, -rng.random(len(xy_wl))))[:count]]


def packed(rules: Placement, count: int, rng: np.random.Generator) -> Floats | None:
    """[count, 2] of a triangular lattice at the least spacing; None if none that was tried has that many inside."""
    low, high = rules.bounds_wl()
    spacing_wl = rules.least_spacing_wl * (1 + 1e-9)
    reach = math.ceil(math.dist(low, high) / spacing_wl * 1.2) + 1
    first, second = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    lattice = spacing_wl * (first + second * np.exp(1j * np.pi / 3))
    for attempt in range(4 * _TRIES):
        shift = spacing_wl * complex(*rng.random(2)) * (attempt > 1)
        places = lattice * 1j ** (attempt % 2) + complex(*low) + shift
        xy_wl = np.column_stack([places.real, places.imag])
        xy_wl = xy_wl[(xy_wl >= low).all(axis=1) & (xy_wl <= high).all(axis=1)]
        if len(xy_wl := xy_wl[rules.depth_wl(xy_wl) <= 0]) >= count:
            return xy_wl[np.argsort(np.hypot(*(xy_wl - (low + high) / 2).T))[:count]]
    return None
