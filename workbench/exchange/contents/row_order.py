"""Which row of a table is which element of which beam."""

import re

import numpy as np

from workbench.exchange.contents.array_file import check_counts
from workbench.exchange.tables.csv_text import from_text
from workbench.exchange.tables.headings import Heading
from workbench.exchange.tables.table import Table
from workbench.model.errors import InputError
from workbench.model.value import Integers

_INDEX_WORDS = {"", "id", "index", "idx", "no", "nr", "number"}  # as in `Element No.`


def rows_of_beams(table: Table, has_positions: bool, notes: list[str]) -> tuple[tuple[str, ...] | None, Integers]:
    """The beams' names, and [beam, element]: which row. A table that was sorted some other way is put back."""
    beam, groups = table.find("beam"), dict[str, list[int]]()
    for at, name in enumerate(table.texts(beam) if beam else [""] * len(table.rows)):
        if beam and not name:
            raise InputError("is empty", f"line {table.rows[at].number}, {beam.text}")
        groups.setdefault(from_text(name).strip(), []).append(at)
    check_counts(len(groups), max(map(len, groups.values())))
    if len({len(rows) for rows in groups.values()}) > 1:
        counts = ", ".join(f"'{name:.40}' has {len(rows)}" for name, rows in groups.items())
        raise InputError(f"every beam needs the same number of rows, but {counts}", "beam")
    rows = np.array(list(groups.values()))
    labelled = [each for role in ("element", "source") for each in table.headings if each.role == role]
    labelled = [each for each in labelled if each.unit in _INDEX_WORDS]
    # Beside positions, the rows' own order is as good as any, and only a plain element number overrules it.
    for heading in (
        [each for each in labelled if each.role == "element" and not each.unit][:1] if has_positions else labelled
    ):
        labels = [label.removesuffix(".0") for label in table.peek(heading)]
        if all(label.isdecimal() and len(label) < 10 for label in labels):
            rows = _by_numbers(table, heading, np.array([int(label) for label in labels]), rows, notes)
            break
        if not has_positions:
            rows = np.array([_by_names(table, heading, each, notes) for each in rows])
            break
    return tuple(groups) if beam else None, rows


def _by_numbers(table: Table, heading: Heading, numbers: Integers, rows: Integers, notes: list[str]) -> Integers:
    table.pass_over([heading])
    in_order = np.take_along_axis(rows, np.argsort(numbers[rows], kind="stable"), axis=1)
    if (repeats := in_order[:, 1:][np.diff(numbers[in_order]) == 0]).size:
        place = f"line {table.rows[repeats[0]].number}, {heading.text}"
        raise InputError(f"{numbers[repeats[0]]} is given twice; give each element one row", place)
    if np.ptp(numbers) >= rows.shape[1]:
        notes.append(f"The numbers in '{heading.text}' have gaps: are rows missing?")
    return in_order


def _by_names(table: Table, heading: Heading, rows: Integers, notes: list[str]) -> Integers:
    """Programs list Port10 before Port2, so names that differ only in their numbers are put in the order of those."""
    cells = table.texts(heading)
    names = [cells[row] for row in rows]
    if len(set(names)) < len(names):
        raise InputError("a name is given twice; give each element one row", heading.text)
    parts = [re.split(r"(\d{1,9})", name.casefold()) for name in names]
    order, how = np.arange(len(rows)), "the file's rows"
    if len({tuple(each[::2]) for each in parts}) == 1 and len(parts[0]) > 1:
        numbers = np.array([[int(digits) for digits in each[1::2]] for each in parts])
        natural = np.lexsort(numbers.T[::-1])
        # Of two indices, such as a row and a column, the file knows best which runs faster, unless it is in A–Z order.
        if (np.diff(numbers[natural], axis=0) >= 0).all() or _is_alphabetical(names):
            order, how = natural, "the numbers in their names"
    elif _is_misordered(names, parts):
        cause = "the names are of several kinds and in A–Z order, so their order is not the elements'"
        raise InputError(f"{cause}; add a column 'element' with each one's number", heading.text)
    if (note := f"The sources were taken in the order of {how}.") not in notes:
        notes.append(note)
    return rows[order]


def _is_misordered(names: list[str], parts: list[list[str]]) -> bool:
    """Whether, among the names of one kind, 10 comes before 2."""
    kinds: dict[tuple[str, ...], list[int]] = {}
    for at, each in enumerate(parts):
        kinds.setdefault(tuple(each[::2]), []).append(at)
    for places in kinds.values():
        numbers = [[int(digits) for digits in parts[at][1::2]] for at in places]
        if numbers != sorted(numbers) and _is_alphabetical([names[at] for at in places]):
            return True
    return False


def _is_alphabetical(names: list[str]) -> bool:
    return any(names == sorted(names, key=key) for key in (str, str.casefold, lambda name: re.split(r"[\W_]", name)))
