"""What bands and rows cost, the objective's among them, and how they pull on their terms."""

import math

from workbench.synthesis.kernels import inner_kernel, small_kernel
from workbench.synthesis.kernels.duals import (
    GAIN,
    GUARD,
    SIGMAS,
    STIFFNESS,
    VIOLATION,
    Lagrangian,
    next_dual,
    norm_at,
)
from workbench.synthesis.kernels.table import INCIDENT, NORMS, ConditionTable


@inner_kernel
def band_squares(table: ConditionTable, state: Lagrangian, case: int, cut: int, band: int) -> float:
    """The band's level floats to where it costs least."""
    top, start, stop, stiffness = state.peak[cut], table.peak[cut, 0], table.peak[cut, 1], state.numbers[STIFFNESS]
    first, count, fed = table.band_start[band], stop - start, norm_at(state, case, INCIDENT)
    sizes, noise, ups, downs = (
        state.size[start:stop],
        table.noise[start:stop],
        table.band_up[first:],
        table.band_down[first:],
    )
    over = 3 * len(state.size) + len(table.row_bound) + 2 * first
    sigmas, guard, scale = state.numbers[SIGMAS] * table.band_noise[band], state.numbers[GUARD] / 2, 1 / state.size[top]
    pushes, lifts, error = (
        state.duals[over : over + count],
        state.duals[over + count :],
        sigmas * state.amplitude[fed],
    )
    earlier_pushes, earlier_lifts = state.multipliers[over:], state.multipliers[over + count :]
    most, least = 0.0, 1e9
    for at in range(count):
        high, low = (
            (sizes[at] + error * noise[at]) * ups[at] * scale,
            (sizes[at] - error * noise[at]) * downs[at] * scale,
        )
        pushes[at] = earlier_pushes[at] + stiffness * (high + guard)
        lifts[at] = earlier_lifts[at] + stiffness * (guard - low) if downs[at] else -1e18
        most, least = max(most, high), min(least, low if downs[at] else 1e9)
    state.numbers[VIOLATION] = max(state.numbers[VIOLATION], (most - least) / 2)
    level, below, above = 1.0, -1e3, 1e3
    for _ in range(40):
        slope = curvature = 0.0
        for at in range(count):
            push, lift = pushes[at] - stiffness * level, lifts[at] + stiffness * level
            slope, curvature = slope + max(lift, 0.0) - max(push, 0.0), curvature + (lift > 0) + (push > 0)
        if abs(slope) < 1e-9:
            break
        below, above = (below, level) if slope > 0 else (level, above)
        level -= slope / (stiffness * curvature)
        level = level if below < level < above else (below + above) / 2
    squares, moment, error_pull, pull = 0.0, 0.0, 0.0, state.pull[start:stop]
    for at in range(count):
        push, lift = max(pushes[at] - stiffness * level, 0.0), max(lifts[at] + stiffness * level, 0.0)
        pushes[at], lifts[at], own = push, lift, (push * ups[at] - lift * downs[at]) * scale
        pull[at] += own
        squares, moment = squares + push * push + lift * lift, moment + own * sizes[at]
        error_pull += (push * ups[at] + lift * downs[at]) * scale * noise[at]
    state.pull[top] -= (moment + error_pull * error) * scale
    state.pull[fed] += error_pull * sigmas
    return squares


@small_kernel
def _term_at(state: Lagrangian, case: int, term: int) -> int:
    if term >= 0:
        return term
    return norm_at(state, case, -1 - term) if term >= -NORMS else state.peak[-1 - NORMS - term]


@inner_kernel
def row_squares(table: ConditionTable, state: Lagrangian, case: int) -> float:
    """Of the limits. A row of the objective is left in `duals` as its loss in nepers."""
    amplitude, pull, squares, fed = state.amplitude, state.pull, 0.0, norm_at(state, case, INCIDENT)
    for row in range(table.case_rows[case, 0], table.case_rows[case, 1]):
        term, over = _term_at(state, case, table.row_terms[row, 0]), _term_at(state, case, table.row_terms[row, 1])
        noise = table.row_noise[row] * state.numbers[SIGMAS] * table.noise[term] if table.row_noise[row] else 0.0
        value, slot = (amplitude[term] + noise * amplitude[fed]) / amplitude[over], 3 * len(state.size) + row
        weight, share = table.row_weight[row], table.row_share[row]
        if share == 0:
            state.duals[slot] = -math.log(value / table.row_bound[row])
            continue
        dual = next_dual(state, slot, weight * (value - table.row_bound[row]), state.numbers[GUARD], share)
        if dual > 0:
            squares, dual = squares + dual * dual / share, dual * weight / amplitude[over]
            pull[term] += dual
            pull[fed] += dual * noise
            pull[over] -= dual * value
    return squares


@inner_kernel
def gain_cost(table: ConditionTable, state: Lagrangian) -> float:
    stiffness, first, worst = state.numbers[STIFFNESS], 3 * len(state.size), -1e9
    duals, earlier = state.duals[first:], state.multipliers[first:]
    for row in range(len(table.row_share)):
        if table.row_share[row] == 0:
            worst, duals[row] = max(worst, duals[row]), earlier[row] + stiffness * duals[row]
    state.numbers[GAIN], waterline, squares, each = -worst, worst - 1 / stiffness, 0.0, 0.0
    for _ in range(40):
        total, active = 0.0, 0.0
        for row in range(len(table.row_share)):
            dual = duals[row] - stiffness * waterline if table.row_share[row] == 0 else 0.0
            total, active = total + max(dual, 0.0), active + (dual > 0)
        if abs(total - 1) < 1e-9:
            break
        waterline += (total - 1) / (stiffness * active)
    for case in range(len(table.goal)):
        for row in range(table.case_rows[case, 0], table.case_rows[case, 1]):
            if table.row_share[row] == 0:
                # The rows of a coverage are many samples; any other gain is that of a case's aim or peak.
                is_own = table.row_terms[row, 0] < 0 or table.row_terms[row, 0] == table.aim[case]
                share = table.each_gain_share if is_own else 0.0
                each += share * (duals[row] - earlier[row]) / stiffness
                dual = duals[row] = max(duals[row] - stiffness * waterline, 0.0)
                squares, dual = squares + dual * dual, dual + share
                term, over = (
                    _term_at(state, case, table.row_terms[row, 0]),
                    _term_at(state, case, table.row_terms[row, 1]),
                )
                state.pull[term] -= table.gain_weight * dual / state.amplitude[term]
                state.pull[over] += table.gain_weight * dual / state.amplitude[over]
    return table.gain_weight * (waterline + each + squares / (2 * stiffness))
