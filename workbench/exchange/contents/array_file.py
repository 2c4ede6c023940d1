"""What any layout or excitation file holds, once it is read."""

from dataclasses import dataclass

import numpy as np

from workbench.model.codebook import MOST_BOOK_BEAMS
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.layout.array import check_size
from workbench.model.value import Booleans, Complexes, Floats, Integers


@dataclass(frozen=True, eq=False)
class ArrayFile:
    """Settings are indexed [beam, element]. Whatever the file does not hold is None."""

    kind: str
    xyz_wl: Floats | None
    frequency_hz: float | None = None
    beams: tuple[str, ...] | None = None
    amplitude: Floats | None = None
    phase_deg: Floats | None = None  # with the steering in it, unless `steering_deg` is given
    steering_deg: Floats | None = None
    on: Booleans | None = None
    failed: Booleans | None = None  # [element]
    groups: Integers | None = None  # [element]
    is_delivered: bool = False  # The weights are those at the elements, behind any measured parts.
    has_own_axes: bool = False  # The file says that z is the array's normal, however the elements lie.
    notes: tuple[str, ...] = ()
    delay_ps: Floats | None = None  # on top of the phases
    frames: Floats | None = None  # [element, (own x, y, z), 3]

    def __post_init__(self) -> None:
        check_counts(*self.shape)

    @property
    def shape(self) -> tuple[int, int]:
        for values in self.amplitude, self.phase_deg, self.on, self.delay_ps:
            if values is not None:
                return values.shape[0], values.shape[1]
        return 1, next((len(values) for values in (self.xyz_wl, self.failed) if values is not None), 0)

    @property
    def has_excitation(self) -> bool:
        return any(values is not None for values in (self.amplitude, self.phase_deg, self.on, self.delay_ps))

    @property
    def failed_elements(self) -> list[int]:
        return [] if self.failed is None else (np.flatnonzero(self.failed) + 1).tolist()

    def settings(self) -> tuple[Floats, Floats, Booleans]:
        """(amplitude, phase in degrees, on), at rest where the file is silent."""
        amplitude = np.ones(self.shape) if self.amplitude is None else self.amplitude
        phase_deg = np.zeros(self.shape) if self.phase_deg is None else self.phase_deg
        on = np.ones(self.shape, bool) if self.on is None else self.on
        return np.abs(amplitude), phase_deg + 180 * (amplitude < 0), on


def check_counts(beams: int, elements: int) -> None:
    if beams > MOST_BOOK_BEAMS:
        raise InputError(f"{beams:,} beams are more than a codebook's limit of {MOST_BOOK_BEAMS:,}", "beam")
    if not beams or not elements:
        raise InputError("holds no elements")
    check_size(elements, 0, "")


def beam_number(design: Design, name: str | None) -> int:
    """Which beam a file of one beam is about."""
    names = [beam.name for beam in design.beams]
    if name is None and len(names) > 1:
        raise InputError(f"is needed: this format holds one beam; choose from {', '.join(names)}", "--beam")
    if name is not None and name not in names:
        raise InputError(f"there is no beam '{name:.60}'; choose from {', '.join(names)}", "--beam")
    return 0 if name is None else names.index(name)


def polar(weights: Complexes) -> tuple[list[float], list[float]]:
    """(magnitude, phase in degrees), without the rounding noise that would make 90° into 89.99999999999999°."""
    return np.abs(weights).tolist(), np.where(weights == 0, 0, np.angle(weights, deg=True)).round(9).tolist()


def positions_m(design: Design) -> Floats:
    if design.wavelength_mm is None:
        raise InputError("is needed: this format holds lengths, and the design has no frequency", "--frequency")
    return design.layout.xyz_wl.round(12) * design.wavelength_mm / 1000
