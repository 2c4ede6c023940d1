"""Imported port patterns, between their samples.

They are interpolated with each element's position phase taken out, which leaves them smooth however large the array.
"""

import math
import threading
from collections.abc import Iterator
from functools import cache, lru_cache
from weakref import WeakValueDictionary

import numpy as np

from workbench.model.computed_once import computed_once
from workbench.model.elements.port_data import PortPatterns
from workbench.model.layout.array import centred
from workbench.model.sky.polarization import projection, strongest_polarization
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.ports import Field, PortFields
from workbench.pattern.field.sphere_grid import SphereGrid
from workbench.pattern.field.sums import batches, phasors

_ELEMENT_REACH_WL = 1.0  # An element, its image and its surroundings radiate from about this far around it.
_RADIANS_PER_STEP = 0.8  # of the quickest harmonic: a quintic then errs by under -90 dB
_MOST_TABLE_VALUES = 12_000_000  # ports × nodes, at 16 bytes each
_MOST_NODES = 1_000_000
_NODES_PER_DIRECTION = 3  # A port's field at so many nodes costs what it does in one scattered direction.
_SUMS_BEFORE_TABLE = 2  # Most of a band's frequencies are visited once.
_MOST_OVERLAP_TURN_RAD = 2.0
_BROADSIDE_DEG = 30
_TABLES_IN_BAND = 8
_PAST_HORIZON = 3  # rows, so that the horizon is not the spline's end
_BEHIND = -1e-9


@lru_cache(maxsize=4)
def _grid_of(theta_deg: tuple[float, ...], phi_deg: tuple[float, ...]) -> SphereGrid:
    """All frequencies share its splines."""
    return SphereGrid(np.array(theta_deg), np.array(phi_deg))


class SampledFields(PortFields):
    def __init__(
        self, patterns: PortPatterns, xyz_wl: Floats, polarization: str, frequency_ratio: float, is_whole: bool
    ) -> None:
        """Unless the sky `is_whole`, the back is unpacked only if it is asked for."""
        self._patterns, self._ratio, self._xyz_wl = patterns, frequency_ratio, centred(xyz_wl) * frequency_ratio
        rows = None if is_whole else int(np.searchsorted(patterns.theta_deg, 90)) + 1 + _PAST_HORIZON
        self._grid, self._given_wl = _grid_of(patterns.theta_deg[:rows], patterns.phi_deg), xyz_wl
        self._has_more = len(self._grid.theta_deg) < len(patterns.theta_deg)
        self._last_deg = self._grid.theta_deg[-1] if is_whole and not patterns.lacks_back else 90.0
        if polarization == "auto":
            near = patterns.fields(frequency_ratio, int(np.searchsorted(patterns.theta_deg, _BROADSIDE_DEG, "right")))
            polarization = strongest_polarization(near.swapaxes(0, 1).reshape(2, -1))
        self._fitted = self._fit(projection(polarization).astype(np.complex64))
        self.polarization, self.is_realized_gain = polarization, patterns.is_realized_gain
        reach_wl = max(patterns.reach_wl * frequency_ratio, _ELEMENT_REACH_WL)
        self.radius_wl = float(np.linalg.norm(self._xyz_wl, axis=1).max()) + reach_wl
        self._sums, self._lock = 0, threading.Lock()
        self._bases = WeakValueDictionary[tuple[bytes, bool], Complexes]()

    def _fit(self, parts_of: Complexes) -> Complexes:
        """[θ, φ, (part, port)]. A few ports at a time, since the steps between are several times their size."""
        count, rows, fitted = len(self._xyz_wl), len(self._grid.theta_deg), None
        for some in batches(count, 4 * rows * len(self._grid.phi_deg)):
            fields = self._patterns.fields(self._ratio, rows, some).swapaxes(0, 1)
            parts = np.tensordot(parts_of, fields, 1).reshape(-1, *fields.shape[2:])
            found = self._grid.fitted(np.moveaxis(parts, 0, -1))
            fitted = np.empty((*found.shape[:2], 2, count), np.complex64) if fitted is None else fitted
            fitted[..., some] = found.reshape(*found.shape[:2], 2, -1)
        assert fitted is not None
        return fitted.reshape(*fitted.shape[:2], -1)

    @computed_once
    def overlap(self) -> Complexes:
        patterns = self._patterns
        if patterns.lacks_back or patterns.overlap_turn_rad(self._ratio) <= _MOST_OVERLAP_TURN_RAD:
            return patterns.overlap_matrix(self._ratio).astype(complex)
        grid, fields = _grid_of(patterns.theta_deg, patterns.phi_deg), patterns.fields(self._ratio)
        return overlap_of(grid, fields, self._xyz_wl, patterns.reach_wl * self._ratio)

    @computed_once
    def _whole(self) -> "SampledFields":
        return SampledFields(self._patterns, self._given_wl, str(self.polarization), self._ratio, True)

    @property
    def size_bytes(self) -> int:
        table = vars(self).get("_table")
        own = self._fitted.nbytes + (0 if table is None else table.nbytes)
        return int(own + (whole.size_bytes if (whole := vars(self).get("_whole")) else 0))

    def _batches(self, towards: Floats) -> list[Floats]:
        return [towards[:, some] for some in batches(towards.shape[1], len(self._xyz_wl))]

    def _terms(self, towards: Floats) -> Complexes:
        if self._has_more and (towards[2] < _BEHIND).any():
            return self._whole._terms(towards)
        own = np.ascontiguousarray(self._grid.scattered(self._fitted, towards).T).reshape(2, len(self._xyz_wl), -1)
        own *= phasors(self._xyz_wl, towards)
        return own

    def basis(self, towards: Floats) -> Complexes:
        return np.concatenate([self._terms(some) for some in self._batches(towards)], axis=2)

    def _stored_basis(self, towards: Floats, with_mean: bool) -> Complexes:
        """A search's workers ask for the same directions, and each copy may take 100 MB."""
        with self._lock:
            if (basis := self._bases.get(key := (towards.tobytes(), with_mean))) is None:
                basis = self._bases[key] = super()._stored_basis(towards, with_mean)
                vars(self).pop("_whole", None)  # The basis now holds what was wanted of the back.
            return basis

    @computed_once
    def _fine(self) -> SphereGrid:
        """Fine enough to interpolate the ports' sum, which is far quicker than to interpolate each."""
        step_deg = math.degrees(_RADIANS_PER_STEP / (2 * math.pi * self.radius_wl))
        rows = max(math.ceil(self._last_deg / step_deg), np.count_nonzero(self._grid.theta_deg <= self._last_deg))
        columns = max(math.ceil(360 / step_deg), len(self._grid.phi_deg))
        return SphereGrid(np.linspace(0, self._last_deg, rows + 1), np.arange(columns) * 360 / columns)

    @property
    def _nodes(self) -> int:
        return len(self._fine.theta_deg) * len(self._fine.phi_deg)

    def _whole_fields(self) -> Iterator[Complexes]:
        """Ring after ring of the fine grid: [φ, part, port], with the phase of each position."""
        down, around = self._grid.bases(self._fine.theta_deg, self._fine.phi_deg)
        parts = self._fitted.view(np.float32)
        for row, towards in enumerate(self._fine.towards.swapaxes(0, 1)):
            ring = (down[[row]] @ parts.reshape(len(parts), -1)).reshape(parts.shape[1:])
            own = (around @ ring).view(np.complex64).reshape(towards.shape[1], 2, -1)
            own *= phasors(towards.T, self._xyz_wl.T)[:, None]
            yield own

    @computed_once
    def _table(self) -> Complexes:
        """[(θ, φ, part), port]"""
        ring = np.dtype((np.complex64, (len(self._fine.phi_deg), 2, len(self._xyz_wl))))
        return np.fromiter(self._whole_fields(), ring, len(self._fine.theta_deg)).reshape(-1, len(self._xyz_wl))

    @property
    def _table_fits(self) -> bool:
        return self._nodes <= min(_MOST_NODES, _MOST_TABLE_VALUES / len(self._xyz_wl))

    @property
    def _has_room(self) -> bool:
        """A band's search holds several frequencies at once, and they share the room for tables."""
        return (
            not self._patterns.frequencies_hz or self._nodes * len(self._xyz_wl) <= _MOST_TABLE_VALUES / _TABLES_IN_BAND
        )

    def driven(self, weights: Complexes) -> Field:
        weights, asked = weights.astype(np.complex64), 0

        @cache
        def summed() -> Field:
            self._sums += 1
            if self._table_fits and self._sums > _SUMS_BEFORE_TABLE and self._has_room:
                total = self._table @ weights
            else:
                total = np.concatenate([ring.reshape(-1, len(weights)) @ weights for ring in self._whole_fields()])
            return self._fine.interpolant(np.moveaxis(total.reshape(len(self._fine.theta_deg), -1, 2), -1, 0))

        def port_by_port(towards: Floats) -> Complexes:
            sums = [weights @ self._terms(some) for some in self._batches(towards.reshape(3, -1))]
            return np.concatenate(sums, axis=1, dtype=complex).reshape(2, *towards.shape[1:])

        def field(towards: Floats) -> Complexes:
            nonlocal asked
            asked += towards[0].size
            if not (self._table_fits or self._nodes <= min(asked * _NODES_PER_DIRECTION, _MOST_NODES)):
                return port_by_port(towards)
            found = summed()(towards)
            if self._last_deg < self._patterns.theta_deg[-1] and (is_behind := towards[2] < _BEHIND).any():
                found[:, is_behind] = port_by_port(towards[:, is_behind])
            return found

        return field


def overlap_of(grid: SphereGrid, fields: Complexes, xyz_wl: Floats, reach_wl: float) -> Complexes:
    """The mean over the sphere of conj(field) · field for each pair of ports, from `fields[port, polarization, θ, φ]`.

    Nothing is radiated beyond the grid's last θ.
    """
    xyz_wl, fields = centred(xyz_wl), np.ascontiguousarray(fields, np.complex64)
    harmonics = 4 * math.pi * (np.linalg.norm(xyz_wl, axis=1).max() + max(reach_wl, _ELEMENT_REACH_WL))
    overlap = np.zeros((len(xyz_wl),) * 2, complex)
    node, weight = np.polynomial.legendre.leggauss(max(math.ceil(0.4 * harmonics), len(grid.theta_deg) // 3) + 12)
    for low, high in [(0, 90), (90, grid.theta_deg[-1])][: 1 + int(grid.theta_deg[-1] > 90)]:
        for theta_deg, span in zip(low + (node + 1) * (high - low) / 2, weight * (high - low) / 2, strict=True):
            sine = math.sin(math.radians(theta_deg))
            count = math.ceil(max(harmonics, len(grid.phi_deg) / 2) * sine + 4 * np.cbrt(harmonics))
            circle = SphereGrid(np.array([theta_deg]), np.arange(count) * 360 / count)
            down, around = (each.astype(np.float32) for each in grid.resampler(circle))
            ring = (down @ fields.view(np.float32)).view(np.complex64)
            own = (ring.reshape(2 * len(xyz_wl), -1) @ around).reshape(len(xyz_wl), 2, count)
            terms = (own * circle.phasors(xyz_wl)).reshape(len(xyz_wl), -1)
            overlap += (terms.conj() @ terms.T) * (sine * math.radians(span) / 2 / count)
    return overlap
