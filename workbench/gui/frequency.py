"""A change of frequency. The window takes GHz, and a design keeps Hz."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QWidget

from workbench.gui.widgets.dialogs import Answers, Role, ask
from workbench.model.design import Design
from workbench.model.edits import revision
from workbench.model.errors import InputError
from workbench.model.layout.array import Grid


def checked_hz(ghz: float | None) -> float | None:
    # The design's own refusal quotes bare numbers of Hz, which would be read as GHz.
    if ghz is not None and not 1e-9 <= ghz <= 1e7:
        raise InputError(f"should be from 1 Hz to 10,000,000 GHz, not {ghz:g} GHz")
    return None if ghz is None else ghz * 1e9


def with_frequency(design: Design, ghz: float | None, keeps_millimetres: bool = False) -> Design:
    return revision.with_frequency(design, checked_hz(ghz), keeps_millimetres)


def ask_what_stays(parent: QWidget, design: Design, ghz: float | None, change: Callable[[bool], object]) -> None:
    """`change` is told whether the millimetres stay. With no frequency before or after, there is nothing to ask."""
    if not (ghz and design.frequency_hz and design.wavelength_mm) or ghz * 1e9 == design.frequency_hz:
        change(False)
        return
    if isinstance(design.array, Grid):
        name, length_wl = "pitch", design.array.dx if design.array.columns > 1 else design.array.dy
    else:
        name, length_wl = "width", float(np.ptp(design.layout.xy_wl, axis=0).max())
    scale, length_mm = ghz * 1e9 / design.frequency_hz, length_wl * design.wavelength_mm
    text = (
        f"The array's {name} is {length_mm:.4g} mm, or {length_wl:.4g} λ at {design.frequency_hz / 1e9:g} GHz. "
        f"What stays the same at {ghz:g} GHz?\n\n"
        f"Millimetres: the same hardware. The {name} is then {length_wl * scale:.4g} λ, and the pattern changes.\n\n"
        f"Wavelengths: the same pattern. The {name} is then {length_mm / scale:.4g} mm."
    )
    answers: Answers = {
        "Keep Millimetres": (Role.AcceptRole, lambda: change(True)),
        "Keep Wavelengths": (Role.AcceptRole, lambda: change(False)),
        "Cancel": (Role.RejectRole, None),
    }
    ask(parent, "Change Frequency", text, answers)
