"""The lowest sidelobes that real weights can give, as a linear program that grows by the conditions it breaks.

Every row is implied by the true problem, so the optimum is a valid bound at any stage.
"""

import math
from collections.abc import Generator

import highspy
import numpy as np

from workbench.model.value import Complexes, Floats
from workbench.synthesis.solvers.work import Work

_INFINITY = highspy.kHighsInf


class Unsolved(Exception):
    """The solver gave no answer that can be trusted."""


class LobeProgram:
    """The variables are the weights, the full-scale amplitude and the sidelobe level. The beam's field is 1."""

    def __init__(self, aimed: Floats, signed: bool) -> None:
        self.count = len(aimed)
        self.lobes: Complexes = np.empty((0, self.count))  # [direction, column]: |field| ≤ level
        self.capped: Complexes = np.empty((0, self.count))  # |field| ≤ 1
        self.overlap: Floats | None = None  # w·overlap·w ≤ 1
        self.weights, self.full_scale = np.zeros(self.count), 1.0
        self._highs = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("presolve", "off"),
            ("threads", 1),  # Its own pool, started from a short-lived thread, can deadlock when that thread ends.
            ("solver", "simplex"),
            ("simplex_iteration_limit", 25),
        ):
            self._highs.setOptionValue(option, value)
        least = np.append(np.full(self.count, -_INFINITY if signed else 0.0), [0, 0])
        self._highs.addVars(self.count + 2, least, np.full(self.count + 2, _INFINITY))
        self._highs.changeColCost(self.count + 1, 1.0)
        self.at_most(np.array([aimed, -aimed]), np.array([1.0, -1.0]))

    def at_most(
        self, rows: Floats, most: Floats | float = 0.0, full_scale: Floats | float = 0.0, level: float = 0.0
    ) -> int:
        """rows·weights ≤ most + full_scale·(full-scale amplitude) + level·(sidelobe level). Returns the first row."""
        first, count = self._highs.getNumRow(), len(rows)
        matrix = np.column_stack([rows, -np.full(count, full_scale), np.full(count, -level)])
        row, column = np.nonzero(np.abs(matrix) > 1e-9)
        starts = np.searchsorted(row, np.arange(count)).astype(np.int32)
        self._highs.addRows(
            count,
            np.full(count, -_INFINITY),
            np.full(count, most),
            len(row),
            starts,
            column.astype(np.int32),
            matrix[row, column],
        )
        return first

    def release(self, row: int) -> None:
        self._highs.changeRowBounds(row, -_INFINITY, _INFINITY)

    def lowest_level(self, enough: float = math.inf) -> Generator[Work, None, float]:
        """Infinite if the conditions contradict each other. Stops early once the level is at least `enough`."""
        for _ in range(300):
            level = yield from self._solve()
            if level >= enough or not self._add_broken(level):
                break
        return level

    def _solve(self) -> Generator[Work, None, float]:
        highs, status = self._highs, highspy.HighsModelStatus
        has_restarted = False
        for _ in range(400):
            highs.run()
            yield Work(4e-4 + highs.getNumNz() * 1e-7 + self.lobes.size * 2e-9, 1)
            if highs.getModelStatus() == status.kInfeasible:
                return math.inf
            if highs.getModelStatus() == status.kOptimal:
                solution = np.array(highs.getSolution().col_value)
                self.weights, self.full_scale = solution[:-2], solution[-2]
                return float(solution[-1])
            if highs.getModelStatus() != status.kIterationLimit:
                if has_restarted:
                    break
                has_restarted = True
                highs.clearSolver()
        raise Unsolved

    def _add_broken(self, level: float) -> bool:
        before = self._highs.getNumRow()
        for rows, limit, is_lobe in (self.lobes, level, True), (self.capped, 1.0, False):
            field = rows @ self.weights
            size = np.abs(field)
            crest = (size >= np.append(size[1:], 0)) & (size >= np.append(0, size[:-1])) if is_lobe else True
            broken = np.flatnonzero(crest & (size > limit * (1 + 5e-5) + 2e-7))
            broken = broken[np.argsort(-size[broken])[: self.count + 10]]
            if len(broken):
                # |field| is at least its part along any one phase: a tangent to the cone.
                tangents = (rows[broken] * (field[broken].conj() / size[broken])[:, None]).real
                self.at_most(tangents, float(not is_lobe), level=float(is_lobe))
        if self.overlap is not None and (power := self.weights @ self.overlap @ self.weights) > 1 + 2e-4:
            self.at_most((self.overlap @ self.weights)[None] / math.sqrt(power), 1.0)
        return self._highs.getNumRow() > before
