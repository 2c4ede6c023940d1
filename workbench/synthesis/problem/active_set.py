"""The conditions that press on an optimum, by kind and direction, so that a like problem can take them over."""

from typing import NamedTuple

import numpy as np

from workbench.model.value import Floats, Integers
from workbench.synthesis.kernels.table import NORMS, ConditionTable

_SIDELOBE, _SKIRT, _SHOULDER, _NULL, _SWITCHES, _FIRST_ROW, _FIRST_BAND = 0, 1, 2, 3, 4, 8, 64
_KINDS_PER_CASE, _UNUSED = 4096, -1
_MOST_PAIRS = 2_000_000  # of old and new conditions, compared at once


class ActiveSet(NamedTuple):
    kinds: Integers
    towards: Floats  # [3, condition]
    multipliers: Floats
    spares: list[Floats]  # see `SampledProblem.used_spares`


class Slots:
    """What each of a table's multipliers stands for: see `Lagrangian`."""

    def __init__(self, table: ConditionTable) -> None:
        samples, rows = len(table.noise), len(table.row_bound)
        count = 3 * samples + rows + 2 * len(table.band_up) + len(table.goal)
        self.kinds, self.samples = np.full(count, _UNUSED), np.arange(count) % samples
        for case, aim in enumerate(table.aim):
            first = case * _KINDS_PER_CASE
            for cut in range(*table.case_cuts[case]):
                self._name_cut(table, cut, first)
            own = np.arange(*table.case_rows[case])
            term, over = table.row_terms[own].T
            sort = (
                4 * (over.clip(-NORMS - 1, 0) + NORMS + 1)
                + 2 * (table.row_weight[own] < 0)
                + (table.row_share[own] > 0)
            )
            self.kinds[3 * samples + own] = first + _FIRST_ROW + sort
            self.samples[3 * samples + own] = np.where(term < 0, aim, term)
            self.kinds[case - len(table.goal)], self.samples[case - len(table.goal)] = first + _SWITCHES, aim

    def _name_cut(self, table: ConditionTable, cut: int, first: int) -> None:
        samples, peak = len(table.noise), np.arange(*table.peak[cut])
        self.kinds[slice(*table.sidelobes[cut])] = first + _SIDELOBE
        for start, stop in table.skirts[cut]:
            if stop > start:
                self.kinds[start + 1 : stop], self.kinds[samples + start : samples + stop] = (
                    first + _SKIRT,
                    first + _SHOULDER,
                )
                self.kinds[2 * samples + start], self.samples[2 * samples + start] = first + _NULL, stop - 1
        for number, band in enumerate(range(*table.cut_bands[cut])):
            start = 3 * samples + len(table.row_bound) + 2 * table.band_start[band]
            has_floor = table.band_down[table.band_start[band] :][: len(peak)] > 0
            kind = first + _FIRST_BAND + 2 * number
            self.kinds[start : start + 2 * len(peak)] = np.r_[
                np.full(len(peak), kind), np.where(has_floor, kind + 1, _UNUSED)
            ]
            self.samples[start : start + 2 * len(peak)] = np.tile(peak, 2)

    def active(self, multipliers: Floats, towards: Floats, spares: list[Floats]) -> ActiveSet:
        slots = np.flatnonzero((multipliers > 0) & (self.kinds != _UNUSED))
        return ActiveSet(self.kinds[slots], towards[:, self.samples[slots]], multipliers[slots], spares)

    def multipliers(self, active: ActiveSet, towards: Floats, moves: Floats) -> Floats:
        """Each old one goes to the nearest condition of its kind. `moves[case, 3]` is how far the aims have moved.

        Lobes move with the beam. A row may be a limit that stays where it is in the sky, so it tries both places.
        """
        found = np.zeros(len(self.kinds))
        for kind in np.unique(active.kinds):
            slots, (case, sort) = np.flatnonzero(self.kinds == kind), divmod(kind, _KINDS_PER_CASE)
            if not len(slots):
                continue
            places, own = towards[:, self.samples[slots]], np.flatnonzero(active.kinds == kind)
            for some in np.array_split(own, len(own) * len(slots) // _MOST_PAIRS + 1):
                distance = _squared_distances(moved_with_beam(active.towards[:, some], moves[case]), places)
                if _FIRST_ROW <= sort < _FIRST_BAND and moves[case].any():
                    distance = np.minimum(distance, _squared_distances(active.towards[:, some], places))
                np.add.at(found, slots[distance.argmin(axis=1)], active.multipliers[some])
        return found


def moved_with_beam(towards: Floats, by: Floats) -> Floats:
    """A flat array's pattern slides in (u, v) as it is steered."""
    u, v = towards[:2] + by[:2, None]
    return np.array([u, v, np.copysign(np.sqrt(np.maximum(1 - u * u - v * v, 0)), towards[2])])


def _squared_distances(these: Floats, those: Floats) -> Floats:
    """[this, that]"""
    return (these**2).sum(axis=0)[:, None] + 1 - 2 * these.T @ those
