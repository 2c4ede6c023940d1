"""A sheet's columns by what they mean. A table knows which were read, so that none is dropped in silence."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from workbench.exchange.tables.header import IsHeader, find_header, is_row, lined_up
from workbench.exchange.tables.headings import Heading, heading_of
from workbench.exchange.tables.import_options import DecimalMark, ImportOptions, needed
from workbench.exchange.tables.numerals import LARGEST, complex_parts, decimal_mark, is_number, parse_quantity
from workbench.exchange.tables.sheet import BLANKS, Line, Sheet
from workbench.exchange.tables.units import AMPLITUDE_UNITS, ANGLE_UNITS, LENGTH_UNITS, Quantities, unit_named
from workbench.model.counting import counted
from workbench.model.errors import InputError
from workbench.model.value import Complexes

_MOST_LISTED = 40
_KNOWN_UNITS = {"", *LENGTH_UNITS, *ANGLE_UNITS, *AMPLITUDE_UNITS}
_SUMMARY_ROW = re.compile(r"(grand )?(totals?|sum|summe|gesamt|mean|average|max|min):?", re.IGNORECASE)
_TEXT_ROLES = "", "beam", "element", "source"


@dataclass(frozen=True, eq=False)
class Table:
    headings: list[Heading]  # none if the file has no header
    rows: list[Line]
    remarks: list[str]  # the titles and comments above the rows
    separator: str
    decimal: DecimalMark | None = None
    _read_places: set[int] = field(default_factory=set)

    def find(self, role: str, preferred_unit: str | None = None) -> Heading | None:
        """The column for a role. One in a known unit outranks, say, `x_error`."""
        found = [heading for heading in self.headings if heading.role == role]
        found = [heading for heading in found if heading.unit in _KNOWN_UNITS] or found
        found = [heading for heading in found if heading.unit == preferred_unit] or found
        if len(found) > 1:
            raise needed("columns", f"both '{found[0].text}' and '{found[1].text}' could be the {role}")
        return found[0] if found else None

    def peek(self, heading: Heading) -> list[str]:
        """A column's cells, to decide whether to read it."""
        return [row.cells[heading.place] if heading.place < len(row.cells) else "" for row in self.rows]

    def texts(self, heading: Heading) -> list[str]:
        self._read_places.add(heading.place)
        return self.peek(heading)

    def pass_over(self, headings: Iterable[Heading]) -> None:
        """Columns that need no mention, because they repeat others or the user chose another."""
        self._read_places.update(heading.place for heading in headings)

    def unread_notes(self) -> list[str]:
        unread = [each for each in self.headings if each.place not in self._read_places and each.text != "-"]
        names = [each.text or f"column {each.place + 1}" for each in unread if each.text or any(self.peek(each))]
        more = f", and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
        return [f"Columns not read: {', '.join(names[:_MOST_LISTED])}{more}."] if names else []

    def numbers(self, heading: Heading, words: Mapping[str, float] | None = None) -> Quantities:
        """`words` are what a cell may hold in place of a number."""
        cells, lines, mark = self.texts(heading), [row.number for row in self.rows], self._decimal_mark
        if mark == "point" and not re.search(r"[^\d.eE+\- ]", " ".join(cells), re.ASCII):
            try:
                if np.abs(values := np.array(cells, float)).max(initial=0) < LARGEST:
                    return Quantities(heading.text, values, [heading.unit] * len(cells), lines)
            except ValueError:
                pass  # The careful way below says where.
        values, units = np.empty(len(cells)), []
        for at, cell in enumerate(cells):
            try:
                is_word = words is not None and cell.casefold() in words
                values[at], unit = (words[cell.casefold()], "") if words and is_word else parse_quantity(cell, mark)
            except InputError as error:
                raise InputError(error.cause, f"line {lines[at]}, {heading.text}") from None
            units.append(unit_named(unit) if unit else heading.unit)
        return Quantities(heading.text, values, units, lines)

    def bare_numbers(self, heading: Heading, words: Mapping[str, float] | None = None) -> Quantities:
        """For a column whose cells take no unit."""
        column = self.numbers(heading, words)
        for line, unit, cell in zip(column.lines, column.units, self.texts(heading), strict=True):
            if unit != heading.unit:
                raise InputError(f"should be a number, not '{cell:.40}'", f"line {line}, {heading.text}")
        return column

    def is_complex(self, heading: Heading) -> bool:
        return any(cell.endswith(("i", "j", "j)")) and complex_parts(cell) for cell in self.peek(heading))

    def complex_numbers(self, heading: Heading) -> Complexes:
        """Of a column of cells such as `1 - 2i`. Programs write a bare number where one of the parts is zero."""
        parts = (complex_parts(cell) or _lone_part(cell) for cell in self.texts(heading))
        rows = [Line(row.number, list(cells)) for row, cells in zip(self.rows, parts, strict=True)]
        split = Table([heading._replace(place=place) for place in (0, 1)], rows, [], self.separator, "point")
        real, imag = (split.bare_numbers(each).values for each in split.headings)
        return real + 1j * imag

    def named(self, names: Sequence[str]) -> "Table":
        """The same rows under other headings, one for each column."""
        width = max(len(row.cells) for row in self.rows)
        if len(names) < width:
            raise InputError(
                f"names {len(names)} columns, but the file has {width}; use - for each to skip", "--columns"
            )
        headings = [heading_of(place, name) for place, name in enumerate(names)]
        return Table(headings, self.rows, self.remarks, self.separator, self.decimal)

    @cached_property
    def _decimal_mark(self) -> DecimalMark:
        cells = (cell for heading in self.headings if heading.role not in _TEXT_ROLES for cell in self.peek(heading))
        return self.decimal or decimal_mark(cells, commas_are_likely=self.separator == ";")


def _lone_part(cell: str) -> tuple[str, str]:
    return ("0", cell[:-1]) if cell.endswith(("i", "j")) else (cell, "0")


def find_table(sheet: Sheet, options: ImportOptions, is_header: IsHeader) -> Table:
    """`is_header` tells whether a line names the columns that the caller needs."""
    header, headings, start = find_header(sheet, is_header)
    if header is None:
        table = _table_without_header(sheet, options)
    else:
        rows = [line for line in sheet.lines[start:] if is_row(line, headings) and line.cells != header.cells]
        units = [unit_named(cell.strip("()[]-")) for cell in rows[0].cells] if rows else []
        has_units = any(units) and _KNOWN_UNITS.issuperset(units)  # in a second header row
        if not options.columns:
            headings, rows = lined_up(sheet, header, rows, is_header)
        elif sheet.separator == BLANKS:
            _check_equal_widths(rows[has_units:])
        if has_units:
            units += [""] * len(headings)
            headings, rows = [_with_unit(each, units[each.place]) for each in headings], rows[1:]
        table = Table(headings, rows, _remarks(sheet, start), sheet.separator, options.decimal)
    if not table.rows:
        raise InputError("holds no rows of numbers")
    last = table.rows[-1]
    if _SUMMARY_ROW.fullmatch(last.cells[0]) and not (headings and headings[0].role == "beam"):
        raise InputError(f"'{last.cells[0]}' looks like a summary of the rows above; delete it", f"line {last.number}")
    # In a wide table it is enough to name the first columns.
    kept = [each.cell for each in headings[len(options.columns or ()) :]] if sheet.separator != BLANKS else []
    return table.named([*options.columns, *kept]) if options.columns else table


def _with_unit(heading: Heading, unit: str) -> Heading:
    """From the row under the header. In `phase error`, the second word is no unit, and stays in front of it."""
    if heading.unit and heading.unit in _KNOWN_UNITS:
        return heading
    return heading._replace(unit=f"{heading.unit} {unit}".strip())


def _remarks(sheet: Sheet, end: int) -> list[str]:
    joint = "," if sheet.separator == "," else " "
    return [joint.join(line.cells) for line in sheet.lines[:end]]


def _table_without_header(sheet: Sheet, options: ImportOptions) -> Table:
    is_one_column = all(len(line.cells) == 1 for line in sheet.lines if is_number(line.cells[0]))
    is_one_column &= not any(sum(map(is_number, line.cells)) > 1 for line in sheet.lines)

    def is_data(line: Line) -> bool:
        return is_row(line) and (is_number(line.cells[0]) if is_one_column else sum(map(is_number, line.cells)) > 1)

    start = next((at for at, line in enumerate(sheet.lines) if is_data(line)), len(sheet.lines))
    rows = [line for line in sheet.lines[start:] if is_row(line)]
    for line in filter(is_row, sheet.lines[:start] if rows else []):
        # A damaged first row, or a header that is not understood, must not pass for a title.
        shown = f"line {line.number}, '{' '.join(line.cells):.60}',"
        if is_number(line.cells[0]) or (len(line.cells) == len(rows[0].cells) and any(map(is_number, line.cells))):
            raise InputError(f"{shown} is neither a title nor a full row of numbers")
        if len(line.cells) == len(rows[0].cells) and not options.columns:
            why = f"{shown} does not have the names that are looked for; list them, such as x,y or theta,gain"
            raise needed("columns", why)
    _check_equal_widths(rows)
    return Table([], rows, _remarks(sheet, start), sheet.separator, options.decimal)


def _check_equal_widths(rows: list[Line]) -> None:
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            first = f"line {rows[0].number} has {len(rows[0].cells)}"
            cause = f"has {counted(len(row.cells), 'cell')}, but {first}; fill every cell"
            raise InputError(cause, f"line {row.number}")
