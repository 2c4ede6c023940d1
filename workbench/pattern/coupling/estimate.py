"""Port patterns estimated from the S-parameters and one element's pattern."""

from functools import cached_property

import numpy as np

from workbench.model.elements.coupling import Radiates
from workbench.model.elements.element import Element
from workbench.model.value import Complexes, Floats
from workbench.pattern.coupling.mixed import MixedFields

# The element's pattern is most of the error: see the manual's comparison with NEC-2.
_ADVICE = dict.fromkeys(["isotropic", "cosine"], ", or one element's pattern for a closer estimate") | {"table": ""}


class EstimatedFields(MixedFields):
    """A port's current is its incident wave less its reflected wave, and its voltage is their sum."""

    polarizations = 1
    is_realized_gain = False
    co_polar_title = ""

    def __init__(self, scattering: Complexes, xyz_wl: Floats, element: Element, radiates: Radiates) -> None:
        super().__init__(np.eye(len(xyz_wl)) + scattering * (-1 if radiates == "current" else 1), xyz_wl)
        self._pattern = element
        assumed = "is isotropic" if element.kind == "isotropic" else "keeps the design's element pattern"
        self.warnings = (
            f"the coupled pattern is an estimate from the S-parameters: it assumes that every element {assumed}, "
            f"scaled by the {radiates} at its port, and that the ports' reference planes lie at the elements. "
            f"Low sidelobes can be several dB off. Import port patterns for the true field{_ADVICE[element.kind]}",
        )

    def _element(self, towards: Floats) -> Complexes:
        return np.sqrt(self._pattern.power(towards[0], towards[1]))[None]

    @cached_property
    def overlap(self) -> Complexes:
        from workbench.pattern.field.antenna import Antenna  # which imports this package

        return self._mixing.conj().T @ Antenna(self._positions_wl, self._pattern).overlap @ self._mixing
