"""What all of a book's beams have in common, and the design that is left to search for one beam."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.edits.revision import rings_in_force
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import ControlName
from workbench.model.value import Complexes, Floats
from workbench.model.wiring import RESTING

_DARK = 1e-9  # a channel this weak has no gain in dB that a calibration could hold


def shared_controls(design: Design) -> list[ControlName]:
    return [name for name, control in design.feed.controls().items() if control.shared]


def has_common_choices(design: Design) -> bool:
    """Whether anything must be chosen once for all the beams."""
    return bool(shared_controls(design) or design.feed.spacing or design.placement)


def has_own_choices(design: Design) -> bool:
    """Whether anything can be set for each beam."""
    idle = {"phase"} if design.beams[0].zero_phase else set()
    return bool(design.feed.controls().keys() - set(shared_controls(design)) - idle)


def real_gain(design: Design, name: ControlName, setting: Floats) -> Complexes:
    """What one control does to each element's weight, in the middle of the band."""
    control, middle_hz = (
        design.feed.controls().get(name),
        design.frequency_hz and design.frequency_hz * design.wiring.middle_ratio,
    )
    return control.real_gain(setting, middle_hz) if control else np.ones(len(setting))


@dataclass(frozen=True)
class SharedSettings:
    """A book's template, with an excitation of one beam whose shared settings and spacing hold for all."""

    template: Design
    settings: Excitation

    def searched(self, beam: Beam) -> Design:
        """Without the shared controls. What they do goes into the calibration, so any optimizer holds it."""
        design, shared = self.template, shared_controls(self.template)
        changes: dict[str, object] = {"beams": (beam,), "chips": None}
        if design.feed.spacing:
            changes["array"] = design.array.replace(rings=rings_in_force(design.replace(excitation=self.settings)))
        if shared:
            gain = design.channel_gains(self.settings.on.shape[1]).astype(complex)
            for name in shared:
                gain *= real_gain(design, name, self.settings.setting(name)[0])
            is_dark = np.abs(gain) < _DARK
            gain[is_dark] = 1
            changes["calibration"] = np.column_stack([20 * np.log10(np.abs(gain)), np.angle(gain, deg=True)]).tolist()
            changes["failed_elements"] = (np.flatnonzero(is_dark) + 1).tolist()
        feed = design.feed.replace(spacing=None, **dict.fromkeys(shared))
        if design.objective == "fewest_elements" and feed.switch is None:
            changes["objective"] = "margin"
        return design.replace(feed=feed, **changes)

    def without_shared(self, excitation: Excitation) -> Excitation:
        """One of the book's excitations, as one of the searched design."""
        shape, shared = excitation.on.shape, shared_controls(self.template)
        rested = excitation.with_settings({name: np.full(shape, RESTING[name]) for name in shared})
        return replace(rested, spacing_wl=None)

    def with_shared(self, excitation: Excitation) -> Excitation:
        shared = {name: self.settings.setting(name) for name in shared_controls(self.template)}
        return replace(excitation.with_settings(shared), spacing_wl=self.settings.spacing_wl)
