"""A table of gains and phases, with a row for each state or channel."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workbench.exchange.files import read_bytes
from workbench.exchange.formats.source import Source
from workbench.exchange.imports.import_options import ImportOptions, needed
from workbench.exchange.tables.headings import Heading, heading_of
from workbench.exchange.tables.table import Table
from workbench.exchange.tables.units import HERTZ, angles_deg, field_strengths
from workbench.model.elements.port_data import is_same_frequency
from workbench.model.errors import InputError
from workbench.model.value import Floats, Integers

_NUMBER = r"(state|code|word|channel|chan|ch|element|elem|port|index|no|nr|n)( (no|nr|number|index))?"
_FILLERS = r"s21|measured|real(?= +(gain|phase|amp))|actual|insertion|error|offset|relative"
_RANGE_DB = -200, 60


@dataclass(frozen=True, eq=False)
class Responses:
    kind: str
    values: Floats  # [row, (gain_db, phase_deg)]
    numbers: Floats | None = None  # of the rows, if the table gives them
    is_by_code: bool = False
    is_absolute: bool = False  # with the fixture's own loss and delay in them

    def order(self, firsts: Sequence[int]) -> Integers:
        """The rows by their numbers, which count up from one of `firsts`."""
        count = np.arange(len(self.values))
        if self.numbers is None:
            return count
        first = next((each for each in firsts if each == self.numbers.min()), firsts[0])
        if len(missing := np.setdiff1d(first + count, self.numbers)):
            raise InputError(f"has no row numbered {missing[0]}; each of {first} to {first + count[-1]} needs one")
        return np.argsort(self.numbers)


def read_response_table(path: Path, options: ImportOptions, frequency_hz: float | None, notes: list[str]) -> Responses:
    source = Source(read_bytes(path), path.suffix.lower(), options, _is_header)
    if not source.table.headings:
        raise needed(
            "columns", "the table has no header that is understood; list them, such as state,gain_db,phase_deg"
        )
    table = _at_frequency(replace(source.table, headings=list(map(_understood, source.table.headings))), frequency_hz)
    notes += source.notes
    level, phase, number = (_only(table, role) for role in ("level", "phase", "number"))
    if level is None or phase is None:
        raise needed("columns", "the table needs a gain and a phase; list its columns, such as state,gain_db,phase_deg")
    is_loss = bool(re.search(r"loss|att", level.text, re.IGNORECASE))
    usual = "db" if is_loss or "gain" in level.text.casefold() else ""
    strength = field_strengths(column := table.numbers(level), options, usual)
    with np.errstate(divide="ignore", invalid="ignore"):
        gain_db = 20 * np.log10(strength) * (-1 if is_loss and options.amplitude != "attenuation" else 1)
    if not (in_range := (gain_db >= _RANGE_DB[0]) & (gain_db <= _RANGE_DB[1])).all():
        cause = "should give a gain from {} to {} dB".format(*_RANGE_DB)
        raise InputError(cause, f"line {column.lines[in_range.argmin()]}, {level.text}")
    phase_deg = np.fmod(angles_deg(table.numbers(phase), options, "deg"), 720)
    numbers = table.bare_numbers(number).values if number else None
    is_by_code = bool(number and re.match("code|word", number.text, re.IGNORECASE))
    return Responses("Table", np.column_stack([gain_db, phase_deg]), numbers, is_by_code)


def _understood(heading: Heading) -> Heading:
    """With one of this table's roles: number, level, phase or frequency."""
    text = " ".join(heading.text.casefold().replace("_", " ").split())
    if re.fullmatch(_NUMBER, text):
        return heading._replace(role="number", unit="")
    if text.startswith("freq"):
        return heading._replace(role="frequency", unit="".join(re.findall(r"\b[kmgt]?hz\b", text)))
    plain = heading_of(heading.place, re.sub(r"\bloss\b", "gain", re.sub(rf"\b({_FILLERS})\b", " ", text)))
    if text.startswith("s21") and plain.role not in ("phase", "gain", "amplitude"):
        plain = heading_of(heading.place, ("phase" if re.search("deg|rad|°", text) else "gain") + text[3:])
    role = {"gain": "level", "amplitude": "level", "attenuation": "level", "phase": "phase"}.get(plain.role, "")
    return heading._replace(role=role, unit=plain.unit)


def _is_header(headings: list[Heading]) -> bool:
    return {"level", "phase"} <= {_understood(heading).role for heading in headings}


def _only(table: Table, role: str) -> Heading | None:
    """Of a state and its code, either will do."""
    found = [heading for heading in table.headings if heading.role == role]
    if len(found) > 1 and role != "number":
        raise needed("columns", f"both '{found[0].text}' and '{found[1].text}' could be the measured {role}")
    return found[0] if found else None


def _at_frequency(table: Table, frequency_hz: float | None) -> Table:
    if (heading := _only(table, "frequency")) is None:
        return table
    column = table.numbers(heading)
    if unknown := set(column.units) - HERTZ.keys():
        raise InputError(f"'{unknown.pop():.20}' is not a unit of frequency", heading.text)
    given_hz = column.values * [HERTZ[unit] for unit in column.units]
    span = f"{len(set(given_hz))} frequencies, from {given_hz.min() / 1e9:.7g} to {given_hz.max() / 1e9:.7g} GHz"
    if frequency_hz is None:
        if np.ptp(given_hz):
            raise needed("frequency", f"the design has none, and the table holds {span}")
        return table
    nearest_hz = given_hz[np.abs(given_hz - frequency_hz).argmin()]
    if not is_same_frequency(nearest_hz, frequency_hz):
        raise InputError(f"has no rows for {frequency_hz / 1e9:.7g} GHz among its {span}", heading.text)
    return replace(table, rows=[row for row, hz in zip(table.rows, given_hz, strict=True) if hz == nearest_hz])
