"""From a beam's codes to the bytes of each channel, and to the register writes that set them."""

from typing import NamedTuple

import numpy as np

from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.hardware.chips import Chips, Memory, Write
from workbench.model.value import Booleans, Integers

# [write, (chip, register, data)], in the order of sending.
Writes = Integers


class ChannelBytes(NamedTuple):
    """One beam, indexed like the chips' map."""

    gain_bytes: Integers
    phase_states: Integers  # places in the chip's phase table
    on: Booleans


def chips_of(design: Design) -> Chips:
    if design.chips is None:
        raise InputError("none are fitted; use Tools → Beamformer Chips, or `workbench chips`", "chips")
    return design.chips


def channels_of(design: Design, beam: int) -> ChannelBytes:
    """A channel is off if it is switched off, or if all that it drives has failed."""
    amplitude, phase, settings = design.feed.amplitude, design.feed.phase, design.settings
    chips = chips_of(design)
    assert amplitude and phase
    driven = amplitude.channel_of_element(design.layout)
    first = np.unique(driven, return_index=True)[1]
    states = phase.words(settings.phase_deg[beam, first])
    assert states is not None
    works = np.bincount(driven, design.working(len(driven))) > 0
    gain_bytes = np.array(chips.gain_bytes)[amplitude.codes(settings.amplitude[beam, first])]
    return ChannelBytes(gain_bytes, states, settings.on[beam, first] & works)


def direct_writes(chips: Chips, channels: ChannelBytes) -> Writes:
    """The latches come last, so that a sequence cut short early leaves the old beam whole."""
    path = chips.registers
    registers = np.column_stack([path.gain, path.phase])[np.array(chips.map)[:, 1] - 1]
    staged = _by_chip(_to_each(chips, path.use), _channel_writes(chips, channels, registers))
    return np.vstack([staged, _by_chip(enable_writes(chips, channels), _to_each(chips, path.latch))])


def store_writes(chips: Chips, channels: ChannelBytes, position: int) -> Writes:
    memory = memory_of(chips)
    starts = memory.base + position * memory.position_stride + (np.array(chips.map)[:, 1] - 1) * memory.channel_stride
    return _channel_writes(chips, channels, starts[:, None] + np.arange(1 + len(chips.part.phase_bytes)))


def recall_writes(chips: Chips, channels: ChannelBytes, position: int) -> Writes:
    """A position does not hold the channels' enables, so they are written here."""
    memory = memory_of(chips)
    fetch = _to_each(chips, memory.fetch, position)
    # The chip reads its memory on the SPI clock, so the enables, between the fetch and the latch, also clock it.
    fetched = _by_chip(_to_each(chips, memory.use), fetch, enable_writes(chips, channels))
    return np.vstack([fetched, _to_each(chips, chips.registers.latch)])


def enable_writes(chips: Chips, channels: ChannelBytes) -> Writes:
    writes, (chip, channel) = _to_each(chips, chips.registers.enable), np.array(chips.map).T
    bits = np.array(chips.registers.enable_bits)[channel - 1] * channels.on
    np.bitwise_or.at(writes[:, 2], np.searchsorted(chips.numbers, chip), bits)
    return writes


def spi_words(chips: Chips, writes: Writes) -> tuple[Integers, Integers]:
    """The select line and the word of each write."""
    select, address = np.divmod(writes[:, 0] - 1, chips.per_select)
    return select, (address << chips.part.register_bits | writes[:, 1]) << 8 | writes[:, 2]


def memory_of(chips: Chips) -> Memory:
    if chips.registers.memory is None:
        raise InputError(f"the {chips.part.name} has no beam memory; export its register writes", "chips")
    return chips.registers.memory


def _channel_writes(chips: Chips, channels: ChannelBytes, registers: Integers) -> Writes:
    """`registers` is [channel, byte]. A channel's bytes stay together."""
    chip, channel = np.array(chips.map).T
    data = np.column_stack([channels.gain_bytes, np.array(chips.part.phase_bytes).T[channels.phase_states]])
    writes = np.stack(np.broadcast_arrays(chip[:, None], registers, data), axis=-1)
    return writes[np.lexsort((channel, chip))].reshape(-1, 3)


def _to_each(chips: Chips, write: Write, added: int = 0) -> Writes:
    return np.column_stack(np.broadcast_arrays(chips.numbers, write.address, write.data + added))


def _by_chip(*parts: Writes) -> Writes:
    writes = np.vstack(parts)
    return writes[np.argsort(writes[:, 0], kind="stable")]
