"""HFSS's far-field data (.ffd): the two sweeps, then Eθ and Eφ as real and imaginary parts, φ fastest."""

import re

import numpy as np

from workbench.exchange.contents.far_field import Block, FarField, chosen_block, far_field
from workbench.exchange.formats.format import Reader
from workbench.exchange.tables.number_rows import holds_numbers, number_rows, words
from workbench.exchange.tables.numerals import parse_quantity
from workbench.exchange.tables.sheet import TextLine, text_lines, uncommented
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.units import frequency_on
from workbench.model.errors import InputError
from workbench.model.value import Floats

_PARTS = 4
_KEYWORD = re.compile(r'[\s"]*frequenc(y|ies)[\s",;|]*(.*?)[\s",;|]*$', re.IGNORECASE)


def _is_ffd(source: Source) -> bool:
    rows = [line for _, line in uncommented(source.head)][:3]
    has_sweeps = len(rows) == 3 and all(holds_numbers(row, 3) for row in rows[:2])
    return source.suffix == ".ffd" or (has_sweeps and (_is_keyword(rows[2]) or len(words(rows[2])) == _PARTS))


def _is_keyword(line: str) -> bool:
    return line.lstrip(' \t"')[:8].casefold() == "frequenc"


def _parsed(text: str) -> tuple[Floats, Floats, list[tuple[float | None, list[TextLine]]]]:
    lines = uncommented(text_lines(text))
    if len(lines) < 3:
        raise InputError("should start with the θ and φ sweeps, each as start, stop and count")
    theta_deg, phi_deg = (_sweep_deg(line, len(lines)) for line in lines[:2])
    return theta_deg, phi_deg, _blocks(lines[2:], len(theta_deg) * len(phi_deg))


def _read(source: Source) -> FarField:
    (theta_deg, phi_deg, blocks), notes = source.parsed(_parsed), list[str]()
    frequency_hz, rows = blocks[chosen_block([Block(hz) for hz, _ in blocks], source.options, notes)]
    field = number_rows(rows, _PARTS, source.options.decimal).view(complex)
    angles = np.repeat(theta_deg, len(phi_deg)), np.tile(phi_deg, len(theta_deg))
    return far_field(READER.title, *angles, field, notes, unit="V", frequency_hz=frequency_hz)


def _sweep_deg(line: TextLine, most: int) -> Floats:
    try:
        quantities = (parse_quantity(cell.replace(",", ".")) for cell in words(line[1]))
        (start, stop, count), units = zip(*quantities, strict=True)
    except ValueError:
        raise InputError("should hold a sweep's start, stop and count", f"line {line[0]}") from None
    if set(units) - {"", "deg"} or not count.is_integer() or not 1 <= count <= most:
        cause = "should hold a start and a stop in degrees, and a count of samples that the file has"
        raise InputError(cause, f"line {line[0]}")
    return np.linspace(start, stop, int(count))


def _blocks(lines: list[TextLine], size: int) -> list[tuple[float | None, list[TextLine]]]:
    """Each frequency, with its rows."""
    blocks: list[tuple[float | None, list[TextLine]]] = [(None, [])]
    for line in lines:
        if not (_is_keyword(line[1]) and (match := _KEYWORD.match(line[1][:100]))):
            blocks[-1][1].append(line)
        elif match[1].casefold() == "y":
            blocks.append((frequency_on(line[0], match[2]), []))
    if len(blocks) > 1 and not blocks[0][1]:
        del blocks[0]
    for _, rows in blocks:
        if len(rows) != size:
            raise InputError(f"the sweeps call for {size:,} rows at each frequency, but {len(rows):,} are there")
    return blocks


READER = Reader(
    "HFSS far-field data",
    (".ffd",),
    "pattern",
    _is_ffd,
    _read,
    holds="Eθ and Eφ with their phases, at each frequency",
    checked_with="a file saved by HFSS",
)
