"""The array factor, Σ weight · exp(+j2π(x·u + y·v + z·w)), at scattered directions and on a lattice."""

import math

import numpy as np

from workbench.model.sky.direction import front_vectors
from workbench.model.value import Complexes, Floats

# Above this many terms a non-uniform FFT is quicker than the plain sum.
_MOST_DIRECT_TERMS = 60_000
_LEAST_GRID_TERMS, _MOST_GRID_CELLS = 4000, 600  # between these, a grid is summed by its rows sooner than either
_MOST_MATRIX_TERMS = 3e7
_MOST_SPACE_CELLS = 3e7  # of a three-dimensional FFT's grid
_TERMS_PER_BATCH = 500_000
_SINGLE_FROM = 1e-4  # A transform that may be this rough runs in single precision, at half the cost.
PRODUCT_S = 2e-10  # a complex multiplication in a matrix product
NUFFT_OPTIONS = {"isign": 1, "nthreads": 1}  # with the sign of `path_phasors`


def path_phasors(path_wl: Floats) -> Complexes:
    """Of elements that are this much nearer to a distant point than the origin is. Time goes as exp(+jωt)."""
    return np.exp(2j * np.pi * path_wl)


def batches(directions: int, rows: int) -> list[slice]:
    """Slices of the directions, at least one, such that a matrix of so many rows stays small."""
    size = max(_TERMS_PER_BATCH // max(rows, 1), 1)
    return [slice(start, start + size) for start in range(0, max(directions, 1), size)]


def cosines(u: Floats, v: Floats, axes: int) -> Floats:
    """[axis, direction] in front of the array: u, v and, for three axes, w."""
    u, v = np.ravel(u), np.ravel(v)
    return np.array([u, v], float) if axes == 2 else front_vectors(u, v)


def phasors(positions_wl: Floats, towards: Floats) -> Complexes:
    """[element, direction]. Single-precision sines are many times quicker, and good to -130 dB without whole turns."""
    turns = positions_wl @ towards
    turns -= np.rint(turns)
    angle = turns.astype(np.float32)
    angle *= np.float32(2 * np.pi)
    terms = np.empty(angle.shape, np.complex64)
    terms.real, terms.imag = np.cos(angle), np.sin(angle)
    return terms


def array_factor(positions_wl: Floats, weights: Complexes, towards: Floats) -> Complexes:
    """At `towards[axis, direction]`. Good to about -180 dB; never holds a large elements-by-directions matrix."""
    count = towards.shape[1]
    if len(towards) == 2 and len(weights) * count > _LEAST_GRID_TERMS and (grid := _as_grid(positions_wl, weights)):
        return np.concatenate([_grid_factor(*grid, towards[:, some]) for some in batches(count, 16 * len(grid[2]))])
    cells = np.prod(4 * np.ptp(positions_wl, axis=0) + 20) if len(weights) else 0
    if len(weights) * count <= _MOST_DIRECT_TERMS or count <= 8 or (len(towards) == 3 and cells > _MOST_SPACE_CELLS):
        turns = (positions_wl @ towards[:, some] for some in batches(count, len(weights)))
        return np.concatenate([weights @ path_phasors(each) for each in turns])
    import finufft

    transform = finufft.nufft2d3 if len(towards) == 2 else finufft.nufft3d3
    sources, targets = np.ascontiguousarray(2 * np.pi * positions_wl.T), np.ascontiguousarray(towards)
    return transform(*sources, weights.astype(complex), *targets, eps=1e-9, **NUFFT_OPTIONS)


def _as_grid(xy_wl: Floats, weights: Complexes) -> tuple[Floats, Floats, Complexes] | None:
    """(the first place, the pitch, weights[x, y]) of a small array whose elements lie on an even grid."""
    if not 1 < len(weights) <= _MOST_GRID_CELLS:
        return None
    ordered_wl = np.sort(xy_wl, axis=0)
    gaps_wl, size_wl = np.diff(ordered_wl, axis=0), ordered_wl[-1] - ordered_wl[0]
    steps = np.rint(size_wl / np.where(gaps_wl > 1e-9, gaps_wl, np.inf).min(axis=0))
    pitch_wl = np.where(steps > 0, size_wl / np.maximum(steps, 1), 1.0)
    place = (xy_wl - ordered_wl[0]) / pitch_wl
    if np.prod(steps + 1) > _MOST_GRID_CELLS or np.abs(place - np.rint(place)).max() > 1e-11:
        return None
    table = np.zeros((steps + 1).astype(int), complex)
    np.add.at(table, tuple(np.rint(place).astype(int).T), weights)
    return ordered_wl[0], pitch_wl, table


def _grid_factor(first_wl: Floats, pitch_wl: Floats, table: Complexes, uv: Floats) -> Complexes:
    """A polynomial in the phase step along each axis, so that a direction needs three exponentials."""
    step_u, step_v = np.exp(2j * np.pi * pitch_wl[:, None] * uv)
    powers = np.empty((len(table), uv.shape[1]), complex)
    powers[0] = path_phasors(first_wl @ uv)
    for row in range(1, len(powers)):
        np.multiply(powers[row - 1], step_u, out=powers[row])
    total, *others = (table.T @ powers)[::-1]
    for row in others:
        total *= step_v
        total += row
    return total


class PlannedFactor:
    """The array factor at fixed `towards[axis, direction]`, and its adjoint, by a planned non-uniform FFT."""

    def __init__(self, positions_wl: Floats, towards: Floats, precision: float) -> None:
        import finufft

        self.real_type, self._type = (
            ("float32", "complex64") if precision >= _SINGLE_FROM else ("float64", "complex128")
        )
        sources, targets = (
            np.ascontiguousarray(each, self.real_type) for each in (2 * np.pi * positions_wl.T, towards)
        )
        self._plan = finufft.Plan(3, len(sources), eps=precision, dtype=self._type, upsampfac=1.25, **NUFFT_OPTIONS)
        self._plan.setpts(*sources, **dict(zip("stu", targets, strict=False)))
        self.seconds = (2e-4 + (len(positions_wl) + towards.shape[1]) * 1e-7) * (len(sources) - 1) ** 3

    def forward(self, weights: Complexes) -> Complexes:
        return self._plan.execute(np.ascontiguousarray(weights, self._type))

    def adjoint(self, factor: Complexes) -> Complexes:
        return self._plan.execute_adjoint(np.ascontiguousarray(factor, self._type))


def lattice_factor(positions_wl: Floats, weights: Complexes, axis_u: Floats, axis_v: Floats) -> Complexes:
    """[v, u], for axes with an odd number of even steps about 0. Good to about -120 dB."""
    if positions_wl.shape[1] == 3:
        return _lattice_factor_with_heights(positions_wl, weights, axis_u, axis_v)
    x, y = positions_wl.T
    if len(weights) * len(axis_u) * len(axis_v) <= _MOST_MATRIX_TERMS:
        along_v = phasors(y[:, None], axis_v[None]) * weights.astype(np.complex64)[:, None]
        return along_v.T @ phasors(x[:, None], axis_u[None])
    import finufft

    x, y = (
        (2 * np.pi * at * (axis[1] - axis[0]) + np.pi) % (2 * np.pi) - np.pi for at, axis in ((x, axis_u), (y, axis_v))
    )
    return finufft.nufft2d1(y, x, weights.astype(complex), (len(axis_v), len(axis_u)), eps=1e-6, **NUFFT_OPTIONS)


def _lattice_factor_with_heights(xyz_wl: Floats, weights: Complexes, axis_u: Floats, axis_v: Floats) -> Complexes:
    """At any one w the heights are only phases. So sum flat at Chebyshev's nodes in w, and interpolate between them."""
    reach = np.pi * np.abs(xyz_wl[:, 2]).max()
    count = math.ceil(reach + 5 * reach ** (1 / 3)) + 3
    angle = np.pi * (np.arange(count) + 0.5) / count
    w = np.sqrt(np.maximum(1 - axis_u**2 - axis_v[:, None] ** 2, 0))
    total, norm = np.zeros(w.shape, complex), np.zeros(w.shape)
    for node, barycentric in zip((1 + np.cos(angle)) / 2, np.sin(angle) * (-1) ** np.arange(count), strict=True):
        share = barycentric / np.where(w == node, 1e-20, w - node)
        total += share * lattice_factor(
            xyz_wl[:, :2], weights * np.exp(2j * np.pi * node * xyz_wl[:, 2]), axis_u, axis_v
        )
        norm += share
    return total / norm
