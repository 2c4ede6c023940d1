"""The flat fast path for elements that move: a batch of array factors, and the way from their slopes to the layouts.

Fields are held as [layout, (real, imaginary), ...]. `back` takes the cost's slope in them and gives
[layout, element, (x, y, amplitude)]. Single precision is good to about -100 dB here.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from workbench.model.elements.element import Element
from workbench.model.value import Booleans, Complexes, Floats
from workbench.pattern.field.quadrature import sphere_quadrature
from workbench.pattern.field.sums import NUFFT_OPTIONS

Back = Callable[[Floats], Floats]
# Above these numbers of terms in one layout, a non-uniform FFT is quicker.
_MOST_MATRIX_ELEMENTS, _MOST_DIRECT_TERMS = 1200, 1_500_000
_PRECISION = {"eps": 1e-5, "upsampfac": 1.25} | NUFFT_OPTIONS
# Seconds for a sine with its cosine and their uses, a multiplication in BLAS, a cell of an FFT, and spreading a point.
_TERM_S, _PRODUCT_S, _CELL_S, _SPREAD_S = 7e-9, 7e-11, 1.3e-7, 1.5e-6
_LINE_NODES_PER_LOBE = 12


class MovingField:
    """From `Antenna.moving`. Places are in wavelengths of the design's own. A field is [(real, imaginary), ...]."""

    def __init__(
        self, element: Element, frequency_ratio: float, radius_wl: float | None, line_axis: int | None
    ) -> None:
        self._element, self._ratio = element, frequency_ratio
        self._nodes, self._node_weights = np.zeros((2, 0)), np.zeros(0)
        if radius_wl is not None:
            self._nodes, self._node_weights = _quadrature(element, radius_wl * frequency_ratio, line_axis)

    def aim(self, towards: Floats, is_counted: Booleans) -> None:
        self.uv = self._ratio * np.hstack([towards[:2], self._nodes])
        self._strength = np.sqrt(self._element.power(*towards[:2])) * is_counted

    def forward(self, xy_wl: Floats, weights: Complexes, steering_uv: Floats) -> tuple[Floats, float]:
        """(the field, the mean power). The weights leave out the slope `steering_uv`, which follows the places."""
        (factor,), self._back = scattered(xy_wl[None], weights[None], self.uv - steering_uv[:, None])
        at_samples, at_nodes = factor[:, : len(self._strength)], factor[:, len(self._strength) :]
        self._weighted = at_nodes * self._node_weights
        return at_samples * self._strength, float(np.vdot(self._weighted, at_nodes))

    def adjoint(self, field_slope: Floats, mean_share: float) -> Complexes:
        """[element, (x, y, weight)], after `forward`. `mean_share` is twice the cost's slope in the mean power."""
        return self._back(np.hstack([field_slope * self._strength, mean_share * self._weighted])[None])[0]


def _quadrature(element: Element, radius_wl: float, line_axis: int | None) -> tuple[Floats, Floats]:
    """For the mean power. A line's factor depends on one cosine only, so its nodes are gathered onto that axis."""
    nodes, weights = sphere_quadrature(radius_wl, element)
    if line_axis is None:
        return nodes, weights
    steps = math.ceil(_LINE_NODES_PER_LOBE * (2 * radius_wl + 1))
    below, share = np.divmod((nodes[line_axis] + 1) * steps, 1)
    gathered = sum(
        np.bincount(below.astype(int) + up, weights * part, 2 * steps + 2) for up, part in enumerate([1 - share, share])
    )
    return np.outer(np.eye(2)[line_axis], np.arange(2 * steps + 2) / steps - 1), np.asarray(gathered)


def _waves(angle: Floats) -> Floats:
    """[layout, (cosine, sine), ...]"""
    waves = np.empty((len(angle), 2, *angle.shape[1:]), np.float32)
    np.cos(angle, out=waves[:, 0])
    np.sin(angle, out=waves[:, 1])
    return waves


def lattice_seconds(elements: int, rows: int, columns: int) -> float:
    if elements > _MOST_MATRIX_ELEMENTS:
        return 4 * rows * columns * _CELL_S + elements * _SPREAD_S
    return elements * ((rows + columns) * 1.6 * _TERM_S + 12 * rows * columns * _PRODUCT_S)


def scattered_seconds(elements: int, points: int) -> float:
    return min(elements * points, _MOST_DIRECT_TERMS) * _TERM_S + (elements * points > _MOST_DIRECT_TERMS) * (
        (elements + points) * 5 * _SPREAD_S
    )


def on_lattice(
    xy_wl: Floats, amplitude: Floats, step: tuple[float, float], shape: tuple[int, ...]
) -> tuple[Floats, Back]:
    """[layout, 2, sign, row, column] at (±(column + ½) · step[0], (row + ½) · step[1]), for real amplitudes.

    The sum separates into sines along u and along v, so one real matrix product gives both signs.
    """
    (layouts, count), (rows, columns) = amplitude.shape, shape
    if count > _MOST_MATRIX_ELEMENTS:
        return _each(partial(_transformed_lattice, step=step, shape=shape), xy_wl, amplitude)
    rate_u, rate_v = (
        (2 * np.pi * each * (np.arange(n) + 0.5)).astype(np.float32) for each, n in zip(step, shape[::-1], strict=True)
    )
    x = xy_wl[:, None, :, 0].astype(np.float32)
    y = xy_wl[:, None, :, 1].astype(np.float32)
    size = amplitude.astype(np.float32)
    along_u, along_v = _waves(rate_u[:, None] * x), _waves(rate_v[:, None] * y)
    flat_u, flat_v = along_u.reshape(layouts, -1, count), along_v.reshape(layouts, -1, count)
    parts = ((flat_v * size[:, None]) @ flat_u.mT).reshape(layouts, 2, rows, 2, columns)
    (cc, cs), (sc, ss) = parts.transpose(1, 3, 0, 2, 4)
    field = np.empty((layouts, 2, 2, rows, columns), np.float32)
    field[:, 0, 0], field[:, 0, 1], field[:, 1, 0], field[:, 1, 1] = cc - ss, cc + ss, sc + cs, sc - cs

    def back(slope: Floats) -> Floats:
        (real, real_left), (imaginary, imaginary_left) = slope.transpose(1, 2, 0, 3, 4)
        cc[:], ss[:], sc[:], cs[:] = (
            real + real_left,
            real_left - real,
            imaginary + imaginary_left,
            imaginary - imaginary_left,
        )
        flat = parts.reshape(layouts, 2 * rows, 2 * columns)
        pull_u, pull_v = (flat.mT @ flat_v).reshape(along_u.shape), (flat @ flat_u).reshape(along_v.shape)
        gradient = np.empty((layouts, count, 3))
        for axis, (rate, pull, waves) in enumerate([(rate_u, pull_u, along_u), (rate_v, pull_v, along_v)]):
            gradient[..., axis] = size * (rate @ (pull[:, 1] * waves[:, 0] - pull[:, 0] * waves[:, 1]))
        gradient[..., 2] = np.einsum("lpkn,lpkn->ln", pull_v, along_v)
        return gradient

    return field, back


def scattered(xy_wl: Floats, weights: Complexes, offsets: Floats) -> tuple[Floats, Back]:
    """[layout, 2, point] at offsets[2, point]. For complex weights, `back` gives a complex slope."""
    if weights.shape[1] * offsets.shape[1] > _MOST_DIRECT_TERMS:
        return _each(partial(_transformed_points, offsets=offsets), xy_wl, weights)
    rate = (2 * np.pi * offsets).astype(np.float32)
    waves = _waves(rate.T @ xy_wl.mT.astype(np.float32))
    if np.iscomplexobj(weights):
        parts = waves @ np.stack([weights.real, weights.imag], axis=2)[:, None].astype(np.float32)
        field = np.stack([parts[:, 0, :, 0] - parts[:, 1, :, 1], parts[:, 0, :, 1] + parts[:, 1, :, 0]], axis=1)
    else:
        field = (waves @ weights[:, None, :, None].astype(np.float32))[..., 0]

    def back(slope: Floats) -> Floats:
        moments = slope[:, :, None].astype(np.float32) * np.vstack([rate, np.ones_like(rate[0])])
        pulls = moments.reshape(len(slope), 1, 6, -1) @ waves
        conjugate = pulls[:, 0, :3] + pulls[:, 1, 3:] + 1j * (pulls[:, 1, :3] - pulls[:, 0, 3:])
        return _gradient(conjugate.mT, weights)

    return field, back


def _gradient(moments: Complexes, weights: Complexes) -> Floats:
    """From Σ conj(slope) · term · (2πu, 2πv, 1) for each element."""
    own = moments[..., 2:].conj() if np.iscomplexobj(weights) else moments[..., 2:].real
    return np.concatenate([-(moments[..., :2] * weights[..., None]).imag, own], axis=-1)


def _each(
    one: Callable[[Floats, Complexes], tuple[Floats, Back]], xy_wl: Floats, weights: Complexes
) -> tuple[Floats, Back]:
    fields, backs = zip(*map(one, xy_wl, weights), strict=True)
    return np.array(fields), lambda slope: np.array([back(each) for back, each in zip(backs, slope, strict=True)])


def _transformed_lattice(
    xy_wl: Floats, amplitude: Floats, step: tuple[float, float], shape: tuple[int, ...]
) -> tuple[Floats, Back]:
    import finufft

    rows, columns = shape
    x, y = np.ascontiguousarray((2 * np.pi * xy_wl * step).T)
    shift = np.exp(1j * (x / 2 + y * (rows // 2 + 0.5)))  # The transform's modes are whole, and centred on 0.
    x, y = ((each + np.pi) % (2 * np.pi) - np.pi for each in (x, y))
    whole = finufft.nufft2d1(y, x, amplitude * shift, (rows, 2 * columns), **_PRECISION)
    signs = np.array([whole[:, columns:], whole[:, columns - 1 :: -1]])

    def back(slope: Floats) -> Floats:
        right, left = slope[0] - 1j * slope[1]
        conjugate = np.hstack([left[:, ::-1], right]).astype(complex)
        rate_u = 2 * np.pi * step[0] * (np.arange(-columns, columns) + 0.5)
        rate_v = 2 * np.pi * step[1] * (np.arange(rows)[:, None] + 0.5)
        modes = np.array([conjugate * rate_u, conjugate * rate_v, conjugate])
        return _gradient((finufft.nufft2d2(y, x, modes, **_PRECISION) * shift).T, amplitude)

    return np.array([signs.real, signs.imag], np.float32), back


def _transformed_points(xy_wl: Floats, weights: Complexes, offsets: Floats) -> tuple[Floats, Back]:
    import finufft

    places, rate = np.ascontiguousarray(xy_wl.T), np.ascontiguousarray(2 * np.pi * offsets)
    field = finufft.nufft2d3(*places, weights.astype(complex), *rate, **_PRECISION)

    def back(slope: Floats) -> Floats:
        strengths = (slope[0] - 1j * slope[1]) * np.vstack([rate, np.ones(len(field))])
        return _gradient(finufft.nufft2d3(*rate, strengths, *places, **_PRECISION).T, weights)

    return np.array([field.real, field.imag], np.float32), back
