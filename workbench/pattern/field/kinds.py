"""Which kind of field a design's coupling gives."""

import threading
from functools import lru_cache
from weakref import WeakValueDictionary

import numpy as np

from workbench.model.design import Design
from workbench.model.elements.coupling import Coupling
from workbench.model.elements.element import Element
from workbench.model.value import Complexes
from workbench.pattern.field.dipoles import DipoleFields
from workbench.pattern.field.estimate import EstimatedFields
from workbench.pattern.field.ports import PortFields
from workbench.pattern.field.sampled import SampledFields

_MOST_KEPT_BYTES = 100_000_000  # A band is measured at some tens of frequencies, and most of them come again.
_MOST_KEPT = 64
_MATRIX_BYTES = 64  # for each pair of ports: the mixing, the overlap and the S-parameters


def element_in_force(design: Design) -> Element:
    """An imported pattern's phase and polarization count only where elements are turned, or a beam asks for them."""
    is_needed = design.layout.frames is not None or any(beam.polarized_keys for beam in design.beams)
    return design.element.as_vector if is_needed else design.element


def port_fields(design: Design, frequency_ratio: float = 1.0) -> PortFields | None:
    """None if every element has the design's one pattern."""
    if (coupling := design.coupling) is None:
        return None
    positions, frames = design.layout.xyz_wl.tobytes(), design.layout.frames
    across_band = _across_band(
        coupling,
        positions,
        element_in_force(design),
        b"" if frames is None else frames.tobytes(),
        design.sky == "whole",
    )
    return across_band.at(frequency_ratio)


def scattering(design: Design, frequency_ratio: float = 1.0) -> Complexes | None:
    """[port, port]; None if it is not known."""
    if design.coupling and design.coupling.scattering:
        return design.coupling.scattering.values(frequency_ratio)
    fields = port_fields(design, frequency_ratio)
    return fields.scattering if isinstance(fields, DipoleFields) else None


class _AcrossBand:
    """One array's fields, at the frequencies that were last asked for."""

    def __init__(self, coupling: Coupling, positions: bytes, element: Element, frames: bytes, is_whole: bool) -> None:
        self._coupling, self._element, self._is_whole = coupling, element, is_whole
        self._xyz_wl = np.frombuffer(positions).reshape(-1, 3)
        self._frames = np.frombuffer(frames).reshape(-1, 3, 3) if frames else None
        self._kept, self._lock = dict[float, PortFields](), threading.RLock()
        self._in_use = WeakValueDictionary[float, PortFields]()  # A search may hold on to one that is no longer kept.

    def at(self, ratio: float) -> PortFields:
        with self._lock:
            fields = self._kept.pop(ratio, None) or self._in_use.get(ratio) or self._made(ratio)
            while self._kept and (len(self._kept) >= _MOST_KEPT or self._kept_bytes() > _MOST_KEPT_BYTES):
                del self._kept[next(iter(self._kept))]
            self._kept[ratio] = self._in_use[ratio] = fields
            return fields

    def _kept_bytes(self) -> int:
        sampled = sum(each.size_bytes for each in self._kept.values() if isinstance(each, SampledFields))
        return sampled + len(self._kept) * _MATRIX_BYTES * len(self._xyz_wl) ** 2

    def _made(self, ratio: float) -> PortFields:
        coupling, xyz_wl = self._coupling, self._xyz_wl
        if coupling.patterns:
            chosen = coupling.polarization
            # One co-polar component for the whole band.
            polarization = str(self.at(1.0).polarization) if chosen == "auto" and ratio != 1 else chosen
            return SampledFields(coupling.patterns, xyz_wl, polarization, ratio, self._is_whole)
        if coupling.dipoles:
            return DipoleFields(coupling.dipoles, xyz_wl, coupling.polarization, ratio)
        assert coupling.scattering
        ports = coupling.scattering.values(ratio), coupling.scattering.root_ohms
        element = self._element.at_frequency(ratio)
        return EstimatedFields(*ports, xyz_wl * ratio, element, self._frames, coupling.radiates)


_across_band = lru_cache(maxsize=2)(_AcrossBand)
