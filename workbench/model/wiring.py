"""Which of the feed's settings drives which element, and what that lets an excitation be."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.model.beam import Beam
from workbench.model.cases import Case
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import CONTROL_NAMES, RESTING, ControlName, Feed, wrap_deg
from workbench.model.layout.array import Layout
from workbench.model.sky.direction import direction_deg, direction_uv, steering_phase_deg, unit_vector
from workbench.model.value import Booleans, Complexes, Floats, Integers

_TOLERANCE: dict[ControlName, float] = {"amplitude": 1e-6, "phase": 1e-4, "switch": 0.5, "delay": 1e-4}
_ON_THE_DIVIDE_WL = 1e-6


@dataclass(frozen=True, eq=False)
class Wiring:
    """A feed connected to one layout. A *setting* is one free value: a channel's, in one beam or in all of them."""

    feed: Feed
    beams: Sequence[Beam]
    layout: Layout
    spacing_wl: float | None
    frequency_hz: float | None = None
    middle_ratio: float = 1.0  # of the band, where shifters point the beam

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
        rows: dict[Hashable, int] = {}
        for beam in free:
            row = rows.setdefault(control.setting_row(Case(beam, 1.0, None, ())), len(rows))
            index[beam] = np.where(channel < 0, -1, channel + row * (channel.max() + 1))
        return index

    def pointing_phase_deg(self) -> Floats:
        """[beam, element]: the phase that points each beam, whichever network applies it."""
        return steering_phase_deg(
            self.layout.xyz_wl, unit_vector(np.transpose([each.steer_deg for each in self.beams]))
        )

    def _steers(self, name: ControlName) -> bool:
        control = self.feed.controls().get(name)
        return self.feed.steering == "phase_shifters" and control is not None and control.per != "ring"

    @property
    def shifters_steer(self) -> bool:
        return self._steers("phase")

    @property
    def delays_steer(self) -> bool:
        return self._steers("delay")

    @property
    def feed_steers(self) -> bool:
        return self.shifters_steer or self.delays_steer

    def squinted(self, beam: Beam, frequency_ratio: float) -> Beam:
        """Shifters alone point a pencil at its aim in the middle of the band, and nearer to broadside above that."""
        scale = self.middle_ratio / frequency_ratio
        if scale == 1 or beam.shape != "pencil" or not self.shifters_steer or self.delays_steer:
            return beam
        u, v = beam.steer_uv
        return beam.model_copy(update={"steer_deg": direction_deg(scale * u, scale * v)})

    def comparator_deg(self) -> Floats:
        """[beam, element]: half a turn on the half of the array that a beam's comparator subtracts."""
        phase_deg = np.zeros(self.shape)
        for at, beam in enumerate(self.beams):
            if beam.comparator:
                along_wl = self.layout.xy_wl @ direction_uv((90, beam.axis_deg or 0))
                phase_deg[at] = -180.0 * (along_wl < (along_wl.min() + along_wl.max()) / 2 - _ON_THE_DIVIDE_WL)
        return phase_deg

    def comparator_warnings(self) -> list[str]:
        """A comparator comes after the devices, so it cannot part the elements that one of them has joined."""
        joining = [each for each in self.feed.controls().values() if each.per != "element"]
        for beam, phase_deg in zip(self.beams, self.comparator_deg(), strict=True):
            for control in joining if beam.comparator else ():
                device = control.channel_of_element(self.layout)
                if len(split := np.intersect1d(device[phase_deg < 0], device[phase_deg == 0])):
                    return [
                        f"{'ring' if control.per == 'ring' else 'subarray'} {split[0] + 1} lies in both halves that "
                        f"the comparator of '{beam.name}' subtracts, so each half needs its own device with that code"
                    ]
        return []

    def steering_deg(self, frequency_ratio: float = 1.0) -> Floats:
        """[beam, element]: the phase of the fixed networks: any comparator's, and ideal steering, a true delay."""
        if self.feed.steering != "ideal":
            return self.comparator_deg()
        return wrap_deg(self.pointing_phase_deg() * frequency_ratio + self.comparator_deg())

    def stage_gain(self, name: ControlName, setting: Floats, frequency_ratio: float = 1.0) -> Complexes:
        """What one control really does to a weight at each setting; 1 if the feed lacks it."""
        if (control := self.feed.controls().get(name)) is None:
            return np.ones(setting.shape)
        return control.real_gain(setting, self.frequency_hz and self.frequency_hz * frequency_ratio)

    def weights(self, excitation: Excitation, frequency_ratio: float = 1.0) -> Complexes:
        """Through each stage in turn. A setting that has no control acts as it says; `faults` tells of it."""
        stray_deg = 0 if self.feed.phase else excitation.phase_deg
        weights = np.exp(1j * np.radians(self.steering_deg(frequency_ratio) + stray_deg))
        for name in CONTROL_NAMES:
            if name in self.feed.controls():
                weights *= self.stage_gain(name, excitation.setting(name), frequency_ratio)
            elif name in ("amplitude", "switch"):
                weights *= excitation.setting(name)
        return weights

    def device_means(self, name: ControlName, values: Floats) -> Floats:
        """[beam, element]: the mean over the elements that each device drives. Of pointing phases, their centre's."""
        if (control := self.feed.controls()[name]).per == "element":
            return values
        device = np.unique(control.channel_of_element(self.layout), return_inverse=True)[1]
        return np.array([(np.bincount(device, row) / np.bincount(device))[device] for row in values])

    def wanted_delay_ps(self) -> Floats:
        """[beam, element]: the delays that would point each beam, from 0 up, were their range and steps no limit."""
        if not (self.delays_steer and self.frequency_hz):
            return np.zeros(self.shape)
        delay_ps = self.device_means("delay", self.pointing_phase_deg()) / (-360e-12 * self.frequency_hz)
        return delay_ps - delay_ps.min(axis=1, keepdims=True)

    def _delays_in_range(self, delay_ps: Floats) -> Floats:
        """A delay that is common to all elements changes no pattern. What is still out of range is cut at both ends."""
        if (control := self.feed.delay) is None:
            return np.zeros(self.shape)
        if self.delays_steer:
            least_ps = -delay_ps.min(axis=1, keepdims=True)
            most_ps = control.range_ps - delay_ps.max(axis=1, keepdims=True)
            delay_ps = delay_ps + np.where(least_ps > most_ps, (least_ps + most_ps) / 2, np.clip(0, least_ps, most_ps))
        return control.snap(self._tie("delay", delay_ps))

    def shifter_pointing_deg(self, delay_ps: Floats) -> Floats:
        """[beam, element]: the part of the shifters' phase that is there to steer, which is what the delays leave."""
        if not self.shifters_steer:
            return np.zeros(self.shape)
        delayed_deg = 360e-12 * (self.frequency_hz or 0) * delay_ps
        return self.device_means("phase", (self.pointing_phase_deg() + delayed_deg) * self.middle_ratio)

    def uniform(self) -> Excitation:
        """The nearest that the feed comes to equal amplitudes, with every beam pointed."""
        delay_ps = self._delays_in_range(self.wanted_delay_ps())
        return self.snap(Excitation.of({"phase": self.shifter_pointing_deg(delay_ps), "delay": delay_ps}))

    def resteered(
        self,
        old: Excitation,
        old_wiring: "Wiring",
        beam_sources: Sequence[int | None] | None = None,
        element_sources: Integers | slice = slice(None),
        keeps_switch: Booleans | bool = True,
    ) -> Excitation:
        """Another wiring's excitation, with what steers set for this one's aims and places.

        The sources name the old beam and element that each new one takes after. A beam with none starts afresh.
        """
        sources = range(len(self.beams)) if beam_sources is None else beam_sources
        donors, is_new = [source or 0 for source in sources], np.array([[source is None] for source in sources])
        shared = {name for name, control in self.feed.controls().items() if control.shared}
        kept = {name: old.setting(name)[donors][:, element_sources] for name in CONTROL_NAMES}

        def turned(name: ControlName, old_pointing: Floats, old_snapped: Floats, pointing: Floats) -> Floats:
            # Settings that only point the beam are worked out anew, so that rounding errors do not pile up.
            only_points = (old.setting(name) == old_snapped).all(axis=1)
            only_points |= [name == "phase" and beam.zero_phase for beam in old_wiring.beams]
            moved = kept[name] + (pointing - old_pointing[donors][:, element_sources])
            afresh = kept[name] if name in shared else pointing
            return np.where(is_new, afresh, np.where(only_points[donors, None], pointing, moved))

        old_ps = old_wiring.wanted_delay_ps()
        delay_ps = turned("delay", old_ps, old_wiring._delays_in_range(old_ps), self.wanted_delay_ps())
        delay_ps, old_deg = self._delays_in_range(delay_ps), old_wiring.shifter_pointing_deg(old.delay_ps)
        old_snapped_deg = old_wiring.feed.phase.snap(old_deg) if old_wiring.feed.phase else old_deg
        settings: dict[ControlName, Floats] = {
            "amplitude": np.where(is_new & ("amplitude" not in shared), 1, kept["amplitude"]),
            "phase": turned("phase", old_deg, old_snapped_deg, self.shifter_pointing_deg(delay_ps)),
            "switch": np.where((is_new & ("switch" not in shared)) | np.logical_not(keeps_switch), 1, kept["switch"]),
            "delay": delay_ps,
        }
        return self.snap(Excitation.of(settings))

    def snap(self, wanted: Excitation) -> Excitation:
        """The nearest excitation that the feed can make. Elements that share a setting get their mean."""
        values = {name: each.snap(self._tie(name, wanted.setting(name))) for name, each in self.feed.controls().items()}
        on = values.get("switch", np.ones(self.shape)) >= 0.5
        if self.feed.switch and (~on).sum(axis=1).min() < self.feed.switch.min_off:
            index = self.setting_index("switch")
            outermost_first = np.argsort(-np.hypot(*self.layout.xy_wl.T).round(9), kind="stable")
            for beam_on, beam_index in zip(on, index, strict=True):
                lacking = max(self.feed.switch.min_off - np.count_nonzero(~beam_on), 0)
                chosen = outermost_first[(beam_on & (beam_index >= 0))[outermost_first]][:lacking]
                on[np.isin(index, beam_index[chosen])] = False
        return Excitation.of(values | {"switch": on}, self.spacing_wl)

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
        if name == "delay" and _differ(name, values, control.snap(values)):
            yield "not a state of the delay line"
        if name == "switch" and feed.switch and (values == 0).sum(axis=1).min() < feed.switch.min_off:
            yield "too few elements are off"


def _differ(name: ControlName, values: Floats, others: Floats | float) -> bool:
    difference = wrap_deg(values - others) if name == "phase" else values - others
    return bool((np.abs(difference) > _TOLERANCE[name]).any())
