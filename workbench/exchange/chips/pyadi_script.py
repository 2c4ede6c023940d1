"""A script that sets the beams through Analog Devices' pyadi-iio: resources/chips/adar1000_script.txt, filled in."""

import textwrap
from string import Template

from workbench.exchange.beam_set import BeamSet, DesignOrBook
from workbench.exchange.chips.catalogue import find_chip
from workbench.exchange.chips.formats import remarks
from workbench.exchange.chips.registers import channels_of, chips_of, memory_of
from workbench.exchange.files import read_text
from workbench.model.errors import InputError
from workbench.model.resources import RESOURCES

_WIDTH = 100


def pyadi_script(source: DesignOrBook) -> str:
    """Users' text appears only in string literals."""
    beams = BeamSet(source)
    chips, adar1000 = chips_of(beams.design), find_chip("ADAR1000")
    # The driver has its own registers and phase table.
    if (chips.part.paths, chips.part.phase_bytes) != (adar1000.paths, adar1000.phase_bytes):
        raise InputError(f"the script is for the ADAR1000 as its driver knows it, not this {chips.part.name}", "chips")
    labels = ["csb{}_chip{}".format(*(each + 1 for each in chips.place(chip))) for chip in chips.numbers]
    place_of = {chip: at for at, chip in enumerate(chips.numbers)}
    lines = []
    for number, name in enumerate(beams.names):
        channels = channels_of(*beams[number])
        tables = (_list(each.astype(int).tolist(), 8) for each in channels)
        lines += ["    (", f"        {name!a},", *(f"        {table}," for table in tables), "    ),"]
    return Template(read_text(RESOURCES / "chips" / "adar1000_script.txt")).substitute(
        notes="\n".join(f"    {line!a}," for line in remarks(beams)),
        path={"receive": "rx", "transmit": "tx"}[chips.path],
        labels=_list(labels, 0),
        channels=_list([f"{place_of[chip]},{channel - 1}" for chip, channel in chips.map], 0, "({})"),
        positions=memory_of(chips).positions,
        beams="\n".join(lines),
    )


def _list(values: list, indent: int, form: str = "{!r}") -> str:
    text = "[" + ", ".join(map(form.format, values)) + "]"
    return ("\n" + " " * (indent + 1)).join(textwrap.wrap(text, _WIDTH))
