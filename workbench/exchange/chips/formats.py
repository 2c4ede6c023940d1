"""Register writes and the beam memory, as tables of SPI words in the order of sending."""

import re
from collections.abc import Iterable, Iterator

from workbench.exchange.beam_set import BeamSet, DesignOrBook
from workbench.exchange.chips.registers import (
    Writes,
    channels_of,
    chips_of,
    direct_writes,
    memory_of,
    recall_writes,
    spi_words,
    store_writes,
)
from workbench.exchange.chips.summary import UNTRIED, chip_facts
from workbench.exchange.tables.csv_text import csv_text
from workbench.model.errors import InputError
from workbench.model.hardware.chips import Chips
from workbench.version import __version__

_COLUMNS = "chip,select,register,data,word"
# A spreadsheet splits a comment into cells too.
_FORMULA_IN_COMMENT = re.compile(r"""(?<=[,;])(?=[\s"]*[=+\-@])""")


def chip_registers(source: DesignOrBook) -> str:
    """For each beam, the writes that set it whatever was set before."""
    beams = BeamSet(source)
    chips = chips_of(beams.design)
    lines = [*_comments(beams, "To set a beam, send its rows in order."), f"beam,name,{_COLUMNS}"]
    for number, name in enumerate(beams.names):
        writes = direct_writes(chips, channels_of(*beams[number]))
        lines.append(_rows(chips, writes, f"{number},{_cell(name)}"))
    return "\n".join([*lines, ""])


def chip_memory(source: DesignOrBook) -> str:
    """The writes that store beam n at position n, and then, for each beam, those that recall it."""
    beams = BeamSet(source)
    chips = chips_of(beams.design)
    check_fits(beams)
    channels = [channels_of(*beams[number]) for number in range(len(beams))]
    usage = ["Send the store rows once, in order. To set a beam, send the recall rows of its position."]
    if any((each.on != channels[0].on).any() for each in channels):
        usage.append(
            "WARNING: the beams switch off different channels, which the memory cannot hold. "
            "The recall rows switch them; the chip's own sequencer would not."
        )
    lines = [*_comments(beams, *usage), f"stage,position,name,{_COLUMNS}"]
    for stage, writes_of in ("store", store_writes), ("recall", recall_writes):
        for position, (name, each) in enumerate(zip(beams.names, channels, strict=True)):
            lines.append(_rows(chips, writes_of(chips, each, position), f"{stage},{position},{_cell(name)}"))
    return "\n".join([*lines, ""])


def check_fits(beams: BeamSet) -> None:
    chips = chips_of(beams.design)
    if len(beams) > (positions := memory_of(chips).positions):
        raise InputError(
            f"{len(beams):,} beams do not fit the {positions} positions of the {chips.part.name}'s beam memory: "
            f"{len(beams) - positions:,} too many. Make a smaller book, or export register writes, which have no limit"
        )


def remarks(beams: BeamSet) -> Iterator[str]:
    yield f"Made by Array Workbench {__version__}. {UNTRIED}"
    yield from (f"{title}: {text}." for title, text in chip_facts(beams.design).items())
    yield from (f"WARNING: {warning}." for warning in beams.warnings)
    if beams.design.feed.delay:
        yield "WARNING: the delay lines are not on these chips. Set them too, from the feed table or the C header."


def _comments(beams: BeamSet, *usage: str) -> Iterable[str]:
    conventions = (
        f"A word is {chips_of(beams.design).part.word_bytes} bytes, most significant bit first, sent with its select "
        "line low. Chips count from 1; select lines and beams from 0.",
        "Reset, bias and the transmit/receive switch are not set here.",
    )
    return ("# " + _FORMULA_IN_COMMENT.sub("'", line) for line in (*remarks(beams), *conventions, *usage))


def _cell(name: str) -> str:
    return csv_text([{"name": name}]).removeprefix("name\n").removesuffix("\n")


def _rows(chips: Chips, writes: Writes, start: str) -> str:
    selects, words = spi_words(chips, writes)
    digits = 2 * chips.part.word_bytes
    return "\n".join(
        f"{start},{chip},{select},0x{register:04X},0x{data:02X},0x{word:0{digits}X}"
        for (chip, register, data), select, word in zip(writes.tolist(), selects.tolist(), words.tolist(), strict=True)
    )
