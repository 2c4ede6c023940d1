"""The directions file: a table with `name`, and `az_deg, el_deg` or `theta_deg, phi_deg`."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path

from workbench.exchange.files import FilePath, read_bytes
from workbench.exchange.formats.source import Source
from workbench.exchange.imports.import_options import ImportOptions
from workbench.exchange.tables.bare_units import read_directions_deg
from workbench.exchange.tables.csv_text import from_text
from workbench.exchange.tables.header import find_header, is_row
from workbench.exchange.tables.headings import Heading, name_key
from workbench.exchange.tables.numerals import is_number
from workbench.exchange.tables.sheet import Sheet
from workbench.exchange.tables.table import Table, find_table
from workbench.exchange.tables.units import ANGLE_UNITS
from workbench.model.codebook import MOST_BOOK_BEAMS, Aim
from workbench.model.errors import InputError

_SYSTEMS = {("theta", "phi"): (90, 360), ("azimuth", "elevation"): (90, 90)}  # with how far each angle may go
_MOST_ON_WHOLE_SKY = {"theta": 180, "azimuth": 360}
_NAME_HEADINGS = "name", "beam", "beam name", "beam_name", "label", "id"
_AGREEMENT_UV = 2e-3
_COLUMNS = "name, az_deg, el_deg or name, theta_deg, phi_deg"


def read_directions(
    path: FilePath, on_note: Callable[[str], object] = warnings.warn, is_whole: bool = False
) -> list[Aim]:
    """Without a column of names, the beams are numbered from 1. `on_note` is told what was assumed or left out."""
    options = ImportOptions.parse({})
    try:
        source = Source(read_bytes(path), Path(path).suffix.lower(), options, _is_header)
        aims = _aims(table := _table(source.sheet, options), options, is_whole)
    except InputError as error:
        # The table reader offers the import command's options, which are no answer here.
        cause = re.sub(r"^is needed: |[;,] or name the columns with --columns", "", error.cause)
        cause = cause.replace("choose from deg, rad", "end its heading in _deg or _rad")
        raise InputError(cause, "" if error.field.startswith("--") else error.field, path) from None
    for note in *source.notes, *table.unread_notes():
        on_note(note)
    return aims


def _is_header(headings: list[Heading]) -> bool:
    return any(set(system) <= {heading.role for heading in headings} for system in _SYSTEMS)


def _table(sheet: Sheet, options: ImportOptions) -> Table:
    header, _, start = find_header(sheet, _is_header)
    if header is None:
        raise InputError(f"needs a header that names its columns and rows below it: {_COLUMNS}")
    for line in sheet.lines[sheet.lines.index(header) + 1 : start]:
        if is_row(line):  # It would pass for a title.
            raise InputError(f"'{line.cells[0]:.40}' has no direction", f"line {line.number}")
    table = find_table(sheet, options, _is_header)
    for line in sheet.lines:
        # A beam called #1 must not pass for a comment, nor a row that was put aside for a beam.
        is_like_row = len(line.cells) == len(table.headings) and sum(map(is_number, line.cells)) > 1
        if line.is_comment and is_like_row and line not in table.rows:
            cause = f"'{line.cells[0]:.40}' could be a beam's name or a comment; rename the beam, or delete the row"
            raise InputError(cause, f"line {line.number}")
    if len(table.rows) > MOST_BOOK_BEAMS:
        raise InputError(f"has {len(table.rows):,} directions; a codebook holds at most {MOST_BOOK_BEAMS:,}")
    return table


def _aims(table: Table, options: ImportOptions, is_whole: bool) -> list[Aim]:
    names, lines = _names(table), [row.number for row in table.rows]
    found = []
    for system, ranges_deg in _SYSTEMS.items():
        headings = [heading for role in system if (heading := table.find(role))]
        if len(headings) == 2:
            columns = _angles(
                table, headings, (_MOST_ON_WHOLE_SKY[system[0]], ranges_deg[1]) if is_whole else ranges_deg, options
            )
            found.append([_aim(system[0], *row) for row in zip(lines, names, *columns, strict=True)])
    for line, first, second in zip(lines, found[0], found[-1], strict=True):
        if abs(first.vector - second.vector).max() > _AGREEMENT_UV:
            raise InputError("θ and φ point elsewhere than azimuth and elevation; keep one pair", f"line {line}")
    return found[0]


def _angles(
    table: Table, headings: list[Heading], ranges_deg: tuple[int, ...], options: ImportOptions
) -> list[list[float]]:
    for heading in headings:
        if heading.unit not in ("", *ANGLE_UNITS):
            raise InputError(f"should be in deg or rad, not '{heading.unit:.30}'", heading.text)
    columns = read_directions_deg([table.numbers(heading) for heading in headings], options)
    for heading, angles_deg, most_deg in zip(headings, columns, ranges_deg, strict=True):
        if (beyond := abs(angles_deg) > most_deg + 1e-6).any():
            cause = f"should be from -{most_deg}° to {most_deg}°, not {angles_deg[beyond][0]:g}°"
            raise InputError(cause, f"line {table.rows[beyond.argmax()].number}, {heading.text}")
    return [each.clip(-most_deg, most_deg).tolist() for each, most_deg in zip(columns, ranges_deg, strict=True)]


def _names(table: Table) -> list[str]:
    headings = {name_key(each.text): each for each in reversed(table.headings)}
    heading = next((headings[key] for key in _NAME_HEADINGS if key in headings), None)
    if heading is None:
        return [str(number) for number in range(1, len(table.rows) + 1)]
    names, line_of = [from_text(cell).strip() for cell in table.texts(heading)], dict[str, int]()
    for row, name in zip(table.rows, names, strict=True):
        if name and line_of.setdefault(name, row.number) != row.number:
            raise InputError(f"'{name:.60}' is the name in line {line_of[name]} too", f"line {row.number}, name")
    return names


def _aim(first_role: str, line: int, name: str, first_deg: float, second_deg: float) -> Aim:
    try:
        if first_role == "azimuth":
            return Aim.at(name, first_deg, second_deg)
        return Aim.parse({"name": name, "steer_deg": (first_deg, second_deg)})
    except InputError as error:
        raise InputError(error.cause, f"line {line}, {error.field}") from None
