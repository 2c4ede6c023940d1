"""A worksheet of an Excel workbook, as rows of cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from workbench.exchange.import_options import needed
from workbench.exchange.numerals import is_number
from workbench.exchange.sheet import Sheet
from workbench.model.errors import InputError
from workbench.model.limits import MOST_COLUMNS, MOST_FILE_BYTES, MOST_FILE_LINES, MOST_FILE_VALUES

ZIP_MARK = b"PK\x03\x04"
_MOST_MEMBERS = 1000
# Worksheets are streamed. Everything else is held in memory, at many times its size.
_MOST_HELD_BYTES = 5_000_000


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
    if len(sheets) > 1:
        raise needed("sheet", f"several sheets hold numbers; choose from {', '.join(sheets)}")
    if not sheets:
        raise InputError("holds no rows of numbers")
    return next(iter(sheets.values()))


def _check_unpacked_size(data: bytes) -> None:
    if data.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise InputError(f"has more than the limit of {_MOST_MEMBERS:,} parts")
    # zipfile never unpacks more than a member declares.
    members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    held = (
        each for each in members if each.filename.endswith((".xml", ".rels")) and "worksheets/" not in each.filename
    )
    if (
        sum(each.file_size for each in members) > MOST_FILE_BYTES
        or sum(each.file_size for each in held) > _MOST_HELD_BYTES
    ):
        raise InputError("unpacks to more than the limit for a workbook; save the one sheet as CSV")


def _sheets(data: bytes, name: str | None) -> dict[str, Sheet]:
    # openpyxl refuses XML entities because defusedxml is installed.
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    if name is not None and name not in book.sheetnames:
        raise InputError(f"there is no sheet '{name}'; choose from {', '.join(book.sheetnames)}", "--sheet")
    sheets, budget = {}, iter(range(MOST_FILE_VALUES // 4))
    for page in book.worksheets:
        if page.title == name or (name is None and page.sheet_state == "visible"):
            sheet = Sheet.of(_rows(page, budget), "\t")
            if any(sum(map(is_number, line.cells)) > 1 for line in sheet.lines):
                sheets[page.title] = sheet
    return sheets


def _rows(page: Any, budget: Iterator[int]) -> Iterator[tuple[int, list[str]]]:
    page.reset_dimensions()
    for number, row in enumerate(page.iter_rows(values_only=True), 1):
        if number > MOST_FILE_LINES or next(budget, None) is None:
            raise InputError(f"has more than the limit of {MOST_FILE_LINES:,} rows")
        if any(cell is not None for cell in row[MOST_COLUMNS:]):
            raise InputError(f"has more than the limit of {MOST_COLUMNS} columns", f"line {number}")
        yield number, ["" if cell is None else str(cell) for cell in row[:MOST_COLUMNS]]
