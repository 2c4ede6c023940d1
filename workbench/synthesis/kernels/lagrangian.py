"""The augmented Lagrangian of a condition table, and its gradient in the field.

The objective is a minimax: a waterline, plus the cost of what stands above it.
"""

import math

from workbench.model.value import Floats
from workbench.synthesis.kernels import inner_kernel, kernel
from workbench.synthesis.kernels.duals import (
    LEVEL,
    SIGMAS,
    STIFFNESS,
    TINY,
    VIOLATION,
    Lagrangian,
)
from workbench.synthesis.kernels.limit_penalties import band_squares, gain_cost, row_squares
from workbench.synthesis.kernels.lobe_penalties import leave_room, shoulders, sidelobe_cost, skirt_squares
from workbench.synthesis.kernels.table import ConditionTable


@inner_kernel
def cost_of_field(table: ConditionTable, state: Lagrangian, field: Floats) -> float:
    """`field[2·polarization (+ 1: its imaginary part), sample]` is replaced by the cost's gradient."""
    amplitude, pull, size = state.amplitude, state.pull, state.size
    for at in range(len(pull)):
        pull[at] = 0.0
    for part in range(0, len(field), 2):
        real, imag = field[part], field[part + 1]
        for at in range(len(size)):
            size[at] = (size[at] if part else TINY) + real[at] * real[at] + imag[at] * imag[at]
    for at in range(len(size)):
        amplitude[at] = size[at] = math.sqrt(size[at])
    for cut in range(len(table.peak)):
        top = table.peak[cut, 0]
        for at in range(top, table.peak[cut, 1]):
            top = at if size[at] > size[top] else top
        state.peak[cut] = top
    state.numbers[VIOLATION] = cost = squares = 0.0
    for backward in range(2):
        if state.numbers[SIGMAS] and not backward:
            leave_room(table, state, backward > 0)
        for place in range(2 * len(table.peak)):
            if table.has_shoulders[place // 2]:
                shoulders(table, state, place // 2, place % 2, backward > 0)
        cost += 0.0 if backward else sidelobe_cost(table, state)
    for case in range(len(table.goal)):
        level = min(table.goal[case] * state.numbers[LEVEL], 0.5)
        for cut in range(table.case_cuts[case, 0], table.case_cuts[case, 1]):
            for side in range(2):
                squares += skirt_squares(table, state, case, cut, side, level)
            for band in range(table.cut_bands[cut, 0], table.cut_bands[cut, 1]):
                squares += band_squares(table, state, case, cut, band)
        squares += row_squares(table, state, case)
    if table.gain_weight:
        cost += gain_cost(table, state)
    if state.numbers[SIGMAS]:
        leave_room(table, state, state.numbers[SIGMAS] != 0)
    for at in range(len(size)):
        size[at] = pull[at] / size[at]
    for part in range(len(field)):
        own = field[part]
        for at in range(len(size)):
            own[at] *= size[at]
    return cost + squares / (2 * state.numbers[STIFFNESS])


@kernel
def field_cost(table: ConditionTable, state: Lagrangian, field: Floats) -> float:
    """`cost_of_field`, for a search that makes its fields in Python."""
    return cost_of_field(table, state, field)
