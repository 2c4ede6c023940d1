"""The chips that can be picked by name, one to a file of resources/chips, and the user's own."""

from functools import cache
from pathlib import Path

from workbench.exchange.files import FilePath, read_text
from workbench.exchange.store.json_file import parse_json
from workbench.model.errors import InputError, naming_file
from workbench.model.hardware.chips import Chip
from workbench.model.resources import RESOURCES

DEFAULT_CHIP = "ADAR1000"


@cache
def known_chips() -> dict[str, Chip]:
    chips = (read_chip(path) for path in sorted((RESOURCES / "chips").glob("*.json")))
    return {chip.name: chip for chip in chips}


def read_chip(path: FilePath) -> Chip:
    with naming_file(path):
        return Chip.parse(parse_json(read_text(path)))


def find_chip(name: FilePath) -> Chip:
    """A known chip, or the one that a .json file describes."""
    for known, chip in known_chips().items():
        if known.casefold() == str(name).strip().casefold():
            return chip
    if Path(name).suffix.lower() == ".json":
        return read_chip(name)
    raise InputError(f"'{name!s:.40}' is not known; choose {', '.join(known_chips())}, or give a .json file", "chip")
