"""From cells across a flat aperture to an even lattice in (u, v), one axis at a time, and back.

Both are symmetric about their middles. So each pass folds its rows into even and odd halves, which leaves two real
matrix products of a quarter the size. A row holds its real parts and then its imaginary ones.
"""

import numpy as np

from workbench.model.value import Complexes, Floats, Integers
from workbench.pattern.field.gridding import TAPS, Gridding
from workbench.synthesis.kernels import inner_kernel, small_kernel
from workbench.synthesis.kernels.records import Record
from workbench.synthesis.kernels.vectors import aligned_zeros


class Pass(Record):
    """Rows are counted from the outermost inward. The matrices are padded to whole blocks of 2 by 4."""

    matrices: Floats  # [cosines or sines, target row, source row]
    folded: Floats  # [even or odd, source row, entry]
    sums: Floats  # [even or odd, 2, entry]


class Lattice(Record):
    to_v: Pass
    to_u: Pass
    to_x: Pass
    to_y: Pass
    by_v: Floats  # [v, x]
    by_x: Floats  # [x, v]
    values: Floats  # [u, v]
    flat: Floats  # the same


class Cells(Record):
    """An element lies on one cell, or is spread over a square of them."""

    first: Integers  # [element, (x, y)]
    shares: Floats  # [element, (x, y), cell]
    values: Floats  # [y, x]


def new_cells(gridding: Gridding) -> Cells:
    across, up = (axis.count for axis in gridding.axes)
    return Cells(gridding.first, gridding.shares, aligned_zeros(up, 2 * across, dtype=float))


def new_lattice(gridding: Gridding, sines: list[Floats], is_interpolated: bool = True) -> Lattice:
    across, (us, vs) = gridding.axes[0].count, map(len, sines)
    along_u, along_v = gridding.phasors(sines, is_interpolated)
    to_u, to_x = (_pass(each, 2 * vs) for each in (along_u, along_u.conj().T))
    to_v, to_y = (_pass(each, 2 * across) for each in (along_v, along_v.conj().T))
    shapes = (vs, 2 * across), (across, 2 * vs), (us, 2 * vs)
    by_v, by_x, values = (aligned_zeros(*shape, dtype=float) for shape in shapes)
    return Lattice(to_v, to_u, to_x, to_y, by_v, by_x, values, values.reshape(-1))


def _pass(phasors: Floats, entries: int) -> Pass:
    """Of the matrix [target, source]."""
    targets, sources = ((count + 1) // 2 for count in phasors.shape)
    corner = phasors[::-1, ::-1][:targets, :sources].copy()
    corner[:, -1] /= 1 + phasors.shape[1] % 2  # A middle row is folded onto itself.
    matrices = np.zeros((2, targets + targets % 2, sources + -sources % 4))
    matrices[:, :targets, :sources] = corner.real, corner.imag
    return Pass(
        matrices, aligned_zeros(2, matrices.shape[2], entries, dtype=float), aligned_zeros(2, 2, entries, dtype=float)
    )


@inner_kernel
def _run_pass(step: Pass, source: Floats, target: Floats) -> None:
    half = source.shape[1] // 2
    for row in range((len(source) + 1) // 2):
        high, low, even, odd = source[len(source) - 1 - row], source[row], step.folded[0, row], step.folded[1, row]
        for at in range(len(even)):
            even[at] = high[at] + low[at]
        high_imag, low_imag, odd_imag = high[half:], low[half:], odd[half:]
        for at in range(half):
            odd[at], odd_imag[at] = low_imag[at] - high_imag[at], high[at] - low[at]
    for first in range(0, step.matrices.shape[1], 2):
        for part in range(2):
            one, two, rows = step.sums[part, 0], step.sums[part, 1], step.folded[part]
            for at in range(len(one)):
                one[at] = two[at] = 0.0
            for row in range(0, len(rows), 4):
                a, b, c, d = rows[row], rows[row + 1], rows[row + 2], rows[row + 3]
                p, q = step.matrices[part, first, row:], step.matrices[part, first + 1, row:]
                pa, pb, pc, pd, qa, qb, qc, qd = p[0], p[1], p[2], p[3], q[0], q[1], q[2], q[3]
                for at in range(len(one)):
                    w, x, y, z = a[at], b[at], c[at], d[at]
                    one[at] += pa * w + pb * x + pc * y + pd * z
                    two[at] += qa * w + qb * x + qc * y + qd * z
        for row in range(first, min(first + 2, (len(target) + 1) // 2)):
            high, low = target[len(target) - 1 - row], target[row]
            even, odd = step.sums[0, row - first], step.sums[1, row - first]
            for at in range(len(even)):
                high[at] = even[at] + odd[at]
            for at in range(len(even)):
                low[at] = even[at] - odd[at]


@inner_kernel
def _transpose(source: Floats, target: Floats) -> None:
    rows, columns = np.uint64(len(source)), np.uint64(len(target))
    for column in range(columns):
        for row in range(rows):
            target[column, row], target[column, rows + row] = source[row, column], source[row, columns + column]


@inner_kernel
def to_lattice(cells: Floats, lattice: Lattice) -> None:
    _run_pass(lattice.to_v, cells, lattice.by_v)
    _transpose(lattice.by_v, lattice.by_x)
    _run_pass(lattice.to_u, lattice.by_x, lattice.values)


@inner_kernel
def to_cells(lattice: Lattice, cells: Floats) -> None:
    """The adjoint of `to_lattice`."""
    _run_pass(lattice.to_x, lattice.values, lattice.by_x)
    _transpose(lattice.by_x, lattice.by_v)
    _run_pass(lattice.to_y, lattice.by_v, cells)


@inner_kernel
def spread(cells: Cells, weights: Complexes) -> None:
    """Fill the cells from the elements' weights."""
    values, half, width = cells.values, np.uint64(cells.values.shape[1] // 2), np.uint64(cells.shares.shape[2])
    for row in range(len(values)):
        for at in range(values.shape[1]):
            values[row, at] = 0.0
    for element in range(len(weights)):
        x, y = cells.first[element, 0], cells.first[element, 1]
        for up in range(width):
            weight = weights[element] * cells.shares[element, 1, up]
            for across in range(width):
                values[y + up, x + across] += weight.real * cells.shares[element, 0, across]
                values[y + up, half + x + across] += weight.imag * cells.shares[element, 0, across]


@inner_kernel
def gather(cells: Cells, values: Floats, weights: Complexes) -> None:
    """The adjoint of `spread`."""
    half, width = np.uint64(values.shape[1] // 2), np.uint64(cells.shares.shape[2])
    for element in range(len(weights)):
        x, y, real, imag = cells.first[element, 0], cells.first[element, 1], 0.0, 0.0
        for up in range(width):
            for across in range(width):
                share = cells.shares[element, 1, up] * cells.shares[element, 0, across]
                real, imag = real + share * values[y + up, x + across], imag + share * values[y + up, half + x + across]
        weights[element] = complex(real, imag)


@small_kernel
def place_taps(polynomials: Floats, position: float, count: int, taps: Floats) -> int:
    """Fill the shares of the lattice's rows around a position, and return the first of those rows."""
    before = min(max(int(position), 1), count - 3)
    share = position - before - 0.5
    for tap in range(TAPS):
        total = 0.0
        for power in range(polynomials.shape[1]):
            total = total * share + polynomials[tap, power]
        taps[tap] = total
    return before - 1


@small_kernel
def interpolated(lattice: Lattice, first: np.uint64, along_u: Floats, along_v: Floats) -> tuple[float, float]:
    """(real, imaginary). `first` is the corner's place in `flat`."""
    flat, half, real, imag = lattice.flat, np.uint64(lattice.values.shape[1] // 2), 0.0, 0.0
    for row in range(TAPS):
        row_real = row_imag = 0.0
        for tap in range(np.uint64(TAPS)):
            row_real, row_imag = (
                row_real + along_v[tap] * flat[first + tap],
                row_imag + along_v[tap] * flat[first + half + tap],
            )
        real, imag, first = real + along_u[row] * row_real, imag + along_u[row] * row_imag, first + half + half
    return real, imag
