"""Headings of a pattern's table that only their company explains, and tables with a column of planes."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.exchange.tables.header import LEAST_SWEEP
from workbench.exchange.tables.headings import ANGLE_ROLES, Heading, heading_of, name_key
from workbench.exchange.tables.numerals import is_number, parse_quantity
from workbench.exchange.tables.pattern_headings import pattern_heading
from workbench.exchange.tables.sheet import Line
from workbench.exchange.tables.table import Table
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_COLUMNS

VARIABLE = re.compile(r"[$\w]+ \[\w*\]")  # as HFSS heads the sweep of a model's variable
HFSS_RESULT = re.compile(r"(?:Gain|Dir|rE)(?:Total|Theta|Phi|L3[XY]|[LR]HCP|CoPolar|CrossPolar)")
_HFSS_SWEEP = re.compile(r"(?:Freq|Theta|Phi|Azimuth|Elevation) \[\w+\]")
_LETTER = re.compile(r"(?<![a-z(\[/])(?<![\d=']\s)[ehv](?=(?:co)?(?![a-z\d/=]))(?:[- _]?plane)?")
_PAIRS = {"e": "e-plane", "h": "h-plane"}, {"h": "horizontal", "v": "vertical"}
_LABELS = {"plane": "plane", "cut": "plane", "cut plane": "plane"}
_LABELS |= dict.fromkeys(["pol", "polarization", "polarisation"], "pol")


def in_company(headings: list[Heading]) -> list[Heading]:
    """E beside H names a plane, and H beside V is horizontal. In an HFSS report, `x [mm]` is a model's variable."""
    first = next((each.place for each in headings if HFSS_RESULT.search(each.cell)), 0)
    headings = [each._replace(role="") if each.place < first and _is_variable(each.cell) else each for each in headings]
    lettered = {
        each.place: (match[0][0], text[: match.start()], text[match.end() :])
        for each in headings
        if (match := _LETTER.search(text := name_key(each.cell[:200])))
    }
    present = set(lettered.values())
    for names in _PAIRS:
        paired = {
            place: f"{before} {names[letter]} {after}"
            for place, (letter, before, after) in lettered.items()
            if letter in names and all((other, before, after) in present for other in names)
        }
        if paired:
            return [each._replace(cell=paired[each.place]) if each.place in paired else each for each in headings]
    return headings


def _is_variable(cell: str) -> bool:
    return bool(VARIABLE.fullmatch(cell)) and not _HFSS_SWEEP.fullmatch(cell)


def under_frequencies(table: Table) -> Table:
    """A turntable's table whose header is all numbers: the frequencies, behind a corner that only fills its place."""
    if table.headings or len(table.rows) <= LEAST_SWEEP or len(head := table.rows[0].cells) < 2:
        return table
    try:
        corner, *across = (_plain_number(cell) for cell in head)
        down = np.array([_plain_number(row.cells[0]) for row in table.rows[1:]])
        below = np.array([_plain_number(cell) for cell in table.rows[1].cells[1:]])
    except InputError:
        return table
    steps = np.diff(down)
    is_sweep = ((steps > 0).all() or (steps < 0).all()) and 90 <= np.ptp(down) <= 360
    stands_apart = (down[0] - corner) * steps[0] <= 0 or (below < 0).all()
    said = " ".join(table.remarks)
    are_named = re.search(r"hz\b", said, re.IGNORECASE) and head[1] in said and head[-1] in said
    are_frequencies = across[0] > 0 and (np.diff(across) > 0).all() and (are_named or len(across) > 2)
    if not (is_sweep and stands_apart and are_frequencies):
        return table
    headings = [heading_of(place, cell) for place, cell in enumerate(["angle", *head[1:]])]
    return replace(table, headings=headings, rows=table.rows[1:])


def _plain_number(cell: str) -> float:
    return parse_quantity(cell, "point" if "." in cell else "comma")[0]


def widened(table: Table) -> Table:
    """Rows that a column marks as of one plane or polarization, with a column for each of those instead."""
    label = next((each for each in table.headings if name_key(each.text) in _LABELS), None)
    if label is None or len(kinds := list(dict.fromkeys(table.peek(label)))) < 2:
        return table
    keys = [each for each in table.headings if each.role in (*ANGLE_ROLES, "frequency") and each != label]
    values = [each for each in table.headings if each not in (label, *keys) and pattern_heading(each.cell)]
    has_phi = any(each.role == "phi" for each in keys)
    if len(kinds) * len(values) > MOST_COLUMNS or (has_phi and _LABELS[name_key(label.text)] == "plane"):
        return table
    names = [f"{_named(kind, label)} {each.cell}" for kind in kinds for each in values]
    others = [each for each in table.headings if each not in (label, *keys, *values)]
    headings = [each._replace(place=place) for place, each in enumerate(keys)]
    headings += [heading_of(len(keys) + at, name)._replace(role="") for at, name in enumerate(names)]
    # These have no cells, and are there to be listed as not read.
    headings += [Heading(len(headings) + at, each.text, "", "") for at, each in enumerate(others)]
    return replace(table, headings=headings, rows=list(_wide_rows(table, label, kinds, keys, values)))


def _named(kind: str, label: Heading) -> str:
    word = _LABELS[name_key(label.text)]
    return f"phi={kind}" if word == "plane" and is_number(kind) else kind if word in kind.lower() else f"{kind}-{word}"


def _wide_rows(
    table: Table, label: Heading, kinds: list[str], keys: list[Heading], values: list[Heading]
) -> Iterator[Line]:
    directions: dict[tuple[str, ...], tuple[int, dict[str, list[str]]]] = {}
    for row, kind, *cells in zip(table.rows, *map(table.peek, (label, *keys, *values)), strict=True):
        _, by_kind = directions.setdefault(tuple(cells[: len(keys)]), (row.number, {}))
        if by_kind.setdefault(kind, cells[len(keys) :]) != cells[len(keys) :]:
            raise InputError(
                "is given twice, with different values; keep one pattern in the file", f"line {row.number}"
            )
    for direction, (number, by_kind) in directions.items():
        if missing := [kind for kind in kinds if kind not in by_kind]:
            cause = f"has no twin whose {label.text} is '{missing[0]:.30}'; give each at the same angles"
            raise InputError(cause, f"line {number}")
        yield Line(number, [*direction, *(cell for kind in kinds for cell in by_kind[kind])])
