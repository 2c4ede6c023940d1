"""One beam's cost on the mask, from a float32 field and without gradients: what annealing compares moves by."""

import math

import numpy as np

from workbench.model.value import Floats
from workbench.synthesis.kernels import kernel
from workbench.synthesis.kernels.mask import LEAST_SLOPE, TOP_LEVEL, Mask

RATIOS, RIPPLE, NULLS, DIRECTIVITY = range(4)
LIMIT_KINDS = 4
_TINY = 1e-25


@kernel
def _power(field: Floats, at: int) -> float:
    return field[0, at] * field[0, at] + field[1, at] * field[1, at]


@kernel
def _peak_power(mask: Mask, field: Floats, cut: int) -> float:
    real, imag = field[0, mask.peak[cut, 0] : mask.peak[cut, 1]], field[1, mask.peak[cut, 0] : mask.peak[cut, 1]]
    peak = np.float32(_TINY)
    for at in range(len(real)):
        peak = max(peak, real[at] * real[at] + imag[at] * imag[at])
    return float(peak)


@kernel
def _raised(ratio: np.float32, norm: int) -> np.float32:
    """A power ratio to the norm/2, for norm 8, 16, 32 or 64; clipped to stay a normal float32."""
    most = np.float32(8.0 if norm > 32 else 60.0)
    ratio = min(max(ratio, np.float32(1) / most), most)
    ratio *= ratio
    ratio *= ratio
    ratio *= ratio if norm >= 16 else np.float32(1)
    ratio *= ratio if norm >= 32 else np.float32(1)
    return ratio * (ratio if norm >= 64 else np.float32(1))


@kernel
def sidelobe_sum(mask: Mask, field: Floats, beam: int, level: float, norm: int) -> float:
    """Σ (amplitude / (peak · goal · level))^norm over the sidelobe samples."""
    total = 0.0
    for cut in range(mask.beam_cuts[beam, 0], mask.beam_cuts[beam, 1]):
        start, stop = mask.sidelobes[cut, 0], mask.sidelobes[cut, 1]
        if stop > start:
            scale = np.float32(1 / (_peak_power(mask, field, cut) * (mask.goal[beam] * level) ** 2))
            real, imag, own = field[0, start:stop], field[1, start:stop], np.float32(0)
            for at in range(len(real)):
                own += _raised((real[at] * real[at] + imag[at] * imag[at]) * scale, norm)
            total += float(own)
    return total


@kernel
def highest_sidelobe(mask: Mask, field: Floats, beam: int) -> float:
    """Power over the peak's."""
    highest = 0.0
    for cut in range(mask.beam_cuts[beam, 0], mask.beam_cuts[beam, 1]):
        start, stop = mask.sidelobes[cut, 0], mask.sidelobes[cut, 1]
        real, imag, own = field[0, start:stop], field[1, start:stop], np.float32(0)
        for at in range(len(real)):
            own = max(own, real[at] * real[at] + imag[at] * imag[at])
        highest = max(highest, float(own) / _peak_power(mask, field, cut))
    return highest


@kernel
def _walk_skirt(mask: Mask, field: Floats, cut: int, side: int, peak: float) -> tuple[float, float]:
    """(the highest power beyond the first minimum, how far the limits on that minimum are missed)."""
    start, stop = mask.skirts[cut, side, 0], mask.skirts[cut, side, 1]
    if stop <= start + 1:
        return 0.0, 0.0
    inner, lobe, missed, turned, fall = _power(field, start), 0.0, 0.0, False, 0.0
    for at in range(start + 1, stop):
        outer = _power(field, at)
        fall = (inner - outer) / ((inner + outer + _TINY) * mask.step[at])
        if fall < LEAST_SLOPE and inner < TOP_LEVEL * TOP_LEVEL * peak:
            lobe, turned = max(lobe, outer), turned or fall < -5 * mask.least_rise[cut]
            missed += 0.05 * mask.must_fall[at]
        inner = outer
    if mask.ends_in_null[cut, side] and not turned:
        # A field that goes on falling this steeply has its null 1/fall further out.
        missed += 0.002 + min(0.3 / max(fall, 0.3), 0.1 + 3 * math.sqrt(inner / peak))
    return lobe, missed


@kernel
def check_main_lobes(
    mask: Mask, field: Floats, beam: int, mean_power: float, level: float, norm: int, missed: Floats
) -> tuple[float, float]:
    """Fill `missed[kind of limit]`. Returns (the `sidelobe_sum`, the highest) of the lobes on the skirts."""
    for kind in range(LIMIT_KINDS):
        missed[kind] = 0.0
    total, highest, goal = 0.0, 0.0, mask.goal[beam] * level
    for cut in range(mask.beam_cuts[beam, 0], mask.beam_cuts[beam, 1]):
        peak = _peak_power(mask, field, cut)
        for side in range(2):
            lobe, beyond = _walk_skirt(mask, field, cut, side, peak)
            total += 4 * float(_raised(np.float32(lobe / (peak * goal * goal)), norm))
            highest, missed[NULLS] = max(highest, lobe / peak), max(missed[NULLS], beyond)
        for ratio in range(mask.cut_ratios[cut, 0], mask.cut_ratios[cut, 1]):
            over, bound, sign = mask.ratio_samples[ratio, 1], mask.ratio_bound[ratio], mask.ratio_sign[ratio]
            power, reference = (
                _power(field, mask.ratio_samples[ratio, 0]),
                _power(field, over) + _TINY if over >= 0 else peak,
            )
            if sign * (power - bound * bound * reference) > 0:
                weight = 3 / bound if bound > 0.5 else 0.3 / max(bound, goal)
                missed[RATIOS] = max(missed[RATIOS], sign * weight * (math.sqrt(power / reference) - bound))
        if mask.ripple_floor[cut]:
            most, least = peak, peak
            for at in range(mask.peak[cut, 0], mask.peak[cut, 1]):
                if not mask.covered[at]:
                    break
                height = _power(field, at) * mask.over_template[at] ** 2
                most, least = max(most, height), min(least, height)
            missed[RIPPLE] = max(missed[RIPPLE], 1 - math.sqrt(least / most) / mask.ripple_floor[cut])
    wanted, aimed = mask.least_directivity[beam] * mean_power, _power(field, mask.aim[beam]) + _TINY
    if wanted > aimed:
        missed[DIRECTIVITY] = math.log(wanted / aimed)
    if aimed < 1e-8:
        return 1e30, 1e6
    return total, highest
