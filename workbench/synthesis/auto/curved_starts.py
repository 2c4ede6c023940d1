"""Starts for arrays whose elements face different ways, are polarized, or are aimed anywhere on the sphere."""

import numpy as np

from workbench.model.sky.box import frame_about
from workbench.model.value import Complexes, Floats
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.samples import sphere_samples

_COVERAGE_DENSITY, _MOST_COVERAGE_TERMS = 2.5, 2e7
# An element that adds less than this share of the strongest one's field is not worth its power.
_LEAST_USEFUL = 0.1


class BeamView:
    """The columns as a beam sees them: their wanted field in it, and their places across it."""

    def __init__(self, columns: FeedColumns, number: int) -> None:
        beam, self._columns = columns.design.beams[number], columns
        self.towards, self._levels = beam.aim[:, None], np.ones(1)
        if beam.shape == "custom":
            self._find_coverage(number)
        basis = columns.basis(number, *self.towards) / columns.size[:, None]
        is_chosen = columns.antenna_of(number).polarization is not None
        self._basis = basis[0 if is_chosen else np.linalg.norm(basis, axis=(1, 2)).argmax()]
        strength = np.sqrt(np.average(np.abs(self._basis) ** 2, axis=1, weights=self._levels**2))
        self.strength = strength / max(strength.max(), 1e-30)
        self.is_useful = self.strength > _LEAST_USEFUL
        middle = self.towards @ self._levels**2
        self._frame = frame_about(middle / np.linalg.norm(middle) if np.abs(middle).max() > 1e-6 else beam.aim)
        xyz_wl = np.pad(columns.antenna.positions_wl, ((0, 0), (0, 3 - columns.antenna.positions_wl.shape[1])))
        places_wl, shares = columns.summed(xyz_wl).real / columns.size[:, None], self.strength * columns.size + 1e-30
        self._centre_wl = np.average(places_wl, axis=0, weights=shares)
        self._across_wl = (places_wl - self._centre_wl) @ self._frame[:2].T
        self._spread = (self._across_wl.T * shares) @ self._across_wl / shares.sum()

    def _find_coverage(self, number: int) -> None:
        columns, beam, points, levels = self._columns, self._columns.design.beams[number], [], []
        for mask in (mask for mask in beam.masks if mask.is_coverage):
            towards, _ = sphere_samples.in_region(columns, mask, beam.aim, _COVERAGE_DENSITY)
            points.append(
                towards := towards[:, :: int(towards.shape[1] * len(columns.xy_wl) / _MOST_COVERAGE_TERMS) + 1]
            )
            levels.append(
                10 ** (mask.level_at("template_db" if mask.ripple_db else "at_least_db", towards, beam.aim) / 20)
            )
        self.towards, self._levels = np.hstack(points), np.concatenate(levels)

    @property
    def radius_squared(self) -> Floats:
        """On the ellipse that fits the columns that count: 1 at the edge of a disc."""
        return ((self._across_wl @ np.linalg.pinv(self._spread, rcond=1e-6)) * self._across_wl).sum(axis=1) / 4

    def matched(self) -> Complexes:
        """The weights that give a pencil the most gain, or the most EIRP if that is the objective."""
        size = self.is_useful if self._columns.design.objective == "eirp" else self.strength
        return size * np.exp(-1j * np.angle(self._basis[:, 0]))

    def spread(self, shares: Floats) -> Complexes:
        """The weights nearest to the coverage's levels, with a phase that curves to use these shares of the array."""
        offsets = self._frame[:2] @ self.towards
        curvatures = 2 * np.pi * shares * np.sqrt(np.diag(self._spread)) / np.maximum(np.abs(offsets).max(axis=1), 0.05)
        phase = curvatures @ offsets**2 + 2 * np.pi * self._centre_wl @ self.towards
        return self._basis.conj() @ (self._levels * np.exp(1j * phase))
