"""Imported port patterns, between their samples.

They are interpolated with each element's position phase taken out, which leaves them smooth however large the array.
"""

import math
from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from workbench.model.elements.coupling import Polarization
from workbench.model.elements.port_data import PortPatterns, centred
from workbench.model.sky.polarization import projection, strongest_polarization
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.ports import Field, PortFields
from workbench.pattern.field.sphere_grid import SphereGrid
from workbench.pattern.field.sums import batches, phasors

_ELEMENT_REACH_WL = 1.0  # An element, its image and its surroundings radiate from about this far around it.
_RADIANS_PER_STEP = 0.8  # of the quickest harmonic: a quintic then errs by under -90 dB
_MOST_TABLE_VALUES = 12_000_000  # ports × nodes, at 16 bytes each
_MOST_NODES = 1_000_000
_NODES_PER_DIRECTION = 5  # A port's field at so many nodes costs what it does in one scattered direction.
_BROADSIDE_DEG = 30


class SampledFields(PortFields):
    def __init__(self, patterns: PortPatterns, xyz_wl: Floats, polarization: Polarization) -> None:
        self._xyz_wl = centred(xyz_wl)
        self._grid = SphereGrid(np.array(patterns.theta_deg), np.array(patterns.phi_deg))
        fields = patterns.fields().swapaxes(0, 1)
        near_broadside = fields[:, :, self._grid.theta_deg <= _BROADSIDE_DEG].reshape(2, -1)
        chosen = strongest_polarization(near_broadside) if polarization == "auto" else polarization
        self._fields = np.tensordot(projection(chosen), fields, 1).astype(np.complex64)  # [polarization, port, θ, φ]
        self.polarization = chosen
        self.radius_wl = float(np.linalg.norm(self._xyz_wl, axis=1).max()) + max(patterns.reach_wl, _ELEMENT_REACH_WL)
        self.overlap = patterns.overlap_matrix()
        self.is_realized_gain = patterns.is_realized_gain
        self.warnings = patterns.doubts

    @cached_property
    def _own_fields(self) -> Field:
        return self._grid.interpolant(self._fields.reshape(-1, *self._fields.shape[2:]))

    def _batches(self, towards: Floats) -> list[Floats]:
        return [towards[:, some] for some in batches(towards.shape[1], len(self._xyz_wl))]

    def _terms(self, towards: Floats) -> Complexes:
        own = self._own_fields(towards).astype(np.complex64, order="C")
        return own.reshape(2, len(self._xyz_wl), -1) * phasors(self._xyz_wl, towards)

    def basis(self, towards: Floats) -> Complexes:
        return np.concatenate([self._terms(some) for some in self._batches(towards)], axis=2)

    @cached_property
    def _fine(self) -> SphereGrid:
        """Fine enough to interpolate the ports' sum, which is far quicker than to interpolate each."""
        step_deg = math.degrees(_RADIANS_PER_STEP / (2 * math.pi * self.radius_wl))
        rows = max(math.ceil(90 / step_deg), len(self._grid.theta_deg))
        columns = max(math.ceil(360 / step_deg), len(self._grid.phi_deg))
        return SphereGrid(np.linspace(0, 90, rows + 1), np.arange(columns) * 360 / columns)

    @property
    def _nodes(self) -> int:
        return len(self._fine.theta_deg) * len(self._fine.phi_deg)

    def _whole_fields(self) -> Iterator[Complexes]:
        """Port after port: [(polarization, θ, φ)] on the fine grid, with the position's phase."""
        down, around = (each.astype(np.complex64) for each in self._grid.resampler(self._fine))
        for port, at_wl in enumerate(self._xyz_wl):
            yield (down @ (self._fields[:, port] @ around) * self._fine.phasors(at_wl[None])).ravel()

    @cached_property
    def _table(self) -> Complexes | None:
        """The whole fields, kept if they fit."""
        if self._nodes > min(_MOST_NODES, _MOST_TABLE_VALUES / len(self._xyz_wl)):
            return None
        return np.fromiter(self._whole_fields(), (np.complex64, 2 * self._nodes), len(self._xyz_wl))

    def driven(self, weights: Complexes) -> Field:
        weights, asked = weights.astype(np.complex64), 0

        @cache
        def summed() -> Field:
            table = self._table
            total = sum(map(np.multiply, weights, self._whole_fields())) if table is None else weights @ table
            return self._fine.interpolant(np.reshape(total, (2, len(self._fine.theta_deg), -1)))

        def field(towards: Floats) -> Complexes:
            nonlocal asked
            asked += towards[0].size
            if self._table is not None or self._nodes <= min(asked * _NODES_PER_DIRECTION, _MOST_NODES):
                return summed()(towards)
            sums = [weights @ self._terms(some) for some in self._batches(towards.reshape(3, -1))]
            return np.concatenate(sums, axis=1, dtype=complex).reshape(2, *towards.shape[1:])

        return field


def overlap_of(grid: SphereGrid, fields: Complexes, xyz_wl: Floats, reach_wl: float) -> Complexes:
    """The mean over the sphere of conj(field) · field for each pair of ports, from `fields[port, polarization, θ, φ]`.

    Nothing is radiated beyond the grid's last θ.
    """
    xyz_wl = centred(xyz_wl)
    harmonics = 4 * math.pi * (np.linalg.norm(xyz_wl, axis=1).max() + max(reach_wl, _ELEMENT_REACH_WL))
    overlap = np.zeros((len(xyz_wl),) * 2, complex)
    node, weight = np.polynomial.legendre.leggauss(max(math.ceil(0.4 * harmonics), len(grid.theta_deg) // 3) + 12)
    for low, high in [(0, 90), (90, grid.theta_deg[-1])][: 1 + int(grid.theta_deg[-1] > 90)]:
        for theta_deg, span in zip(low + (node + 1) * (high - low) / 2, weight * (high - low) / 2, strict=True):
            sine = math.sin(math.radians(theta_deg))
            count = math.ceil(max(harmonics, len(grid.phi_deg) / 2) * sine + 4 * np.cbrt(harmonics))
            circle = SphereGrid(np.array([theta_deg]), np.arange(count) * 360 / count)
            down, around = (each.astype(np.complex64) for each in grid.resampler(circle))
            own = ((down @ fields).reshape(2 * len(xyz_wl), -1) @ around).reshape(len(xyz_wl), 2, count)
            terms = (own * circle.phasors(xyz_wl)).reshape(len(xyz_wl), -1)
            overlap += (terms.conj() @ terms.T) * (sine * math.radians(span) / 2 / count)
    return overlap
