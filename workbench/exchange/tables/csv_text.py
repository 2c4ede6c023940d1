"""Tables as CSV that a spreadsheet opens without running anything."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping

Cell = str | int | float | None
Row = dict[str, Cell]
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def as_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from reading a name as a formula; `from_text` undoes it."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def cell_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:z.12g}"
    return "" if cell is None else as_text(cell) if isinstance(cell, str) else str(cell)


def rows_of(columns: Mapping[str, Iterable[Cell]]) -> Iterator[Row]:
    return (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))


def csv_text(rows: Iterable[Mapping[str, Cell]]) -> str:
    """The first row's keys are the header."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for number, row in enumerate(rows):
        if number == 0:
            writer.writerow(map(as_text, row))
        writer.writerow(map(cell_text, row.values()))
    return text.getvalue()


def marked(text: str, bom: bool = True) -> str:
    """Excel reads a CSV as UTF-8 only behind a byte-order mark, which a script may take for part of the first name."""
    return "\ufeff" + text if bom else text
