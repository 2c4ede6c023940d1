"""An attenuator's or a shifter's states, by what they really give."""

from dataclasses import dataclass, field

import numpy as np

from workbench.model.hardware.feed import AmplitudeControl, PhaseControl
from workbench.model.value import Complexes, Floats, Integers

_APART = 1e-9  # keeps states that were measured alike in a definite order


@dataclass(frozen=True, eq=False)
class States:
    """In rising order of `values`: amplitudes up to 1, or radians from 0 to 2π. A continuous control has none.

    A state multiplies a weight by `scale` times its `gains`.
    """

    values: Floats = field(default_factory=lambda: np.empty(0))
    gains: Complexes = field(default_factory=lambda: np.empty(0, complex))
    nominal: Floats = field(default_factory=lambda: np.empty(0))  # as in an excitation
    scale: float = 1.0
    is_phase: bool = False
    is_measured: bool = False

    @classmethod
    def of_attenuator(cls, control: AmplitudeControl | None) -> "States":
        if control is None or (nominal := control.states()) is None:
            return cls()
        gains = control.real_gain(nominal).astype(complex)
        order, scale = np.argsort(np.abs(gains), kind="stable"), float(np.abs(gains).max())
        values = np.abs(gains[order]) / scale
        if control.measured:
            values *= 1 - _APART * np.arange(len(values))[::-1]
        return cls(values, gains[order] / scale, nominal[order], scale, False, bool(control.measured))

    @classmethod
    def of_shifter(cls, control: PhaseControl | None) -> "States":
        if control is None or (nominal := control.states()) is None:
            return cls(is_phase=True)
        gains = control.real_gain(nominal)
        if not control.measured:
            return cls(np.radians(nominal), gains, nominal, is_phase=True)
        order, scale = np.argsort(np.angle(gains) % (2 * np.pi)), float(np.abs(gains).mean())
        values = np.angle(gains[order]) % (2 * np.pi) + _APART * np.arange(len(order))
        return cls(values, gains[order] / scale, nominal[order], scale, True, True)

    @classmethod
    def even(cls, count: int, least_amplitude: float | None = None) -> "States":
        """Steps for annealing a continuous control by: amplitudes if there is a least one, or else phases."""
        if least_amplitude is None:
            values = 2 * np.pi * np.arange(count) / count
            return cls(values, np.exp(1j * values), np.degrees(values), is_phase=True)
        values = np.unique(np.linspace(least_amplitude, 1, count))
        return cls(values, values.astype(complex), values)

    def __len__(self) -> int:
        return len(self.values)

    def nearest(self, values: Floats) -> Integers:
        return _nearest(self.values, values, 2 * np.pi if self.is_phase else None)

    def nominal_of(self, values: Floats) -> Floats:
        return self.nominal[self.nearest(values)] if self else values

    def value_of(self, nominal: Floats) -> Floats:
        if not self:
            return nominal
        order = np.argsort(self.nominal)
        return self.values[order[_nearest(self.nominal[order], nominal, 360 if self.is_phase else None)]]

    def trim(self, values: Floats) -> Complexes:
        """What the nearest state does besides its job: an attenuator's phase, or a shifter's loss."""
        gains = self.gains[self.nearest(values)]
        return np.abs(gains) + 0j if self.is_phase else np.exp(1j * np.angle(gains))


def _nearest(rising: Floats, values: Floats, period: float | None) -> Integers:
    if period is None:
        return np.searchsorted((rising[1:] + rising[:-1]) / 2, values)
    closed = np.append(rising, rising[0] + period)
    return np.searchsorted((closed[1:] + closed[:-1]) / 2, (values - rising[0]) % period + rising[0]) % len(rising)
