"""HFSS's custom array: a count, then `x y z amplitude phase`. Bare numbers are model units, volts and radians."""

import re
from itertools import islice

from workbench.exchange.contents.array_file import ArrayFile, beam_number, check_counts, polar, positions_m
from workbench.exchange.contents.weight_columns import Dialect
from workbench.exchange.formats.arrays.array_table import read_array_table
from workbench.exchange.formats.format import BEAM, Reader, Writer, doubt_comments
from workbench.exchange.tables.numerals import is_number
from workbench.exchange.tables.sheet import BLANKS, Sheet, text_lines
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.table import Table
from workbench.model.design import Design
from workbench.model.errors import InputError

_DIALECT = Dialect("HFSS custom array", amplitude="linear", angle="rad", is_delivered=True)
_NOT_TURNED = "this format cannot turn elements, so in HFSS all will face the same way; the CST format can"
_COLUMNS = "x", "y", "z", "amplitude", "phase"


def hfss_array(design: Design, beam: str | None = None) -> str:
    """Every length and phase carries its unit, so the model's own units do not matter."""
    magnitudes, phases_deg = polar(design.weights[beam_number(design, beam)])
    rows = zip((1000 * positions_m(design)).tolist(), magnitudes, phases_deg, strict=True)
    lines = [
        str(len(magnitudes)),
        f"! design frequency: {design.frequency_hz:.15g} Hz",
        *doubt_comments(design, "!"),
        "! x y z, amplitude in volts, phase (positive leading, steering included)",
        *(f"{x:z.12g}mm {y:z.12g}mm {z:z.12g}mm {size:.12g} {phase:z.12g}deg" for (x, y, z), size, phase in rows),
    ]
    return "\n".join(lines) + "\n"


def _words(line: str) -> list[str]:
    return line.partition("!")[0].replace(";", " ").split()


def _is_hfss_array(source: Source) -> bool:
    rows = list(islice(filter(None, (_words(line) for _, line in text_lines(source.text))), 2))
    has_count = len(rows) == 2 and re.fullmatch(r"\d{1,30}", " ".join(rows[0])) is not None
    return has_count and len(rows[1]) >= len(_COLUMNS) and any(map(is_number, rows[1]))


def _read(source: Source) -> ArrayFile:
    text, options = source.text, source.options
    first, *rows = Sheet.of(((number, _words(line)) for number, line in text_lines(text)), BLANKS).lines
    check_counts(1, count := int(first.cells[0]))
    if len(rows) != count:
        raise InputError(f"announces {count:,} elements, but {len(rows):,} follow", f"line {first.number}")
    for row in rows:
        if len(row.cells) != len(_COLUMNS):
            raise InputError(f"should hold {' '.join(_COLUMNS)}, but has {len(row.cells)} values", f"line {row.number}")
    remarks = [line for _, line in text_lines(text) if line.lstrip().startswith("!")]
    return read_array_table(Table([], rows, remarks, BLANKS, options.decimal).named(_COLUMNS), options, _DIALECT)


READER = Reader(
    _DIALECT.title,
    (".txt",),
    "array",
    _is_hfss_array,
    _read,
    holds="positions as suffixed (`10cm`) or in `--unit`; volts; radians unless suffixed",
    checked_with="Ansys's description; **no file saved by HFSS**",
)
WRITER = Writer(
    "hfss-array",
    _DIALECT.title,
    ".txt",
    hfss_array,
    holds="HFSS's custom array",
    checked_with="Ansys's description; **not tried in HFSS**",
    asks=(BEAM,),
    needs_frequency=True,
    has_weights_only=True,
    cautions=lambda design: [] if design.layout.frames is None else [_NOT_TURNED],
)
