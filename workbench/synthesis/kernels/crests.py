"""The crests or troughs of a flat array's pattern, from a fine lattice. Positions are in the lattice's steps."""

import math

import numpy as np

from workbench.model.value import Booleans, Complexes, Floats
from workbench.synthesis.kernels import inner_kernel, kernel, small_kernel
from workbench.synthesis.kernels.lattice import Cells, Lattice, interpolated, place_taps, spread, to_lattice
from workbench.synthesis.kernels.records import Record

_PATCH_STEPS = 0.7, 0.35, 0.15  # each climb fits a quadratic to 3 × 3 points this far apart
_END_SHIFT = 0.3  # of a step: a crest between an edge's last two points has no third to be fitted with


class FinePattern(Record):
    cells: Cells
    lattice: Lattice
    polynomials: Floats  # [tap, power]
    steps: Floats  # of the lattice, in u and in v
    exponent: float  # of a cosine element; 0 for another, whose pattern is part of each `scale`
    cosines: Floats  # [u, v]: what `_cosine` gives
    level: Floats  # [u, v]
    taps: Floats  # [(u, v), 3, tap]
    patch: Floats  # [u, v], 3 × 3


@small_kernel
def _amplitude(fine: FinePattern, u: float, v: float) -> float:
    rows, columns = fine.level.shape
    along_u, along_v = fine.taps[0, 0], fine.taps[1, 0]
    first = 2 * columns * place_taps(fine.polynomials, u, rows, along_u) + place_taps(
        fine.polynomials, v, columns, along_v
    )
    real, imag = interpolated(fine.lattice, np.uint64(first), along_u, along_v)
    return math.sqrt(real * real + imag * imag)


@small_kernel
def _cosine(fine: FinePattern, u: float, v: float) -> float:
    """A cosine element's field, which falls too steeply at the horizon to be read from the lattice."""
    if not fine.exponent:
        return 1.0
    u, v = (u - (fine.level.shape[0] - 1) / 2) * fine.steps[0], (v - (fine.level.shape[1] - 1) / 2) * fine.steps[1]
    cosine = math.sqrt(max(1 - u * u - v * v, 0.0))
    return cosine if fine.exponent == 1 else math.sqrt(cosine) if fine.exponent == 0.5 else cosine**fine.exponent


@inner_kernel
def _level_at(fine: FinePattern, scale: Floats, u: float, v: float) -> float:
    """The amplitude times `scale`, which is smooth, and so is read from the 3 × 3 points around."""
    row, column = min(max(int(u + 0.5), 1), len(scale) - 2), min(max(int(v + 0.5), 1), scale.shape[1] - 2)
    x, y, total = u - row, v - column, 0.0
    for side in range(-1, 2):
        own, share = scale[row + side], x * (x + side) / 2 if side else 1 - x * x
        total += share * (
            own[column - 1] * y * (y - 1) / 2 + own[column] * (1 - y * y) + own[column + 1] * y * (y + 1) / 2
        )
    return _amplitude(fine, u, v) * _cosine(fine, u, v) * max(total, 0.0)


@inner_kernel
def _summit_steps(f: Floats) -> tuple[float, float]:
    """To the top of a quadratic through a patch. Along a level ridge that is undefined; damping keeps it near."""
    slope_u, slope_v = (f[2, 1] - f[0, 1]) / 2, (f[1, 2] - f[1, 0]) / 2
    bend_u, bend_v = max(2 * f[1, 1] - f[0, 1] - f[2, 1], 0.0), max(2 * f[1, 1] - f[1, 0] - f[1, 2], 0.0)
    most = math.sqrt(bend_u * bend_v)
    twist = min(max((f[0, 2] + f[2, 0] - f[0, 0] - f[2, 2]) / 4, -most), most)
    damping = 0.01 * (bend_u + bend_v) + 1e-12 * abs(f[1, 1]) + 1e-100
    bend_u, bend_v = bend_u + damping, bend_v + damping
    u, v = bend_v * slope_u - twist * slope_v, bend_u * slope_v - twist * slope_u
    divisor = max(bend_u * bend_v - twist * twist, max(abs(u), abs(v)) / 1.5)
    return u / divisor, v / divisor


@kernel
def drive(fine: FinePattern, weights: Complexes) -> None:
    spread(fine.cells, weights)
    to_lattice(fine.cells.values, fine.lattice)


@kernel
def lattice_extremes(fine: FinePattern, scale: Floats, is_sought: Booleans, sign: float, found: Floats) -> int:
    """Fill `found[(u, v, amplitude times scale), point]` with crests, or for sign -1 troughs; returns how many."""
    level, values, count = fine.level, fine.lattice.values, 0
    rows, columns = level.shape
    for row in range(rows):
        real, imag, own, factor = values[row], values[row, columns:], level[row], scale[row]
        cosines = fine.cosines[row]
        for at in range(columns):
            own[at] = sign * (real[at] * real[at] + imag[at] * imag[at]) * (factor[at] * cosines[at]) ** 2
    for row in range(1, rows - 1):
        for column in range(1, columns - 1):
            here = level[row, column]
            is_top = (here > level[row, column - 1]) & (here >= level[row, column + 1])
            is_top &= (here > level[row - 1, column]) & (here >= level[row + 1, column])
            if is_top & is_sought[row, column] and count < found.shape[1]:
                u, v = float(row), float(column)
                for step in _PATCH_STEPS:
                    for at in range(9):
                        near_u, near_v = u + step * (at // 3 - 1), v + step * (at % 3 - 1)
                        fine.patch[at // 3, at % 3] = sign * _level_at(fine, scale, near_u, near_v)
                    move_u, move_v = _summit_steps(fine.patch)
                    u, v = u + step * move_u, v + step * move_v
                found[0, count], found[1, count], found[2, count] = u, v, _level_at(fine, scale, u, v)
                count += 1
    return count


@kernel
def edge_extremes(
    fine: FinePattern, edges: Floats, is_last: Booleans, sign: float, level: Floats, found: Floats
) -> int:
    """As `lattice_extremes`, along curves of `edges[(u, v, scale), point]`. `is_last` marks the end of each."""
    count = 0
    for at in range(len(level)):
        level[at] = sign * edges[2, at] * _amplitude(fine, edges[0, at], edges[1, at])
    for at in range(len(level)):
        has_before, has_after = at > 0 and not is_last[at - 1], not is_last[at]
        if (has_before and level[at] <= level[at - 1]) or (has_after and level[at] < level[at + 1]):
            continue
        shift = _END_SHIFT * (int(has_after) - int(has_before))
        if has_before and has_after:
            shift = (level[at + 1] - level[at - 1]) / (2 * (2 * level[at] - level[at - 1] - level[at + 1]))
        other = at + (shift > 0) - (shift < 0)
        for part in range(3):
            found[part, count] = edges[part, at] + abs(shift) * (edges[part, other] - edges[part, at])
        found[2, count] *= _amplitude(fine, found[0, count], found[1, count])
        if sign * found[2, count] < level[at]:
            found[0, count], found[1, count], found[2, count] = edges[0, at], edges[1, at], sign * level[at]
        count += 1
    return count
