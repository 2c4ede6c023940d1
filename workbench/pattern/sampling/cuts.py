"""Cuts: straight lines across the (u, v) disc, each sampled evenly in angle from one horizon to the other."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from workbench.model.sky.direction import front_vectors
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture, PortAperture
from workbench.pattern.field.sums import array_factor

# Radians of the fastest phase from node to node: a cubic spline then errs by less than -80 dB.
_SPLINE_STEP = 0.4
_POWER_SPLINE_STEP = 0.25  # Power varies twice as fast, and gets a quintic.
_MOST_DIRECT_SAMPLES = 4000
_MOST_MATRIX_ENTRIES = 250_000


@dataclass(frozen=True, eq=False)
class Lines:
    """Lines at azimuth `phi_rad` that pass `offset` to the left of broadside. With no offset, the angle is θ."""

    phi_rad: Floats
    offset: Floats

    @classmethod
    def through(cls, phi_deg: ArrayLike, uv: tuple[float, float] = (0.0, 0.0)) -> "Lines":
        phi = np.radians(np.atleast_1d(np.asarray(phi_deg, float)))
        return cls(phi, uv[1] * np.cos(phi) - uv[0] * np.sin(phi))

    def __len__(self) -> int:
        return len(self.phi_rad)

    def __getitem__(self, which: slice | list[int]) -> "Lines":
        return Lines(self.phi_rad[which], self.offset[which])

    @property
    def radius(self) -> Floats:
        """Of each line's circle on the unit sphere."""
        return np.sqrt(np.maximum(1 - self.offset**2, 0))

    def uv(self, angle_deg: Floats) -> tuple[Floats, Floats]:
        """[line, angle]"""
        along = self.radius[:, None] * np.sin(np.radians(angle_deg))
        cos, sin, offset = np.cos(self.phi_rad)[:, None], np.sin(self.phi_rad)[:, None], self.offset[:, None]
        return along * cos - offset * sin, along * sin + offset * cos

    def nearest_sine(self, uv: tuple[float, float]) -> Floats:
        """The sine of the angle at which each line comes nearest to a direction."""
        along = uv[0] * np.cos(self.phi_rad) + uv[1] * np.sin(self.phi_rad)
        return np.clip(along / np.maximum(self.radius, 1e-12), -1, 1)

    def span_deg(self, first_deg: Floats, last_deg: Floats) -> Floats:
        """The true angle between two points of each line."""
        return 2 * np.degrees(np.arcsin(self.radius * np.sin(np.radians(last_deg - first_deg) / 2)))


def cut_angles_deg(samples: int) -> Floats:
    return np.linspace(-90, 90, samples)


def cut_power(aperture: Aperture, lines: Lines, samples: int) -> Floats:
    """[line, sample]: power at `cut_angles_deg(samples)`.

    Along a line the field is a cosine series in the angle with hardly more than 2π·radius terms. It is summed at
    that many nodes only, and the series gives every other sample to rounding.
    """
    angle_deg = cut_angles_deg(samples)
    reach = 2 * math.pi * aperture.radius_wl
    nodes = math.ceil(reach + 8 * reach ** (1 / 3)) + 8
    if aperture.antenna.is_spherical and not aperture.antenna.is_separable:
        return splined_power(aperture, lambda at_deg: front_vectors(*lines.uv(at_deg)), 90, samples)
    if isinstance(aperture, PortAperture):
        return _splined_fields_power(aperture, lines, samples, math.ceil(np.pi * (reach + 8) / _SPLINE_STEP))
    if nodes >= samples:
        return aperture.power(*lines.uv(angle_deg))
    if aperture.positions_wl.shape[1] == 2:
        coarse = aperture.factor(*lines.uv(cut_angles_deg(nodes)))
        parts = np.stack([coarse.real, coarse.imag])
        is_small = nodes * samples <= _MOST_MATRIX_ENTRIES
        field = _folded_product(parts, samples) if is_small else _interpolated(parts, samples)
    else:  # With heights the far side of the circle differs, and the series has sines too.
        round_deg = np.arange(2 * nodes) * 180 / nodes - 90
        towards = np.array([*lines.uv(round_deg), np.outer(lines.radius, np.cos(np.radians(round_deg)))])
        coarse = array_factor(aperture.positions_wl, aperture.weights, towards.reshape(3, -1)).reshape(len(lines), -1)
        series = np.fft.rfft(np.stack([coarse.real, coarse.imag]), norm="forward")[..., :nodes]
        field = np.fft.irfft(series, 2 * (samples - 1), norm="forward")[..., :samples]
    power, at_nodes = np.einsum("pls,pls->ls", field, field), np.abs(coarse) ** 2
    # Rounding must not put lobes on a cut that is level, such as one across a line of elements.
    level = np.ptp(at_nodes, axis=1) <= 1e-7 * at_nodes.max(axis=1)
    power[level] = power[level, :1]
    element = aperture.element
    if element.kind == "cosine":  # cos θ is the line's radius times the cosine of the angle along it.
        power *= element.power(lines.offset, 0 * lines.offset)[:, None]
        power *= element.power(np.sin(np.radians(angle_deg)), 0 * angle_deg)
    elif element.kind != "isotropic":
        power *= element.power(*lines.uv(angle_deg))
    return power


def _interpolated(at_nodes: Floats, samples: int) -> Floats:
    series = np.fft.irfft(at_nodes)[..., : at_nodes.shape[-1]]
    return np.fft.irfft(series, 2 * (samples - 1), norm="forward")[..., :samples]


def _folded_product(at_nodes: Floats, samples: int) -> Floats:
    """`_interpolated` as a matrix product, which is quicker for a small aperture. Its even and odd halves go apart."""
    (even, odd), rows = _interpolators(at_nodes.shape[-1], samples), at_nodes.reshape(-1, at_nodes.shape[-1])
    first, last, half = rows[:, : len(even)], rows[:, ::-1][:, : len(even)], even.shape[1]
    even, odd, field = (first + last) @ even, (first - last) @ odd, np.empty((len(rows), samples))
    np.subtract(even, odd, out=field[:, ::-1][:, :half])
    np.add(even, odd, out=field[:, :half])
    return field.reshape(*at_nodes.shape[:-1], samples)


@lru_cache(maxsize=8)
def _interpolators(nodes: int, samples: int) -> tuple[Floats, Floats]:
    """[node, sample], for the first half of each."""
    matrix = _interpolated(np.eye(nodes), samples)[:, : (samples + 1) // 2]
    even, odd = ((matrix + sign * matrix[::-1])[: (nodes + 1) // 2] / 2 for sign in (1, -1))
    even[-1] /= 1 + nodes % 2  # A middle node is folded onto itself.
    return even, odd


def _splined_fields_power(aperture: PortAperture, lines: Lines, samples: int, nodes: int) -> Floats:
    from scipy.interpolate import make_interp_spline

    node_deg = cut_angles_deg(min(nodes, samples))
    fields = make_interp_spline(node_deg, aperture.field(front_vectors(*lines.uv(node_deg))), axis=2)(
        cut_angles_deg(samples)
    )
    return (fields.real**2 + fields.imag**2).sum(axis=0)


def splined_power(aperture: Aperture, towards: Callable[[Floats], Floats], reach_deg: float, samples: int) -> Floats:
    """[cut, sample] from −reach to reach. Unlike a polarization's parts, the power is smooth at every pole."""
    from scipy.interpolate import make_interp_spline

    nodes = math.ceil(math.radians(2 * reach_deg) * (2 * math.pi * aperture.radius_wl + 8) / _POWER_SPLINE_STEP)
    angle_deg, node_deg = (np.linspace(-reach_deg, reach_deg, count) for count in (samples, nodes))
    if nodes >= samples or towards(angle_deg[:1]).shape[1] * samples <= _MOST_DIRECT_SAMPLES:
        return aperture.power_at(towards(angle_deg))
    at_nodes = aperture.power_at(towards(node_deg))
    power = make_interp_spline(node_deg, at_nodes, 5, axis=1)(angle_deg)
    # Where no element is seen, the spline's ringing must not make lobes.
    is_dark = np.maximum(at_nodes[:, 1:], at_nodes[:, :-1]) == 0
    power[is_dark[:, np.searchsorted(node_deg[1:-1], angle_deg)]] = 0
    level = np.ptp(at_nodes, axis=1) <= 1e-5 * at_nodes.max(axis=1)  # Nor may rounding, on a cut that is level.
    power[level] = at_nodes[level, :1]
    return np.maximum(power, 0)
