"""The feed's settings as continuous variables, beside those of the positions."""

from collections.abc import Callable, Sequence

import numpy as np

from workbench.model.cases import Case
from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import Control
from workbench.model.value import Complexes, Floats, Integers
from workbench.synthesis.placement.family import TAPER_RATE, least_amplitude

# At either end of its range an amplitude has no slope, so it starts this far inside.
_INSET = 0.01


class Drive:
    """Switches and delays stay as the excitation has them; with `holds_codes`, so do the controls that have steps.

    `steering_uv[case, 2]` is the phase slope that follows the elements as they move, and that the weights leave out.
    It is in cycles for a wavelength at the design's frequency, so a true delay's grows with the frequency.
    """

    def __init__(self, design: Design, excitation: Excitation, holds_codes: bool, cases: Sequence[Case]) -> None:
        wiring, feed, self._given, self._wiring = design.wiring, design.feed, excitation, design.wiring
        self._beams, ratios = [case.beam for case in cases], np.array([[case.frequency_ratio] for case in cases])
        controls = feed.controls()
        free = {
            name
            for name in ("amplitude", "phase")
            if name in controls and not (holds_codes and controls[name].word_bits)
        }
        self._sizes, self._phases = (
            wiring.setting_index(name) if name in free else np.full(wiring.shape, -1) for name in ("amplitude", "phase")
        )
        self._fixed = np.array([design.channel_gains(len(design.layout), case) + 0j for case in cases])
        for name in (name for name in controls if name not in free):
            for fixed, case in zip(self._fixed, cases, strict=True):
                fixed *= wiring.stage_gain(name, excitation.setting(name)[case.beam], case.frequency_ratio)

        def is_own(control: Control | None) -> bool:
            return bool(control and control.per == "element" and (len(design.beams) == 1 or not control.shared))

        self._delays_follow = wiring.delays_steer and is_own(feed.delay) and not holds_codes
        shifters_follow = wiring.shifters_steer and is_own(feed.phase) and not self._delays_follow
        self._shifter_ratio = wiring.middle_ratio * (shifters_follow & (self._phases[:, :1] >= 0))
        is_true_delay = self._delays_follow or feed.steering == "ideal"
        aims_uv = np.array([beam.steer_uv for beam in design.beams])[self._beams]
        self.steering_uv = aims_uv * (ratios if is_true_delay else self._shifter_ratio[self._beams])
        if self._delays_follow:
            self._fixed *= np.exp(-1j * np.radians(ratios * wiring.pointing_phase_deg()[self._beams]))
        self._swing, self._split = (1 - least_amplitude(feed.amplitude)) / 2, self._sizes.max() + 1
        sine = np.clip((excitation.amplitude - 1) / max(self._swing, 1e-9) + 1, _INSET - 1, 1 - _INSET)
        phase_deg = excitation.phase_deg - self._shifter_ratio * wiring.pointing_phase_deg()
        self.start = np.append(
            _of_settings(np.arcsin(sine), self._sizes), _of_settings(np.radians(phase_deg), self._phases)
        )
        self.start /= TAPER_RATE

    def _settings(self, variables: Floats) -> tuple[Floats, Floats]:
        """[beam, element]: the angle whose sine gives the amplitude, and the phase."""
        sizes, phases = np.split(TAPER_RATE * variables, [self._split])
        return np.append(sizes, np.pi / 2)[self._sizes], np.append(phases, 0)[self._phases]

    def weights(self, variables: Floats) -> tuple[Complexes, Callable[[Complexes], Floats]]:
        """[case, element], and the way from a slope in them to one in the variables."""
        angle, phase = (each[self._beams] for each in self._settings(variables))
        turned = self._fixed * np.exp(1j * phase)
        weights = turned * (1 + self._swing * (np.sin(angle) - 1))

        def back(slope: Complexes) -> Floats:
            by_angle = (slope.conj() * turned).real * self._swing * np.cos(angle)
            parts = (self._sizes[self._beams], by_angle), (self._phases[self._beams], (slope * weights.conj()).imag)
            return TAPER_RATE * np.concatenate([np.bincount(at.ravel() + 1, each.ravel())[1:] for at, each in parts])

        return weights, back

    def excitation(self, variables: Floats, moved: Design) -> Excitation:
        """The nearest that the feed can make on the moved layout."""
        (angle, phase), given, wiring = self._settings(variables), self._given, moved.wiring
        amplitude = np.where(self._sizes < 0, given.amplitude, 1 + self._swing * (np.sin(angle) - 1))
        if (self._sizes >= 0).all() and moved.feed.amplitude:
            amplitude /= amplitude.max(axis=None if moved.feed.amplitude.shared else 1, keepdims=True) + 1e-30
        phase_deg = np.degrees(phase) + self._shifter_ratio * wiring.pointing_phase_deg()
        phase_deg = np.where(self._phases < 0, given.phase_deg, phase_deg)
        found = given.with_settings({"amplitude": amplitude, "phase": phase_deg})
        return wiring.resteered(found, self._wiring) if self._delays_follow else wiring.snap(found)


def _of_settings(values: Floats, index: Integers) -> Floats:
    settings = np.zeros(index.max() + 1)
    settings[index[index >= 0]] = values[index >= 0]
    return settings
