"""One case's standing on a condition table, from a float32 field and without gradients.

Annealing compares moves by it, and population optimizers their members. `norms` are a case's, with the room for
errors (sigmas times the INCIDENT norm) after them.
"""

import math

import numpy as np

from workbench.model.value import Floats
from workbench.pattern.sampling.lobe_rule import GAUSSIAN_FALL, HALF_POWER, SHOULDER_ALLOWANCE
from workbench.synthesis.kernels import inner_kernel, small_kernel
from workbench.synthesis.kernels.table import (
    ERROR_SLOPE,
    HIGHEST_SHOULDER,
    LEAST_SLOPE,
    NORMS,
    TOP_LEVEL,
    ConditionTable,
    allowance,
)

# Kinds of limit, each with a penalty of its own. LOSS follows them: the objective's worst row, in nepers.
RATIOS, BANDS, NULLS, GAINS, LOSS = range(5)
LIMIT_KINDS = 4
ERROR_ROOM = NORMS
_TINY, _DARK = 1e-25, 1e-8


@small_kernel
def _power(field: Floats, at: int) -> float:
    return field[0, at] * field[0, at] + field[1, at] * field[1, at]


@small_kernel
def _highest_power(field: Floats, start: int, stop: int) -> float:
    real, imag, highest = field[0, start:stop], field[1, start:stop], np.float32(_TINY)
    for at in range(len(real)):
        highest = max(highest, real[at] * real[at] + imag[at] * imag[at])
    return float(highest)


@small_kernel
def _raised(ratio: np.float32, norm: int) -> np.float32:
    """A power ratio to the norm/2, for norm 8, 16, 32 or 64; clipped to stay a normal float32."""
    most = np.float32(8.0 if norm > 32 else 60.0)
    ratio = min(max(ratio, np.float32(1) / most), most)
    ratio *= ratio
    ratio *= ratio
    ratio *= ratio if norm >= 16 else np.float32(1)
    ratio *= ratio if norm >= 32 else np.float32(1)
    return ratio * (ratio if norm >= 64 else np.float32(1))


@inner_kernel
def fold(table: ConditionTable, field: Floats, case: int, room: float, folded: Floats) -> None:
    """Make two polarizations, and the sidelobes' room for errors, look like one plain field."""
    start, stop = table.case_samples[case, 0], table.case_samples[case, 1]
    total = folded[0, start:stop]
    for part in range(0, len(field), 2):
        real, imag = field[part, start:stop], field[part + 1, start:stop]
        for at in range(len(total)):
            total[at] = (total[at] if part else np.float32(0)) + real[at] * real[at] + imag[at] * imag[at]
    for at in range(len(total)):
        total[at] = np.sqrt(total[at])
    for cut in range(table.case_cuts[case, 0], table.case_cuts[case, 1]):
        for part in range(2 if room else 0):
            start = table.skirts[cut, 0, 0] if part else table.sidelobes[cut, 0]
            stop = table.skirts[cut, 1, 1] if part else table.sidelobes[cut, 1]
            total, noise = folded[0, start:stop], table.noise[start:stop]
            for at in range(len(total)):
                total[at] += room * noise[at]


@inner_kernel
def sidelobe_sum(table: ConditionTable, field: Floats, case: int, level: float, norm: int) -> float:
    """Σ (amplitude / (peak · goal · level))^norm over the sidelobe samples."""
    total = 0.0
    for cut in range(table.case_cuts[case, 0], table.case_cuts[case, 1]):
        start, stop = table.sidelobes[cut, 0], table.sidelobes[cut, 1]
        if stop > start:
            peak = _highest_power(field, table.peak[cut, 0], table.peak[cut, 1])
            scale = np.float32(1 / (peak * (table.goal[case] * level) ** 2))
            real, imag, own = field[0, start:stop], field[1, start:stop], np.float32(0)
            for at in range(len(real)):
                own += _raised((real[at] * real[at] + imag[at] * imag[at]) * scale, norm)
            total += float(own)
    return total


@inner_kernel
def highest_sidelobe(table: ConditionTable, field: Floats, case: int) -> float:
    """Power over the peak's."""
    highest = 0.0
    for cut in range(table.case_cuts[case, 0], table.case_cuts[case, 1]):
        if table.sidelobes[cut, 1] > table.sidelobes[cut, 0]:
            own = _highest_power(field, table.sidelobes[cut, 0], table.sidelobes[cut, 1])
            highest = max(highest, own / _highest_power(field, table.peak[cut, 0], table.peak[cut, 1]))
    return highest


@small_kernel
def _walk_skirt(
    table: ConditionTable, field: Floats, cut: int, side: int, peak: float, lowest: float, room: float
) -> tuple[float, float]:
    """(the highest power of a shoulder or beyond the first minimum, how far the limits on that minimum are missed).

    A shoulder under the power `lowest` does not matter.
    """
    start, stop = table.skirts[cut, side, 0], table.skirts[cut, side, 1]
    if stop <= start + 1:
        return 0.0, 0.0
    inner, lobe, missed, turned, fall, half = _power(field, start), 0.0, 0.0, False, 0.0, 0.0
    for at in range(start + 1, stop):
        outer = _power(field, at)
        tilt = ERROR_SLOPE * room * table.noise[at] / math.sqrt(outer + _TINY) if room else 0.0
        is_level = inner - outer < (LEAST_SLOPE + tilt) * (inner + outer) * table.step[at]
        if is_level or at == stop - 1:
            fall = (inner - outer) / ((inner + outer + _TINY) * table.step[at])
        if is_level and inner < TOP_LEVEL * TOP_LEVEL * peak:
            lobe, turned = max(lobe, outer), turned or fall < -5 * table.least_rise[cut]
            missed += 0.05 * table.must_fall[at]
        elif half and lowest < outer < HIGHEST_SHOULDER * peak:
            exponent = half * table.distance[at] * table.distance[at]
            # Its fourth power is under the Gaussian, and nearly always enough.
            under = max(1 + exponent / 8, 0.0) * (1 + exponent / 8)
            if outer - SHOULDER_ALLOWANCE * peak * under * under * under * under > lowest:
                lobe = max(lobe, outer - allowance(peak, np.float32(exponent)))
        if table.has_shoulders[cut] and not half and outer < HALF_POWER * peak <= inner:
            share = (inner - HALF_POWER * peak) / (inner - outer)
            half = -GAUSSIAN_FALL / (table.distance[at - 1] * (1 - share) + table.distance[at] * share) ** 2
        inner = outer
    if table.ends_in_null[cut, side] and not turned:
        # A field that goes on falling this steeply has its null 1/fall further out.
        missed += 0.002 + min(0.3 / max(fall, 0.3), 0.1 + 3 * math.sqrt(inner / peak))
    return lobe, missed


@small_kernel
def _band_missed(table: ConditionTable, field: Floats, cut: int, band: int, room: float) -> float:
    start, stop, first = table.peak[cut, 0], table.peak[cut, 1], table.band_start[band]
    real, imag, noise = field[0, start:stop], field[1, start:stop], table.noise[start:stop]
    ups, downs, most, least = table.band_up[first:], table.band_down[first:], _TINY, 1e30
    if not room:
        for at in range(len(real)):
            power = real[at] * real[at] + imag[at] * imag[at]
            most, least = (
                max(most, power * ups[at] * ups[at]),
                min(least, power * downs[at] * downs[at] if downs[at] else 1e30),
            )
        return 1 - math.sqrt(least / most)
    for at in range(len(real)):
        size, error = np.sqrt(real[at] * real[at] + imag[at] * imag[at]), room * noise[at]
        most, least = max(most, (size + error) * ups[at]), min(least, (size - error) * downs[at] if downs[at] else 1e30)
    return 1 - least / most


@small_kernel
def _term(table: ConditionTable, field: Floats, norms: Floats, term: int) -> float:
    if term >= 0:
        return math.sqrt(_power(field, term) + _TINY)
    if term >= -NORMS:
        return norms[-1 - term]
    return math.sqrt(_highest_power(field, table.peak[-1 - NORMS - term, 0], table.peak[-1 - NORMS - term, 1]))


@inner_kernel
def check_limits(
    table: ConditionTable, field: Floats, case: int, norms: Floats, level: float, norm: int, missed: Floats
) -> tuple[float, float]:
    """Fill `missed` for each kind of limit, and LOSS. Returns (`sidelobe_sum`, the highest) of the skirts' lobes."""
    for kind in range(LIMIT_KINDS):
        missed[kind] = 0.0
    is_dark = False
    total, highest, goal, missed[LOSS] = 0.0, 0.0, table.goal[case] * level, -1e3
    for cut in range(table.case_cuts[case, 0], table.case_cuts[case, 1]):
        peak = _highest_power(field, table.peak[cut, 0], table.peak[cut, 1])
        is_dark = is_dark or peak < _DARK
        for side in range(2):
            lobe, beyond = _walk_skirt(table, field, cut, side, peak, 0.5 * peak * goal * goal, norms[ERROR_ROOM])
            total += 4 * float(_raised(np.float32(lobe / (peak * goal * goal)), norm))
            highest, missed[NULLS] = max(highest, lobe / peak), max(missed[NULLS], beyond)
        for band in range(table.cut_bands[cut, 0], table.cut_bands[cut, 1]):
            room = norms[ERROR_ROOM] * table.band_noise[band]
            missed[BANDS] = max(missed[BANDS], _band_missed(table, field, cut, band, room))
    over, scale = 1 << 60, 1.0
    for row in range(table.case_rows[case, 0], table.case_rows[case, 1]):
        term = table.row_terms[row, 0]
        if table.row_terms[row, 1] != over:
            over, scale = table.row_terms[row, 1], 1 / _term(table, field, norms, table.row_terms[row, 1])
        is_plain = term >= 0 and table.row_share[row] > 0 and not norms[ERROR_ROOM]
        if (
            is_plain
            and table.row_weight[row]
            * (_power(field, term) * scale * scale - table.row_bound[row] * table.row_bound[row])
            <= 0
        ):
            continue  # Most rows hold, which needs no root to see.
        value = _term(table, field, norms, term)
        if norms[ERROR_ROOM] and table.row_noise[row]:
            value += table.row_noise[row] * norms[ERROR_ROOM] * table.noise[term]
        if table.row_share[row]:
            kind = GAINS if -NORMS <= over < 0 else RATIOS
            missed[kind] = max(missed[kind], table.row_weight[row] * (value * scale - table.row_bound[row]))
        else:
            missed[LOSS] = max(missed[LOSS], -math.log(value * scale / table.row_bound[row]))
    return (1e30, 1e6) if is_dark else (total, highest)
