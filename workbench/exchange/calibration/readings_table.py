"""A table of readings: `name` and `power_db`, and as they apply `theta_deg, phi_deg`, `phase_deg` and a distance."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.exchange.files import FilePath, read_bytes
from workbench.exchange.tables.bare_units import LevelKind, read_angles_deg, read_directions_deg, read_strengths
from workbench.exchange.tables.csv_text import Row, from_text
from workbench.exchange.tables.headings import Heading, heading_of, name_key
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.table import Table
from workbench.exchange.tables.units import lengths_wl
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Probe, Reading, Readings
from workbench.model.codebook import Aim
from workbench.model.errors import InputError, naming_field, naming_file
from workbench.model.value import Floats

_OWN_ROLES = {
    "beam": r"(state |beam )?(name|label|id)|state|beam",
    "place": r"position",
    "run": r"run",
    "simulated": r"simulated",
}
_FILLERS = r"\b(probe|measured|received|detected|detector|rx|s21|s12)\b"
_SYNONYMS = {r"^(reading|level|rssi|pwr|p)\b": "power", r"^(distance|range)\b": "radius"}
_LEVELS: dict[str, LevelKind] = {"power": "power", "gain": "gain", "amplitude": "magnitude"}
_NO_READING = dict.fromkeys(["", "-", "nan", "n/a", "#n/a"], np.nan)
_FLOOR = 1e-15  # of a field: a detector may give 0 W
_COLUMNS = "name,power_db or name,theta_deg,phi_deg,power_db"


def reading_row(plan: CalibrationPlan, reading: Reading, is_simulated: bool) -> Row:
    theta_deg, phi_deg = reading.probe.direction_deg
    row: Row = {"name": plan.beams[reading.state].name, "theta_deg": theta_deg, "phi_deg": phi_deg}
    row |= {"distance_wl": reading.probe.distance_wl, "power_db": reading.power_db, "phase_deg": reading.phase_deg}
    return row | {"run": reading.run, "simulated": int(is_simulated)}


def read_readings(
    path: FilePath, plan: CalibrationPlan, options: ImportOptions | None = None, distance_wl: float | None = None
) -> Readings:
    """`distance_wl` is for rows that give none. Raises `InputError`."""
    options = options or ImportOptions.parse({})
    with naming_file(path):
        source = Source(read_bytes(path), Path(path).suffix.lower(), options, _is_header)
        table = replace(source.table, headings=list(map(_understood, source.table.headings)))
        notes = source.notes
        if not _is_header(source.table.headings):
            raise needed("columns", f"the table has no column of powers that is understood; list them, as {_COLUMNS}")
        table = _without_unread(table, notes)
        power_db, phase_deg = _fields(table, options, notes)
        runs, simulated = (_optional(table, role) for role in ("run", "simulated"))
        columns = _states(table, plan, notes), _probes(table, plan, options, distance_wl), power_db.tolist(), phase_deg
        rows = map(Reading, *columns, np.nan_to_num(runs, nan=1).astype(int).tolist())
        return Readings(tuple(rows), bool((simulated > 0).any()), (*notes, *table.unread_notes()))


def _understood(heading: Heading) -> Heading:
    text = " ".join(name_key(heading.text).replace("_", " ").split())
    if role := next((role for role, names in _OWN_ROLES.items() if re.fullmatch(names, text)), None):
        return heading._replace(role=role, unit="")
    plain = re.sub(_FILLERS, " ", text).strip()
    if re.fullmatch(r"\W*(dbm?|dbw)\W*", plain):
        plain = f"power {plain}"
    for names, meant in _SYNONYMS.items():
        plain = re.sub(names, meant, plain)
    found = heading_of(heading.place, plain)
    return heading._replace(role=found.role, unit=found.unit) if plain != text and found.role else heading


def _is_header(headings: list[Heading]) -> bool:
    roles = {_understood(heading).role for heading in headings}
    return not roles.isdisjoint(_LEVELS) or {"real", "imag"} <= roles


def _level(table: Table) -> Heading:
    """Of the headings that `_is_header` looks for, the first."""
    return next(heading for role in (*_LEVELS, "real") if (heading := table.find(role, "db")))


def _without_unread(table: Table, notes: list[str]) -> Table:
    """An interrupted run leaves states with no reading."""
    cells = table.peek(_level(table))
    rows = [row for row, cell in zip(table.rows, cells, strict=True) if cell.casefold() not in _NO_READING]
    if not rows:
        raise InputError("holds no readings", _level(table).text)
    if len(rows) < len(cells):
        if not (table.find("beam") or table.find("place")):
            raise InputError("has rows without a reading, so it needs a column with the states' names")
        notes.append(f"Rows without a reading were left out: {len(cells) - len(rows):,}.")
    return replace(table, rows=rows)


def _filled(table: Table, role: str) -> Heading | None:
    heading = table.find(role)
    if heading and not any(table.texts(heading)):
        return None
    return heading


def _optional(table: Table, role: str) -> Floats:
    heading = table.find(role)
    return table.bare_numbers(heading, _NO_READING).values if heading else np.full(len(table.rows), np.nan)


def _fields(table: Table, options: ImportOptions, notes: list[str]) -> tuple[Floats, list[float | None]]:
    level, imag, phase = _level(table), table.find("imag"), _filled(table, "phase")
    if level.role == "real" and imag:
        field = table.bare_numbers(level).values + 1j * table.bare_numbers(imag).values
        return 20 * np.log10(np.abs(field) + _FLOOR), np.angle(field, deg=True).tolist()
    strength = read_strengths(table.numbers(level), _LEVELS[level.role], options, notes)
    phase_deg = read_angles_deg(table.numbers(phase), options, notes).tolist() if phase else [None] * len(strength)
    return 20 * np.log10(np.maximum(np.abs(strength), _FLOOR)), phase_deg


def _states(table: Table, plan: CalibrationPlan, notes: list[str]) -> list[int]:
    name, place = table.find("beam"), table.find("place")
    if name:
        known = {text: at for at, text in enumerate(plan.names)}
        table.pass_over([place] if place else [])
    elif place:
        known = {str(at): at for at in range(len(plan))}
    elif len(table.rows) % len(plan):
        raise InputError(f"has {len(table.rows):,} rows and no column of names, but the plan has {len(plan):,} states")
    else:
        notes.append("The table has no names, so its rows were taken in the plan's order.")
        return [at % len(plan) for at in range(len(table.rows))]
    heading = name or place
    assert heading
    cells = [name_key(from_text(cell)) for cell in table.texts(heading)]
    if name and all(cell.isdecimal() for cell in cells) and "0" not in cells:
        known = {str(at + 1): at for at in range(len(plan))}  # as the names end
        cells = [cell.lstrip("0") for cell in cells]
    for row, cell in zip(table.rows, cells, strict=True):
        if cell not in known:
            is_other = re.fullmatch(r"[a-z]{5}-\d+", cell) and cell[:5] != plan.names[0][:5]
            cause = "is a state of another plan" if is_other else "is no state of the plan"
            names = f"this one's are '{next(iter(known))}' to '{next(reversed(known))}'"
            raise InputError(f"'{cell:.40}' {cause}; {names}", f"line {row.number}, {heading.text}")
    return [known[cell] for cell in cells]


def _probes(table: Table, plan: CalibrationPlan, options: ImportOptions, distance_wl: float | None) -> list[Probe]:
    count, distance = len(table.rows), _filled(table, "radius")
    is_spherical = bool(_filled(table, "theta")) or not (_filled(table, "azimuth") or _filled(table, "elevation"))
    if not _filled(table, "theta") and is_spherical and (angle := _filled(table, "angle") or _filled(table, "phi")):
        raise needed("columns", f"'{angle.text}' is half a direction; give theta and phi, or azimuth and elevation")
    roles = ("theta", "phi") if is_spherical else ("azimuth", "elevation")
    columns = {role: table.numbers(heading, {"": 0.0}) for role in roles if (heading := _filled(table, role))}
    angles_deg = dict(zip(columns, read_directions_deg([*columns.values()], options), strict=True)) if columns else {}
    pair = [angles_deg.get(role, np.zeros(count)).tolist() for role in roles]
    distances_wl = [distance_wl] * count
    if distance:
        given_wl = lengths_wl(table.numbers(distance, _NO_READING), options, plan.target.frequency_hz).tolist()
        distances_wl = [distance_wl if np.isnan(each) else each for each in given_wl]
    made: dict[tuple[float, float, float | None], Probe] = {}
    for row, key in zip(table.rows, keys := list(zip(*pair, distances_wl, strict=True)), strict=True):
        if key not in made:
            with naming_field(f"line {row.number}", ", "):
                direction_deg = key[:2] if is_spherical else Aim.at("probe", *key[:2]).steer_deg
                made[key] = Probe.parse({"direction_deg": direction_deg, "distance_wl": key[2]})
    return [made[key] for key in keys]
