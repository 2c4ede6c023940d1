"""Like elements whose currents are a linear mix of the waves on all the ports."""

from collections.abc import Callable

import numpy as np

from workbench.model.elements.port_data import centred
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.sums import array_factor, cosines, phasors


class MixedFields:
    """currents = mixing · waves"""

    def __init__(self, mixing: Complexes, xyz_wl: Floats) -> None:
        self._mixing = mixing
        self._positions_wl = centred(xyz_wl if xyz_wl[:, 2].any() else xyz_wl[:, :2])
        self.radius_wl = float(np.linalg.norm(self._positions_wl, axis=1).max())

    def _element(self, towards: Floats) -> Complexes:
        """[polarization, direction], for a unit current."""
        raise NotImplementedError

    def _terms(self, towards: Floats) -> Complexes:
        """[element, direction]"""
        return phasors(self._positions_wl, towards[: self._positions_wl.shape[1]])

    def _factor(self, currents: Complexes, towards: Floats) -> Complexes:
        return array_factor(self._positions_wl, currents, towards[: self._positions_wl.shape[1]])

    def basis(self, u: Floats, v: Floats) -> Complexes:
        towards = cosines(u, v, 3)
        mixed = self._mixing.T.astype(np.complex64) @ self._terms(towards)
        return self._element(towards).astype(np.complex64)[:, None] * mixed

    def driven(self, weights: Complexes) -> Callable[[Floats, Floats], Complexes]:
        currents = self._mixing @ weights

        def field(u: Floats, v: Floats) -> Complexes:
            towards = cosines(u, v, 3)
            found = self._element(towards) * self._factor(currents, towards)
            return found.reshape(len(found), *np.shape(u))

        return field
