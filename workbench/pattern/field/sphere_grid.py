"""Quintic splines through values on a grid of θ and φ, which closes on itself in φ."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.model.computed_once import computed_once
from workbench.model.sky.direction import unit_vector, vector_deg
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.sums import phasors

_DEGREE = 5
_WRAPPED = 20  # samples repeated past each end of φ: an end's influence falls by 0.43 a sample
_NEGLIGIBLE = 1e-10  # Far smaller numbers would slow single precision down many times.
_SPARE = _WRAPPED - _DEGREE


@dataclass(frozen=True, eq=False)
class SphereGrid:
    theta_deg: Floats
    phi_deg: Floats

    @computed_once
    def towards(self) -> Floats:
        """[(u, v, w), θ, φ]"""
        return unit_vector((self.theta_deg[:, None], self.phi_deg))

    def phasors(self, xyz_wl: Floats) -> Complexes:
        """[position, θ, φ]"""
        return phasors(xyz_wl, self.towards.reshape(3, -1)).reshape(-1, *self.towards.shape[1:])

    @computed_once
    def _splines(self) -> tuple[Any, Any]:
        """Along θ and φ, through the unit matrix: they turn fitting and resampling into matrix products."""
        from scipy.interpolate import BSpline, make_interp_spline

        rows, columns = len(self.theta_deg), len(self.phi_deg)
        turn, column = np.divmod(np.arange(-_WRAPPED, columns + _WRAPPED + 1), columns)
        around = make_interp_spline(self.phi_deg[column] + 360 * turn, np.eye(columns)[column], _DEGREE)
        down = make_interp_spline(self.theta_deg, np.eye(rows), _DEGREE if rows > _DEGREE else 3)
        for spline in down, around:
            spline.c[np.abs(spline.c) < _NEGLIGIBLE] = 0
        return down, BSpline(around.t[_SPARE:-_SPARE], around.c[_SPARE:-_SPARE], _DEGREE)

    def _in_turn(self, phi_deg: Floats) -> Floats:
        return (phi_deg - self.phi_deg[0]) % 360 + self.phi_deg[0]

    def resampler(self, other: "SphereGrid") -> tuple[Floats, Floats]:
        """(down, around), such that down @ values[..., θ, φ] @ around lies on the other grid."""
        down, around = self._splines
        return down(other.theta_deg), around(self._in_turn(other.phi_deg)).T

    def fitted(self, values: Complexes) -> Complexes:
        """From `values[θ, φ, column]`, the splines' coefficients [along θ, along φ, column], in single precision."""
        down, around = (spline.c.astype(np.float32) for spline in self._splines)
        # The splines are real, and real products take half the time.
        parts = np.ascontiguousarray(values, np.complex64).view(np.float32)
        return (around @ (down @ parts.reshape(len(parts), -1)).reshape(len(down), *parts.shape[1:])).view(np.complex64)

    def bases(self, theta_deg: Floats, phi_deg: Floats) -> tuple[Any, Any]:
        """Sparse, [angle, coefficient]: what weighs `fitted` at each θ, and at each φ."""
        from scipy.interpolate import BSpline

        angles = np.minimum(theta_deg, self.theta_deg[-1], dtype=float), self._in_turn(np.asarray(phi_deg, float))
        down, around = (
            BSpline.design_matrix(at, spline.t, spline.k, True).astype(np.float32)
            for at, spline in zip(angles, self._splines, strict=True)
        )
        return down, around

    def scattered(self, fitted: Complexes, towards: Floats) -> Complexes:
        """[direction, column]; 0 beyond the last θ. For many columns this needs a quarter of `interpolant`'s memory."""
        from scipy.sparse import csr_array

        if not (count := towards.shape[1]):
            return np.empty((0, fitted.shape[2]), np.complex64)
        theta_deg, phi_deg = vector_deg(towards)
        down, around = self.bases(theta_deg, phi_deg)
        places = down.indices.reshape(count, -1, 1) * fitted.shape[1] + around.indices.reshape(count, 1, -1)
        weights = down.data.reshape(count, -1, 1) * around.data.reshape(count, 1, -1)
        weights[theta_deg > self.theta_deg[-1] + 1e-9] = 0
        rows = fitted.reshape(-1, fitted.shape[2]).view(np.float32)
        matrix = csr_array((weights.ravel(), places.ravel(), np.arange(count + 1) * places[0].size), (count, len(rows)))
        return np.asarray(matrix @ rows).view(np.complex64)

    def interpolant(self, values: Complexes) -> Callable[[Floats], Complexes]:
        """From `values[column, θ, φ]`, a function of unit vectors that gives [column, ...]; 0 beyond the last θ."""
        from scipy.interpolate import NdBSpline

        down, around = self._splines
        fitted = np.moveaxis(down.c @ values @ around.c.T, 0, -1)
        spline = NdBSpline((down.t, around.t), np.ascontiguousarray(fitted).view(float), (down.k, around.k))

        def at(towards: Floats) -> Complexes:
            theta_deg, phi_deg = vector_deg(towards)
            found = spline(np.column_stack([np.ravel(theta_deg), np.ravel(self._in_turn(phi_deg))])).view(complex)
            found[np.ravel(theta_deg) > self.theta_deg[-1] + 1e-9] = 0
            return found.T.reshape(len(fitted[0, 0]), *np.shape(theta_deg))

        return at
