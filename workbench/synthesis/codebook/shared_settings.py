"""What all of a book's beams have in common, and the design that is left to search for one beam.

A book is its template's beam in many cases, which differ in their aim.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from workbench.model.beam import Beam
from workbench.model.calibration.shifters import responses
from workbench.model.cases import Case
from workbench.model.design import Design
from workbench.model.edits.revision import rings_in_force
from workbench.model.excitation import Excitation
from workbench.model.hardware.band_responses import BandResponses
from workbench.model.hardware.feed import ControlName
from workbench.model.size_limits import MOST_FREQUENCIES
from workbench.model.sky.direction import steering_phasors
from workbench.model.value import Complexes
from workbench.model.wiring import RESTING

_DARK = 1e-9  # a channel this weak has no gain in dB that a calibration could hold
# Frequencies at which a held stage is tabled: enough for a measured part's curves, and for a delay's turns.
_LEAST_FREQUENCIES, _FREQUENCIES_PER_TURN = 33, 4


def shared_controls(design: Design) -> list[ControlName]:
    """Those that keep their settings from one aim to another."""
    one, other = design.case(steer_deg=(0.0, 0.0)), design.case(steer_deg=(90.0, 0.0))
    return [name for name, each in design.feed.controls().items() if each.setting_row(one) == each.setting_row(other)]


def has_common_choices(design: Design) -> bool:
    """Whether anything must be chosen once for all the beams."""
    return bool(shared_controls(design) or design.feed.spacing or design.placement)


def has_own_choices(design: Design) -> bool:
    """Whether anything can be set for each beam."""
    idle = {"phase"} if design.beams[0].zero_phase else set()
    return bool(design.feed.controls().keys() - set(shared_controls(design)) - idle)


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
        feed = design.feed.replace(spacing=None, **dict.fromkeys(shared))
        if shared:
            cases = [design.case(0, ratio, beam.steer_deg) for ratio in self._ratios]
            gains = np.array([self._held_gains(case) for case in cases])
            if len(cases) > 1 and "delay" in shared and design.wiring.delays_steer:
                # Beside delays that steer, a beam does not squint about broadside as it would on shifters alone. An
                # ideal network tells the search so, and the calibration takes that network out again.
                xyz_wl = design.wiring_at(self.settings.spacing_wl).layout.xyz_wl
                gains /= steering_phasors(xyz_wl, np.outer(beam.aim, self._ratios))
                feed = feed.replace(steering="ideal")
            is_dark = np.abs(gains).min(axis=0) < _DARK
            gains[:, is_dark] = 1
            changes["calibration"] = responses(gains[0]).tolist()
            changes["failed_elements"] = (np.flatnonzero(is_dark) + 1).tolist()
            if len(cases) > 1:
                frequencies_hz = np.multiply(self._ratios, design.frequency_hz or 1)
                changes["calibration_band"] = BandResponses.of(frequencies_hz, gains, frequencies_hz[0])
        if design.objective == "fewest_elements" and feed.switch is None:
            changes["objective"] = "margin"
        return design.replace(feed=feed, **changes)

    @property
    def _ratios(self) -> list[float]:
        """The design's own frequency alone, unless a shared stage changes across the band."""
        design, (low, high) = self.template, self.template.band_ratios
        shared, controls = shared_controls(design), design.feed.controls()
        if low == high or not any(name == "delay" or getattr(controls[name], "measured_band", None) for name in shared):
            return [1.0]
        lag_wl = 1e-12 * (design.frequency_hz or 0) * self.settings.delay_ps.max()
        turns = (high - low) * (lag_wl + np.linalg.norm(design.layout.xyz_wl, axis=1).max())
        count = np.clip(math.ceil(_FREQUENCIES_PER_TURN * turns), _LEAST_FREQUENCIES, MOST_FREQUENCIES)
        return np.linspace(low, high, count).tolist()

    def _held_gains(self, case: Case) -> Complexes:
        """[element]: of its channel and its shared stages."""
        gains = self.template.channel_gains(self.settings.on.shape[1], case).astype(complex)
        for name in shared_controls(self.template):
            gains *= self.template.wiring.stage_gain(name, self.settings.setting(name)[0], case.frequency_ratio)
        return gains

    def without_shared(self, excitation: Excitation) -> Excitation:
        """One of the book's excitations, as one of the searched design."""
        shape, shared = excitation.on.shape, shared_controls(self.template)
        rested = excitation.with_settings({name: np.full(shape, RESTING[name]) for name in shared})
        return replace(rested, spacing_wl=None)

    def with_shared(self, excitation: Excitation) -> Excitation:
        shared = {name: self.settings.setting(name) for name in shared_controls(self.template)}
        return replace(excitation.with_settings(shared), spacing_wl=self.settings.spacing_wl)
