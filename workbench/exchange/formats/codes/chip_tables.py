"""The chips' export formats. The first three take a codebook as they take a design."""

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


REGISTERS = Writer(
    "chip-registers",
    "Chip register writes",
    ".csv",
    chip_registers,
    holds="the SPI words that set each beam on [beamformer chips](chips.md#exports)",
    takes_book="too",
    checked_with=_MODEL,
    has_codes=True,
    cautions=_cautions,
    applies=_has_chips,
)
MEMORY = Writer(
    "chip-memory",
    "Chip beam memory",
    ".csv",
    chip_memory,
    holds="the SPI words that store the beams in the chips, and recall each",
    takes_book="too",
    checked_with=_MODEL,
    has_codes=True,
    cautions=_cautions,
    applies=_has_chips,
)
SCRIPT = Writer(
    "pyadi-iio",
    "Script for pyadi-iio",
    ".py",
    pyadi_script,
    holds="a script that sets, stores and recalls the beams on ADAR1000 chips",
    takes_book="too",
    checked_with="a stand-in for pyadi-iio; no real chip",
    has_codes=True,
    cautions=_cautions,
    applies=_has_chips,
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
