"""The penalty for elements that are too near each other or outside their area."""

from collections.abc import Generator

import numpy as np
from scipy.spatial import KDTree

from workbench.model.placement.rules import Placement
from workbench.model.value import Booleans, Floats
from workbench.synthesis.placement.descent import LONGEST_STEP_WL, STEP_SECONDS, Descent
from workbench.synthesis.placement.family import Family
from workbench.synthesis.solvers.work import Work

# Pairs are listed out to this many spacings, and listed again when an element could have come into reach.
_LISTED = 1.6
_CLEARANCE_WL, _STEPS_PER_CHECK = 2e-5, 4
# Spreading out is given up once this many checks leave the penalty above this share of what it was.
_PATIENCE, _LEAST_PROGRESS = 6, 0.8
ELEMENT_SECONDS = 1e-6  # for each element in a step of descent, beside its field


class Crowding:
    """Half the sum of the squared violations in wavelengths, for a batch of layouts xy[layout, element, 2].

    `present[layout, element]` is false for the padding of layouts with fewer elements.
    """

    def __init__(self, rules: Placement, present: Booleans | None = None, clearance_wl: float = 0.0) -> None:
        self.rules, self.clearance_wl, self.spacing_wl = rules, clearance_wl, rules.least_spacing_wl + clearance_wl
        self._present = None if present is None else present.ravel()
        self._listed_at: Floats | None = None

    def __call__(self, xy_wl: Floats) -> tuple[Floats, Floats]:
        layouts, count = xy_wl.shape[:2]
        flat = np.ascontiguousarray(xy_wl).reshape(-1, 2)
        place = flat.view(complex)[:, 0]
        if self._listed_at is None or np.abs(place - self._listed_at).max() > (_LISTED - 1) / 2 * self.spacing_wl:
            self._list_pairs(flat, count)
            self._listed_at = place.copy()
        apart = place[self._first] - place[self._second] + 1e-12
        distance_wl = np.abs(apart)
        close = np.flatnonzero(distance_wl < self.spacing_wl)
        overlap_wl, first = self.spacing_wl - distance_wl[close], self._first[close]
        push = apart[close] * (overlap_wl / distance_wl[close])
        ends, pushes = np.concatenate([first, self._second[close]]), np.concatenate([-push, push])
        gradient = np.empty_like(flat)
        gradient[:, 0], gradient[:, 1] = (np.bincount(ends, part, len(flat)) for part in (pushes.real, pushes.imag))
        squares = np.bincount(first, overlap_wl**2, len(flat)).astype(float, copy=False)
        for _, depth_wl, slope in self.rules.trespasses(flat):
            out = np.flatnonzero(depth_wl > -self.clearance_wl)
            out = out if self._present is None else out[self._present[out]]
            beyond_wl = depth_wl[out] + self.clearance_wl
            squares[out] += beyond_wl**2
            gradient[out] += beyond_wl[:, None] * slope[out]
        return squares.reshape(layouts, count).sum(axis=1) / 2, gradient.reshape(xy_wl.shape)

    def _list_pairs(self, flat: Floats, count: int) -> None:
        """One tree holds all the layouts, side by side."""
        index = np.arange(len(flat)) if self._present is None else np.flatnonzero(self._present)
        shifted = flat[index]
        shifted[:, 0] += index // count * (np.ptp(shifted[:, 0]) + 2 * _LISTED * self.spacing_wl)
        tree = KDTree(shifted, balanced_tree=False, compact_nodes=False)
        self._first, self._second = index[tree.query_pairs(_LISTED * self.spacing_wl, output_type="ndarray").T]


def spread_out(family: Family, variables: Floats) -> Generator[Work, None, Floats | None]:
    """The nearest layout that keeps the spacing and the area exactly; None if none is found."""
    present = family.present(variables[None])
    exact, padded = Crowding(family.rules, present), Crowding(family.rules, present, _CLEARANCE_WL)

    def crowding(point: Floats) -> tuple[Floats, Floats]:
        xy_wl, back = family.place(point)
        cost, gradient = padded(xy_wl)
        return cost / _CLEARANCE_WL**2, np.pad(back(gradient), ((0, 0), (0, family.channels))) / _CLEARANCE_WL**2

    def keeps_rules(point: Floats) -> bool:
        return bool(exact(family.place(point).xy_wl)[0][0] < 1e-13)

    # A polished layout must move no further than it has to.
    descent, costs = Descent(crowding, variables[None], LONGEST_STEP_WL, first_step=_CLEARANCE_WL), []
    while not keeps_rules(descent.point):
        costs.append(descent.cost[0])
        if len(costs) > _PATIENCE and costs[-1] > _LEAST_PROGRESS * costs[-1 - _PATIENCE]:
            freed = family.freed(descent.point[0])
            return freed if keeps_rules(freed[None]) else None
        for _ in range(_STEPS_PER_CHECK):
            descent.step()
        yield Work(_STEPS_PER_CHECK * (STEP_SECONDS / 2 + family.count * ELEMENT_SECONDS))
    return descent.point[0]
