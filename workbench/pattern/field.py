"""The array factor, Σ weight · exp(+j2π(x·u + y·v)), at scattered directions and over the whole sky."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.model.design import Design
from workbench.model.element import Element
from workbench.model.value import Complexes, Floats

# Above this many terms a non-uniform FFT is quicker than the plain sum.
_MOST_DIRECT_TERMS = 60_000
FLOOR_DB = -300.0


def decibels(power: Floats | float) -> Floats:
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))


def array_factor(xy_wl: Floats, weights: Complexes, u: Floats, v: Floats) -> Complexes:
    """Good to about -180 dB; never holds a large elements-by-directions matrix."""
    shape, u, v = np.shape(u), np.ravel(u).astype(float), np.ravel(v).astype(float)
    x, y = np.ascontiguousarray(2 * np.pi * xy_wl.T)
    if len(x) * len(u) <= _MOST_DIRECT_TERMS or len(u) <= 8:
        return (np.exp(1j * (np.outer(u, x) + np.outer(v, y))) @ weights).reshape(shape)
    import finufft

    return finufft.nufft2d3(x, y, weights.astype(complex), u, v, isign=1, eps=1e-9, nthreads=1).reshape(shape)


@dataclass(frozen=True, eq=False)
class Aperture:
    """The radiating elements of one beam, moved so that they are centred: that changes no power."""

    xy_wl: Floats
    weights: Complexes
    element: Element

    @classmethod
    def of(cls, xy_wl: Floats, weights: Complexes, element: Element) -> "Aperture":
        xy_wl, weights = xy_wl[weights != 0], weights[weights != 0]
        if len(weights):
            xy_wl, weights = xy_wl - (xy_wl.min(axis=0) + xy_wl.max(axis=0)) / 2, weights / np.abs(weights).max()
        return cls(xy_wl, weights, element)

    @classmethod
    def of_beam(cls, design: Design, beam: int) -> "Aperture":
        return cls.of(design.layout.xy_wl, design.weights[beam], design.element)

    @cached_property
    def radius_wl(self) -> float:
        return float(np.hypot(*self.xy_wl.T).max(initial=0))

    def factor(self, u: Floats, v: Floats) -> Complexes:
        if not len(self.weights):
            return np.zeros(np.shape(u), complex)
        return array_factor(self.xy_wl, self.weights, u, v)

    def power(self, u: Floats, v: Floats) -> Floats:
        return np.abs(self.factor(u, v)) ** 2 * self.element.power(u, v)

    def power_towards(self, uv: tuple[float, float]) -> float:
        return float(self.power(np.array([uv[0]]), np.array([uv[1]]))[0])


def sky_map(aperture: Aperture, size: int = 257, aim_uv: tuple[float, float] = (0.0, 0.0)) -> tuple[Floats, Floats]:
    """(axis, level_db[v, u]): an odd number of samples from -1 to 1, in dB below the peak; NaN beyond the horizon.

    The peak of a narrow beam can fall between the samples, so the power towards `aim_uv` counts as a sample too.
    """
    import finufft

    size |= 1
    axis = np.linspace(-1, 1, size)
    u, v = axis[None, :].astype(np.float32), axis[:, None].astype(np.float32)
    hidden = u**2 + v**2 > 1
    if not len(aperture.weights):
        return axis, np.full((size, size), np.nan, np.float32)
    x, y = np.ascontiguousarray((2 * np.pi * aperture.xy_wl.T * (axis[1] - axis[0]) + np.pi) % (2 * np.pi) - np.pi)
    field = finufft.nufft2d1(y, x, aperture.weights.astype(complex), (size, size), isign=1, eps=1e-6, nthreads=1)
    power = (field.real**2 + field.imag**2).astype(np.float32)
    power *= aperture.element.power(*np.broadcast_arrays(u, v))
    power[hidden] = 0
    level_db = decibels(power / np.float32(max(power.max(), aperture.power_towards(aim_uv), 1e-30)))
    level_db[hidden] = np.nan
    return axis, level_db
