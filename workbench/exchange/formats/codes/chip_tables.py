"""The chips' export formats. The first three take a codebook as they take a design."""

from functools import partial

from workbench.exchange.chips.formats import chip_memory, chip_registers
from workbench.exchange.chips.maps import map_table
from workbench.exchange.chips.pyadi_script import pyadi_script
from workbench.exchange.formats.format import Writer
from workbench.model.design import Design

_MODEL = "a separate model of the ADAR1000; no real chip"


def _has_chips(design: Design) -> bool:
    return design.chips is not None


def _cautions(design: Design) -> list[str]:
    if design.feed.delay is None:
        return []
    return ["this file sets only the chips; the beams also need the delay lines' codes, which the feed table has"]


_codes_writer = partial(
    Writer, checked_with=_MODEL, has_codes=True, applies=_has_chips, cautions=_cautions, takes_book="too"
)
REGISTERS = _codes_writer(
    "chip-registers",
    "Chip register writes",
    ".csv",
    chip_registers,
    holds="the SPI words that set each beam on [beamformer chips](chips.md#exports)",
)
MEMORY = _codes_writer(
    "chip-memory",
    "Chip beam memory",
    ".csv",
    chip_memory,
    holds="the SPI words that store the beams in the chips, and recall each",
)
SCRIPT = _codes_writer(
    "pyadi-iio",
    "Script for pyadi-iio",
    ".py",
    pyadi_script,
    holds="a script that sets, stores and recalls the beams on ADAR1000 chips",
    checked_with="a stand-in for pyadi-iio; no real chip",
)
MAP = Writer(
    "chip-map",
    "Chip map",
    ".csv",
    map_table,
    holds="each element's chip and channel",
    applies=_has_chips,
    purpose="hardware",
)
CHIP_WRITERS = REGISTERS, MEMORY, SCRIPT, MAP
