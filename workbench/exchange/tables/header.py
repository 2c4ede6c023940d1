"""Find a sheet's header among its titles and comments, and make sure that the rows line up with it."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from workbench.exchange.tables.headings import ANGLE_ROLES, Heading, heading_of, joined_words
from workbench.exchange.tables.numerals import is_number, parse_quantity
from workbench.exchange.tables.sheet import BLANKS, COMMENT_MARKS, Line, Sheet
from workbench.model.errors import InputError

IsHeader = Callable[[list[Heading]], bool]
_HEADER_WITHIN_LINES = 200
LEAST_SWEEP = 8  # rising numbers in a line, for them to be taken as a sweep that heads the columns
_REMARK = re.compile(r"(comment|note|remark|description)s?", re.IGNORECASE)
_PROSE = re.compile(r"(?<!\S)(the|are|of|and|each|with|for|from|these|this|that|then|by)(?!\S)", re.IGNORECASE)
_WIDE_GAP = re.compile(r"\s{2,}|\t")


def find_header(sheet: Sheet, is_header: IsHeader) -> tuple[Line | None, list[Heading], int]:
    """The last header before the rows, and where they start: a title may look like a header too."""
    header, headings = None, list[Heading]()
    for at, line in enumerate(sheet.lines[:_HEADER_WITHIN_LINES]):
        cells = _without_mark(line.cells) if sheet.separator == BLANKS else line.cells
        has_numbers = any(map(is_number, cells))
        found = [] if not cells or is_number(cells[0]) else _headings(cells)
        # Only a pattern's columns are headed by numbers: its other angle, or its frequencies.
        may_head = not has_numbers or _has_sweep(cells)
        may_head |= len(found) > 2 and any(each.role in ANGLE_ROLES for each in found[:2])
        if header and has_numbers and len(cells) == len(headings) and not any(map(is_number, header.cells)):
            may_head &= _has_sweep(cells)  # A row may start with the name of its polarization, Theta.
        may_head &= not line.is_comment or (len(found) >= len(headings) and not _is_prose(line, sheet))
        if found and may_head and is_header(found):
            header, headings = line, found
        elif is_row(line, headings) and header and (has_numbers or len(cells) >= len(headings)):
            return header, headings, at
        elif is_row(line) and len(cells) > 1 and all(map(is_number, cells)):
            break  # Rows come first, so a header further down is not theirs.
    return header, headings, len(sheet.lines)


def _is_prose(line: Line, sheet: Sheet) -> bool:
    """A sentence may name the columns, but its words do not stand over them."""
    cells = _without_mark(_wide_cells(line)) if sheet.separator == BLANKS else line.cells
    last = next((each for each in reversed(sheet.lines) if not each.is_comment), line)
    return _PROSE.search(" ".join(line.cells)) is not None and len(cells) != len(last.cells)


def _has_sweep(cells: list[str]) -> bool:
    try:
        numbers = [parse_quantity(cell, "comma" if "," in cell else "point")[0] for cell in cells if is_number(cell)]
    except InputError:
        return False
    return len(numbers) >= LEAST_SWEEP and all(lower < higher for lower, higher in pairwise(numbers))


def is_row(line: Line, headings: Sequence[Heading] = ()) -> bool:
    if line.is_comment:
        # A beam may be called #1.
        return bool(headings) and headings[0].role == "beam" and sum(map(is_number, line.cells)) > 3
    return bool(line.cells[0].strip("-=_:") or "".join(line.cells).strip("-=_:"))


def lined_up(sheet: Sheet, header: Line, rows: list[Line], is_header: IsHeader) -> tuple[list[Heading], list[Line]]:
    """Headings and rows that agree cell for cell. Between blanks, a heading or a name may be of several words."""
    faults = []
    for cells, split_rows in _readings(header, rows) if sheet.separator == BLANKS else [(header.cells, rows)]:
        if is_header(headings := _headings(cells)):
            if (fault := _misfit(headings, split_rows, sheet)) is None:
                return headings, split_rows
            faults.append(fault)
    raise faults[0]


def _headings(cells: list[str]) -> list[Heading]:
    return [heading_of(place, cell) for place, cell in enumerate(cells)]


def _without_mark(cells: list[str]) -> list[str]:
    return cells[1:] if cells[0] in COMMENT_MARKS else cells


def _wide_cells(line: Line) -> list[str]:
    return [cell.strip('"') for cell in _WIDE_GAP.split(line.text.strip())]


def _readings(header: Line, rows: list[Line]) -> Iterator[tuple[list[str], list[Line]]]:
    words, wide = _without_mark(header.cells), _without_mark(_wide_cells(header))
    if 1 < len(wide) < len(words):
        wide_rows = [row._replace(cells=(cells := _wide_cells(row)), width=len(cells)) for row in rows]
        if not any(sum(map(is_number, cell.split())) > 1 for row in wide_rows for cell in row.cells if " " in cell):
            yield wide, wide_rows
    yield words, rows
    yield wide, rows
    yield joined_words(words), rows


def _misfit(headings: list[Heading], rows: list[Line], sheet: Sheet) -> InputError | None:
    """A row may stop short only of columns of text: had it lost a cell further left, a number would be missing."""
    needed = len(headings)
    while needed and (sheet.is_workbook or _holds_text(headings[needed - 1], rows)):
        needed -= 1
    row = next((row for row in rows if len(row.cells) > len(headings) or row.width < needed), None)
    if row is None:
        return None
    count = max(len(row.cells), min(row.width, needed))
    advice = "fill every cell, or name the columns with --columns"
    if sheet.separator == "," and count > len(headings):
        advice = "with decimal commas, separate the cells by semicolons"
    elif sheet.separator == BLANKS:
        advice = "put quotes around names with blanks, and fill every cell; or name the columns with --columns"
    return InputError(f"has {count} cells, but the header has {len(headings)}; {advice}", f"line {row.number}")


def _holds_text(heading: Heading, rows: list[Line]) -> bool:
    if heading.role not in ("", "failed"):
        return False
    cells = [row.cells[heading.place] for row in rows if heading.place < len(row.cells)]
    return not any(map(is_number, cells)) if cells else _REMARK.fullmatch(heading.text) is not None
