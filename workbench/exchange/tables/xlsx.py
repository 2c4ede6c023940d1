"""A worksheet of an Excel workbook, as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from typing import Any

from workbench.exchange.tables.import_options import needed
from workbench.exchange.tables.numerals import is_number
from workbench.exchange.tables.sheet import Sheet
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_COLUMNS, MOST_FILE_BYTES, MOST_FILE_LINES, MOST_FILE_VALUES

ZIP_MARK = b"PK\x03\x04"
OWN_SHEET = "Element table"  # of a workbook that is exported
_MOST_MEMBERS = 1000
_MOST_HELD_TAGS = 500_000
_SAMPLE_ROWS = 300
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # in a number format
_ROW_END = re.compile(rb"</(?:\w{1,9}:)?row>")


def xlsx_sheet(data: bytes, name: str | None) -> Sheet:
    """The sheet called `name`, or else the only one that holds numbers."""
    try:
        _check_unpacked_size(data)
        with warnings.catch_warnings(action="ignore"):
            sheets = _sheets(data, name)
    except InputError:
        raise
    except Exception as error:  # openpyxl, zipfile and the XML parser each have many kinds of their own.
        raise InputError(f"is not a readable .xlsx workbook ({type(error).__name__})") from None
    if OWN_SHEET in sheets:
        return sheets[OWN_SHEET]
    if len(sheets) > 1:
        raise needed("sheet", f"several sheets hold numbers; choose from {', '.join(sheets)}")
    if not sheets:
        raise InputError("holds no rows of numbers")
    return next(iter(sheets.values()))


def _check_unpacked_size(data: bytes) -> None:
    if data.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise InputError(f"has more than the limit of {_MOST_MEMBERS:,} parts")
    too_large = InputError("unpacks to more than the limit for a workbook; save the one sheet as CSV")
    archive, held_tags = zipfile.ZipFile(io.BytesIO(data)), 0
    if sum(member.file_size for member in archive.infolist()) > MOST_FILE_BYTES:
        raise too_large
    for member in archive.infolist():
        with archive.open(member) as file:
            content = file.read(member.file_size)
        # A worksheet is parsed a row at a time. Anything else becomes a tree, of many times its size.
        ends = [0, *(match.end() for match in islice(_ROW_END.finditer(content), MOST_FILE_LINES)), len(content)]
        spans = pairwise(ends) if "worksheets/" in member.filename else [(0, len(content))]
        held_tags += max(content.count(b"<", *span) for span in spans)
        if held_tags > _MOST_HELD_TAGS:
            raise too_large


def _sheets(data: bytes, name: str | None) -> dict[str, Sheet]:
    # openpyxl refuses XML entities because defusedxml is installed.
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    if name is not None and name not in book.sheetnames:
        raise InputError(f"there is no sheet '{name}'; choose from {', '.join(book.sheetnames)}", "--sheet")
    sheets = {}
    for page in book.worksheets:
        if page.title == name or (name is None and page.sheet_state == "visible"):
            sheet = Sheet.of(_rows(page, MOST_FILE_VALUES // (1 if name else len(book.worksheets))), "\t")
            if sum(is_number(cell) for line in sheet.lines[:_SAMPLE_ROWS] for cell in line.cells) > 1:
                sheets[page.title] = replace(sheet, is_workbook=True)
    return sheets


def _rows(page: Any, most_cells: int) -> Iterator[tuple[int, list[str]]]:
    page.reset_dimensions()
    for number, row in enumerate(page.iter_rows(), 1):
        most_cells -= len(row) + 1
        if number > MOST_FILE_LINES or most_cells < 0:
            raise InputError("has more cells than the limit for a workbook; save the one sheet as CSV")
        if any(cell.value is not None for cell in row[MOST_COLUMNS:]):
            raise InputError(f"has more than the limit of {MOST_COLUMNS:,} columns", f"line {number}")
        yield number, [_text(cell) for cell in row[:MOST_COLUMNS]]


def _text(cell: Any) -> str:
    """A cell formatted as percent holds 0.5 and shows 50%. Its heading speaks of what it shows."""
    if cell.value is None:
        return ""
    text = str(cell.value)
    if "%" not in cell.number_format or "%" not in _LITERAL.sub("", cell.number_format):
        return text
    if type(cell.value) in (int, float):
        return f"{100 * cell.value:.13g}%"
    # Text is shown as it is, so nothing says whether it is a share or a percentage.
    return f"{text} as text in a percent cell" if is_number(text) and "%" not in text else text
