"""Which of the feed's settings drives which element, and what that lets an excitation be."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.model.beam import Beam
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import CONTROL_NAMES, ControlName, Feed, wrap_deg
from workbench.model.layout.array import Layout
from workbench.model.value import Complexes, Floats, Integers

RESTING: dict[ControlName, float] = {"amplitude": 1.0, "phase": 0.0, "switch": 1.0}
_TOLERANCE: dict[ControlName, float] = {"amplitude": 1e-6, "phase": 1e-4, "switch": 0.5}


@dataclass(frozen=True, eq=False)
class Wiring:
    """A feed connected to one layout. A *setting* is one free value: a channel's, in one beam or in all of them."""

    feed: Feed
    beams: Sequence[Beam]
    layout: Layout
    spacing_wl: float | None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.beams), len(self.layout)

    def setting_index(self, name: ControlName) -> Integers:
        """[beam, element]: which of this control's settings, from 0, applies; -1 where the element rests."""
        index = np.full(self.shape, -1)
        if (control := self.feed.controls().get(name)) is None:
            return index
        channel = control.channel_of_element(self.layout)
        if control.per == "group":  # A group's number may be left out.
            channel = np.unique(channel, return_inverse=True)[1]
        free = [number for number, beam in enumerate(self.beams) if not (name == "phase" and beam.zero_phase)]
        if control.shared and len(free) < len(self.beams):
            return index
        for place, beam in enumerate(free):
            index[beam] = np.where(channel < 0, -1, channel + (0 if control.shared else place * (channel.max() + 1)))
        return index

    def pointing_phase_deg(self) -> Floats:
        """[beam, element]: the phase that points each beam, whichever network applies it."""
        phase_deg = -360 * np.array([beam.steer_uv for beam in self.beams]) @ self.layout.xy_wl.T
        if self.layout.z_wl is not None:
            phase_deg -= 360 * np.outer(
                np.cos(np.radians([beam.steer_deg[0] for beam in self.beams])), self.layout.z_wl
            )
        return phase_deg

    @property
    def shifters_steer(self) -> bool:
        feed = self.feed
        return feed.steering == "phase_shifters" and feed.phase is not None and feed.phase.per != "ring"

    def steering_deg(self) -> Floats:
        """[beam, element]: the phase that the ideal steering network adds, if there is one."""
        return wrap_deg(self.pointing_phase_deg()) if self.feed.steering == "ideal" else np.zeros(self.shape)

    def weights(self, excitation: Excitation) -> Complexes:
        """Through the parts' measured states, where there are any."""
        attenuator, shifter = self.feed.amplitude, self.feed.phase
        gain = attenuator.real_gain(excitation.amplitude) if attenuator else excitation.amplitude
        if shifter and shifter.measured:
            return (
                excitation.on
                * gain
                * shifter.real_gain(excitation.phase_deg)
                * np.exp(1j * np.radians(self.steering_deg()))
            )
        return excitation.on * gain * np.exp(1j * np.radians(excitation.phase_deg + self.steering_deg()))

    def uniform(self) -> Excitation:
        """The nearest that the feed comes to equal amplitudes, with every beam pointed."""
        phase = self.pointing_phase_deg() if self.shifters_steer else np.zeros(self.shape)
        if self.feed.phase and self.feed.phase.per == "group":  # The mean of phases not yet wrapped is the centre's.
            group = np.unique(self.feed.phase.channel_of_element(self.layout), return_inverse=True)[1]
            phase = np.array([(np.bincount(group, row) / np.bincount(group))[group] for row in phase])
        return self.snap(Excitation(np.ones(self.shape), phase, np.ones(self.shape, bool)))

    def snap(self, wanted: Excitation) -> Excitation:
        """The nearest excitation that the feed can make. Elements that share a setting get their mean."""
        values = {name: self._tie(name, wanted.setting(name)) for name in CONTROL_NAMES}
        if self.feed.amplitude:
            values["amplitude"] = self.feed.amplitude.snap(values["amplitude"])
        if self.feed.phase:
            values["phase"] = self.feed.phase.snap(values["phase"])
        on = values["switch"] >= 0.5
        if self.feed.switch and (~on).sum(axis=1).min() < self.feed.switch.min_off:
            index = self.setting_index("switch")
            outermost_first = np.argsort(-np.hypot(*self.layout.xy_wl.T).round(9), kind="stable")
            for beam_on, beam_index in zip(on, index, strict=True):
                lacking = max(self.feed.switch.min_off - np.count_nonzero(~beam_on), 0)
                chosen = outermost_first[(beam_on & (beam_index >= 0))[outermost_first]][:lacking]
                on[np.isin(index, beam_index[chosen])] = False
        return Excitation(values["amplitude"], values["phase"], on, self.spacing_wl)

    def _tie(self, name: ControlName, values: Floats) -> Floats:
        index = self.setting_index(name)
        driven = index >= 0
        _, first, setting = np.unique(index[driven], return_index=True, return_inverse=True)
        # A mean of offsets from one member leaves agreeing members exactly as they are, and is safe across ±180°.
        anchor = values[driven][first]
        offset = values[driven] - anchor[setting]
        mean = anchor + np.bincount(setting, wrap_deg(offset) if name == "phase" else offset) / np.bincount(setting)
        tied = np.full(self.shape, RESTING[name])
        tied[driven] = mean[setting]
        return tied

    def faults(self, excitation: Excitation) -> Iterator[str]:
        """The ways in which an excitation asks for hardware that the feed does not have."""
        for name in CONTROL_NAMES:
            yield from (f"{name}: {fault}" for fault in self._control_faults(name, excitation.setting(name)))
        for beam, phase in zip(self.beams, excitation.phase_deg, strict=True):
            if beam.zero_phase and _differ("phase", phase, 0.0):
                yield f"{beam.name}: phase is not zero"

    def _control_faults(self, name: ControlName, values: Floats) -> Iterator[str]:
        feed, ring = self.feed, self.layout.ring
        if (control := feed.controls().get(name)) is None:
            if _differ(name, values, RESTING[name]):
                yield "the feed has no such control"
            return
        if control.shared and _differ(name, values, values[0]):
            yield "differs between beams"
        if control.per == "ring":
            if _differ(name, values, values[:, np.searchsorted(ring, ring)]):
                yield "differs within a ring"
            if _differ(name, values[:, ring == 0], RESTING[name]):
                yield "the centre element is on no ring and has no control"
        if control.per == "group":
            _, first, group = np.unique(control.channel_of_element(self.layout), return_index=True, return_inverse=True)
            if _differ(name, values, values[:, first[group]]):
                yield "differs within a group"
        if name == "amplitude" and feed.amplitude:
            if _differ(name, values, np.clip(values, feed.amplitude.min, 1)):
                yield "out of range"
            # Tables print dB-step amplitudes to a few digits, so a hundredth of a step is let pass.
            elif (
                np.abs(feed.amplitude.snap(values) - values) > 1e-6 + values * (feed.amplitude.step_db or 0) / 869
            ).any():
                yield "not an attenuator state"
        if name == "phase" and feed.phase and _differ(name, values, feed.phase.snap(values)):
            yield "not a phase-shifter state"
        if name == "switch" and feed.switch and (values == 0).sum(axis=1).min() < feed.switch.min_off:
            yield "too few elements are off"


def _differ(name: ControlName, values: Floats, others: Floats | float) -> bool:
    difference = wrap_deg(values - others) if name == "phase" else values - others
    return bool((np.abs(difference) > _TOLERANCE[name]).any())
