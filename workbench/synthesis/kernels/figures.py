"""A beam's figures from its field on coarse cuts: the search's quick stand-in for the exact measurement.

Cuts are sampled evenly in the sine of their angle; positions between samples are fractional indices.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.model.value import Floats, Integers
from workbench.synthesis.kernels import kernel

SLL, HPBW, FNBW, LEAST_HPBW, LEAST_FNBW, RIPPLE, POINTING_LOSS, DIRECTIVITY, NULL_EXCESS, OFF, DEVIATION = range(11)
FIGURE_COUNT = 11
_TINY = 1e-30


class Sampling(NamedTuple):
    """Per beam. Its field holds `cuts` cuts of `samples` values, then the steering direction, then the nulls."""

    cuts: Integers
    samples: Integers
    radius: Floats  # [beam, cut]
    aim: Floats  # [beam, cut]: the position nearest the steering direction
    coverage: Floats  # [beam, 2]: positions; negative for a pencil
    cosecant: Integers
    nulls: Integers
    null_depth_db: Floats  # [beam, null]


@kernel
def _power_between(field: Floats, start: int, samples: int, position: float) -> float:
    """Cubic interpolation of the complex field."""
    at = min(max(int(position), 1), samples - 3)
    x, at = position - at, start + at
    a, b = -x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2
    c, d = -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6
    real = a * field[0, at - 1] + b * field[0, at] + c * field[0, at + 1] + d * field[0, at + 2]
    imag = a * field[1, at - 1] + b * field[1, at] + c * field[1, at + 1] + d * field[1, at + 2]
    return real * real + imag * imag


@kernel
def _summit(power: Floats, first: int, last: int, samples: int) -> float:
    """The highest level from `first` to `last`, with a parabola through the crest."""
    at, top = -1, 0.0
    for sample in range(first, last + 1):
        if power[sample] > top:
            at, top = sample, power[sample]
    if 0 < at < samples - 1 and top >= max(power[at - 1], power[at + 1]):
        top += (power[at + 1] - power[at - 1]) ** 2 / (8 * (2 * top - power[at - 1] - power[at + 1]) + _TINY)
    return top


@kernel
def _walk_out(
    field: Floats, power: Floats, start: int, samples: int, edge: int, other_edge: int, step: int, half: float
) -> tuple[float, float, int]:
    """From one edge of the main lobe's top: (half-power position, first-null position, last main-lobe sample)."""
    at = edge
    while 0 <= at + step < samples and power[at] > half:
        at += step
    while at != other_edge and power[at - step] <= half:
        at -= step
    crossing = float(at)
    if 0 <= at - step < samples and power[at] <= half < power[at - step]:
        share = (half - power[at]) / (power[at - step] - power[at])
        share += (half - _power_between(field, start, samples, at - step * share)) / (power[at - step] - power[at])
        crossing -= step * min(max(share, 0.0), 1.0)
    at = max(at, edge) if step > 0 else min(at, edge)
    while 0 <= at + step < samples and power[at + step] < power[at]:
        at += step
    null = float(at)
    if 0 < at < samples - 1:
        for reach in (0.5, 0.1):
            before = _power_between(field, start, samples, null - reach)
            after = _power_between(field, start, samples, null + reach)
            curvature = before - 2 * _power_between(field, start, samples, null) + after
            null += reach * min(max(0.5 * (before - after) / max(curvature, _TINY), -2.0), 2.0)
    return crossing, null, at


@kernel
def _span_deg(first: float, last: float, samples: int, radius: float) -> float:
    a = min(max(2 * first / (samples - 1) - 1, -1.0), 1.0)
    b = min(max(2 * last / (samples - 1) - 1, -1.0), 1.0)
    chord = math.sqrt((b - a) ** 2 + (math.sqrt(1 - b * b) - math.sqrt(1 - a * a)) ** 2)
    return 2 * math.degrees(math.asin(min(radius * chord / 2, 1.0)))


@kernel
def _over_template(level: float, position: float, low: float, samples: int, cosecant: int) -> float:
    middle = (samples - 1) / 2
    return level * ((position - middle) / (low - middle)) ** 2 if cosecant else level


@kernel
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
        total += abs(10 * math.log10(level / peak + _TINY))
    return total


@kernel
def measure_field(
    sampling: Sampling, beam: int, field: Floats, mean_power: float, detailed: bool, power: Floats, figures: Floats
) -> None:
    """Fill `figures`, except OFF, from `field[real or imaginary, direction]`. DEVIATION needs `detailed`."""
    samples, cuts, cosecant = sampling.samples[beam], sampling.cuts[beam], sampling.cosecant[beam]
    low, high = sampling.coverage[beam, 0], sampling.coverage[beam, 1]
    sidelobe, ripple, pointing, deviation = 1e-15, 1.0, 1.0, 0.0
    hpbw, fnbw, least_hpbw, least_fnbw = 0.0, 0.0, 180.0, 180.0
    for cut in range(cuts):
        start = cut * samples
        for sample in range(np.uint64(samples)):
            at = np.uint64(start) + sample
            power[sample] = field[0, at] * field[0, at] + field[1, at] * field[1, at]
        peak = _summit(power, 0, samples - 1, samples)
        if peak < _TINY:
            sidelobe, ripple, pointing, hpbw, fnbw = 1e3, 1e9, 1e9, 180.0, 180.0
            continue
        if low < 0:
            left = int(sampling.aim[beam, cut] + 0.5)
            for step in (-1, 1):
                while 0 <= left + step < samples and power[left + step] > power[left]:
                    left += step
            right = left
            aimed = _power_between(field, start, samples, sampling.aim[beam, cut])
            pointing = max(pointing, _summit(power, left, left, samples) / (aimed + _TINY))
        else:
            left = math.ceil(low)
            right = max(int(high), left)
            at_low = _power_between(field, start, samples, low)
            at_high = _over_template(_power_between(field, start, samples, high), high, low, samples, cosecant)
            most, least = max(peak, at_low, at_high), min(peak, at_low, at_high)
            for sample in range(left, int(high) + 1):
                level = _over_template(power[sample], sample, low, samples, cosecant)
                most, least = max(most, level), min(least, level)
            ripple = max(ripple, most / (least + _TINY))
            if detailed:
                deviation = max(deviation, _deviation_db(field, start, samples, low, high, cosecant, peak))
        half_left, null_left, first = _walk_out(field, power, start, samples, left, right, -1, peak / 2)
        half_right, null_right, last = _walk_out(field, power, start, samples, right, left, 1, peak / 2)
        outside = max(_summit(power, 0, first - 1, samples), _summit(power, last + 1, samples - 1, samples))
        sidelobe = max(sidelobe, outside / peak)
        width = _span_deg(half_left, half_right, samples, sampling.radius[beam, cut])
        hpbw, least_hpbw = max(hpbw, width), min(least_hpbw, width)
        width = _span_deg(null_left, null_right, samples, sampling.radius[beam, cut])
        fnbw, least_fnbw = max(fnbw, width), min(least_fnbw, width)
    at = cuts * samples
    aimed = float(field[0, at]) ** 2 + float(field[1, at]) ** 2 + _TINY
    figures[NULL_EXCESS] = 0.0
    for null in range(sampling.nulls[beam]):
        level = float(field[0, at + 1 + null]) ** 2 + float(field[1, at + 1 + null]) ** 2
        figures[NULL_EXCESS] += max(10 * math.log10(level / aimed + _TINY) - sampling.null_depth_db[beam, null], 0.0)
    figures[SLL], figures[DEVIATION] = 10 * math.log10(sidelobe), deviation
    figures[HPBW], figures[FNBW], figures[LEAST_HPBW], figures[LEAST_FNBW] = hpbw, fnbw, least_hpbw, least_fnbw
    figures[RIPPLE], figures[POINTING_LOSS] = 10 * math.log10(ripple), 10 * math.log10(pointing)
    figures[DIRECTIVITY] = 10 * math.log10(aimed / mean_power) if mean_power > 0 else -300.0
