"""The outer loop of an augmented Lagrangian on a sampled problem, whatever variables make the field."""

import math

import numpy as np

from workbench.model.value import Booleans
from workbench.synthesis.kernels import duals
from workbench.synthesis.kernels.duals import GAIN, GUARD, LEVEL, VIOLATION, WORST
from workbench.synthesis.kernels.table import NORMS
from workbench.synthesis.kernels.vectors import aligned_zeros
from workbench.synthesis.problem.sampling import SampledProblem
from workbench.synthesis.solvers.work import DB_PER_NEPER, Estimate

# Multipliers stay under this, so that limits which cannot be held do not drown everything else.
_MOST_DUAL = 60.0
# The sidelobes share one stiffness; beyond this many samples few enough of them are active that it need not thin out.
_MOST_SHARING_SAMPLES = 30_000
# Of adaptive samples, few are active at once. Sidelobes that are held must be stiffer than those that are lowered.
_ADAPTIVE_FACTOR, _HELD_FACTOR = 4, 4
_LOWEST_LEVEL = 1e-6  # -120 dB
# The guard follows what the last round left over, so that the next one tends to end just inside the limits.
_GUARD_MEMORY, _LEAST_GUARD, _MOST_GUARD = 0.6, 5e-5, 0.01
_URGENT_GUARD_SHARE = 1.6


class Multipliers:
    """Fill `field` and `norms[beam, kind]`, and call `lagrangian.field_cost(table, state, field)`. That leaves the
    gradients in `field` and `norm_pull`. After each round of descent, evaluate its end point and `update`."""

    def __init__(self, sampled: SampledProblem) -> None:
        self.table, self.state, samples = sampled.table, duals.new_lagrangian(sampled.table), len(sampled)
        self.field = aligned_zeros(2 * sampled.columns.polarizations, samples, dtype=float)
        self.norms, self.norm_pull = (
            each[2 * samples :].reshape(-1, NORMS) for each in (self.state.amplitude, self.state.pull)
        )
        lobes = min(max(np.diff(self.table.sidelobes).sum(), 1), _MOST_SHARING_SAMPLES)
        self._lobe_share = (
            20 / lobes * (_ADAPTIVE_FACTOR if sampled.trackers else 1) * (_HELD_FACTOR if self.table.gain_weight else 1)
        )
        self.reset()

    def reset(self, sigmas: float = 0.0) -> None:
        self.state.multipliers[:] = self.state.numbers[:] = 0
        self.state.numbers[[LEVEL, duals.LOBE_STIFFNESS, duals.STIFFNESS, duals.SIGMAS]] = (
            1,
            1,
            1,
            sigmas,
        )

    def stiffen(self, stiffness: float, rounding_pressure: float = 0.0) -> None:
        """Stiffness 1 is like least squares, 1000 like minimax."""
        numbers = self.state.numbers
        numbers[duals.LOBE_STIFFNESS], numbers[duals.STIFFNESS] = (
            self._lobe_share * stiffness,
            3 * stiffness**0.75,
        )
        numbers[duals.ROUNDING_PRESSURE] = rounding_pressure

    def update(self) -> None:
        np.minimum(self.state.duals, _MOST_DUAL, out=self.state.multipliers)
        self.rescale()

    def rescale(self) -> None:
        """Measure the sidelobes against their present level from now on, unless they are held at their goal."""
        numbers = self.state.numbers
        if not self.table.gain_weight:
            level = max(numbers[LEVEL] * numbers[WORST], _LOWEST_LEVEL / self.table.goal.min()) if numbers[WORST] else 1
            numbers[WORST], numbers[LEVEL] = numbers[WORST] * numbers[LEVEL] / level, level

    def set_guard(self, guard: float) -> None:
        self.state.numbers[GUARD] = guard

    def aim_inside(self, is_urgent: bool = False) -> None:
        """If it is urgent, by more than the last round missed, at some cost to the objective."""
        numbers, share = self.state.numbers, _URGENT_GUARD_SHARE if is_urgent else _GUARD_MEMORY
        numbers[GUARD] = min(_GUARD_MEMORY * numbers[GUARD] + share * numbers[VIOLATION] + _LEAST_GUARD, _MOST_GUARD)

    @property
    def is_used(self) -> Booleans:
        """[sample]: whether it pressed on the last evaluation."""
        return self.state.pull[: len(self.state.size)] != 0

    @property
    def sidelobe_excess(self) -> float:
        """Of the highest sidelobe over its goal, as a relative amplitude."""
        return float(self.state.numbers[WORST] * self.state.numbers[LEVEL] - 1)

    @property
    def estimate(self) -> Estimate:
        numbers = self.state.numbers
        nepers = -self.table.gain_weight * numbers[GAIN]
        if not self.table.gain_weight:
            nepers = math.log(max(numbers[WORST] * numbers[LEVEL], 1e-10))
        return Estimate(float(DB_PER_NEPER * nepers), float(numbers[VIOLATION]))
