"""Beamformer chips: what one chip is, as data, and which of its channels drives each element."""

from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.errors import InputError
from workbench.model.hardware.feed import Feed
from workbench.model.layout.array import Layout
from workbench.model.size_limits import MOST_BITS, MOST_ELEMENTS
from workbench.model.value import Booleans, Count, Integers, Name, Number, Value, Whole

SignalPath = Literal["receive", "transmit"]
Byte = Annotated[Whole, Field(ge=0, le=255)]
Bytes = Annotated[tuple[Byte, ...], Field(min_length=2, max_length=2**MOST_BITS)]
Address = Annotated[Whole, Field(ge=0, lt=2**24)]
_ADVICE = "; or take the chips out (Tools → Beamformer Chips, or `workbench chips --remove`)"
# Tables of states are stored to a thousandth of a dB.
_SAME_DB = 2e-3


class Write(Value):
    address: Address
    data: Byte


class Memory(Value):
    """A position holds each channel's gain byte and then its phase bytes, at rising addresses."""

    positions: Whole = Field(ge=1, le=256)
    base: Address
    position_stride: Count
    channel_stride: Count
    use: Write  # makes the chip obey its memory
    fetch: Write  # its data, plus a position, fetches that position


class PathRegisters(Value):
    """The registers of the receive or the transmit path. Lists have an entry for each channel."""

    gain: tuple[Address, ...] = Field(min_length=1, max_length=64)
    phase: tuple[tuple[Address, ...], ...]  # one address for each of the chip's tables of phase bytes
    enable: Write  # its data, with the bits of the channels that are on
    enable_bits: tuple[Byte, ...]
    use: Write  # makes the chip obey these registers
    latch: Write
    memory: Memory | None = None


class Chip(Value):
    """An SPI word is the chip's address, the register's address and a data byte, most significant bit first."""

    name: Name = Field(min_length=1, max_length=60)
    band_hz: tuple[Number, Number]
    word_bytes: Whole = Field(ge=2, le=4)
    register_bits: Whole = Field(ge=1, le=24)
    addresses: Whole = Field(ge=1, le=256)  # how many chips can share a select line
    amplitude_bits: Whole = Field(ge=1, le=MOST_BITS)
    step_db: Number = Field(ge=0.01, le=60)
    gain_bytes: Bytes
    gain_db: tuple[Annotated[Number, Field(ge=-200, le=200)], ...]  # assumed, until the user has measured it
    phase_bytes: tuple[Bytes, ...] = Field(min_length=1, max_length=4)  # [byte, state]
    paths: dict[SignalPath, PathRegisters] = Field(min_length=1)

    def __hash__(self) -> int:
        return hash((self.name, self.gain_bytes))

    @property
    def states_name(self) -> str:
        """For the feed's parts. It follows their codes into every table, where they could pass for the chip's bytes."""
        return f"{self.name} (state numbers, not register bytes)"

    @property
    def channels(self) -> int:
        return len(next(iter(self.paths.values())).gain)

    @property
    def phase_bits(self) -> int:
        return len(self.phase_bytes[0]).bit_length() - 1

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.gain_db) != len(self.gain_bytes):
            raise InputError(f"needs an entry for each of the {len(self.gain_bytes)} gain_bytes", "gain_db")
        if {len(table) for table in self.phase_bytes} != {2**self.phase_bits}:
            raise InputError("each list must have the same length, a power of 2", "phase_bytes")
        if self.addresses << self.register_bits > 1 << 8 * (self.word_bytes - 1):
            raise InputError("has no room for the chip's address, the register's address and a byte", "word_bytes")
        for name, path in self.paths.items():
            self._check_path(path, f"paths.{name}")
        return self

    def _check_path(self, path: PathRegisters, field: str) -> None:
        if {len(path.gain), len(path.phase), len(path.enable_bits)} != {self.channels}:
            raise InputError(f"gain, phase and enable_bits each need {self.channels} entries, one a channel", field)
        if {len(addresses) for addresses in path.phase} != {len(self.phase_bytes)}:
            raise InputError(f"each channel needs {len(self.phase_bytes)}, as phase_bytes has", f"{field}.phase")
        used = [*path.gain, *(each for addresses in path.phase for each in addresses)]
        used += [path.enable.address, path.latch.address]
        if len(set(used)) < len(used):
            raise InputError("gives one register two jobs", field)
        used.append(path.use.address)
        if memory := path.memory:
            width = 1 + len(self.phase_bytes)
            if memory.channel_stride < width or memory.position_stride < self.channels * memory.channel_stride:
                raise InputError("its strides make channels or positions overlap", f"{field}.memory")
            if memory.fetch.data + memory.positions > 256:
                raise InputError("its last position does not fit in the byte that fetches it", f"{field}.memory")
            end = memory.base + memory.positions * memory.position_stride - 1
            used += [end, memory.use.address, memory.fetch.address]
        if max(used) >> self.register_bits:
            raise InputError(f"the address {max(used)} does not fit in {self.register_bits} bits", field)


class Chips(Value):
    """The chips that are the feed's attenuators, shifters and switches.

    `map` has the [chip, channel], both from 1, of each element (or each group or ring, if the controls act on those).
    `gain_bytes` has the byte that makes each of the amplitude control's states.
    """

    part: Chip
    path: SignalPath = "receive"
    per_select: Whole = Field(ge=1)
    gain_bytes: Bytes
    map: tuple[tuple[Count, Count], ...] = Field(min_length=1, max_length=MOST_ELEMENTS)

    @property
    def registers(self) -> PathRegisters:
        return self.part.paths[self.path]

    @cached_property
    def numbers(self) -> tuple[int, ...]:
        """The chips that drive something, in order."""
        return tuple(sorted({chip for chip, _ in self.map}))

    def place(self, chip: int) -> tuple[int, int]:
        """A chip's select line and its address on that line, both from 0."""
        return divmod(chip - 1, self.per_select)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.path not in self.part.paths:
            raise InputError(f"the {self.part.name} has no {self.path} path", "path")
        if self.per_select > self.part.addresses:
            raise InputError(f"at most {self.part.addresses} {self.part.name} chips share a select line", "per_select")
        return self

    def check(self, elements: Layout, feed: Feed) -> None:
        """Raises `InputError` unless the feed is what these chips make, and each element has a channel of its own."""
        self._check_feed(feed)
        assert feed.amplitude
        driven, per = feed.amplitude.channel_of_element(elements), feed.amplitude.per
        if driven.min() < 0:
            raise InputError("the centre element is on no ring, so it is left out of the chips" + _ADVICE, "chips.map")
        if len(self.map) != (count := int(driven.max()) + 1):
            cause = f"{per} {len(self.map) + 1} is left out" if len(self.map) < count else "is too long"
            raise InputError(f"{cause}: {len(self.map):,} are mapped, and the array has {count:,}", "chips.map")
        for fault in map_faults(self.map, self.part, per).values():
            raise InputError(fault, "chips.map")

    def _check_feed(self, feed: Feed) -> None:
        name, amplitude, phase = self.part.name, feed.amplitude, feed.phase
        states_name, states = self.part.states_name, len(self.gain_bytes)
        if not (amplitude and amplitude.part.name == states_name and 2 ** (amplitude.bits or 0) == states):
            raise InputError(f"must stay the {name}'s own gain control{_ADVICE}", "feed.amplitude")
        if not amplitude.measured:
            raise InputError(f"must hold the {name}'s gain law{_ADVICE}", "feed.amplitude.measured")
        if not (phase and phase.part.name == states_name and phase.bits == self.part.phase_bits):
            raise InputError(f"must stay the {name}'s own {self.part.phase_bits}-bit shifter{_ADVICE}", "feed.phase")
        for key, control in feed.replace(delay=None).controls().items():  # Delay lines are parts of their own.
            if control.per != amplitude.per and not (key == "switch" and amplitude.per == "element"):
                cause = f"a channel of the {name} sets gain and phase together, so both act per {amplitude.per}"
                raise InputError(cause + _ADVICE, f"feed.{key}.per")
            if getattr(control, "state_codes", None):
                cause = f"does not apply to the {name}, whose states are its own; measure every one of them"
                raise InputError(cause + _ADVICE, f"feed.{key}.state_codes")
            if control.part.inverted:
                raise InputError(f"does not apply to the {name}, whose bytes are tabled", f"feed.{key}.part.inverted")
        if feed.spacing and feed.spacing.keeps == "radii" and amplitude.per == "element":
            raise InputError("would change the number of elements that the chips drive" + _ADVICE, "feed.spacing")

    def law_is_assumed(self, feed: Feed) -> bool:
        """Whether the amplitude states are still the chip's stock table, and not a measurement."""
        stock = dict(zip(self.part.gain_bytes, np.array(self.part.gain_db) - max(self.part.gain_db), strict=True))
        states = zip(self.gain_bytes, (feed.amplitude and feed.amplitude.measured) or (), strict=True)
        return all(abs(stock.get(byte, np.inf) - gain_db) < _SAME_DB for byte, (gain_db, _) in states)

    def warnings(self, feed: Feed, frequencies_hz: Iterable[float | None]) -> list[str]:
        found, (low_hz, high_hz) = [], self.part.band_hz
        if self.law_is_assumed(feed):
            found.append(
                f"the {self.part.name}'s gain law is assumed, not measured: "
                "a real chip's taper, and so its sidelobes, may be several dB off"
            )
        return found + [
            f"{hz / 1e9:g} GHz is outside the {self.part.name}'s band, {low_hz / 1e9:g} to {high_hz / 1e9:g} GHz"
            for hz in frequencies_hz
            if hz is not None and not low_hz <= hz <= high_hz
        ]

    def carried(self, source: Integers, same: Booleans, elements: Layout, feed: Feed) -> Self:
        """For a changed array, where element n was `source[n]` if `same[n]`.

        Those that stay keep their channels, and new ones take the first that are free. Groups and rings go by number.
        """
        if feed.amplitude and feed.amplitude.per != "element":
            source = np.arange(feed.amplitude.channel_of_element(elements).max() + 1)
            same = np.ones(len(source), bool)
        unclaimed = dict(enumerate(self.map))
        kept = [unclaimed.pop(old, None) if stays else None for old, stays in zip(source.tolist(), same, strict=True)]
        taken = set(kept)
        free = (each for each in map_in_order(2 * len(kept), self.part.channels) if each not in taken)
        return self.replace(map=[each or next(free) for each in kept])


def map_in_order(count: int, channels: int) -> list[tuple[int, int]]:
    return [(at // channels + 1, at % channels + 1) for at in range(count)]


def map_faults(places: tuple[tuple[int, int] | None, ...], part: Chip, per: str = "element") -> dict[int, str]:
    """What is wrong with a map, by the entry (from 0) at fault. None is an entry that was left out."""
    faults, first = {}, dict[tuple[int, int], int]()
    for at, place in enumerate(places):
        if place is None:
            faults[at] = f"{per} {at + 1} is left out"
        elif place[1] > part.channels:
            faults[at] = f"{per} {at + 1} is on channel {place[1]}, but the {part.name} has {part.channels}"
        elif (other := first.setdefault(place, at)) != at:
            cause = f"channel {place[1]} of chip {place[0]} is used twice, by {per}s {other + 1} and {at + 1}"
            faults[at] = faults[other] = cause
    return faults
