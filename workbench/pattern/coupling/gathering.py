"""Make the ports' patterns, one after another, into the compact form that a design keeps."""

import math
from typing import Any

import numpy as np

from workbench.model.elements.port_data import (
    MOST_PORT_ANGLES,
    MOST_PORT_SAMPLES,
    WIDEST_STEP_DEG,
    PortPatterns,
    positions_wl,
)
from workbench.model.errors import InputError
from workbench.model.layout.array import Layout
from workbench.model.size_limits import MOST_RADIUS_WL
from workbench.model.sky.polarization import ludwig_3
from workbench.model.value import Complexes, Floats, Integers
from workbench.pattern.coupling.phase_centres import phase_centres
from workbench.pattern.field.sampled import overlap_of
from workbench.pattern.field.sphere_grid import SphereGrid

_PAST_HORIZON = 2  # rows kept, so that the horizon is not the spline's end
_COARSEST_KEPT_DEG = 2.0  # unless the limit on size forces more
_RADIANS_PER_STEP = 1.5  # of the ripple that the farthest element adds to a port's pattern
_FAR_ORIGIN_WL = 0.5
_DOUBTFUL_ERROR_DB = -35.0


class Gathering:
    def __init__(self, layout: Layout, theta_deg: Floats, phi_deg: Floats, origin: str) -> None:
        self._layout, self._xyz_wl, self._origin = layout, positions_wl(layout), origin
        self._given = SphereGrid(theta_deg, phi_deg)
        extent_wl = float(np.linalg.norm(np.ptp(self._xyz_wl, axis=0))) + 1
        step_deg = min(_COARSEST_KEPT_DEG, math.degrees(_RADIANS_PER_STEP / (2 * math.pi * extent_wl)))
        while not self._fits(*(kept := (_thinned(theta_deg, step_deg, True), _thinned(phi_deg, step_deg, False)))):
            step_deg *= 1.1
            if step_deg > WIDEST_STEP_DEG:
                raise InputError(f"the patterns cannot be thinned to {MOST_PORT_SAMPLES:,} ports × directions")
        self._rows, self._columns = kept
        self._grid = SphereGrid(theta_deg[self._rows], phi_deg[self._columns])
        self._fields: list[Complexes] = []
        self._thinning_error = 0.0

    def _fits(self, rows: Integers, columns: Integers) -> bool:
        front = _rows_in_front(self._given.theta_deg[rows])
        return (
            len(self._xyz_wl) * front * len(columns) <= MOST_PORT_SAMPLES
            and max(front, len(columns)) <= MOST_PORT_ANGLES
        )

    @property
    def _is_thinned(self) -> bool:
        return self._grid.towards.shape != self._given.towards.shape

    def add(self, components: Complexes) -> None:
        """The next port's `components[θ, φ, (Eθ, Eφ)]`."""
        field = ludwig_3(components[..., 0], components[..., 1], self._given.phi_deg)
        if self._origin == "array":
            field = field * self._given.phasors(-self._xyz_wl[None, len(self._fields)])
        kept = field[:, self._rows][:, :, self._columns]
        self._fields.append(kept.astype(np.complex64))
        if self._is_thinned:
            grid, kept = _where_radiating(self._grid, kept)
            front = self._given.theta_deg <= 90
            down, around = grid.resampler(SphereGrid(self._given.theta_deg[front], self._given.phi_deg))
            error = np.abs(down @ kept @ around - field[:, front]).max() / np.abs(field).max()
            self._thinning_error = max(self._thinning_error, float(error))

    def finished(self, notes: list[str], **facts: Any) -> PortPatterns:
        grid, fields = _where_radiating(self._grid, np.array(self._fields))
        if not (in_front := np.abs(fields[:, :, grid.theta_deg <= 90]).max(axis=(1, 2, 3))).all():
            raise InputError(f"port {in_front.argmin() + 1} radiates nothing towards +z, where the array must face")
        centres = phase_centres(grid, fields, self._xyz_wl, self._origin)
        doubts = [centres.doubt] if centres.doubt else []
        if np.linalg.norm(centres.common_wl) > _FAR_ORIGIN_WL:
            # A phase that all ports share changes no power, but is better not interpolated.
            fields *= grid.phasors(-centres.common_wl[None])
        if self._is_thinned:
            error_db = 20 * math.log10(max(self._thinning_error, 1e-5))
            text = f"kept at {_steps(grid)}, which gives back the files' samples within {error_db:.0f} dB of their peak"
            notes.append(f"The patterns are {text}.")
            doubts += [f"the port patterns are only {text}"] * (error_db > _DOUBTFUL_ERROR_DB)
        elif (error_db := _coarseness_db(grid, fields)) > _DOUBTFUL_ERROR_DB and not doubts:
            text = f"the port patterns are noisy, or {_steps(grid)} is too coarse for them"
            doubts.append(f"{text}: between samples they are good to about {error_db:.0f} dB")
        if grid.theta_deg[-1] < 180:
            notes.append(f"Nothing is taken to be radiated beyond θ = {grid.theta_deg[-1]:g}°.")
        front = _rows_in_front(grid.theta_deg)
        facts |= {"theta_deg": grid.theta_deg[:front].tolist(), "phi_deg": grid.phi_deg.tolist(), "doubts": doubts}
        facts["reach_wl"] = round(min(centres.reach_wl, MOST_RADIUS_WL), 2)
        overlap = overlap_of(grid, fields, self._xyz_wl, facts["reach_wl"])
        return PortPatterns.of(self._layout, fields[:, :, :front], overlap, **facts)


def _thinned(angles_deg: Floats, step_deg: float, keeps_ends: bool) -> Integers:
    """Which angles to keep, to be no more than about a step apart. Those of θ include the horizon and the last."""
    kept = np.arange(0, len(angles_deg), max(int(step_deg / np.median(np.diff(angles_deg)) + 1e-6), 1))
    return np.union1d(kept, [np.searchsorted(angles_deg, 90), len(angles_deg) - 1]) if keeps_ends else kept


def _rows_in_front(theta_deg: Floats) -> int:
    return min(int(np.searchsorted(theta_deg, 90)) + 1 + _PAST_HORIZON, len(theta_deg))


def _where_radiating(grid: SphereGrid, fields: Complexes) -> tuple[SphereGrid, Complexes]:
    """Behind an infinite ground the field drops to nothing, and a spline across that step would ring."""
    rows = int(np.searchsorted(grid.theta_deg, 90)) + 1
    if rows == len(grid.theta_deg) or np.abs(fields[..., rows:, :]).max() > 1e-6 * np.abs(fields).max():
        return grid, fields
    return SphereGrid(grid.theta_deg[:rows], grid.phi_deg), fields[..., :rows, :]


def _steps(grid: SphereGrid) -> str:
    return f"{np.diff(grid.theta_deg).max():g}° by {np.diff(grid.phi_deg).max():g}°"


def _coarseness_db(grid: SphereGrid, fields: Complexes) -> float:
    """The share of the power that ripples too quickly for the grid."""
    rows = fields[:, :, : _rows_in_front(grid.theta_deg)]
    # Sixth differences are 64 times a ripple at the samples' own rate, and next to nothing of a smooth pattern.
    shares = [np.mean(np.abs(np.diff(rows, 6, axis) / 64) ** 2) for axis in (2, 3) if rows.shape[axis] > 6]
    return 10 * math.log10(max(max(shares) / np.mean(np.abs(rows) ** 2), 1e-12))
