"""The feed table and the element table as an Excel workbook, where names keep their accents and stay text."""

import io
from collections.abc import Iterable
from itertools import chain
from typing import Any

from workbench.exchange.formats.codes.element_table import element_rows
from workbench.exchange.formats.codes.feed_table import feed_rows
from workbench.exchange.formats.format import Writer
from workbench.exchange.tables.csv_text import Cell, Row
from workbench.exchange.tables.xlsx import OWN_SHEET
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_BEAMS

_LEAST_WIDTH, _MOST_WIDTH = 10, 100  # of a column, in characters
_MOST_BOOK_ROWS = 100_000  # a workbook is written cell by cell, far more slowly than a CSV file


def workbook(design: Design) -> bytes:
    from openpyxl import Workbook

    if len(design.beams) > MOST_BEAMS and (rows := design.settings.on.size) > _MOST_BOOK_ROWS:
        cause = f"a workbook is written with at most {_MOST_BOOK_ROWS:,} rows, and this codebook has {rows:,}"
        raise InputError(f"{cause}, one for each beam and element; export a .csv", "format")
    book, file = Workbook(write_only=True), io.BytesIO()
    _add_sheet(book, "Warnings", ({"warning": each} for each in design.code_warnings))
    _add_sheet(book, "Feed", feed_rows(design))
    _add_sheet(book, OWN_SHEET, element_rows(design))
    book.save(file)
    return file.getvalue()


def _add_sheet(book: Any, title: str, rows: Iterable[Row]) -> None:
    """None for no rows."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Cell, is_heading: bool = False) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(page, value)
        text.data_type = "s"  # and not a formula, whatever it starts with
        if is_heading:
            text.font = Font(bold=True)
        return text

    rows = iter(rows)
    if (first := next(rows, None)) is None:
        return
    page = book.create_sheet(title)
    page.freeze_panes = "A2"
    for at, (name, value) in enumerate(first.items(), 1):
        width = max(len(name), len(value) if isinstance(value, str) else 0, _LEAST_WIDTH) + 2
        page.column_dimensions[get_column_letter(at)].width = min(width, _MOST_WIDTH)
    page.append([cell(name, True) for name in first])
    for row in chain([first], rows):
        page.append([cell(value) for value in row.values()])


WRITER = Writer(
    "workbook",
    "Excel workbook",
    ".xlsx",
    workbook,
    holds="both tables, a sheet each, and the warnings",
    checked_with="openpyxl; **not tried in Excel**",
    has_codes=True,
    purpose="records",
)
