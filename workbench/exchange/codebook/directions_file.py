"""The directions file: a table with `name`, and `az_deg, el_deg` or `theta_deg, phi_deg`."""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal, get_args

from workbench.exchange.files import FilePath, read_bytes
from workbench.exchange.tables.bare_units import read_directions_deg
from workbench.exchange.tables.csv_text import from_text
from workbench.exchange.tables.header import find_header, is_row
from workbench.exchange.tables.headings import Heading, name_key
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.exchange.tables.numerals import is_number
from workbench.exchange.tables.sheet import Sheet
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.table import Table, find_table
from workbench.exchange.tables.units import ANGLE_UNITS, unit_named
from workbench.model.codebook import MOST_BOOK_BEAMS, Aim
from workbench.model.errors import InputError, naming_field
from workbench.model.sky.direction_systems import COMPASS

AzEl = Literal["boresight", "compass"]
_BY_COMPASS = re.compile(r"compass|bearing|horizon|(?<![a-z])alt(itude)?(?![a-z])")
_HIGH_DEG = 45  # Beams that are all this far up are seldom meant for a panel that looks at the horizon.
_SYSTEMS = {("theta", "phi"): (90, 360), ("azimuth", "elevation"): (90, 90)}  # with how far each angle may go
_MOST_ON_WHOLE_SKY = {"theta": 180, "azimuth": 360}
_NAME_HEADINGS = "name", "beam", "beam name", "beam_name", "label", "id"
_AGREEMENT_UV = 2e-3
_COLUMNS = "name, az_deg, el_deg or name, theta_deg, phi_deg"


def read_directions(
    path: FilePath, on_note: Callable[[str], object] = warnings.warn, is_whole: bool = False, az_el: AzEl | None = None
) -> list[Aim]:
    """Without a column of names, the beams are numbered from 1. `on_note` is told what was assumed or left out.

    `az_el` says whether azimuth and elevation are from the boresight, or by the compass and above the horizon.
    """
    if az_el not in (None, *get_args(AzEl)):
        raise InputError(f"should be boresight or compass, not '{az_el!s:.40}'", "az_el")
    options = ImportOptions.parse({})
    try:
        source = Source(read_bytes(path), Path(path).suffix.lower(), options, _is_header)
        aims = _aims(table := _table(source.sheet, options), options, is_whole, az_el)
    except InputError as error:
        if error.field == "--az-el":
            raise error.in_file(path) from None
        # The table reader offers the import command's options, which are no answer here.
        cause = re.sub(r"^is needed: |[;,] or name the columns with --columns", "", error.cause)
        cause = cause.replace("choose from deg, rad", "end its heading in _deg or _rad")
        raise InputError(cause, "" if error.field.startswith("--") else error.field, path) from None
    for note in *source.notes, *table.unread_notes():
        on_note(note)
    return aims


def _understood(heading: Heading) -> Heading:
    """A bearing is an azimuth, and an altitude an elevation."""
    if not (match := _BY_COMPASS.search(text := name_key(heading.text))):
        return heading
    role = "azimuth" if re.search("bearing|az", text) else "elevation" if match[0] != "compass" else heading.role
    units = (
        unit
        for word in re.findall(r"\w+|°", f"{text.replace('_', ' ')} {heading.unit}")
        if (unit := unit_named(word)) in ANGLE_UNITS
    )
    return heading._replace(role=role, unit=next(units, ""))


def _is_header(headings: list[Heading]) -> bool:
    return any(set(system) <= {_understood(heading).role for heading in headings} for system in _SYSTEMS)


def _table(sheet: Sheet, options: ImportOptions) -> Table:
    header, _, start = find_header(sheet, _is_header)
    if header is None:
        raise InputError(f"needs a header that names its columns and rows below it: {_COLUMNS}")
    for line in sheet.lines[sheet.lines.index(header) + 1 : start]:
        if is_row(line):  # It would pass for a title.
            raise InputError(f"'{line.cells[0]:.40}' has no direction", f"line {line.number}")
    table = find_table(sheet, options, _is_header)
    table = replace(table, headings=list(map(_understood, table.headings)))
    for line in sheet.lines:
        # A beam called #1 must not pass for a comment, nor a row that was put aside for a beam.
        is_like_row = len(line.cells) == len(table.headings) and sum(map(is_number, line.cells)) > 1
        if line.is_comment and is_like_row and line not in table.rows:
            cause = f"'{line.cells[0]:.40}' could be a beam's name or a comment; rename the beam, or delete the row"
            raise InputError(cause, f"line {line.number}")
    if len(table.rows) > MOST_BOOK_BEAMS:
        raise InputError(f"has {len(table.rows):,} directions; a codebook holds at most {MOST_BOOK_BEAMS:,}")
    return table


def _aims(table: Table, options: ImportOptions, is_whole: bool, az_el: AzEl | None) -> list[Aim]:
    names, lines = _names(table), [row.number for row in table.rows]
    found: list[list[Aim]] = []
    for system, ranges_deg in _SYSTEMS.items():
        headings, role = [heading for role in system if (heading := table.find(role))], system[0]
        if len(headings) != 2:
            continue
        if role == "azimuth" and _is_by_compass(table, headings, az_el, is_settled=bool(found)):
            role, ranges_deg = "compass", (360, 90)
        elif is_whole:
            ranges_deg = _MOST_ON_WHOLE_SKY[role], ranges_deg[1]
        columns = _angles(table, headings, ranges_deg, options)
        found.append([_aim(role, *row) for row in zip(lines, names, *columns, strict=True)])
    for line, first, second in zip(lines, found[0], found[-1], strict=True):
        if abs(first.vector - second.vector).max() > _AGREEMENT_UV:
            raise InputError("θ and φ point elsewhere than azimuth and elevation; keep one pair", f"line {line}")
    return found[0]


def _is_by_compass(table: Table, headings: list[Heading], az_el: AzEl | None, is_settled: bool) -> bool:
    """`az_deg, el_deg` are the format's own names for angles from the boresight. Other names may mean either."""
    if az_el:
        return az_el == "compass"
    if any(_BY_COMPASS.search(name_key(each.text)) for each in headings):
        return True
    if is_settled or [name_key(each.text) for each in headings] == ["az_deg", "el_deg"]:
        return False
    azimuth_deg, elevation_deg = _angles(table, headings, (360, 90), ImportOptions())
    is_beyond = max(azimuth_deg) > 90 and min(azimuth_deg) >= 0 and max(elevation_deg) > 0
    if min(elevation_deg) >= 0 and (is_beyond or sum(elevation_deg) > _HIGH_DEG * len(elevation_deg)):
        why = "the elevations look like those above the horizon; choose compass if 90° is broadside, or else boresight"
        raise needed("az-el", why)
    return False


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
    with naming_field(f"line {line}", ", "):
        if first_role == "compass":
            return Aim.parse({"name": name, "steer_deg": COMPASS.direction(first_deg, second_deg)})
        if first_role == "azimuth":
            return Aim.at(name, first_deg, second_deg)
        return Aim.parse({"name": name, "steer_deg": (first_deg, second_deg)})
