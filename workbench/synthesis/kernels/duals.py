"""The state of an augmented Lagrangian, and the dual of one condition.

A condition g ≤ 0 with multiplier λ and stiffness μ costs force²/2μ, where dual = max(0, λ + μ·g).
"""

import numpy as np

from workbench.model.value import Floats, Integers
from workbench.synthesis.kernels import small_kernel
from workbench.synthesis.kernels.records import Record
from workbench.synthesis.kernels.table import NORMS, UNIT, ConditionTable
from workbench.synthesis.kernels.vectors import aligned_zeros

# `numbers`. LEVEL is the sidelobe level over the goal that costs are scaled to. GUARD is how far inside every limit to
# aim, and SIGMAS how many rms errors to leave room for. The last four are outputs: the highest sidelobe over LEVEL,
# the worst excess over a limit, the objective's least row in nepers, and the cost.
LEVEL, LOBE_STIFFNESS, STIFFNESS, ROUNDING_PRESSURE, GUARD, SIGMAS, WATERLINE, WORST, VIOLATION, GAIN, COST = range(11)
TINY = 1e-30


class Lagrangian(Record):
    """`amplitude` and `pull` hold the samples, then the shoulder of each, then [case, norm], which is an input.

    `multipliers` and `duals` hold the samples, their shoulders, the first nulls (at their skirts' first samples), the
    rows, both sides of each band entry, and last each case's count of switches.
    """

    numbers: Floats
    multipliers: Floats
    duals: Floats  # at the last evaluation: the next multipliers
    amplitude: Floats
    pull: Floats  # the cost's derivative by the amplitude
    size: Floats  # [sample]: the amplitude without room for errors
    peak: Integers  # [cut]: the sample


def new_lagrangian(table: ConditionTable) -> Lagrangian:
    samples, cases = len(table.noise), len(table.goal)
    slots, terms = 3 * samples + len(table.row_bound) + 2 * len(table.band_up) + cases, 2 * samples + NORMS * cases
    vectors = [aligned_zeros(size, dtype=float) for size in (COST + 1, slots, slots, terms, terms, samples)]
    state = Lagrangian(*vectors, np.zeros(len(table.peak), np.int64))  # type: ignore[call-arg]
    state.amplitude[2 * samples + UNIT :: NORMS] = 1
    return state


@small_kernel
def norm_at(state: Lagrangian, case: int, kind: int) -> int:
    return 2 * len(state.size) + NORMS * case + kind


@small_kernel
def next_dual(state: Lagrangian, slot: int, excess: float, guard: float, share: float) -> float:
    """The dual of one condition, with a share of the stiffness."""
    dual = max(state.multipliers[slot] + share * state.numbers[STIFFNESS] * (excess + guard), 0.0)
    state.duals[slot] = dual
    state.numbers[VIOLATION] = max(state.numbers[VIOLATION], excess)
    return dual
