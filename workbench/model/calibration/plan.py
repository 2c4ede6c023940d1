"""A calibration plan: states to measure on a design's own hardware. It exports and plays as a codebook does."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from workbench.model.calibration.channels import Channels
from workbench.model.codebook import Aim, BeamRecord, BookBeam, Codebook
from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import ControlName
from workbench.model.value import Booleans, Floats, Integers

_TAG_LETTERS = "bcdfghjklmnpqrstvwxz"  # no digits, or a spreadsheet could take a name for a number or a date


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class CalibrationPlan(Codebook):
    """`design` is only the hardware; `target` is the design that is to be calibrated."""

    target: Design
    states: Integers  # [state, channel]: the place of each shifter's setting in `channels.settings`
    on: Booleans  # [state, channel]
    amplitude: float  # of every attenuator

    @classmethod
    def of(cls, target: Design, states: Integers, on: Booleans, amplitude: float) -> Self:
        channels, record = Channels(target), BeamRecord(meets_spec=True)
        hardware = _hardware(target)
        attenuated = hardware.wiring.setting_index("amplitude")[0] >= 0
        turned = hardware.wiring.setting_index(channels.name)[0] >= 0

        def excitation(own_states: Integers, own_on: Booleans) -> Excitation:
            settings: dict[ControlName, Floats] = {"amplitude": np.where(attenuated, amplitude, 1.0)}
            settings[channels.name] = np.where(turned, channels.settings[own_states[channels.of_element]], 0.0)
            return Excitation.of(settings | {"switch": own_on[channels.of_element]})

        beams = (
            BookBeam(Aim(name=name, steer_deg=(0.0, 0.0)), excitation(*rows), record)
            for name, *rows in zip(_names(channels, states, on, amplitude), states, on, strict=True)
        )
        return cls(hardware, tuple(beams), target=target, states=states, on=on, amplitude=amplitude)

    def __post_init__(self) -> None:
        """It may have more states than a codebook has beams, and `of` names them."""

    def __repr__(self) -> str:
        return f"<CalibrationPlan '{self.name}': {len(self):,} states>"

    @cached_property
    def channels(self) -> Channels:
        return Channels(self.target)

    @property
    def names(self) -> list[str]:
        return [beam.name for beam in self.beams]

    @property
    def verdict_text(self) -> str:
        return f"{len(self):,} states to measure for a calibration; they form no beams"

    @property
    def drive_db(self) -> float:
        """The most total power of any state, against every element at full amplitude."""
        level = np.abs(self.design.wiring.weights(self.beams[int(self.on.sum(axis=1).argmax())].excitation))
        full = np.abs(self.design.wiring.weights(Excitation.of({"amplitude": np.ones(level.shape)})))
        return float(10 * np.log10((level**2).sum() / (full**2).sum()))


def _hardware(target: Design) -> Design:
    """The array and its parts, free to take any state, with nothing of what the calibration is to find."""
    controls = {name: control.replace(shared=False) for name, control in target.feed.controls().items()}
    if target.feed.switch:
        controls["switch"] = controls["switch"].replace(min_off=0)
    kept = {key: getattr(target, key) for key in ("name", "array", "frequency_hz", "chips", "failed_elements")}
    kept["feed"] = target.feed.replace(steering="phase_shifters", **controls)
    return Design.parse(kept | {"beams": [{"name": "state", "shape": "pencil", "sll_db": -10}]})


def _names(channels: Channels, states: Integers, on: Booleans, amplitude: float) -> list[str]:
    """Each starts with a digest of all the codes, so that another plan's readings are known at once."""
    words = channels.control.words(channels.settings)
    sent = states if words is None else words[states]
    digest = hashlib.sha256(sent.astype("<u2").tobytes() + np.packbits(on).tobytes() + f"{amplitude:.6g}".encode())
    tag = "".join(_TAG_LETTERS[byte % len(_TAG_LETTERS)] for byte in digest.digest()[:5])
    return [f"{tag}-{number:0{len(str(len(states)))}}" for number in range(1, len(states) + 1)]
