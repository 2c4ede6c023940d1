"""A chamber's table as EMQuest exports it: for each polarization and frequency, one angle across and one down.

Total,Frequency (MHz)
,2400,Theta Angle (°),0,15,…
,,Phi Angle (°),Power (dBm),Power (dBm),…
,,0,-10.2,-9.6,…
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from workbench.exchange.contents.far_field import Block, FarField, chosen_block
from workbench.exchange.formats.format import Reader
from workbench.exchange.formats.patterns.pattern_table import read_pattern_table
from workbench.exchange.tables.headings import heading_of
from workbench.exchange.tables.numerals import is_number
from workbench.exchange.tables.sheet import Line
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.table import Table
from workbench.exchange.tables.units import frequency_on
from workbench.model.errors import InputError

_ANGLE = re.compile(r"(theta|phi) angle\b", re.IGNORECASE)
_FREQUENCY = re.compile(r"frequency\s*\(([kmg]?hz)\)", re.IGNORECASE)
_WITHIN_LINES = 200


class _Matrix(NamedTuple):
    name: str  # its polarization, and what it holds
    frequency_hz: float | None
    place: int  # of the angle that runs down
    across: Line
    rows: list[Line]

    @property
    def angles(self) -> tuple[str, list[str], list[list[str]]]:
        down = [row.cells[self.place : self.place + 1] for row in self.rows]
        return self.across.cells[self.place].split()[0].casefold(), self.across.cells[self.place + 1 :], down


def _corner(first: Line, second: Line) -> int | None:
    """The column in which two lines name the two angles."""
    for place, cells in enumerate(zip(first.cells[:4], second.cells, strict=False)):
        names = {match[1].casefold() for cell in cells if (match := _ANGLE.match(cell))}
        if len(names) == 2 and len(first.cells) > place + 1 < len(second.cells):
            return place
    return None


def _is_emquest(source: Source) -> bool:
    return any(_corner(*pair) is not None for pair in pairwise(source.sheet.lines[:_WITHIN_LINES]))


def _matrices(lines: list[Line]) -> Iterator[_Matrix]:
    section, unit, rows, place = "", "", None, 0
    for at, line in enumerate(lines):
        if rows is not None and not any(line.cells[:place]) and not _ANGLE.match(line.cells[place]):
            rows.append(line)
            continue
        if line.cells[0] and not is_number(line.cells[0]) and not _ANGLE.match(line.cells[0]):
            section, rows = line.cells[0][:100], None
        unit = next((match[1] for cell in line.cells[:3] if (match := _FREQUENCY.match(cell))), unit)
        if at + 1 < len(lines) and (corner := _corner(line, lines[at + 1])) is not None:
            place, rows, before = corner, list[Line](), ["", *line.cells][corner]
            frequency_hz = frequency_on(line.number, before + unit) if unit and is_number(before) else None
            yield _Matrix(f"{section} {lines[at + 1].cells[place + 1]}", frequency_hz, place, line, rows)


def _read(source: Source) -> FarField:
    matrices, notes = list(_matrices(source.sheet.lines)), list[str]()
    frequencies = list(dict.fromkeys(each.frequency_hz for each in matrices))
    frequency_hz = frequencies[chosen_block([Block(hz) for hz in frequencies], source.options, notes)]
    first, *others = chosen = [each for each in matrices if each.frequency_hz == frequency_hz]
    for each in chosen:
        for row in each.rows:
            if len(row.cells) != len(each.across.cells):
                cause = f"has {len(row.cells)} cells, but its angles call for {len(each.across.cells)}; fill every cell"
                raise InputError(cause, f"line {row.number}")
    role, across, _ = angles = first.angles
    if astray := next((each for each in others if each.angles != angles), None):
        raise InputError(
            "starts a table of other angles than the first; is it cut short?", f"line {astray.across.number}"
        )
    if not first.rows:
        raise InputError("holds no rows of numbers")
    rows = [
        Line(lines[0].number, [angle, lines[0].cells[first.place], *(line.cells[at - len(across)] for line in lines)])
        for lines in zip(*(each.rows for each in chosen), strict=True)
        for at, angle in enumerate(across)
    ]
    headings = [
        heading_of(place, f"{name} (deg)") for place, name in enumerate([role, {"phi": "theta"}.get(role, "phi")])
    ]
    headings += [heading_of(place, each.name)._replace(role="") for place, each in enumerate(chosen, 2)]
    table = Table(headings, rows, [], source.sheet.separator, source.options.decimal)
    found = read_pattern_table(table, source.options.replace(block=None))
    return replace(found, kind=READER.title, frequency_hz=frequency_hz, notes=(*notes, *found.notes))


READER = Reader(
    "EMQuest chamber table",
    (".csv", ".xlsx"),
    "pattern",
    _is_emquest,
    _read,
    holds="a table of θ by φ for each polarization and frequency, with phases if it has them",
    checked_with="the layout of public exports; **no whole file**",
)
