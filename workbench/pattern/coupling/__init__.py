"""The array as it is built: a pattern for each port, and the coupling between the ports."""

from functools import lru_cache

import numpy as np

from workbench.model.design import Design
from workbench.model.elements.coupling import Coupling
from workbench.model.elements.element import Element
from workbench.model.elements.port_data import positions_wl
from workbench.model.value import Complexes
from workbench.pattern.coupling.dipoles import DipoleFields
from workbench.pattern.coupling.estimate import EstimatedFields
from workbench.pattern.coupling.sampled import SampledFields
from workbench.pattern.field.ports import PortFields

Fields = DipoleFields | EstimatedFields | SampledFields


def port_fields(design: Design) -> PortFields | None:
    """None if every element has the design's one pattern."""
    return coupled_fields(design)


def coupled_fields(design: Design) -> Fields | None:
    if (coupling := design.coupling) is None:
        return None
    return _fields(coupling, positions_wl(design.layout).tobytes(), design.element)


def scattering(design: Design) -> Complexes | None:
    """[port, port] at the design's frequency; None if it is not known."""
    if design.coupling and design.coupling.scattering:
        return design.coupling.scattering.values()
    fields = coupled_fields(design)
    return fields.scattering if isinstance(fields, DipoleFields) else None


@lru_cache(maxsize=2)
def _fields(coupling: Coupling, positions: bytes, element: Element) -> Fields:
    xyz_wl = np.frombuffer(positions).reshape(-1, 3)
    if coupling.patterns:
        return SampledFields(coupling.patterns, xyz_wl, coupling.polarization)
    if coupling.dipoles:
        return DipoleFields(coupling.dipoles, xyz_wl, coupling.polarization)
    assert coupling.scattering
    return EstimatedFields(coupling.scattering.values(), xyz_wl, element, coupling.radiates)
