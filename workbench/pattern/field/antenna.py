"""The field. An `Antenna` is the linear operator from weights to it; an `Aperture` is one that is driven."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.model.beam import Beam
from workbench.model.cases import Case
from workbench.model.computed_once import computed_once
from workbench.model.design import Design
from workbench.model.elements.element import Element
from workbench.model.layout.array import Layout, centred
from workbench.model.sky.direction import Direction, as_vector, front_vectors
from workbench.model.value import Complexes, Floats
from workbench.pattern.field import kinds
from workbench.pattern.field.gridding import FINE, Accuracy, Gridding, gridding_of
from workbench.pattern.field.ideal import IdealFields
from workbench.pattern.field.levels import plain
from workbench.pattern.field.moving import MovingField
from workbench.pattern.field.oriented import OrientedFields, element_fields
from workbench.pattern.field.ports import CO_POLAR, Field, PlannedField, PortFields
from workbench.pattern.field.quadrature import sphere_quadrature
from workbench.pattern.field.sums import array_factor, cosines, lattice_factor

FLOOR_DB = -300.0


def decibels(power: Floats | float) -> Floats:
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))


def _column(direction: Direction) -> Floats:
    return as_vector(direction).reshape(3, -1)


@dataclass(frozen=True, eq=False)
class Antenna:
    """At one frequency. Directions are unit vectors, `towards[3, ...]`."""

    positions_wl: Floats  # [element, (x, y) or (x, y, z)]
    element: Element
    ports: PortFields | None = None  # imported or coupled, in place of `element`
    scattering: Complexes | None = None
    frames: Floats | None = None  # as a layout's
    polarization: str | None = None  # the wanted one; without it, gains are of the total power
    is_whole_sky: bool = False  # whether what lies behind z = 0 is judged
    is_spherical: bool = False  # as a design is

    @classmethod
    def of(cls, design: Design, layout: Layout | None = None, frequency_ratio: float = 1.0) -> "Antenna":
        layout = layout or design.layout
        positions_wl = (layout.xy_wl if layout.z_wl is None else layout.xyz_wl) * frequency_ratio
        ports, scattering = kinds.port_fields(design, frequency_ratio), kinds.scattering(design, frequency_ratio)
        element, is_whole = kinds.element_in_force(design).at_frequency(frequency_ratio), design.sky == "whole"
        return cls(positions_wl, element, ports, scattering, layout.frames, None, is_whole, design.is_spherical)

    def for_beam(self, beam: Beam) -> "Antenna":
        """With the beam's wanted polarization as the co-polar part."""
        return self if beam.polarization == self.polarization else replace(self, polarization=beam.polarization)

    @computed_once
    def fields(self) -> PortFields:
        fields = self.ports or element_fields(self.positions_wl, self.element, self.frames)
        return fields.resolved(self.polarization) if self.polarization else fields

    @property
    def is_separable(self) -> bool:
        """Whether the field is one scalar pattern times an array factor."""
        return isinstance(self.fields, IdealFields)

    @property
    def parts(self) -> int:
        return self.fields.parts

    @property
    def wanted_parts(self) -> slice:
        """Those that count as gain."""
        return slice(1 if self.polarization else None)

    @property
    def radius_wl(self) -> float:
        return self.fields.radius_wl

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.fields.warnings

    @property
    def overlap(self) -> Complexes:
        """S[port, port], such that w*·S·w is the mean power over the sphere."""
        return self.fields.overlap

    def basis(self, towards: Floats) -> Complexes:
        """[part, port, direction]"""
        return self.fields.basis(np.reshape(towards, (3, -1)))

    def planned(self, towards: Floats, precision: float = 2e-5, with_mean: bool = False) -> PlannedField:
        """`with_mean` appends columns whose powers sum to the mean power over the sphere."""
        return self.fields.planned(towards, precision, with_mean)

    def gridded(self, reach: float = 1.0, accuracy: Accuracy = FINE) -> Gridding:
        """A flat array's fast path for kernels, which cannot call back. `reach` is the largest u or v to be read."""
        assert self.is_separable and self.positions_wl.shape[1] == 2
        return gridding_of(self.positions_wl, reach, accuracy)

    def moving(self, frequency_ratio: float, radius_wl: float | None, line_axis: int | None) -> MovingField:
        """A flat array's fast path for these elements at other places, with its slopes in the places and the weights.

        It has a mean power if `radius_wl` says how far from the middle they may go. `line_axis` is as a placement's.
        """
        return MovingField(self.element, frequency_ratio, radius_wl, line_axis)

    @computed_once
    def _centred_fields(self) -> PortFields:
        return self.fields if self.ports else replace(self, positions_wl=centred(self.positions_wl)).fields

    def driven(self, weights: Complexes) -> "Aperture":
        if self.is_separable or not weights.any():
            return replace(Aperture.of(self.positions_wl, weights, self.element), antenna=self, given=weights)
        scaled, fields = weights / np.abs(weights).max(), self._centred_fields
        own = scaled[scaled != 0]
        return PortAperture(centred(self.positions_wl), own, self.element, self, weights, fields, fields.driven(scaled))


@dataclass(frozen=True, eq=False)
class Aperture:
    """The radiating elements of one beam, centred and with a largest weight of 1: that changes no pattern.

    The methods that take (u, v) are a fast path for the front half.
    """

    positions_wl: Floats
    weights: Complexes
    element: Element
    antenna: Antenna
    given: Complexes  # the weights of all the antenna's elements, as they are

    @classmethod
    def of(cls, positions_wl: Floats, weights: Complexes, element: Element) -> "Aperture":
        """Of elements that all face +z, and without their polarization."""
        own_wl, own = positions_wl[weights != 0], weights[weights != 0]
        if len(own):
            own_wl, own = centred(own_wl), own / np.abs(own).max()
        return Aperture(own_wl, own, element, Antenna(positions_wl, element), weights)

    @classmethod
    def of_beam(cls, design: Design, beam: int, frequency_ratio: float = 1.0) -> "Aperture":
        return cls.in_case(design, design.case(beam, frequency_ratio))

    @classmethod
    def in_case(cls, design: Design, case: Case) -> "Aperture":
        weights = design.weights[case.beam] if case == design.case(case.beam) else design.weights_in(case)
        return Antenna.of(design, None, case.frequency_ratio).for_beam(design.beams[case.beam]).driven(weights)

    def for_beam(self, beam: Beam) -> "Aperture":
        antenna = self.antenna.for_beam(beam)
        return self if antenna is self.antenna else antenna.driven(self.given)

    @property
    def xy_wl(self) -> Floats:
        return self.positions_wl[:, :2]

    @property
    def scale(self) -> float:
        """The largest weight as it was given. Fields here are that much too strong."""
        return float(np.abs(self.given).max())

    @computed_once
    def radius_wl(self) -> float:
        return float(np.linalg.norm(self.positions_wl, axis=1).max(initial=0))

    @property
    def is_mirrored_behind(self) -> bool:
        return self.element.kind == "isotropic" and self.positions_wl.shape[1] == 2 and self.antenna.is_separable

    def field(self, towards: Floats) -> Complexes:
        """[part, ...]"""
        return IdealFields(self.positions_wl, self.element).driven(self.weights)(towards)

    def power_at(self, towards: Floats) -> Floats:
        field = self.field(towards)
        return (field.real**2 + field.imag**2).sum(axis=0)

    def power_towards(self, direction: Direction) -> float:
        return float(self.power_at(_column(direction))[0])

    def factor(self, u: Floats, v: Floats) -> Complexes:
        towards = cosines(u, v, self.positions_wl.shape[1])
        return array_factor(self.positions_wl, self.weights, towards).reshape(np.shape(u))

    def power(self, u: Floats, v: Floats) -> Floats:
        return np.abs(self.factor(u, v)) ** 2 * self.element.power(u, v)

    def lattice_power(self, axis_u: Floats, axis_v: Floats) -> Floats:
        """[v, u], in single precision; beyond the horizon it means nothing."""
        field = lattice_factor(self.positions_wl, self.weights, axis_u, axis_v)
        power = (field.real**2 + field.imag**2).astype(np.float32)
        power *= self.element.power(*np.meshgrid(axis_u.astype(np.float32), axis_v.astype(np.float32), copy=False))
        return power

    @computed_once
    def mean_power(self) -> float:
        """Over the whole sphere."""
        towards, weight = sphere_quadrature(self.radius_wl, self.element, self.positions_wl.shape[1])
        return float(weight @ np.abs(array_factor(self.positions_wl, self.weights, towards)) ** 2)

    def directivity_dbi(self, direction: Direction) -> float | None:
        """None if nothing is radiated."""
        if np.max(self.mean_power) <= 1e-20:
            return None
        return plain(decibels(self.wanted.power_towards(direction) / self.mean_power))

    def eirp_db(self, direction: Direction) -> float:
        """Relative to every element at full amplitude and in phase."""
        factor = array_factor(self.positions_wl, self.weights, _column(direction)[: self.positions_wl.shape[1]])
        return float(decibels(abs(factor[0] * self.scale / len(self.given)) ** 2))

    @property
    def reflected_share(self) -> float | None:
        """Of the incident power, for all ports together; None if the S-parameters are not known."""
        if self.antenna.scattering is None:
            return None
        reflected, incident = np.linalg.norm([self.given @ self.antenna.scattering.T, self.given], axis=-1)
        return plain((reflected / np.maximum(incident, 1e-30)) ** 2)

    def realized_gain_dbi(self, direction: Direction) -> float | None:
        """None for ideal elements that state no gain. Without an absolute scale, the only loss is the mismatch."""
        ports, reflected = self.antenna.ports, self.reflected_share
        unit_dbi = self.element.gain_dbi if ports is None else 0.0 if ports.is_realized_gain else None
        if unit_dbi is not None:
            return unit_dbi + float(decibels(self.wanted.power_towards(direction) / np.linalg.norm(self.weights) ** 2))
        if reflected is None:
            return None
        return float(decibels(self.wanted.power_towards(direction) / self.mean_power * (1 - reflected)))

    def polarized(self, part: int) -> "Aperture | None":
        """The same beam in one polarization alone; None if they are not known apart."""
        return None

    @computed_once
    def wanted(self) -> "Aperture":
        """What counts as gain: the co-polar part if a polarization is wanted, and else the whole."""
        return (self.polarized(CO_POLAR) if self.antenna.polarization else None) or self


@dataclass(frozen=True, eq=False)
class PortAperture(Aperture):
    """Each port has its own pattern."""

    ports: PortFields
    summed: Field

    @computed_once
    def radius_wl(self) -> float:
        return self.ports.radius_wl

    def field(self, towards: Floats) -> Complexes:
        return self.summed(towards)

    def factor(self, u: Floats, v: Floats) -> Complexes:
        return Aperture.of(self.positions_wl, self.given, self.element).factor(u, v)

    def power(self, u: Floats, v: Floats) -> Floats:
        return self.power_at(front_vectors(u, v))

    def lattice_power(self, axis_u: Floats, axis_v: Floats) -> Floats:
        u, v = np.meshgrid(axis_u, axis_v)
        power, visible = np.zeros(u.shape, np.float32), u * u + v * v <= 1 + 1e-9
        power[visible] = self.power(u[visible], v[visible])
        return power

    @computed_once
    def mean_power(self) -> float:
        if isinstance(self.ports, OrientedFields):
            towards, weight = self.ports.quadrature
            return float((np.abs(self.ports.driven(self.given / self.scale)(towards)) ** 2).sum(axis=0) @ weight)
        return float(np.vdot(self.given, self.ports.overlap @ self.given).real) / self.scale**2

    def eirp_db(self, direction: Direction) -> float:
        each = self.ports.basis(_column(direction))[self.antenna.wanted_parts]
        full = np.maximum(np.linalg.norm(each, axis=0).sum(axis=0, dtype=float), 1e-30).squeeze()
        return plain(decibels(self.wanted.power_towards(direction) * (self.scale / full) ** 2))

    def polarized(self, part: int) -> "Aperture | None":
        if self.ports.parts == 1:
            return None
        return replace(self, summed=lambda towards: self.summed(towards)[part : part + 1])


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
