"""What sidelobes, shoulders and skirts cost, and how they pull on the amplitudes of their samples."""

import math

from workbench.pattern.sampling.lobe_rule import GAUSSIAN_FALL, HALF_POWER_AMPLITUDE
from workbench.synthesis.kernels import inner_kernel, small_kernel
from workbench.synthesis.kernels.duals import (
    GUARD,
    LEVEL,
    LOBE_STIFFNESS,
    SIGMAS,
    TINY,
    VIOLATION,
    WATERLINE,
    WORST,
    Lagrangian,
    next_dual,
    norm_at,
)
from workbench.synthesis.kernels.table import ERROR_SLOPE, INCIDENT, LEAST_SLOPE, TOP_LEVEL, ConditionTable, allowance


@small_kernel
def _lobe_range(table: ConditionTable, cut: int, part: int) -> tuple[int, int]:
    """A cut's sidelobes (0) or shoulders (1), in `amplitude`."""
    if part == 0:
        return table.sidelobes[cut, 0], table.sidelobes[cut, 1]
    first = len(table.noise) + table.skirts[cut, 0, 0]
    return first, len(table.noise) + table.skirts[cut, 1, 1] if table.has_shoulders[cut] else first


@inner_kernel
def shoulders(table: ConditionTable, state: Lagrangian, cut: int, side: int, backward: bool) -> None:
    """Find what stands above the Gaussian through the half-power point; or, backward, pass its pull on."""
    amplitude, pull, top, samples = state.amplitude, state.pull, state.peak[cut], len(state.size)
    start, stop, peak, under = table.skirts[cut, side, 0], table.skirts[cut, side, 1], amplitude[top], -1
    for at in range(start, stop):
        if not backward:
            amplitude[samples + at] = 0.0
        if under < 0 and at > start and amplitude[at] < HALF_POWER_AMPLITUDE * peak <= amplitude[at - 1]:
            under = at
    if under < 0:
        return
    drop, gap = amplitude[under - 1] - amplitude[under], table.distance[under] - table.distance[under - 1]
    share = (amplitude[under - 1] - HALF_POWER_AMPLITUDE * peak) / drop
    half, half_pull = table.distance[under - 1] + share * gap, 0.0
    for at in range(under + 1, stop):
        if backward and pull[samples + at] == 0:
            continue
        exponent = GAUSSIAN_FALL * (table.distance[at] / half) ** 2
        allowed = allowance(peak * peak, -exponent) if exponent < 30 else 0.0
        if backward:
            dual = pull[samples + at] / (amplitude[samples + at] + TINY)
            pull[at] += dual * amplitude[at]
            pull[top] -= dual * allowed / peak
            half_pull -= dual * allowed * exponent / half
        else:
            amplitude[samples + at] = math.sqrt(max(amplitude[at] * amplitude[at] - allowed, 0.0))
    half_pull *= gap / drop
    pull[under - 1] += half_pull * (1 - share)
    pull[under] += half_pull * share
    pull[top] -= half_pull * HALF_POWER_AMPLITUDE


@inner_kernel
def sidelobe_cost(table: ConditionTable, state: Lagrangian) -> float:
    """The waterline lies where the duals add up to one; or, if the sidelobes are held, at their goal."""
    amplitude, multipliers, stiffness = state.amplitude, state.multipliers, state.numbers[LOBE_STIFFNESS]
    waterline, worst, count = state.numbers[WATERLINE], 0.0, 0
    for case in range(len(table.goal)):
        for cut in range(table.case_cuts[case, 0], table.case_cuts[case, 1]):
            scale = 1 / (amplitude[state.peak[cut]] * table.goal[case] * state.numbers[LEVEL])
            for part in range(2):
                own, (start, stop) = 0.0, _lobe_range(table, cut, part)
                levels, pushes, earlier = amplitude[start:stop], state.duals[start:stop], multipliers[start:stop]
                for at in range(len(levels)):
                    pushes[at], own = earlier[at] + stiffness * scale * levels[at], max(own, levels[at])
                worst, count = max(worst, own * scale), count + len(levels)
    state.numbers[WORST] = worst
    if count == 0:
        return 0.0
    if table.gain_weight:
        waterline, state.numbers[VIOLATION] = 1 - state.numbers[GUARD], max(worst - 1, 0.0)
    for _ in range(0 if table.gain_weight else 40):
        total, active = 0.0, 0.0
        for place in range(2 * len(table.peak)):
            start, stop = _lobe_range(table, place // 2, place % 2)
            pushes = state.duals[start:stop]
            for at in range(len(pushes)):
                dual = pushes[at] - stiffness * waterline
                total, active = total + max(dual, 0.0), active + (dual > 0)
        if abs(total - 1) < 1e-9:
            break
        waterline = waterline + (total - 1) / (stiffness * active) if active else worst - 1 / stiffness
    state.numbers[WATERLINE], squares = waterline, 0.0
    for case in range(len(table.goal)):
        for cut in range(table.case_cuts[case, 0], table.case_cuts[case, 1]):
            peak = amplitude[state.peak[cut]]
            scale, moment = 1 / (peak * table.goal[case] * state.numbers[LEVEL]), 0.0
            for part in range(2):
                start, stop = _lobe_range(table, cut, part)
                levels, pushes, pull = amplitude[start:stop], state.duals[start:stop], state.pull[start:stop]
                for at in range(len(levels)):
                    dual = max(pushes[at] - stiffness * waterline, 0.0)
                    pushes[at], pull[at] = dual, dual * scale
                    squares, moment = squares + dual * dual, moment + dual * levels[at]
            state.pull[state.peak[cut]] -= moment * scale / peak
    return waterline + squares / (2 * stiffness)


@inner_kernel
def skirt_squares(table: ConditionTable, state: Lagrangian, case: int, cut: int, side: int, level: float) -> float:
    """Each sample falls, or is still on the top, or is under the sidelobe `level`; and one rises if it has to."""
    amplitude, pull, top = state.amplitude, state.pull, state.peak[cut]
    start, stop, peak = table.skirts[cut, side, 0], table.skirts[cut, side, 1], state.amplitude[state.peak[cut]]
    floor, squares, turning, least_fall = (level * peak) ** 2, 0.0, stop - 1, 1e300
    fed = norm_at(state, case, INCIDENT)
    for at in range(start + 1, stop):
        inner, outer = amplitude[at - 1], amplitude[at]
        total = (inner * inner + outer * outer + 2 * floor) * table.step[at]
        slope = (outer * outer - inner * inner) / total
        is_near_null = table.must_fall[at] and outer * outer < floor
        tilt = 0.0 if is_near_null else ERROR_SLOPE * state.numbers[SIGMAS] * table.noise[at] / outer
        rising = slope + (table.least_rise[cut] if is_near_null else LEAST_SLOPE) + tilt * amplitude[fed]
        sunk, high = 3 * (TOP_LEVEL - inner / peak), 1e9 if table.must_fall[at] else outer / (level * peak) - 1
        excess = min(rising, sunk, high)
        dual = next_dual(state, at, excess, state.numbers[GUARD], 1.0)
        if dual > 0:
            squares += dual * dual
            if excess == rising:
                spread = slope * table.step[at]
                pull[at] += dual * (2 * outer * (1 - spread) / total - tilt * amplitude[fed] / outer)
                pull[fed] += dual * tilt
                pull[at - 1] -= dual * 2 * inner * (1 + spread) / total
                pull[top] -= dual * 4 * spread * floor / (peak * total)
            else:
                sample, factor = (at - 1, -3.0) if excess == sunk else (at, 1 / level)
                pull[sample] += dual * factor / peak
                pull[top] -= dual * factor * amplitude[sample] / (peak * peak)
        fall = 0.2 * (inner * inner - outer * outer) / (table.step[at] * floor)
        if fall < least_fall and (at == stop - 1 or (fall < 0 and outer * outer < 4 * floor)):
            turning, least_fall = at, fall
    if table.ends_in_null[cut, side] and stop > start + 1:
        dual = next_dual(state, 2 * len(state.size) + start, least_fall + table.least_rise[cut], 0.0, 1.0)
        squares += dual * dual
        pull[turning - 1] += dual * 0.4 * amplitude[turning - 1] / (table.step[turning] * floor)
        pull[turning] -= dual * 0.4 * amplitude[turning] / (table.step[turning] * floor)
        pull[top] -= dual * 2 * least_fall / peak
    return squares


@inner_kernel
def leave_room(table: ConditionTable, state: Lagrangian, backward: bool) -> None:
    """Raise the sidelobes and skirts by their errors; or, backward, pass their pull on to the power that is fed."""
    for case in range(len(table.goal)):
        fed = norm_at(state, case, INCIDENT)
        for cut in range(table.case_cuts[case, 0], table.case_cuts[case, 1]):
            for part in range(2):
                start = table.skirts[cut, 0, 0] if part else table.sidelobes[cut, 0]
                for at in range(start, table.skirts[cut, 1, 1] if part else table.sidelobes[cut, 1]):
                    if backward:
                        state.pull[fed] += state.pull[at] * state.numbers[SIGMAS] * table.noise[at]
                    else:
                        state.amplitude[at] += state.amplitude[fed] * state.numbers[SIGMAS] * table.noise[at]
