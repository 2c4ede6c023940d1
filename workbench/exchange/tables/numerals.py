"""Numbers as people write them: either decimal mark, grouped thousands, a typographic minus, a unit behind."""

import math
import re
import unicodedata
from collections.abc import Iterable

from workbench.exchange.tables.import_options import DecimalMark, needed
from workbench.model.errors import InputError

LARGEST = 1e30
_QUANTITY = re.compile(
    r"'?([+-]?) ?([.,]?\d(?:[\d.,']{0,60}\d)?\.?)(?:[eEdD]([+-]?\d{1,4}))? ?((?:[^\W\d_]|[°%/]){0,12})"
)
_GROUPED = {
    "point": re.compile(r"[1-9]\d{0,2}([,']\d{3})+(\.\d*)?"),
    "comma": re.compile(r"[1-9]\d{0,2}([.']\d{3})+(,\d*)?"),
}
_MINUSES = str.maketrans("−–‐’", "---'")
_REAL = r"(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:e[+-]?\d{1,3})?"
_COMPLEX = re.compile(rf"\(?([+-]?{_REAL}) ?\+? ?([+-]) ?({_REAL}) ?[ij]\)?", re.IGNORECASE | re.ASCII)
_BLANK_IN_GROUP = re.compile(r"(?<=\d)[\u00a0\u202f\u2009](?=\d{3})")


def _match(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", _BLANK_IN_GROUP.sub("", cell).replace("º", "°")).translate(_MINUSES)
    return _QUANTITY.fullmatch(cell.strip())


def is_number(cell: str) -> bool:
    return _match(cell) is not None


def parse_quantity(cell: str, decimal: DecimalMark = "point") -> tuple[float, str]:
    """The number, and the unit that follows it, if any."""
    number, unit = math.nan, ""
    if match := _match(cell):
        sign, digits, exponent, unit = match.groups()
        mark, grouping = (".", ",") if decimal == "point" else (",", ".")
        if _GROUPED[decimal].fullmatch(digits):
            digits = digits.replace(grouping, "").replace("'", "")
        if digits.replace(mark, "", 1).isdecimal():
            number = float(f"{sign}{digits.replace(mark, '.')}e{exponent or 0}")
    if not abs(number) < LARGEST:
        raise InputError(f"should be a number, not '{cell:.40}'" if cell else "is empty")
    return number, unit


def complex_parts(cell: str) -> tuple[str, str] | None:
    """The real and imaginary parts of `1 - 2i` or `(1-2j)`."""
    match = _COMPLEX.fullmatch(cell.translate(_MINUSES))
    return (match[1], match[2] + match[3]) if match else None


def decimal_mark(cells: Iterable[str], commas_are_likely: bool = False) -> DecimalMark:
    """The mark that a file's numbers show. 1,250 alone shows nothing: it may be a thousand times more than 1.25."""
    marked = [cell for cell in cells if "," in cell or "." in cell]
    if not any("," in cell for cell in marked):
        return "point"
    shown: dict[DecimalMark, str] = {}
    doubtful: dict[DecimalMark, str] = {}
    is_grouped = False
    for cell in marked:
        digits = match[2] if (match := _match(cell)) else ""
        if "," not in digits and "." not in digits:
            continue
        last: DecimalMark = "comma" if digits.rfind(",") > digits.rfind(".") else "point"
        has_both = "," in digits and "." in digits
        may_group = not has_both and _GROUPED["point" if last == "comma" else "comma"].fullmatch(digits)
        (doubtful if may_group else shown).setdefault(last, cell)
        is_grouped |= has_both
    if len(shown) == 2:
        raise InputError(f"has two decimal marks, as in '{shown['point']:.20}' and '{shown['comma']:.20}'; use one")
    if shown and (is_grouped or doubtful.keys() <= shown.keys()):
        return next(iter(shown))
    if not doubtful or (commas_are_likely and not shown and "point" not in doubtful):
        return "comma" if doubtful else "point"
    example = next(cell for mark, cell in doubtful.items() if mark not in shown)
    raise needed("decimal", f"the mark in '{example:.20}' may set off decimals or thousands; choose point or comma")
