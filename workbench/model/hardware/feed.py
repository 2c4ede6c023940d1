"""The hardware behind the elements: a chain of controls, each with a complex gain for a state at a frequency."""

from collections.abc import Hashable, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.cases import Case
from workbench.model.errors import InputError
from workbench.model.hardware.band_responses import BandResponses
from workbench.model.hardware.listed_states import (
    MOST_WORD_BITS,
    check_list,
    listed_amplitudes,
    listed_phases_deg,
    nearest_phase,
)
from workbench.model.hardware.part import Part, ShifterPart
from workbench.model.layout.array import Layout
from workbench.model.size_limits import MOST_BITS
from workbench.model.value import Complexes, Flag, Floats, Integers, Length, Number, Value, Whole

ControlName = Literal["amplitude", "phase", "switch", "delay"]
CONTROL_NAMES: tuple[ControlName, ...] = ("amplitude", "phase", "switch", "delay")
RESTING: dict[ControlName, float] = {"amplitude": 1.0, "phase": 0.0, "switch": 1.0, "delay": 0.0}
USUAL_DELAY_LINE = {"bits": 7, "step_ps": 4.0}
Bits = Annotated[Whole, Field(ge=1, le=MOST_BITS)]
# What a state or a channel really gives: (gain_db, phase_deg).
Response = tuple[Annotated[Number, Field(ge=-200, le=60)], Annotated[Number, Field(ge=-3600, le=3600)]]


def wrap_deg(angle_deg: Floats) -> Floats:
    """The same angles in [-180°, 180°)."""
    return (angle_deg + 180) % 360 - 180


def complex_gains(responses: Sequence[tuple[float, float]]) -> Complexes:
    gain_db, phase_deg = np.array(responses).T
    return 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg))


class Control(Value):
    """One stage of the feed. A *setting* is in the control's own unit: an amplitude, degrees, 1 for on, or ps."""

    per: Literal["ring", "group", "element"]
    shared: Flag
    part: Part = Part()

    @property
    def word_bits(self) -> int | None:
        """The length of a code; None if the control is continuous."""
        return getattr(self, "bits", 1)

    def states(self) -> Floats | None:
        """The setting of each state, in order; None if the control is continuous."""
        raise NotImplementedError

    def codes(self, setting: Floats, /) -> Integers | None:
        """The number of each setting's nearest state."""
        raise NotImplementedError

    def snap(self, setting: Floats, /) -> Floats:
        """The nearest settings that a device can take."""
        states = self.states()
        return setting if states is None else states[self.codes(setting)]

    def real_gain(self, setting: Floats, frequency_hz: float | None = None) -> Complexes:
        """The complex factor that a device at this nominal setting applies."""
        raise NotImplementedError

    def setting_row(self, case: Case) -> Hashable:
        """Cases with the same row share this control's settings."""
        return None if self.shared else (case.beam, case.steer_deg)

    def words(self, setting: Floats) -> Integers | None:
        """What the part must be sent: `codes` after its logic and sign. Tables and users call these the codes."""
        state = self.codes(setting)
        return None if state is None or self.word_bits is None else self.part.words(state, self.word_bits)

    def volts(self, setting: Floats) -> Floats | None:
        """The control voltage of each setting; None if the part is not set by one."""
        return None

    def replace(self, **changes: Any) -> Self:
        # With other states it is no longer the part that was named.
        if any(changes[key] != getattr(self, key, None) for key in changes.keys() & {"bits", "step_db", "step_ps"}):
            changes.setdefault("part", self.part.replace(name=""))
            changes = ({"measured": None} if hasattr(self, "measured") else {}) | changes
        return super().replace(**changes)

    def channel_of_element(self, layout: Layout) -> Integers:
        """The physical device, from 0, that drives each element; -1 for a centre element under a per-ring control."""
        if self.per == "group" and layout.group is not None:
            return layout.group - 1
        return layout.ring - 1 if self.per == "ring" else np.arange(len(layout))


class _SteppedControl(Control):
    """`measured` is what each state really gives, in the order of the codes.

    With `state_codes`, the part has just those states, in any number: each is sent as its code, a word of `bits`, and
    may stand for a control voltage in `state_volts`.
    """

    bits: Annotated[Whole, Field(ge=1, json_schema_extra={"maximum": MOST_WORD_BITS})] | None = None
    measured: tuple[Response, ...] | None = Field(None, max_length=2**MOST_BITS)
    measured_band: BandResponses | None = None  # how `measured` changes with frequency
    state_codes: tuple[Annotated[Whole, Field(ge=0)], ...] | None = Field(None, min_length=2, max_length=2**MOST_BITS)
    state_volts: tuple[Annotated[Number, Field(ge=-1e4, le=1e4)], ...] | None = Field(None, max_length=2**MOST_BITS)

    @model_validator(mode="after")
    def _every_state_is_measured(self) -> Self:
        if self.measured is not None and self.bits is None:
            raise InputError("needs 'bits' beside it", "measured")
        if self.bits and self.bits > (most := MOST_WORD_BITS if self.state_codes else MOST_BITS):
            raise InputError(f"should be less than or equal to {most}, not {self.bits!s:.20}", "bits")
        if self.measured_band and self.measured_band.rows != len(self.measured or ()):
            raise InputError("needs 'measured' beside it, with as many states", "measured_band")
        if self.state_codes:
            check_list(self.measured, self.state_codes, self.state_volts, self.bits or 0)
            if self.part.inverted or getattr(self.part, "sign", "lead") != "lead":
                raise InputError("has no logic or sign to choose: each state is sent as its own code", "part")
        elif self.state_volts is not None:
            raise InputError("needs 'state_codes' beside it", "state_volts")
        elif self.measured is not None and self.bits and len(self.measured) != 2**self.bits:
            cause = f"has {len(self.measured)} states, but {self.bits} bits make {2**self.bits}"
            raise InputError(f"{cause}; a part with other states needs 'state_codes'", "measured")
        return self

    def replace(self, **changes: Any) -> Self:
        is_unlisted = changes.keys() & {"bits", "step_db"} or changes.get("measured", ()) is None
        if self.state_codes and is_unlisted and "state_codes" not in changes:
            # Without its list, the part's codes mean nothing, and must not pass for those of even steps.
            bits = min(self.bits or 0, MOST_BITS) if changes.get("step_db") else None
            changes = {"bits": bits, "measured": None, "state_codes": None, "state_volts": None} | changes
        if any(changes[key] != getattr(self, key, None) for key in changes.keys() & {"measured", "bits", "step_db"}):
            changes.setdefault("measured_band", None)
        return super().replace(**changes)

    def words(self, setting: Floats) -> Integers | None:
        return np.array(self.state_codes)[self.codes(setting)] if self.state_codes else super().words(setting)

    def volts(self, setting: Floats) -> Floats | None:
        return np.array(self.state_volts)[self.codes(setting)] if self.state_volts else None

    def nominal_gain(self, setting: Floats, /) -> Complexes:
        raise NotImplementedError

    def real_gain(self, setting: Floats, frequency_hz: float | None = None) -> Complexes:
        if not self.measured:
            return self.nominal_gain(setting)
        change = self.measured_band.factors(frequency_hz) if self.measured_band and frequency_hz else 1
        return (complex_gains(self.measured) * change)[self.codes(setting)]


class AmplitudeControl(_SteppedControl):
    """Code 0 is full amplitude, and each further code is one step down: of `step_db`, or else of 1/2^bits."""

    min: Number = Field(0.0, ge=0, le=1)
    step_db: Number | None = Field(None, ge=0.01, le=60)

    @model_validator(mode="after")
    def _steps_need_bits(self) -> Self:
        if self.step_db is not None and self.bits is None:
            raise InputError("needs 'bits' beside it", "step_db")
        if self.state_codes and self.step_db is not None:
            raise InputError("does not apply to a part whose states are listed in 'state_codes'", "step_db")
        if self.state_codes and self.measured and (np.diff(np.array(self.measured)[:, 0]) > 0).any():
            raise InputError("must run from the strongest state to the weakest", "measured")
        return self

    def nominal_gain(self, amplitude: Floats) -> Complexes:
        return amplitude

    def states(self) -> Floats | None:
        """The amplitude of each code that `min` allows; None if the control is continuous."""
        if self.bits is None:
            return None
        if self.state_codes and self.measured:
            states = listed_amplitudes(self.measured)
        else:
            code = np.arange(2**self.bits)
            states = 1 - code / 2**self.bits if self.step_db is None else 10 ** (-code * self.step_db / 20)
        return states[states >= max(self.min - 1e-9, 1e-15)]

    def codes(self, amplitude: Floats) -> Integers | None:
        """The code of the nearest state."""
        if (states := self.states()) is None:
            return None
        return np.searchsorted(-(states[1:] + states[:-1]) / 2, -amplitude)

    def snap(self, amplitude: Floats) -> Floats:
        states = self.states()
        return np.clip(amplitude, self.min, 1) if states is None else states[self.codes(amplitude)]


class PhaseControl(_SteppedControl):
    """Code k adds k · 360°/2^bits of phase."""

    part: ShifterPart = ShifterPart()

    def nominal_gain(self, phase_deg: Floats) -> Complexes:
        return np.exp(1j * np.radians(phase_deg))

    def states(self) -> Floats | None:
        if self.state_codes and self.measured:
            return listed_phases_deg(self.measured)
        return None if self.bits is None else np.arange(2**self.bits) * 360 / 2**self.bits

    def codes(self, phase_deg: Floats) -> Integers | None:
        if self.bits is None:
            return None
        if self.state_codes and self.measured:
            return nearest_phase(listed_phases_deg(self.measured), phase_deg)
        return np.rint(phase_deg % 360 * 2**self.bits / 360).astype(int) % 2**self.bits

    def snap(self, phase_deg: Floats) -> Floats:
        states = self.states()
        if states is None:
            # Wrapping a value that is in range already would disturb its last digits.
            return np.where((phase_deg >= -180) & (phase_deg < 180), phase_deg, wrap_deg(phase_deg))
        return wrap_deg(states[self.codes(phase_deg)])


class SwitchControl(Control):
    min_off: Whole = Field(0, ge=0)

    def states(self) -> Floats:
        return np.array([0.0, 1.0])

    def codes(self, on: Floats) -> Integers:
        return (np.asarray(on) >= 0.5).astype(int)

    def real_gain(self, setting: Floats, frequency_hz: float | None = None) -> Complexes:
        return setting


class DelayControl(Control):
    """Code k delays the signal by k · `step_ps`, carrier and all."""

    bits: Bits
    step_ps: Number = Field(ge=1e-3, le=1e9)

    @property
    def range_ps(self) -> float:
        return (2**self.bits - 1) * self.step_ps

    def states(self) -> Floats:
        return (np.arange(2**self.bits) * self.step_ps).round(9)

    def codes(self, delay_ps: Floats) -> Integers:
        return np.rint(np.clip(delay_ps / self.step_ps, 0, 2**self.bits - 1)).astype(int)

    def real_gain(self, setting: Floats, frequency_hz: float | None = None) -> Complexes:
        assert frequency_hz, "a design with delay lines has a frequency"
        return np.exp(-2j * np.pi * frequency_hz * 1e-12 * setting)


class Spacing(Value):
    """A free arc spacing d. Keeping radii: count = floor(2πr/d). Keeping counts: r = count·d/2π."""

    min: Length
    max: Length
    keeps: Literal["radii", "counts"]

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise InputError(f"{self.min:g} is above max, {self.max:g}", "min")
        return self


class Feed(Value):
    """An absent control leaves its elements at amplitude 1, phase 0, on, and not delayed."""

    amplitude: AmplitudeControl | None = None
    phase: PhaseControl | None = None
    switch: SwitchControl | None = None
    delay: DelayControl | None = None
    steering: Literal["ideal", "phase_shifters"] = "ideal"
    spacing: Spacing | None = None
    first_channel: Whole = Field(1, ge=0, le=1_000_000)
    channel_power_dbm: Number | None = Field(None, ge=-200, le=200)  # into each element, with no attenuation

    def controls(self) -> dict[ControlName, Control]:
        """The stages that are present, in order."""
        return {name: control for name in CONTROL_NAMES if (control := getattr(self, name)) is not None}

    def with_control(self, name: ControlName, **changes: Any) -> Self:
        """Change a control. If it is absent, it is fitted: one for each element, and only attenuators shared."""
        old = self.controls().get(name)
        fitted = {"per": "element", "shared": name == "amplitude", **(USUAL_DELAY_LINE if name == "delay" else {})}
        return self.replace(**{name: old.replace(**changes) if old else fitted | changes})
