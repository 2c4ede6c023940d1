"""Text as rows of cells, whichever separator it was saved with."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from workbench.exchange.tables.numerals import is_number
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_COLUMNS, MOST_FILE_LINES, MOST_FILE_VALUES, MOST_LINE_LENGTH

COMMENT_MARKS = "#", "!", "%", "//"
BLANKS = " "
_SAMPLE_LINES = 300
_LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|\Z)")
# What a spreadsheet shows for a broken formula looks like a comment, and its row must not be dropped as one.
_ERROR_CELL = re.compile(r"#[^\s\d]+[/0]*[!?]|#N/?[AVDB]|#{4,}")
# Between blanks, a unit in brackets belongs to the name before it.
_WORD = re.compile(r'"[^"]*"|(?:[^\s(\[]|\s*\([^)]{0,30}\)|\s*\[[^\]]{0,30}\]|[(\[])+')


TextLine = tuple[int, str]  # with its number


class Line(NamedTuple):
    number: int
    cells: list[str]
    width: int = 0  # as written, with any empty cells at its end
    text: str = ""  # as written, where blanks part the cells

    @property
    def is_comment(self) -> bool:
        first = self.cells[0]
        return first.startswith(COMMENT_MARKS) and not (
            _ERROR_CELL.fullmatch(first) and any(map(is_number, self.cells))
        )


@dataclass(frozen=True)
class Sheet:
    """No line is blank, and none ends in an empty cell."""

    lines: list[Line]
    separator: str
    is_workbook: bool = False

    @classmethod
    def of(cls, rows: Iterable[tuple[int, Iterable[str]]], separator: str) -> "Sheet":
        lines, count = [], 0
        for number, row in rows:
            cells = [cell.strip() for cell in row]
            count += (width := len(cells))
            while cells and not cells[-1]:
                cells.pop()
            if count > MOST_FILE_VALUES:
                raise InputError(f"holds more than the limit of {MOST_FILE_VALUES:,} cells")
            if len(cells) > MOST_COLUMNS:
                raise InputError(f"has more than the limit of {MOST_COLUMNS:,} columns", f"line {number}")
            if cells:
                lines.append(Line(number, cells, width))
        return cls(lines, separator)


def text_lines(text: str) -> Iterator[TextLine]:
    """Each line that is not blank."""
    for number, match in enumerate(_LINE.finditer(text), 1):
        line = match[1]
        if number > MOST_FILE_LINES:
            raise InputError(f"has more than the limit of {MOST_FILE_LINES:,} lines")
        if len(line) > MOST_LINE_LENGTH:
            raise InputError(f"is longer than the limit of {MOST_LINE_LENGTH:,} characters", f"line {number}")
        if line.strip():
            yield number, line


def uncommented(lines: Iterable[TextLine]) -> list[TextLine]:
    """Without comments, and without the rows of bare separators that a spreadsheet saves for blank lines."""
    return [each for each in lines if (text := each[1].lstrip(' \t",;|')) and not text.startswith(COMMENT_MARKS)]


def text_sheet(text: str, separator: str | None = None) -> Sheet:
    chosen = separator or _separator([line.strip() for _, line in islice(text_lines(text), _SAMPLE_LINES)])
    sheet = Sheet.of(((number, _cells(line, chosen, number)) for number, line in text_lines(text)), chosen)
    if chosen != BLANKS:
        return sheet
    written = dict(text_lines(text))
    return Sheet([line._replace(text=written[line.number]) for line in sheet.lines], chosen)


def _cells(line: str, separator: str, number: int) -> list[str]:
    if separator == BLANKS:
        if not any(mark in line for mark in '(["'):
            return line.split()
        return [word.strip().strip('"') for word in _WORD.findall(" ".join(line.split()))]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"is not CSV: {error}", f"line {number}") from None


def _separator(lines: list[str]) -> str:
    # Comments can be the larger part of a short file, so they count only if there is nothing else.
    with_digits = [re.sub(r'"[^"]*"', "0", line) for line in lines if re.search(r"\d", line)]
    data = [line for line in with_digits if not line.startswith(COMMENT_MARKS)] or with_digits

    def splitting(separator: str) -> int:
        rows = (line.split(separator) for line in data)
        return sum(len(cells) > 1 and any(map(is_number, cells)) for cells in rows)

    counts = {separator: splitting(separator) for separator in "\t;|,"}
    for separator in "\t;|":
        if counts[separator] and 2 * counts[separator] >= counts[","]:
            return separator
    all_numbers = sum(len(words) > 1 and all(map(is_number, words)) for words in map(str.split, data))
    return "," if counts[","] > all_numbers else BLANKS
