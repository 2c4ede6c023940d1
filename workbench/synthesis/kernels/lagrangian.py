"""The augmented Lagrangian of "lowest sidelobes, with every limit held", and its gradient in the field.

A condition g ≤ 0 with multiplier λ and stiffness μ costs force²/2μ, where force = max(0, λ + μ·g).
"""

import math
from typing import NamedTuple

from workbench.model.value import Floats
from workbench.synthesis.kernels import kernel
from workbench.synthesis.kernels.mask import LEAST_SLOPE, TOP_LEVEL, Mask

# `numbers`: LEVEL is the sidelobe level over the goal that costs are scaled to; WORST and VIOLATION are outputs.
LEVEL, LOBE_STIFFNESS, STIFFNESS, ROUNDING_PRESSURE, WATERLINE, WORST, VIOLATION = range(7)
_SKIRT, _CEILING, _FLOOR, _NULL = range(4)
_TINY = 1e-30


class Lagrangian(NamedTuple):
    """`multipliers` and `forces` are [kind, sample] flattened, then one for each ratio, then two for each beam."""

    numbers: Floats
    multipliers: Floats
    forces: Floats  # at the last evaluation: the next multipliers
    amplitude: Floats  # [sample]
    pull: Floats  # [sample]: the cost's derivative by the amplitude
    mean_power: Floats  # [beam]: input
    mean_pull: Floats  # [beam]: the cost's derivative by it
    peak: Floats  # [cut]: the sample


@kernel
def press(state: Lagrangian, slot: int, excess: float) -> float:
    """The force of one condition."""
    force = max(state.multipliers[slot] + state.numbers[STIFFNESS] * excess, 0.0)
    state.forces[slot] = force
    state.numbers[VIOLATION] = max(state.numbers[VIOLATION], excess)
    return force


@kernel
def _sidelobe_cost(mask: Mask, state: Lagrangian) -> float:
    """The waterline plus the penalty of what stands above it. It lies where the forces add up to one."""
    amplitude, multipliers, stiffness = state.amplitude, state.multipliers, state.numbers[LOBE_STIFFNESS]
    waterline, worst, count = state.numbers[WATERLINE], 0.0, 0
    for beam in range(len(mask.goal)):
        for cut in range(mask.beam_cuts[beam, 0], mask.beam_cuts[beam, 1]):
            scale = 1 / (amplitude[state.peak[cut]] * mask.goal[beam] * state.numbers[LEVEL])
            own, start, stop = 0.0, mask.sidelobes[cut, 0], mask.sidelobes[cut, 1]
            levels, pushes, earlier = amplitude[start:stop], state.forces[start:stop], multipliers[start:stop]
            for at in range(len(levels)):
                pushes[at], own = earlier[at] + stiffness * scale * levels[at], max(own, levels[at])
            worst, count = max(worst, own * scale), count + len(levels)
    state.numbers[WORST] = worst
    if count == 0:
        return 0.0
    for _ in range(40):
        total, active = 0.0, 0.0
        for cut in range(len(mask.peak)):
            pushes = state.forces[mask.sidelobes[cut, 0] : mask.sidelobes[cut, 1]]
            for at in range(len(pushes)):
                force = pushes[at] - stiffness * waterline
                total, active = total + max(force, 0.0), active + (force > 0)
        if abs(total - 1) < 1e-9:
            break
        waterline = waterline + (total - 1) / (stiffness * active) if active else worst - 1 / stiffness
    state.numbers[WATERLINE], squares = waterline, 0.0
    for beam in range(len(mask.goal)):
        for cut in range(mask.beam_cuts[beam, 0], mask.beam_cuts[beam, 1]):
            peak, start, stop = amplitude[state.peak[cut]], mask.sidelobes[cut, 0], mask.sidelobes[cut, 1]
            scale, moment = 1 / (peak * mask.goal[beam] * state.numbers[LEVEL]), 0.0
            levels, pushes, pull = amplitude[start:stop], state.forces[start:stop], state.pull[start:stop]
            for at in range(len(levels)):
                force = max(pushes[at] - stiffness * waterline, 0.0)
                pushes[at], pull[at] = force, force * scale
                squares, moment = squares + force * force, moment + force * levels[at]
            state.pull[state.peak[cut]] -= moment * scale / peak
    return waterline + squares / (2 * stiffness)


@kernel
def _skirt_squares(mask: Mask, state: Lagrangian, cut: int, side: int, level: float) -> float:
    """Each sample falls, or is still on the top, or is under the sidelobe `level`; and one rises if it has to."""
    amplitude, pull, top, samples = state.amplitude, state.pull, state.peak[cut], len(state.amplitude)
    start, stop, peak = mask.skirts[cut, side, 0], mask.skirts[cut, side, 1], state.amplitude[state.peak[cut]]
    floor, squares, turning, least_fall = (level * peak) ** 2, 0.0, stop - 1, 1e300
    for at in range(start + 1, stop):
        inner, outer = amplitude[at - 1], amplitude[at]
        total = (inner * inner + outer * outer + 2 * floor) * mask.step[at]
        slope = (outer * outer - inner * inner) / total
        rising = slope + (mask.least_rise[cut] if mask.must_fall[at] and outer * outer < floor else LEAST_SLOPE)
        sunk, high = 3 * (TOP_LEVEL - inner / peak), 1e9 if mask.must_fall[at] else outer / (level * peak) - 1
        excess = min(rising, sunk, high)
        force = press(state, _SKIRT * samples + at, excess)
        if force > 0:
            squares += force * force
            if excess == rising:
                spread = slope * mask.step[at]
                pull[at] += force * 2 * outer * (1 - spread) / total
                pull[at - 1] -= force * 2 * inner * (1 + spread) / total
                pull[top] -= force * 4 * spread * floor / (peak * total)
            else:
                sample, factor = (at - 1, -3.0) if excess == sunk else (at, 1 / level)
                pull[sample] += force * factor / peak
                pull[top] -= force * factor * amplitude[sample] / (peak * peak)
        fall = 0.2 * (inner * inner - outer * outer) / (mask.step[at] * floor)
        if fall < least_fall and (at == stop - 1 or (fall < 0 and outer * outer < 4 * floor)):
            turning, least_fall = at, fall
    if mask.ends_in_null[cut, side] and stop > start + 1:
        force = press(state, _NULL * samples + start, least_fall + mask.least_rise[cut])
        squares += force * force
        pull[turning - 1] += force * 0.4 * amplitude[turning - 1] / (mask.step[turning] * floor)
        pull[turning] -= force * 0.4 * amplitude[turning] / (mask.step[turning] * floor)
        pull[top] -= force * 2 * least_fall / peak
    return squares


@kernel
def _ripple_squares(mask: Mask, state: Lagrangian, cut: int) -> float:
    """The pattern stays between a ceiling and a floor that float, a fixed ratio apart, to where they cost least."""
    amplitude, samples, stiffness, ratio = (
        state.amplitude,
        len(state.amplitude),
        state.numbers[STIFFNESS],
        mask.ripple_floor[cut],
    )
    top, start, stop, ceiling, low, high = state.peak[cut], mask.peak[cut, 0], mask.peak[cut, 1], 1.0, 0.0, 1e3
    scale = 1 / amplitude[top]
    for _ in range(40):
        slope = curvature = 0.0
        for at in range(start, stop):
            height = amplitude[at] * mask.over_template[at] * scale
            down = state.multipliers[_CEILING * samples + at] + stiffness * (height - ceiling)
            up = (state.multipliers[_FLOOR * samples + at] + stiffness * (ratio * ceiling - height)) * mask.covered[at]
            slope, curvature = (
                slope + ratio * max(up, 0.0) - max(down, 0.0),
                curvature + ratio * ratio * (up > 0) + (down > 0),
            )
        if abs(slope) < 1e-9:
            break
        low, high = (low, ceiling) if slope > 0 else (ceiling, high)
        ceiling -= slope / (stiffness * curvature)
        ceiling = ceiling if low < ceiling < high else (low + high) / 2
    squares = 0.0
    for at in range(start, stop):
        height = amplitude[at] * mask.over_template[at] * scale
        down = press(state, _CEILING * samples + at, height - ceiling)
        up = press(state, _FLOOR * samples + at, ratio * ceiling - height) if mask.covered[at] else 0.0
        squares += down * down + up * up
        state.pull[at] += (down - up) * mask.over_template[at] * scale
        state.pull[top] -= (down - up) * height * scale
    return squares


@kernel
def _ratio_squares(mask: Mask, state: Lagrangian, cut: int, level: float) -> float:
    amplitude, squares = state.amplitude, 0.0
    for ratio in range(mask.cut_ratios[cut, 0], mask.cut_ratios[cut, 1]):
        sample, over = mask.ratio_samples[ratio, 0], mask.ratio_samples[ratio, 1]
        over, bound = over if over >= 0 else state.peak[cut], mask.ratio_bound[ratio]
        # Widths change slowly with the weights and nulls quickly; this brings both to the sidelobes' scale.
        weight = mask.ratio_sign[ratio] * (3 / bound if bound > 0.5 else 0.3 / max(bound, level))
        value = amplitude[sample] / amplitude[over]
        force = press(state, 4 * len(amplitude) + ratio, weight * (value - bound))
        squares += force * force
        state.pull[sample] += force * weight / amplitude[over]
        state.pull[over] -= force * weight * value / amplitude[over]
    return squares


@kernel
def field_cost(mask: Mask, state: Lagrangian, field: Floats) -> float:
    """`field[real or imaginary, sample]` is replaced by the cost's gradient."""
    amplitude, pull, real, imag = state.amplitude, state.pull, field[0], field[1]
    for at in range(len(amplitude)):
        amplitude[at], pull[at] = math.sqrt(real[at] * real[at] + imag[at] * imag[at] + _TINY), 0.0
    for cut in range(len(mask.peak)):
        top = mask.peak[cut, 0]
        for at in range(top, mask.peak[cut, 1]):
            top = at if amplitude[at] > amplitude[top] else top
        state.peak[cut] = top
    state.numbers[VIOLATION] = squares = 0.0
    cost = _sidelobe_cost(mask, state)
    for beam in range(len(mask.goal)):
        level = min(mask.goal[beam] * state.numbers[LEVEL], 0.5)
        for cut in range(mask.beam_cuts[beam, 0], mask.beam_cuts[beam, 1]):
            for side in range(2):
                squares += _skirt_squares(mask, state, cut, side, level)
            squares += _ratio_squares(mask, state, cut, level)
            if mask.ripple_floor[cut]:
                squares += _ripple_squares(mask, state, cut)
        state.mean_pull[beam] = 0.0
        if mask.least_directivity[beam]:
            aimed, mean = amplitude[mask.aim[beam]], state.mean_power[beam] + _TINY
            slot = 4 * len(amplitude) + len(mask.ratio_bound) + 2 * beam
            force = press(state, slot, math.log(mask.least_directivity[beam] * mean / (aimed * aimed)))
            squares += force * force
            state.mean_pull[beam], pull[mask.aim[beam]] = force / mean, pull[mask.aim[beam]] - 2 * force / aimed
    for at in range(len(amplitude)):
        share = pull[at] / amplitude[at]
        real[at], imag[at] = real[at] * share, imag[at] * share
    return cost + squares / (2 * state.numbers[STIFFNESS])
