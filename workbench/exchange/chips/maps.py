"""Maps from elements to chips and channels: made by a rule, read from a table, and written as one."""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from workbench.exchange.chips.registers import chips_of
from workbench.exchange.chips.small_tables import column, named, read_table, whole_numbers
from workbench.exchange.files import FilePath
from workbench.exchange.tables.csv_text import csv_text
from workbench.model.design import Design
from workbench.model.errors import InputError, naming_file
from workbench.model.hardware.chips import Chip, map_faults, map_in_order
from workbench.model.layout.array import Grid
from workbench.model.size_limits import MOST_ELEMENTS
from workbench.model.value import Floats

Map = list[tuple[int, int]]
RULES = {"order": "In element order", "blocks": "In square blocks"}


def driven(design: Design) -> tuple[str, int]:
    """What a channel drives in a design whose feed is the chips', and how many of those there are."""
    assert design.feed.amplitude
    return design.feed.amplitude.per, int(design.feed.amplitude.channel_of_element(design.layout).max()) + 1


def map_by_rule(design: Design, chip: Chip, rule: str) -> Map:
    """Blocks, and the channels in each, run as a grid's elements do: row by row, x fastest."""
    (per, count), side, grid = driven(design), math.isqrt(chip.channels), design.array
    if rule == "order":
        return map_in_order(count, chip.channels)
    if not (isinstance(grid, Grid) and per == "element" and side**2 == chip.channels):
        raise InputError("blocks need a grid, a channel for each element, and a square number of channels", "map")
    across = math.ceil(grid.columns / side)
    places = (divmod(element, grid.columns) for element in range(count))
    return [(y // side * across + x // side + 1, y % side * side + x % side + 1) for y, x in places]


def read_map(path: FilePath, design: Design, chip: Chip) -> Map:
    """A table of `element` (or `group`), `chip` and `channel`, all from 1, in any order."""
    per, count = driven(design)
    with naming_file(path):
        table = read_table(path, lambda headings: any(named(each, "chip") for each in headings))
        advice = f"the columns are {per}, chip and channel, each counted from 1"
        numbers, chips, channels = (
            whole_numbers(table, column(table, advice, name), 1, most).tolist()
            for name, most in ((per, count), ("chip", MOST_ELEMENTS), ("channel", chip.channels))
        )
        places: dict[int, tuple[int, int]] = {}
        for row, number, place in zip(table.rows, numbers, zip(chips, channels, strict=True), strict=True):
            if number in places:
                raise InputError(f"{per} {number} is given twice", f"line {row.number}")
            places[number] = place
        for fault in map_faults(tuple(places.get(at + 1) for at in range(count)), chip, per).values():
            raise InputError(fault)
    return [places[at + 1] for at in range(count)]


def map_table(design: Design) -> str:
    """`read_map` reads it back. The select line and the address follow from the chip's number."""
    chips = chips_of(design)
    header = driven(design)[0], "chip", "channel", "select", "chip_address"
    rows = ((number, chip, channel, *chips.place(chip)) for number, (chip, channel) in enumerate(chips.map, 1))
    return csv_text(dict(zip(header, row, strict=True)) for row in rows)


def wires(design: Design, places: Sequence[tuple[int, int] | None], colours: int) -> list[Floats]:
    """For drawing: in each colour, the [point, xy] of a line through each chip's channels, with NaN between chips."""
    assert design.feed.amplitude
    channel = design.feed.amplitude.channel_of_element(design.layout)
    centres = np.column_stack([np.bincount(channel, each) / np.bincount(channel) for each in design.layout.xy_wl.T])
    lines = [[np.full(2, np.nan)] for _ in range(colours)]
    in_order = sorted((*place, at) for at, place in enumerate(places) if place)
    for chip, members in groupby(in_order, key=lambda each: each[0]):
        lines[(chip - 1) % colours] += [*(centres[at] for _, _, at in members), np.full(2, np.nan)]
    return [np.array(line) for line in lines]
