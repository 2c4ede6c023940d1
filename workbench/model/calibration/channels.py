"""The channels that a calibration tells apart: one for each phase shifter, or for each delay line if there are none."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.model.design import Design
from workbench.model.devices import PER_WORDS
from workbench.model.errors import InputError
from workbench.model.hardware.feed import Control, ControlName, complex_gains, wrap_deg
from workbench.model.size_limits import MOST_CALIBRATED_CHANNELS
from workbench.model.value import Booleans, Complexes, Floats, Integers

_CONTINUOUS_STATES = 64
_MOST_NAMED = 12
# States that lie nearly on one line, as those of one bit do, cannot tell a phase from its negative.
_LEAST_SPREAD = 0.1


@dataclass(frozen=True, eq=False)
class Channels:
    """Raises `InputError` if the design's hardware cannot be calibrated."""

    design: Design

    def __post_init__(self) -> None:
        if self.name not in self.design.feed.controls():
            raise InputError("a calibration needs phase shifters or delay lines to turn the channels", "feed.phase")
        if self.design.feed.spacing:
            raise InputError("a built array has one spacing; fix it before calibrating", "feed.spacing")
        if not 2 <= len(self) <= MOST_CALIBRATED_CHANNELS:
            cause = f"a calibration finds 2 to {MOST_CALIBRATED_CHANNELS:,} channels, and this feed has {len(self):,}"
            raise InputError(cause, f"feed.{self.name}")
        turns = self.gains / np.abs(self.gains)
        if np.linalg.eigvalsh(np.cov(turns.real, turns.imag, ddof=0))[0] < _LEAST_SPREAD:
            cause = "a calibration needs states all round the circle: at least 2 bits, over most of a turn"
            raise InputError(cause, f"feed.{self.name}")

    def __len__(self) -> int:
        return len(self._devices)

    @property
    def name(self) -> ControlName:
        return "delay" if self.design.feed.delay and not self.design.feed.phase else "phase"

    @property
    def control(self) -> Control:
        return self.design.feed.controls()[self.name]

    @property
    def has_coded_sign(self) -> bool:
        """Whether the part may lead or lag. A delay cannot, nor a part whose states were each measured and listed."""
        return self.design.feed.phase is not None and not self.design.feed.phase.state_codes

    @cached_property
    def of_element(self) -> Integers:
        """[element]: its channel, from 0."""
        return np.searchsorted(self._devices, self.control.channel_of_element(self.design.layout))

    @cached_property
    def first_element(self) -> Integers:
        return np.unique(self.of_element, return_index=True)[1]

    def summed(self, values: Complexes) -> Complexes:
        """[channel], from [element]."""
        return np.bincount(self.of_element, values.real) + 1j * np.bincount(self.of_element, values.imag)

    @cached_property
    def is_marked_failed(self) -> Booleans:
        """[channel]: whether all of its elements are."""
        return np.bincount(self.of_element, self.design.working(len(self.of_element))) == 0

    @cached_property
    def within(self) -> Complexes:
        """[element]: its calibration so far, against its channel's mean. Readings show only a channel's sum."""
        if not self.design.calibration:
            return np.ones(len(self.of_element), complex)
        gains = complex_gains(self.design.calibration)
        size = np.exp(self.summed(np.log(np.abs(gains))).real / np.bincount(self.of_element))
        return gains / (size * np.exp(1j * np.angle(self.summed(gains))))[self.of_element]

    @property
    def has_fixed_centre(self) -> bool:
        """Whether channel 0 is a centre element, which no device turns."""
        return bool(self._devices[0] < 0)

    @cached_property
    def settings(self) -> Floats:
        """[state]: the control's nominal setting."""
        states = self.control.states()
        states = np.arange(_CONTINUOUS_STATES) * 360 / _CONTINUOUS_STATES if states is None else states
        return self.control.snap(wrap_deg(states)) if self.name == "phase" else states

    @cached_property
    def gains(self) -> Complexes:
        """[state]: what the design says that each gives."""
        return self.control.real_gain(self.settings, self.design.frequency_hz)

    def text(self, channels: Integers) -> str:
        """Such as "elements 3, 8 and 9"."""
        numbers = [str(number) for number in self._devices[channels][:_MOST_NAMED] + 1]
        if len(channels) > _MOST_NAMED:
            numbers.append(f"{len(channels) - _MOST_NAMED:,} more")
        noun = PER_WORDS[self.control.per]
        return f"{noun} {numbers[0]}" if len(numbers) == 1 else f"{noun}s {', '.join(numbers[:-1])} and {numbers[-1]}"

    @cached_property
    def _devices(self) -> Integers:
        return np.unique(self.control.channel_of_element(self.design.layout))
