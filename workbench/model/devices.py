"""The feed as physical devices: how many there are, what each is set to, and the code that does it."""

from dataclasses import dataclass

import numpy as np

from workbench.model.design import Design
from workbench.model.hardware.feed import AmplitudeControl, Control, ControlName, DelayControl, PhaseControl
from workbench.model.value import Floats, Integers

BANK_TITLES: dict[ControlName, str] = {
    "amplitude": "Attenuators",
    "phase": "Phase shifters",
    "switch": "Switches",
    "delay": "Delay lines",
}
PER_WORDS = {"ring": "ring", "group": "subarray", "element": "element"}


@dataclass(frozen=True, eq=False)
class Bank:
    """All the devices of one control. Arrays are indexed [device] or [beam, device]."""

    name: ControlName
    control: Control
    channels: Integers  # numbered from the feed's first channel
    elements: Integers  # how many each drives
    settings: Floats  # amplitude, degrees, 1 for on, or ps
    words: Integers | None  # None if the control is continuous

    def __len__(self) -> int:
        return len(self.channels)

    @property
    def title(self) -> str:
        return BANK_TITLES[self.name]

    @property
    def bits(self) -> int | None:
        return self.control.word_bits

    @property
    def volts(self) -> Floats | None:
        return self.control.volts(self.settings)

    @property
    def description(self) -> str:
        return part_description(self.control)


def part_description(control: Control) -> str:
    """The part and every convention that its codes depend on."""
    part, bits = control.part, control.word_bits
    facts = [part.name] if part.name else []
    if bits is None:
        return ", ".join([*facts, "continuous"])
    order = "LSB first" if part.bit_order == "lsb_first" else "MSB first"
    if isinstance(control, AmplitudeControl | PhaseControl) and control.state_codes:
        volts = control.state_volts
        each = f"from {min(volts):g} to {max(volts):g} V" if volts else "each with its own code"
        return ", ".join([*facts, f"{len(control.state_codes)} measured states {each}", f"{bits} bits", order])
    if isinstance(control, AmplitudeControl):
        step = f"{control.step_db:g} dB" if control.step_db else f"1/{2**bits} of full amplitude"
    elif isinstance(control, PhaseControl):
        step = f"{360 / 2**bits:g} deg of {control.part.sign}"
    elif isinstance(control, DelayControl):
        step = f"{control.step_ps:g} ps, up to {control.range_ps:g} ps"
    else:
        return ", ".join([*facts, "inverted logic: 0 is on" if part.inverted else "normal logic: 1 is on"])
    facts += [f"{bits} bits", f"steps of {step}", "inverted logic" if part.inverted else "normal logic"]
    return ", ".join([*facts, order])


def banks(design: Design) -> list[Bank]:
    found = []
    for name, control in design.feed.controls().items():
        channel, first, count = np.unique(
            control.channel_of_element(design.layout), return_index=True, return_counts=True
        )
        fitted = channel >= 0
        settings = design.settings.setting(name)[:, first[fitted]]
        channels = channel[fitted] + design.feed.first_channel
        found.append(Bank(name, control, channels, count[fitted], settings, control.words(settings)))
    return found


@dataclass(frozen=True)
class PartsCount:
    title: str
    count: int
    reset_between_beams: int
    control_bits: int | None
    description: str


def parts_count(design: Design) -> list[PartsCount]:
    """What the feed costs: a line for each of attenuators, phase shifters and switches, fitted or not.

    Delay lines have a line only if they are fitted.
    """
    counts = {name: PartsCount(title, 0, 0, 0, "none") for name, title in BANK_TITLES.items()}
    del counts["delay"]
    for bank in banks(design):
        changing = 0 if bank.control.shared or len(design.beams) == 1 else len(bank)
        bits = bank.bits and bank.bits * len(bank)
        description = f"one for each {PER_WORDS[bank.control.per]}; {bank.description}"
        counts[bank.name] = PartsCount(bank.title, len(bank), changing, bits, description)
    return list(counts.values())
