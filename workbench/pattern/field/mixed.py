"""Radiators whose currents are a linear mix of the waves on all the ports."""

import numpy as np

from workbench.model.value import Complexes, Floats
from workbench.pattern.field.ports import Field, PortFields


class MixedFields(PortFields):
    """currents = mixing · waves"""

    def __init__(self, mixing: Complexes, radiators: PortFields) -> None:
        self._mixing, self._radiators = mixing, radiators
        self.radius_wl, self.polarization = radiators.radius_wl, radiators.polarization

    def basis(self, towards: Floats) -> Complexes:
        return self._mixing.T.astype(np.complex64) @ self._radiators.basis(towards)

    def driven(self, weights: Complexes) -> Field:
        return self._radiators.driven(self._mixing @ weights)
