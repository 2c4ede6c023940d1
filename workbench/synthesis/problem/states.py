"""One stage of the feed: its states, by what they really give."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.model.hardware.feed import RESTING, Control, ControlName
from workbench.model.value import Complexes, Floats, Integers

_APART = 1e-9  # keeps states that were measured alike in a definite order
_RADIANS_PER_PS_HZ = 2e-12 * np.pi


@dataclass(frozen=True, eq=False)
class States:
    """In rising order of `values`: gains up to 1, or radians. A continuous control has none.

    A delay's radians are those of the carrier at `frequency_hz`. A state multiplies a weight by `scale` times its gain.
    """

    name: ControlName
    control: Control | None = None
    frequency_hz: float | None = None
    values: Floats = field(default_factory=lambda: np.empty(0))
    gains: Complexes = field(default_factory=lambda: np.empty(0, complex))
    nominal: Floats = field(default_factory=lambda: np.empty(0))  # as in an excitation
    scale: float = 1.0

    @classmethod
    def of(cls, name: ControlName, control: Control | None, frequency_hz: float | None) -> "States":
        bare = cls(name, control, frequency_hz)
        if control is None or (nominal := control.states()) is None:
            return bare
        gains = control.real_gain(nominal, frequency_hz).astype(complex)
        scale = float(np.abs(gains).mean() if bare.turning() else np.abs(gains).max())
        values = nominal * bare._unit
        if bare.is_measured and name != "delay":
            values = np.angle(gains) % (2 * np.pi) if bare.is_phase else np.abs(gains) / scale
        order = np.argsort(values, kind="stable")
        values, rank = values[order], np.arange(len(order))
        if bare.is_measured:
            values = values + _APART * rank if bare.turning() else values * (1 - _APART * rank[::-1])
        return cls(name, control, frequency_hz, values, gains[order] / scale, nominal[order], scale)

    def stepped(self, count: int) -> "States":
        """Itself if it has states; and else even steps, for annealing a continuous control by."""
        if self:
            return self
        values = np.unique(np.linspace(self.least, self.most, count, endpoint=not self.is_phase))
        return replace(self, values=values, gains=self.ideal_gains(values), nominal=values / self._unit)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_phase(self) -> bool:
        return self.name == "phase"

    @property
    def is_measured(self) -> bool:
        return bool(getattr(self.control, "measured", None))

    @property
    def least(self) -> float:
        if self.is_phase:
            return 0.0
        return float(self.values[0]) if self else getattr(self.control, "min", RESTING[self.name])

    @property
    def most(self) -> float:
        return 2 * np.pi if self.is_phase else float(self.values.max(initial=0)) if self.name == "delay" else 1.0

    @property
    def _unit(self) -> float:
        """The value of a nominal setting of 1."""
        return {"phase": np.pi / 180, "delay": _RADIANS_PER_PS_HZ * (self.frequency_hz or 1)}.get(self.name, 1.0)

    def turning(self, frequency_hz: float | None = None) -> float:
        """The radians by which a unit of its value turns a weight; 0 if the value scales it."""
        if self.name == "delay":
            return -frequency_hz / self.frequency_hz if frequency_hz and self.frequency_hz else -1.0
        return float(self.is_phase)

    def ideal_gains(self, values: Floats, frequency_hz: float | None = None) -> Complexes:
        return np.exp(1j * turning * values) if (turning := self.turning(frequency_hz)) else values + 0j

    def gains_at(self, frequency_hz: float | None) -> Complexes:
        if self.control is None or self.control.word_bits is None or frequency_hz in (None, self.frequency_hz):
            return self.gains
        return self.control.real_gain(self.nominal, frequency_hz) / self.scale

    def nearest(self, values: Floats) -> Integers:
        return _nearest(self.values, values, 2 * np.pi if self.is_phase else None)

    def nominal_of(self, values: Floats) -> Floats:
        return self.nominal[self.nearest(values)] if self else values / self._unit

    def value_of(self, nominal: Floats) -> Floats:
        if not self:
            return nominal * self._unit
        order = np.argsort(self.nominal)
        return self.values[order[_nearest(self.nominal[order], nominal, 360 if self.is_phase else None)]]

    def steps(self, values: Floats) -> Floats:
        """The distance between the states around each value."""
        if self.is_phase or len(self) < 2:
            return np.full(len(values), self.most / len(self))
        return np.diff(self.values).take(np.searchsorted(self.values, values) - 1, mode="clip")

    def trim(self, values: Floats, frequency_hz: float | None = None) -> Complexes:
        """What the nearest state does besides its job, such as an attenuator's phase or a shifter's loss."""
        if not self.is_measured:
            return np.ones(len(values), complex)
        return (self.gains_at(frequency_hz) / self.ideal_gains(self.values, frequency_hz))[self.nearest(values)]


def state_table(stages: Sequence[States], frequencies_hz: Sequence[float | None]) -> tuple[Integers, Floats, Complexes]:
    """The members of the kernels' `Stages`, for cases at these frequencies."""
    gains = np.array([np.concatenate([each.gains_at(hz) for each in stages]) for hz in frequencies_hz], complex)
    return np.cumsum([0, *map(len, stages)], dtype=np.int64), np.concatenate([each.values for each in stages]), gains


def _nearest(rising: Floats, values: Floats, period: float | None) -> Integers:
    if period is None:
        return np.searchsorted((rising[1:] + rising[:-1]) / 2, values)
    closed = np.append(rising, rising[0] + period)
    return np.searchsorted((closed[1:] + closed[:-1]) / 2, (values - rising[0]) % period + rising[0]) % len(rising)
