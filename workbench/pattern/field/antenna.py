"""The field. An `Antenna` is the linear operator from weights to it; an `Aperture` is one that is driven."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.model.design import Design
from workbench.model.elements.element import Element
from workbench.model.layout.array import Layout
from workbench.model.value import Complexes, Floats
from workbench.pattern import coupling
from workbench.pattern.field.ports import PortFields
from workbench.pattern.field.quadrature import sphere_quadrature
from workbench.pattern.field.sums import array_factor, cosines, lattice_factor, phasors

FLOOR_DB = -300.0
_TERMS_PER_BATCH = 500_000


def decibels(power: Floats | float) -> Floats:
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))


def _centred(positions_wl: Floats) -> Floats:
    return positions_wl - (positions_wl.min(axis=0) + positions_wl.max(axis=0)) / 2


def _round_overlap(xy_wl: Floats, exponent: float | None) -> Floats:
    """The closed form for cos^exponent elements, or for isotropic ones."""
    from scipy.special import hyp0f1

    distance_wl, place = np.unique(np.linalg.norm(xy_wl[:, None] - xy_wl, axis=2).round(11), return_inverse=True)
    if exponent is None:
        return np.sinc(2 * distance_wl)[place].reshape(len(xy_wl), -1)
    return hyp0f1(exponent + 1.5, -((np.pi * distance_wl) ** 2))[place].reshape(len(xy_wl), -1) / (4 * exponent + 2)


@dataclass(frozen=True, eq=False)
class Antenna:
    positions_wl: Floats  # [element, (x, y) or (x, y, z)]
    element: Element
    ports: PortFields | None = None  # in place of `element`
    scattering: Complexes | None = None

    @classmethod
    def of(cls, design: Design, layout: Layout | None = None) -> "Antenna":
        layout = layout or design.layout
        positions_wl = layout.xy_wl if layout.z_wl is None else np.column_stack([layout.xy_wl, layout.z_wl])
        return cls(positions_wl, design.element, coupling.port_fields(design), coupling.scattering(design))

    def basis(self, u: Floats, v: Floats) -> Complexes:
        """[polarization, element, direction]; ideal elements have one polarization."""
        u, v = np.ravel(u), np.ravel(v)
        if self.ports:
            return self.ports.basis(u, v)
        terms = phasors(self.positions_wl, cosines(u, v, self.positions_wl.shape[1]))
        terms *= np.sqrt(self.element.power(u, v), dtype=np.float32)
        return terms[None]

    @cached_property
    def overlap(self) -> Complexes:
        """S[element, element], such that w*·S·w is the mean power over the sphere."""
        if self.ports:
            return self.ports.overlap
        centred, count = _centred(self.positions_wl), len(self.positions_wl)
        if centred.shape[1] == 2 and self.element.kind != "table":
            return _round_overlap(centred, getattr(self.element, "exponent", None))
        towards, weight = sphere_quadrature(np.linalg.norm(centred, axis=1).max(), self.element, centred.shape[1])
        overlap, batch = np.zeros((count, count), complex), max(_TERMS_PER_BATCH // count, 1)
        for some in (slice(start, start + batch) for start in range(0, len(weight), batch)):
            terms = phasors(centred, towards[:, some]).astype(complex)
            overlap += (terms.conj() * weight[some]) @ terms.T
        return overlap

    def driven(self, weights: Complexes) -> "Aperture":
        if self.ports is None or not weights.any():
            return replace(Aperture.of(self.positions_wl, weights, self.element), antenna=self, given=weights)
        scaled = weights / np.abs(weights).max()
        field = self.ports.driven(scaled)
        return PortAperture(_centred(self.positions_wl), scaled[scaled != 0], self.element, self, weights, field)


@dataclass(frozen=True, eq=False)
class Aperture:
    """The radiating elements of one beam, centred and with a largest weight of 1: that changes no pattern."""

    positions_wl: Floats
    weights: Complexes
    element: Element
    antenna: Antenna
    given: Complexes  # the weights of all the antenna's elements, as they are

    @classmethod
    def of(cls, positions_wl: Floats, weights: Complexes, element: Element) -> "Aperture":
        own_wl, own = positions_wl[weights != 0], weights[weights != 0]
        if len(own):
            own_wl, own = _centred(own_wl), own / np.abs(own).max()
        return Aperture(own_wl, own, element, Antenna(positions_wl, element), weights)

    @classmethod
    def of_beam(cls, design: Design, beam: int) -> "Aperture":
        return Antenna.of(design).driven(design.weights[beam])

    @property
    def xy_wl(self) -> Floats:
        return self.positions_wl[:, :2]

    @property
    def scale(self) -> float:
        """The largest weight as it was given. Fields here are that much too strong."""
        return float(np.abs(self.given).max())

    @cached_property
    def radius_wl(self) -> float:
        return float(np.linalg.norm(self.positions_wl, axis=1).max(initial=0))

    @property
    def is_mirrored_behind(self) -> bool:
        return self.element.kind == "isotropic" and self.positions_wl.shape[1] == 2 and not self.antenna.ports

    def factor(self, u: Floats, v: Floats) -> Complexes:
        towards = cosines(u, v, self.positions_wl.shape[1])
        return array_factor(self.positions_wl, self.weights, towards).reshape(np.shape(u))

    def power(self, u: Floats, v: Floats) -> Floats:
        return np.abs(self.factor(u, v)) ** 2 * self.element.power(u, v)

    def power_towards(self, uv: tuple[float, float]) -> float:
        return float(self.power(np.array([uv[0]]), np.array([uv[1]]))[0])

    def lattice_power(self, axis_u: Floats, axis_v: Floats) -> Floats:
        """[v, u], in single precision; beyond the horizon it means nothing."""
        field = lattice_factor(self.positions_wl, self.weights, axis_u, axis_v)
        power = (field.real**2 + field.imag**2).astype(np.float32)
        power *= self.element.power(*np.meshgrid(axis_u.astype(np.float32), axis_v.astype(np.float32), copy=False))
        return power

    @cached_property
    def mean_power(self) -> float:
        """Over the whole sphere."""
        towards, weight = sphere_quadrature(self.radius_wl, self.element, self.positions_wl.shape[1])
        return float(weight @ np.abs(array_factor(self.positions_wl, self.weights, towards)) ** 2)

    def directivity_dbi(self, uv: tuple[float, float]) -> float | None:
        """None if nothing is radiated."""
        return float(decibels(self.power_towards(uv) / self.mean_power)) if self.mean_power > 1e-20 else None

    def eirp_db(self, uv: tuple[float, float]) -> float:
        """Relative to every element at full amplitude and in phase."""
        return float(decibels(abs(self.factor(*np.array([uv]).T)[0] * self.scale / len(self.given)) ** 2))

    @property
    def reflected_share(self) -> float | None:
        """Of the incident power, for all ports together; None if the S-parameters are not known."""
        if self.antenna.scattering is None:
            return None
        return float((np.linalg.norm(self.antenna.scattering @ self.given) / np.linalg.norm(self.given)) ** 2)

    def realized_gain_dbi(self, uv: tuple[float, float]) -> float | None:
        """None for ideal elements. Without patterns on an absolute scale, the only loss counted is the mismatch."""
        if self.antenna.ports and self.antenna.ports.is_realized_gain:
            return float(decibels(self.power_towards(uv) / np.linalg.norm(self.weights) ** 2))
        if (reflected := self.reflected_share) is None:
            return None
        return float(decibels(self.power_towards(uv) / self.mean_power * (1 - reflected)))

    def polarized(self, polarization: int) -> "Aperture | None":
        """The same beam in one polarization alone; None if they are not known apart."""
        return None


@dataclass(frozen=True, eq=False)
class PortAperture(Aperture):
    """Each port has its own pattern. `fields` gives [polarization, ...] at (u, v)."""

    fields: Callable[[Floats, Floats], Complexes]

    @property
    def ports(self) -> PortFields:
        assert self.antenna.ports
        return self.antenna.ports

    @cached_property
    def radius_wl(self) -> float:
        return self.ports.radius_wl

    def factor(self, u: Floats, v: Floats) -> Complexes:
        return Aperture.of(self.positions_wl, self.given, self.element).factor(u, v)

    def power(self, u: Floats, v: Floats) -> Floats:
        return (np.abs(self.fields(u, v)) ** 2).sum(axis=0)

    def lattice_power(self, axis_u: Floats, axis_v: Floats) -> Floats:
        u, v = np.meshgrid(axis_u, axis_v)
        power, visible = np.zeros(u.shape, np.float32), u * u + v * v <= 1 + 1e-9
        power[visible] = self.power(u[visible], v[visible])
        return power

    @cached_property
    def mean_power(self) -> float:
        return float(np.vdot(self.given, self.ports.overlap @ self.given).real) / self.scale**2

    def eirp_db(self, uv: tuple[float, float]) -> float:
        full = np.linalg.norm(self.antenna.basis(*np.array([uv]).T), axis=0).sum()
        return float(decibels(self.power_towards(uv) * (self.scale / max(full, 1e-30)) ** 2))

    def polarized(self, polarization: int) -> "Aperture | None":
        if self.ports.polarizations == 1:
            return None
        return replace(self, fields=lambda u, v: self.fields(u, v)[polarization : polarization + 1])


def sky_map(aperture: Aperture, size: int = 257, aim_uv: tuple[float, float] = (0.0, 0.0)) -> tuple[Floats, Floats]:
    """(axis, level_db[v, u]): an odd number of samples from -1 to 1, in dB below the peak; NaN beyond the horizon.

    The peak of a narrow beam can fall between the samples, so the power towards `aim_uv` counts as a sample too.
    """
    size |= 1
    axis = np.linspace(-1, 1, size)
    hidden = axis**2 + axis[:, None] ** 2 > 1 + 1e-9
    if not len(aperture.weights):
        return axis, np.full((size, size), np.nan, np.float32)
    power = aperture.lattice_power(axis, axis)
    power[hidden] = 0
    level_db = decibels(power / np.float32(max(power.max(), aperture.power_towards(aim_uv), 1e-30)))
    level_db[hidden] = np.nan
    return axis, level_db
