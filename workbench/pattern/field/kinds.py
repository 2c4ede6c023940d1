"""Which kind of field a design's coupling gives."""

from functools import lru_cache

import numpy as np

from workbench.model.design import Design
from workbench.model.elements.coupling import Coupling
from workbench.model.elements.element import Element
from workbench.model.errors import InputError
from workbench.model.value import Complexes
from workbench.pattern.field.dipoles import DipoleFields
from workbench.pattern.field.estimate import EstimatedFields
from workbench.pattern.field.ports import PortFields
from workbench.pattern.field.sampled import SampledFields


def port_fields(design: Design, frequency_ratio: float = 1.0) -> PortFields | None:
    """None if every element has the design's one pattern."""
    if (coupling := design.coupling) is None:
        return None
    if frequency_ratio != 1:
        raise InputError("port patterns and coupling hold at one frequency", "coupling")
    frames = design.layout.frames
    return _fields(
        coupling, design.layout.xyz_wl.tobytes(), design.element, b"" if frames is None else frames.tobytes()
    )


def scattering(design: Design, frequency_ratio: float = 1.0) -> Complexes | None:
    """[port, port]; None if it is not known."""
    if design.coupling and design.coupling.scattering:
        return design.coupling.scattering.values()
    fields = port_fields(design, frequency_ratio)
    return fields.scattering if isinstance(fields, DipoleFields) else None


@lru_cache(maxsize=2)
def _fields(coupling: Coupling, positions: bytes, element: Element, frames: bytes) -> PortFields:
    xyz_wl = np.frombuffer(positions).reshape(-1, 3)
    if coupling.patterns:
        return SampledFields(coupling.patterns, xyz_wl, coupling.polarization)
    if coupling.dipoles:
        return DipoleFields(coupling.dipoles, xyz_wl, coupling.polarization)
    assert coupling.scattering
    turned = np.frombuffer(frames).reshape(-1, 3, 3) if frames else None
    return EstimatedFields(coupling.scattering.values(), xyz_wl, element, turned, coupling.radiates)
