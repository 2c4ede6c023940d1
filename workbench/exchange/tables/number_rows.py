"""The rows of a simulator's file: many lines of bare numbers, each as wide as the format says."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from workbench.exchange.tables.import_options import DecimalMark
from workbench.exchange.tables.numerals import LARGEST, decimal_mark, is_number, parse_quantity
from workbench.exchange.tables.sheet import TextLine
from workbench.model.counting import counted
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_FILE_VALUES
from workbench.model.value import Floats

_SEPARATORS = str.maketrans(';|"', "   ")
# Fortran leaves the E out of an exponent of three digits.
_BARE_EXPONENT = re.compile(r"(\.\d+)([+-]\d{3})$")


def words(line: str, width: int | None = None) -> list[str]:
    """A comma is a decimal mark only where something else parts the numbers, or where one number is due."""
    found = line.translate(_SEPARATORS).split()
    has_loose_comma = any(word.endswith(",") or word.startswith(",") for word in found)
    if not has_loose_comma and (len(found) > 1 or width == 1):
        return found
    return " ".join(found).replace(",", " ").split()


def holds_numbers(line: str, width: int) -> bool:
    found = words(line, width)
    return len(found) == width and all(map(is_number, found))


def number_rows(lines: Sequence[TextLine], width: int, decimal: DecimalMark | None = None) -> Floats:
    """[line, column]"""
    if len(lines) * width > MOST_FILE_VALUES:
        raise InputError(f"holds more than the limit of {MOST_FILE_VALUES:,} numbers")
    if not lines:
        return np.empty((0, width))
    if decimal != "comma" and len(lines[0][1].split()) == width:
        with suppress(ValueError):  # The careful way below says where.
            values = np.loadtxt([line for _, line in lines], comments=None, ndmin=2)
            if values.shape == (len(lines), width) and np.abs(values).max() < LARGEST:
                return values
    rows = [_cells(line, width) for line in lines]
    mark = decimal or decimal_mark((cell for row in rows for cell in row), commas_are_likely=True)
    return np.array(
        [[_number(cell, mark, number) for cell in row] for (number, _), row in zip(lines, rows, strict=True)]
    )


def numbers_on(line: TextLine, width: int, decimal: DecimalMark | None = None) -> list[float]:
    return list(number_rows([line], width, decimal)[0].tolist())


def count_of(value: float, line: TextLine, most: int) -> int:
    """A count that a header announces. `most` is what the file could hold."""
    if not value.is_integer() or not 1 <= value <= most:
        raise InputError(
            f"announces {value:g} samples, which the file does not hold; is it cut short?", f"line {line[0]}"
        )
    return int(value)


def _cells(line: TextLine, width: int) -> list[str]:
    cells = words(line[1], width)
    if len(cells) != width:
        raise InputError(f"should hold {counted(width, 'number')}, not {len(cells)}", f"line {line[0]}")
    return cells


def _number(cell: str, mark: DecimalMark, line: int) -> float:
    try:
        value, unit = parse_quantity(_BARE_EXPONENT.sub(r"\1e\2", cell), mark)
    except InputError as error:
        raise InputError(error.cause, f"line {line}") from None
    if unit:
        raise InputError(f"should be a number, not '{cell:.40}'", f"line {line}")
    return value
