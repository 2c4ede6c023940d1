"""Port patterns estimated from the S-parameters and one element's pattern."""

import numpy as np

from workbench.model.computed_once import computed_once
from workbench.model.elements.coupling import Radiates
from workbench.model.elements.element import Element
from workbench.model.layout.array import centred
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.mixed import MixedFields
from workbench.pattern.field.oriented import element_fields


class EstimatedFields(MixedFields):
    """With waves a in and b out, on its own impedance Z, a port's current is (a − b)/√Z, its voltage (a + b)√Z."""

    def __init__(
        self,
        scattering: Complexes,
        root_ohms: Floats,
        xyz_wl: Floats,
        element: Element,
        frames: Floats | None,
        radiates: Radiates,
    ) -> None:
        radiators = element_fields(centred(xyz_wl if xyz_wl[:, 2].any() else xyz_wl[:, :2]), element, frames)
        unit, root = np.eye(len(xyz_wl)), root_ohms[:, None]
        super().__init__((unit - scattering) / root if radiates == "current" else (unit + scattering) * root, radiators)
        assumed = "is isotropic" if element.kind == "isotropic" else "keeps the design's element pattern"
        # The element's pattern is most of the error: see the manual's comparison with NEC-2.
        advice = "" if element.kind == "table" else ", or one element's pattern for a closer estimate"
        self.warnings = (
            f"the coupled pattern is an estimate from the S-parameters: it assumes that every element {assumed}, "
            f"scaled by the {radiates} at its port, and that the ports' reference planes lie at the elements. "
            f"Low sidelobes can be several dB off. Import port patterns for the true field{advice}",
        )

    @computed_once
    def overlap(self) -> Complexes:
        return self._mixing.conj().T @ self._radiators.overlap @ self._mixing
