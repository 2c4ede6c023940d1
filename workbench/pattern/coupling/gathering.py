"""Make the ports' patterns, one after another, into the compact form that a design keeps."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from workbench.model.elements.port_data import MOST_PORT_ANGLES, WIDEST_STEP_DEG, PortPatterns, most_samples
from workbench.model.errors import InputError
from workbench.model.layout.array import Layout
from workbench.model.size_limits import MOST_RADIUS_WL
from workbench.model.sky.polarization import ludwig_3
from workbench.model.spectrum import DOUBTFUL_ERROR_DB, MOST_TURN_RAD, delay_of, error_between, error_db
from workbench.model.value import Complexes, Floats, Integers
from workbench.pattern.coupling.phase_centres import centre_wl, if_far, judged
from workbench.pattern.field.sampled import overlap_of
from workbench.pattern.field.sphere_grid import SphereGrid

_COARSEST_KEPT_DEG = 2.0  # unless the limit on size forces more
_RADIANS_PER_STEP = 1.5  # of the ripple that the farthest element adds to a port's pattern
_PHI_GIVES_WAY = 1.2  # Its steps are shorter on the sphere, except at the horizon, so it is thinned first.


class Gathering:
    def __init__(
        self,
        layout: Layout,
        given: SphereGrid,
        frequency_hz: float | None,
        frequencies_hz: Sequence[float],
        is_whole: bool,
    ) -> None:
        """`frequencies_hz` is empty if the patterns are at `frequency_hz` alone."""
        self._layout, self._xyz_wl, self._given, self._is_whole = layout, layout.xyz_wl, given, is_whole
        self._tuning = {"frequency_hz": frequency_hz, "frequencies_hz": frequencies_hz}
        self._ratios = np.array(frequencies_hz) / frequency_hz if frequencies_hz else np.ones(1)
        self._middle = int(np.abs(self._ratios - 1).argmin())
        self._rows, self._columns = self._kept()
        self._grid = SphereGrid(given.theta_deg[self._rows], given.phi_deg[self._columns])
        shape = len(self._ratios), len(layout), 2, len(self._rows), len(self._columns)
        self._fields, self._thinning_error = np.zeros(shape, np.complex64), 0.0

    def _kept(self) -> tuple[Integers, Integers]:
        extent_wl = float(np.linalg.norm(np.ptp(self._xyz_wl, axis=0))) * self._ratios.max() + 1
        step_deg = across_deg = min(_COARSEST_KEPT_DEG, math.degrees(_RADIANS_PER_STEP / (2 * math.pi * extent_wl)))
        while across_deg <= WIDEST_STEP_DEG:
            rows = _thinned(self._given.theta_deg, step_deg, True)
            columns = _thinned(self._given.phi_deg, across_deg, False)
            count = len(self._xyz_wl) * len(rows) * len(columns)
            if count <= most_samples(len(self._ratios)) and max(len(rows), len(columns)) <= MOST_PORT_ANGLES:
                return rows, columns
            step_deg, across_deg = max(step_deg, across_deg * 1.1 / _PHI_GIVES_WAY), across_deg * 1.1
        raise InputError(f"the patterns cannot be thinned to {most_samples(len(self._ratios)):,} ports × directions")

    @property
    def _is_thinned(self) -> bool:
        return self._grid.towards.shape != self._given.towards.shape

    def add(self, element: int, frequency: int, components: Complexes, from_wl: Floats) -> None:
        """`components[θ, φ, (Eθ, Eφ)]`. The element lies `from_wl` from the point that their phases refer to."""
        field = ludwig_3(components[..., 0], components[..., 1], self._given.phi_deg)
        field = field * self._given.phasors(-from_wl[None] * self._ratios[frequency])
        self._fields[frequency, element] = kept = field[:, self._rows][:, :, self._columns]
        if self._is_thinned and frequency == len(self._ratios) - 1:
            (grid, kept), (given, field) = where_radiating(self._grid, kept), where_radiating(self._given, field)
            given, field = judged(given, field, self._is_whole)
            down, around = grid.resampler(given)
            error = np.abs(down @ kept @ around - field).max() / max(np.abs(field).max(), 1e-30)
            self._thinning_error = max(self._thinning_error, float(error))

    @cached_property
    def _centres_wl(self) -> Floats:
        """Each pattern's, from its element."""
        grid, fields = judged(self._grid, self._fields[self._middle], self._is_whole)
        if not (strongest := np.abs(fields).max(axis=(1, 2, 3))).all():
            raise InputError(f"port {strongest.argmin() + 1} radiates nothing towards +z, where the array must face")
        return np.array([centre_wl(grid, field) for field in fields]) / self._ratios[self._middle]

    @property
    def offsets_wl(self) -> Floats:
        """From each element to its pattern's phase centre, besides what all have in common."""
        return self._centres_wl - np.median(self._centres_wl, axis=0)

    def finished(self, notes: list[str], doubts: list[str], **facts: Any) -> PortPatterns:
        reach_wl = round(min(float(np.linalg.norm(self.offsets_wl, axis=1).max()), MOST_RADIUS_WL), 2)
        grid, fields = where_radiating(self._grid, self._fields)
        if (common_wl := if_far(np.median(self._centres_wl, axis=0))).any():
            fields *= grid.phasors(-np.outer(self._ratios, common_wl))[:, None, None]
        if self._is_thinned:
            found_db = error_db(max(self._thinning_error, 1e-5))
            text = f"kept at {_steps(grid)}, which gives back the files' samples within {found_db:.0f} dB of their peak"
            notes.append(f"The patterns are {text}.")
            doubts = [*doubts, f"they are only {text}"] if found_db > DOUBTFUL_ERROR_DB else doubts
        elif (
            not doubts and (found_db := _coarseness_db(judged(grid, fields[-1], self._is_whole)[1])) > DOUBTFUL_ERROR_DB
        ):
            text = f"they are noisy, or {_steps(grid)} is too coarse for them"
            doubts = [f"{text}: between samples they are good to about {found_db:.0f} dB"]
        if grid.theta_deg[-1] < 180:
            notes.append(f"Nothing is taken to be radiated beyond θ = {grid.theta_deg[-1]:g}°.")
        facts |= {"theta_deg": grid.theta_deg.tolist(), "phi_deg": grid.phi_deg.tolist(), "keeps_back": True}
        facts |= self._tuning | self._against_frequency(fields) | {"doubts": doubts, "reach_wl": reach_wl}
        overlaps = [
            overlap_of(grid, each, self._xyz_wl * ratio, reach_wl * ratio)
            for each, ratio in zip(fields, self._ratios, strict=True)
        ]
        return PortPatterns.of(self._layout, fields, np.array(overlaps), **facts)

    def _against_frequency(self, fields: Complexes) -> dict[str, Any]:
        """Each port's delay, such as its cable's, and how well the patterns are known between their frequencies."""
        if len(self._ratios) == 1:
            return {}
        some = fields[..., ::2, ::3]
        products = np.array([np.einsum("pcab,pcab->p", some[at].conj(), some[at + 1]) for at in range(len(some) - 1)])
        common = products.sum(axis=1, keepdims=True)  # A common turn of 180° must not part the ports.
        own_rad = np.angle(products * common.conj())
        delays = delay_of(self._ratios, np.angle(common) + own_rad).round(6)
        error = error_between(self._ratios, some, delays[:, None, None, None]) / np.linalg.norm(some[self._middle])
        return {
            "delays": delays.tolist(),
            "error_between_db": error_db(1.0 if np.abs(own_rad).max() > MOST_TURN_RAD else float(error)),
        }


def _thinned(angles_deg: Floats, step_deg: float, keeps_ends: bool) -> Integers:
    """Which angles to keep, to be no more than about a step apart. Those of θ include the horizon and the last."""
    kept = np.arange(0, len(angles_deg), max(int(step_deg / np.median(np.diff(angles_deg)) + 1e-6), 1))
    return np.union1d(kept, [np.searchsorted(angles_deg, 90), len(angles_deg) - 1]) if keeps_ends else kept


def where_radiating(grid: SphereGrid, fields: Complexes) -> tuple[SphereGrid, Complexes]:
    """Behind an infinite ground the field drops to nothing, and a spline across that step would ring."""
    rows = int(np.searchsorted(grid.theta_deg, 90)) + 1
    if rows == len(grid.theta_deg) or np.abs(fields[..., rows:, :]).max() > 1e-6 * np.abs(fields[..., :rows, :]).max():
        return grid, fields
    return SphereGrid(grid.theta_deg[:rows], grid.phi_deg), fields[..., :rows, :]


def _steps(grid: SphereGrid) -> str:
    return f"{np.diff(grid.theta_deg).max():g}° by {np.diff(grid.phi_deg).max():g}°"


def _coarseness_db(fields: Complexes) -> float:
    """The share of the power that ripples too quickly for the grid."""
    # Sixth differences are 64 times a ripple at the samples' own rate, and next to nothing of a smooth pattern.
    shares = [np.mean(np.abs(np.diff(fields, 6, axis) / 64) ** 2) for axis in (2, 3) if fields.shape[axis] > 6]
    return 10 * math.log10(max(max(shares) / np.mean(np.abs(fields) ** 2), 1e-12))
