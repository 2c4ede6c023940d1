"""Whether a design's sky, turned elements and polarizations fit its beams and each other."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from workbench.model.beam import Beam
from workbench.model.elements.coupling import Coupling
from workbench.model.elements.element import Element
from workbench.model.errors import InputError
from workbench.model.sky.polarization import polarization_axes
from workbench.model.value import Floats

_TRACE = 1e-6  # of the power: what the rounding of vectors leaves in a polarization that is not radiated
_MOST_CHECKED = 40  # directions of a coverage


@lru_cache(maxsize=8192)
def _check_sky(beam: Beam, is_whole: bool) -> None:
    """Once for each beam, since every edit of a design validates it again."""
    beam.check_sky(is_whole)


def check_beams(
    beams: Sequence[Beam], is_whole: bool, element: Element, frames: Floats | None, coupling: Coupling | None
) -> None:
    """Raises `InputError`."""
    has_own_patterns, element = bool(coupling and coupling.has_polarizations), element.as_vector
    for number, beam in enumerate(beams):
        try:
            _check_sky(beam, is_whole)
            for key in beam.polarized_keys[:1] if not (has_own_patterns or element.is_polarized) else ():
                cause = (
                    "needs both polarizations: give the element a polarization, import port patterns, or use dipoles"
                )
                raise InputError(cause, key)
            if beam.polarization and not has_own_patterns:
                _check_is_radiated(beam, is_whole, element, np.eye(3)[None] if frames is None else frames)
        except InputError as error:
            raise InputError(error.cause, f"beams[{number}].{error.field}") from None


def _check_is_radiated(beam: Beam, is_whole: bool, element: Element, frames: Floats) -> None:
    assert beam.polarization
    towards, where = beam.aim[:, None], "at the aim"
    if beam.shape == "custom":
        towards = np.hstack([mask.some_vectors(beam.aim, is_whole) for mask in beam.masks if mask.is_coverage])
        towards, where = towards[:, :: towards.shape[1] // _MOST_CHECKED + 1], "in the coverage"
    fields = np.einsum("ked,ekw->wed", element.vector(frames.swapaxes(0, 1) @ towards), frames)
    parts = np.einsum("pwd,wed->ped", polarization_axes(beam.polarization, towards), fields)
    wanted, unwanted = (np.abs(parts) ** 2).sum(axis=(1, 2))
    if wanted < _TRACE * unwanted:
        cause = f"no element radiates '{beam.polarization}' {where}"
        raise InputError(f"{cause}; choose another, or change element.polarization or array.axis", "polarization")
