"""A table that gives a region: the corners of an outline, or a mask's levels against angle."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.exchange.tables.bare_units import read_directions_deg
from workbench.exchange.tables.headings import Heading, name_key
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.exchange.tables.sheet import Sheet
from workbench.exchange.tables.table import Table, find_table
from workbench.exchange.tables.units import ANGLE_UNITS
from workbench.model.counting import counted
from workbench.model.errors import InputError, naming_field
from workbench.model.generators.masks import JUMP_DEG
from workbench.model.size_limits import MOST_CORNERS, MOST_MASK_ANGLES
from workbench.model.sky.direction import direction_uv
from workbench.model.sky.direction_systems import SYSTEMS
from workbench.model.value import Floats

# By the start of a heading, in the order in which they are tried.
_ROLES = {
    "u": "u",
    "v": "v",
    "az": "az|azimuth",
    "el": "el|elev|elevation",
    "theta": "theta|θ",
    "phi": "phi|φ",
    "angle": "angle|off ?axis",
    "at_least_db": r"at ?least|least|min|minimum|lower|floor|(mask|level|gain) (min|minimum)",
    "template_db": "template|target|nominal",
    "at_most_db": "at ?most|most|max|maximum|upper|ceiling|limit|mask|envelope|level|gain|dbi?",
}
_LEVEL_ROLES = "at_most_db", "at_least_db", "template_db"
_DBI = re.compile(r"d[\W_]?b[\W_]?i", re.IGNORECASE)
_OTHER_UNITS = re.compile(r"\b(linear|dbm|dbw|dbd|w|v)\b|%", re.IGNORECASE)
OUTLINE_COLUMNS = {"uv": ("u", "v"), "az_el": ("az", "el"), "theta_phi": ("theta", "phi")}
_NAMES_HINT = "name them u, v; az, el; theta, phi; or angle with at_most_db, at_most_dbi, at_least_db or template_db"


@dataclass(frozen=True)
class RegionTable:
    """Corners, or else angles with a list of levels under each of a mask's keys."""

    corners_uv: list[tuple[float, float]] = field(default_factory=list)
    angles_deg: list[float] = field(default_factory=list)
    levels: dict[str, list[float]] = field(default_factory=dict)
    is_sector: bool = False  # The angles are θ along a plane, and not angles off an axis.


def read_region_table(sheet: Sheet, options: ImportOptions, unnamed: Sequence[str] = ()) -> RegionTable:
    """`unnamed` is what the columns are if the table has no header."""
    table = find_table(sheet, options, lambda headings: bool(_place_roles({_role(each) for each in headings})))
    if not table.headings:
        if len(table.rows[0].cells) != len(unnamed):
            raise needed("columns", f"the table has no headings; {_NAMES_HINT}")
        table = table.named(unnamed)
    table = replace(table, headings=[_understood(each, sheet) for each in table.headings])
    columns: dict[str, Heading] = {}
    for each in table.headings:
        key = "at_most_dbi" if each.role == "at_most_db" and each.unit == "dbi" else each.role
        if key and columns.setdefault(key, each) is not each:
            raise InputError(f"both '{columns[key].text}' and '{each.text}' could be {key}; delete or rename one")
    if not (roles := _place_roles({each.role for each in table.headings})):
        raise needed("columns", f"the columns are not understood; {_NAMES_HINT}")
    return _outline(table, columns, roles) if len(roles) == 2 else _mask(table, columns, roles[0])


def _role(heading: Heading) -> str:
    words = " ".join(re.findall(r"[^\W_]+", name_key(heading.text)))
    return next((role for role, starts in _ROLES.items() if re.match(rf"({starts})\b", words)), "")


def _place_roles(roles: set[str]) -> tuple[str, ...]:
    """The one column of angles, if there are levels; or else the two of an outline."""
    angles = [role for role in ("angle", "theta") if role in roles]
    if angles and not roles.isdisjoint(_LEVEL_ROLES) and "phi" not in roles:
        return (angles[0],)
    return next((pair for pair in OUTLINE_COLUMNS.values() if roles.issuperset(pair)), ())


def _understood(heading: Heading, sheet: Sheet) -> Heading:
    """With its role here. Other tables take dBi for dB, so it is looked for in the whole column, units row and all."""
    role, cells = _role(heading), [line.cells[heading.place] for line in sheet.lines if heading.place < len(line.cells)]
    is_in_dbi = role in _LEVEL_ROLES and any(_DBI.search(cell) for cell in (heading.text, *cells))
    return heading._replace(role=role, unit="dbi" if is_in_dbi else heading.unit)


def _angles_deg(table: Table, headings: list[Heading]) -> list[Floats]:
    # The rest of a heading is no unit here.
    units = [next((unit for unit in ANGLE_UNITS if re.search(rf"\b{unit}", each.unit)), "") for each in headings]
    columns = [table.numbers(heading._replace(unit=unit)) for heading, unit in zip(headings, units, strict=True)]
    try:
        return read_directions_deg(columns, ImportOptions())
    except InputError as error:
        raise InputError("may be in degrees or in radians; add (deg) or (rad) to it", headings[0].text) from error


def _outline(table: Table, columns: dict[str, Heading], roles: tuple[str, ...]) -> RegionTable:
    _check_count(table, 3, MOST_CORNERS + 1)
    name = next(name for name, pair in OUTLINE_COLUMNS.items() if pair == roles)
    if name == "uv":
        corners = list(zip(*(table.bare_numbers(columns[role]).values.tolist() for role in roles), strict=True))
    else:
        corners = []
        for row, first, second in zip(table.rows, *_angles_deg(table, [columns[role] for role in roles]), strict=True):
            with naming_field(f"line {row.number}"):
                u, v = direction_uv(SYSTEMS[name].direction(float(first), float(second)))
            corners.append((round(u, 6) + 0.0, round(v, 6) + 0.0))
    # Outlines often end with their first corner again.
    return RegionTable([corner for at, corner in enumerate(corners) if corner != corners[(at + 1) % len(corners)]])


def _mask(table: Table, columns: dict[str, Heading], role: str) -> RegionTable:
    _check_count(table, 2, MOST_MASK_ANGLES)
    angle_deg, levels = _angles_deg(table, [columns[role]])[0], {}
    for key in columns.keys() & {*_LEVEL_ROLES, "at_most_dbi"}:
        levels[key] = _levels_db(table, columns[key], key)
    order = slice(None, None, -1 if angle_deg[0] > angle_deg[-1] else 1)
    angle_deg, lines = angle_deg[order], [row.number for row in table.rows][order]
    levels = {key: levels[key][order] for key in sorted(levels)}
    strictness = sum(level_db * (1 if key == "at_least_db" else -1) for key, level_db in levels.items())
    for at in np.flatnonzero(np.diff(angle_deg) == 0):  # An angle given twice is a step. The stricter side keeps it.
        is_stricter_after = strictness[at + 1] > strictness[at]  # type: ignore[index]
        angle_deg[at + (not is_stricter_after)] += -JUMP_DEG if is_stricter_after else JUMP_DEG
    for at in np.flatnonzero(np.diff(angle_deg) <= 0)[:1]:
        raise InputError("is out of order: the angles must rise or fall all the way", f"line {lines[at + 1]}")
    is_sector = role == "theta" or bool(angle_deg[0] < 0)
    return RegionTable([], angle_deg.round(6).tolist(), {key: each.tolist() for key, each in levels.items()}, is_sector)


def _levels_db(table: Table, heading: Heading, key: str) -> Floats:
    if key != "at_most_dbi" and heading.unit == "dbi":
        raise InputError("must be in dB below the peak; only an upper limit can be in dBi", heading.text)
    column = table.numbers(heading._replace(unit="db"))
    if _OTHER_UNITS.search(f"{heading.text} {heading.unit}".replace("_", " ")) or {*column.units} != {"db"}:
        raise InputError("should be in dB or dBi", heading.text)
    return column.values


def _check_count(table: Table, least: int, most: int) -> None:
    if not least <= len(table.rows) <= most:
        raise InputError(f"has {counted(len(table.rows), 'row')}; it needs from {least} to {most}")
