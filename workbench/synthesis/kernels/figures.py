"""A case's figures from its field on coarse cuts: the search's quick stand-in for the exact measurement.

Cuts are sampled evenly in the sine of their angle; positions between samples are fractional indices.
"""

import math

import numpy as np

from workbench.model.value import Booleans, Floats, Integers
from workbench.pattern.sampling.lobe_rule import GAUSSIAN_FALL, HALF_POWER
from workbench.synthesis.kernels import inner_kernel, small_kernel
from workbench.synthesis.kernels.records import Record
from workbench.synthesis.kernels.table import HIGHEST_SHOULDER, allowance
from workbench.synthesis.kernels.vectors import whole_vectors

SLL, HPBW, FNBW, LEAST_HPBW, LEAST_FNBW, RIPPLE, POINTING_LOSS = range(7)
# From the condition table: by how much its other limits are missed, and the objective's loss of gain, both in dB.
EXCESS, GAIN_LOSS, OFF = range(7, 10)
# Means over the cuts, for the papers' fitness functions.
MEAN_SLL, MEAN_SQUARED_SLL, MEAN_DEVIATION = range(10, 13)
FIGURE_COUNT = 13
_TINY = 1e-30


class Sampling(Record):
    """Per case. Its field begins with `cuts` cuts of `samples` values."""

    cuts: Integers
    samples: Integers
    radius: Floats  # [case, cut]
    aim: Floats  # [case, cut]: the position nearest the steering direction
    coverage: Floats  # [case, 2]: positions; negative for a pencil
    cosecant: Integers
    limits_width: Booleans  # [case, half-power or first-null]


@small_kernel
def _decibels(ratio: float) -> float:
    return 10 / math.log(10) * math.log(ratio)


@small_kernel
def _power_between(field: Floats, start: int, samples: int, position: float) -> float:
    """Cubic interpolation of the complex field."""
    at = min(max(int(position), 1), samples - 3)
    x, at = position - at, start + at
    a, b = -x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2
    c, d = -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6
    real = a * field[0, at - 1] + b * field[0, at] + c * field[0, at + 1] + d * field[0, at + 2]
    imag = a * field[1, at - 1] + b * field[1, at] + c * field[1, at + 1] + d * field[1, at + 2]
    return real * real + imag * imag


@small_kernel
def _highest_outside(power: Floats, samples: int, first: int, last: int) -> int:
    """The highest sample that is not from `first` to `last`; -1 if there is none.

    Float32 powers sort as their bits do, and an integer maximum vectorises. The lowest bits carry the index.
    """
    key, index_bits = np.int32(0), np.int32(255 if samples < 255 else 16383)
    low, high, end = np.int32(first), np.int32(last), np.int32(samples)
    for at in range(whole_vectors(samples)):
        place = np.int32(at)
        counts = (place < low) | ((place > high) & (place < end))
        bits = np.int32((np.float32(power[at]).view(np.int32) & ~index_bits) | (place + 1))
        key = max(key, bits if counts else np.int32(0))
    return int(key & index_bits) - 1


@small_kernel
def _summit(power: Floats, at: int, samples: int) -> float:
    """The level at a sample or, if it is a crest, at the top of a parabola through it."""
    top = float(power[at]) if at >= 0 else 0.0
    if 0 < at < samples - 1 and top >= max(power[at - 1], power[at + 1]):
        top += (power[at + 1] - power[at - 1]) ** 2 / (8 * (2 * top - power[at - 1] - power[at + 1]) + _TINY)
    return top


@small_kernel
def _walk_out(power: Floats, samples: int, edge: int, other_edge: int, step: int, half: float) -> tuple[int, int]:
    """From one edge of the main lobe's top: (first sample under half power, last main-lobe sample)."""
    at = edge
    while 0 <= at + step < samples and power[at] > half:
        at += step
    end = at
    while at != other_edge and power[at - step] <= half:
        at -= step
    while 0 <= end + step < samples and power[end + step] < power[end]:
        end += step
    return at, end


@inner_kernel
def _crossing(field: Floats, power: Floats, start: int, samples: int, at: int, step: int, half: float) -> float:
    if not (0 <= at - step < samples and power[at] <= half < power[at - step]):
        return float(at)
    share = (half - power[at]) / (power[at - step] - power[at])
    share += (half - _power_between(field, start, samples, at - step * share)) / (power[at - step] - power[at])
    return at - step * min(max(share, 0.0), 1.0)


@inner_kernel
def _with_shoulder(
    power: Floats, samples: int, top: int, under: int, end: int, step: int, peak: float, lobe: float
) -> float:
    """The higher of `lobe` and the shoulder between the first sample `under` half power and the main lobe's `end`."""
    if not (0 < top < samples - 1 and under != top and power[under] <= HALF_POWER * peak < power[under - step]):
        return lobe
    summit = top + (power[top + 1] - power[top - 1]) / (2 * (2 * power[top] - power[top - 1] - power[top + 1]) + _TINY)
    half = under - step * (HALF_POWER * peak - power[under]) / (power[under - step] - power[under])
    for at in range(under + step, end, step):
        if lobe < power[at] < HIGHEST_SHOULDER * peak:
            exponent = np.float32(-GAUSSIAN_FALL * ((at - summit) / (half - summit)) ** 2)
            lobe = max(lobe, power[at] - allowance(power[top], exponent))
    return lobe


@inner_kernel
def _trough(field: Floats, start: int, samples: int, at: int) -> float:
    """Gauss-Newton on the complex field, which is nearly straight where its power has a sharp null; then a parabola."""
    if not 0 < at < samples - 1:
        return float(at)
    here = start + at
    real, imag = field[0, here + 1] - field[0, here - 1], field[1, here + 1] - field[1, here - 1]
    shift = -2 * (field[0, here] * real + field[1, here] * imag) / (real * real + imag * imag + _TINY)
    trough = at + min(max(shift, -0.5), 0.5)
    before = _power_between(field, start, samples, trough - 0.1)
    after = _power_between(field, start, samples, trough + 0.1)
    curvature = before - 2 * _power_between(field, start, samples, trough) + after
    return trough + min(max(0.05 * (before - after) / max(curvature, _TINY), -0.5), 0.5)


@inner_kernel
def _span_deg(first: float, last: float, samples: int, radius: float) -> float:
    a = min(max(2 * first / (samples - 1) - 1, -1.0), 1.0)
    b = min(max(2 * last / (samples - 1) - 1, -1.0), 1.0)
    chord = math.sqrt((b - a) ** 2 + (math.sqrt(1 - b * b) - math.sqrt(1 - a * a)) ** 2)
    return 2 * math.degrees(math.asin(min(radius * chord / 2, 1.0)))


@small_kernel
def _over_template(level: float, position: float, low: float, samples: int, cosecant: int) -> float:
    middle = (samples - 1) / 2
    return level * ((position - middle) / (low - middle)) ** 2 if cosecant else level


@inner_kernel
def _deviation_db(
    field: Floats, start: int, samples: int, low: float, high: float, cosecant: int, peak: float
) -> float:
    """The sum of absolute dB errors from the template, at every degree of the coverage."""
    middle, total = (samples - 1) / 2, 0.0
    first_deg, last_deg = (
        math.degrees(math.asin(low / middle - 1)),
        math.degrees(math.asin(min(high / middle - 1, 1.0))),
    )
    for degree in range(int(last_deg - first_deg + 1e-6) + 1):
        position = middle * (1 + math.sin(math.radians(first_deg + degree)))
        level = _over_template(_power_between(field, start, samples, position), position, low, samples, cosecant)
        total += abs(_decibels(level / peak + _TINY))
    return total


@inner_kernel
def measure_field(
    sampling: Sampling, case: int, field: Floats, offset: int, detailed: bool, power: Floats, figures: Floats
) -> None:
    """Fill the figures of the cuts, which begin at `offset` in `field[real or imaginary, sample]`.

    The means, and widths that have no limit, are measured only if `detailed`.
    """
    samples, cuts, cosecant = sampling.samples[case], sampling.cuts[case], sampling.cosecant[case]
    low, high = sampling.coverage[case, 0], sampling.coverage[case, 1]
    sidelobe, ripple, pointing = 1e-15, 1.0, 1.0
    levels, squared_levels, deviations = 0.0, 0.0, 0.0
    hpbw, fnbw, least_hpbw, least_fnbw = 0.0, 0.0, 180.0, 180.0
    for cut in range(cuts):
        start = offset + cut * samples
        for sample in range(np.uint64(whole_vectors(samples))):
            at = np.uint64(start) + sample
            power[sample] = field[0, at] * field[0, at] + field[1, at] * field[1, at]
        highest = _highest_outside(power, samples, 0, -1)
        peak = _summit(power, highest, samples)
        if peak < _TINY:
            sidelobe, ripple, pointing, hpbw, fnbw = 1e3, 1e9, 1e9, 180.0, 180.0
            levels, squared_levels = levels + _decibels(sidelobe), squared_levels + _decibels(sidelobe) ** 2
            continue
        half = HALF_POWER * peak
        if low < 0:
            left = int(sampling.aim[case, cut] + 0.5)
            for step in (-1, 1):
                while 0 <= left + step < samples and power[left + step] > power[left]:
                    left += step
            right = left = left if power[left] > half else highest
            aimed = _power_between(field, start, samples, sampling.aim[case, cut])
            pointing = max(pointing, _summit(power, left, samples) / (aimed + _TINY))
        else:
            left = math.ceil(low)
            right = max(int(high), left)
            at_low = _power_between(field, start, samples, low)
            at_high = _over_template(_power_between(field, start, samples, high), high, low, samples, cosecant)
            most, least = max(peak, at_low, at_high), min(peak, at_low, at_high)
            for sample in range(np.uint64(left), np.uint64(int(high) + 1)):
                level = _over_template(float(power[sample]), float(sample), low, samples, cosecant)
                most, least = max(most, level), min(least, level)
            ripple = max(ripple, most / (least + _TINY))
            if detailed:
                deviations += _deviation_db(field, start, samples, low, high, cosecant, peak)
        half_left, first = _walk_out(power, samples, left, right, -1, half)
        half_right, last = _walk_out(power, samples, right, left, 1, half)
        outside = _summit(power, _highest_outside(power, samples, first, last), samples)
        if low < 0:
            outside = _with_shoulder(power, samples, left, half_left, first, -1, peak, outside)
            outside = _with_shoulder(power, samples, right, half_right, last, 1, peak, outside)
        sidelobe, radius = max(sidelobe, outside / peak), sampling.radius[case, cut]
        if detailed:
            level_db = _decibels(max(outside / peak, 1e-15))
            levels, squared_levels = levels + level_db, squared_levels + level_db * level_db
        if detailed or sampling.limits_width[case, 0]:
            begins = _crossing(field, power, start, samples, half_left, -1, half)
            width = _span_deg(begins, _crossing(field, power, start, samples, half_right, 1, half), samples, radius)
            hpbw, least_hpbw = max(hpbw, width), min(least_hpbw, width)
        if detailed or sampling.limits_width[case, 1]:
            begins = _trough(field, start, samples, first)
            width = _span_deg(begins, _trough(field, start, samples, last), samples, radius)
            fnbw, least_fnbw = max(fnbw, width), min(least_fnbw, width)
    figures[SLL], figures[MEAN_DEVIATION] = _decibels(sidelobe), deviations / max(cuts, 1)
    figures[MEAN_SLL], figures[MEAN_SQUARED_SLL] = levels / max(cuts, 1), squared_levels / max(cuts, 1)
    figures[HPBW], figures[FNBW], figures[LEAST_HPBW], figures[LEAST_FNBW] = hpbw, fnbw, least_hpbw, least_fnbw
    figures[RIPPLE], figures[POINTING_LOSS] = _decibels(ripple), _decibels(pointing)
