"""A table of gains and phases, with a row for each state or channel."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from workbench.exchange.coupling.corrections import error_signs
from workbench.exchange.files import read_bytes
from workbench.exchange.tables.bare_units import TURN_RAD, LevelKind, read_angles_deg, read_strengths
from workbench.exchange.tables.headings import Heading, heading_of
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.table import Table
from workbench.exchange.tables.units import AMPLITUDE_UNITS, ANGLE_UNITS, HERTZ, VOLTS, unit_named
from workbench.model.errors import InputError
from workbench.model.hardware.band_responses import BandResponses
from workbench.model.size_limits import MOST_FREQUENCIES
from workbench.model.spectrum import covers, is_same_frequency, samples_for, span_text
from workbench.model.value import Complexes, Floats, Integers

_NUMBER = (
    r"((rx|tx) )?(state|channel|chan|ch|element|elem|antenna|ant|port|index|idx|id|no|nr|n)( (no|nr|number|index))?"
)
_CODE = r"((control|dac|phase|gain|attenuator|shifter) )?(code|word|dac)( \(?(no|nr|number|dec|decimal|hex|bin)\)?)?"
_VOLTS = r"((control|ctrl|bias|tuning|tune) ?)?(voltage|volts?|bias|control|v ?(c|ctrl|ctl|t|tune|bias|control|dc)?)"
_FILLERS = r"s21|measured|real(?= +(gain|phase|amp))|actual|insertion|errors?|err|offsets?|relative|deviation|delta"
_FILLERS += r"|corr(ections?)?|comp(ensation)?|trim|adjust(ment)?|cal(ibration)?|coef(f|ficients?)?|factor|imbalance"
_LEVEL_KINDS: dict[str, LevelKind] = {"gain": "gain", "amplitude": "magnitude", "power": "power", "attenuation": "loss"}
_VALUE_ROLES = "level", "phase", "real", "imag"
_RANGE_DB = -200, 60
_HINT = "such as state,gain_db,phase_deg"


@dataclass(frozen=True, eq=False)
class Responses:
    kind: str
    values: Floats  # [row, (gain_db, phase_deg)]; not a number in a column that the table lacks
    numbers: Floats | None = None  # of the rows, if the table gives them
    codes: Floats | None = None
    volts: Floats | None = None
    is_absolute: bool = False  # with the fixture's own loss and delay in them
    across_band: tuple[Floats, Complexes] | None = None  # (frequencies, gains[frequency, row])

    def band(self, order: Integers, frequency_hz: float | None, reference: int | None) -> BandResponses | None:
        """Of the rows in that order. What the `reference` row does, or else all together, is taken as the fixture's."""
        if self.across_band is None or frequency_hz is None:
            return None
        frequencies_hz, gains = self.across_band[0], self.across_band[1][:, order]
        common = _common_gain(gains) if reference is None else gains[:, reference]
        common = common if self.is_absolute else common / np.abs(common)
        return BandResponses.of(frequencies_hz, gains / common[:, None], frequency_hz)

    def order(self, firsts: Sequence[int]) -> Integers:
        """The rows by their numbers, or else their codes, which count up from one of `firsts`."""
        count, numbers = np.arange(len(self.values)), self.codes if self.numbers is None else self.numbers
        if numbers is None:
            return count
        first = next((each for each in firsts if each == numbers.min()), firsts[0])
        if len(missing := np.setdiff1d(first + count, numbers)):
            raise InputError(f"has no row numbered {missing[0]}; each of {first} to {first + count[-1]} needs one")
        return np.argsort(numbers)


def _common_gain(gains: Complexes) -> Complexes:
    """[frequency]: the rows' typical size, with their mean turn from each frequency to the next."""
    turns = np.angle((gains[1:] * gains[:-1].conj()).sum(axis=1))
    return np.median(np.abs(gains), axis=1) * np.exp(1j * np.append(0, np.cumsum(turns)))


def read_response_table(
    path: Path,
    options: ImportOptions,
    frequency_hz: float | None,
    notes: list[str],
    subject: str,
    band_hz: tuple[float, float] | None = None,
) -> Responses:
    """`subject` is 'calibration', or the control whose states these are."""
    source = Source(read_bytes(path), path.suffix.lower(), options, _is_header)
    if not source.table.headings:
        raise needed("columns", f"the table has no header that is understood; list them, {_HINT}")
    table = replace(source.table, headings=list(map(_understood, source.table.headings)))
    table, row_hz = _at_frequencies(table, frequency_hz, band_hz)
    notes += source.notes
    # A shifter's states may span more than a turn.
    values, headings = _values(table, options, notes, 2 * TURN_RAD if subject == "phase" else TURN_RAD)
    if subject == "calibration":
        values *= error_signs(source, path, headings, notes)
    number, code, volts = (_only(table, role) for role in ("number", "code", "volts"))
    found = Responses(
        "Table",
        values,
        table.bare_numbers(number).values if number else None,
        _codes(table, code) if code else None,
        _volts(table, volts) if volts and subject != "calibration" else None,
    )
    notes += table.unread_notes()
    return found if row_hz is None or frequency_hz is None else _by_frequency(found, row_hz, frequency_hz, notes)


def _by_frequency(found: Responses, row_hz: Floats, frequency_hz: float, notes: list[str]) -> Responses:
    """From a row for each state or channel at each frequency."""
    frequencies_hz, counts = np.unique(row_hz, return_counts=True)
    labels = {key: values for key in ("numbers", "codes", "volts") if (values := getattr(found, key)) is not None}
    rows = np.lexsort([*labels.values(), row_hz]).reshape(len(counts), -1) if np.ptp(counts) == 0 else None
    if rows is None or any(np.ptp(values[rows], axis=0).any() for values in labels.values()):
        raise InputError(f"should have the same rows at each of its frequencies, {span_text(frequencies_hz)}")
    gain_db, phase_deg = np.moveaxis(np.nan_to_num(found.values[rows]), -1, 0)
    gains, nearest = (
        10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg)),
        np.abs(frequencies_hz - frequency_hz).argmin(),
    )
    common = np.exp(1j * np.angle(_common_gain(gains)))
    band = BandResponses.of(frequencies_hz, gains / common[:, None], frequencies_hz[nearest])
    change = band.factors(frequency_hz)
    values = found.values[rows[nearest]] + np.column_stack([20 * np.log10(np.abs(change)), np.angle(change, deg=True)])
    notes.append(f"The values are kept at {len(frequencies_hz)} frequencies, {span_text(frequencies_hz)}.")
    changes: dict[str, Any] = {key: each[rows[nearest]] for key, each in labels.items()}
    return replace(found, values=values, across_band=(frequencies_hz, gains), **changes)


def _values(
    table: Table, options: ImportOptions, notes: list[str], reach_rad: float
) -> tuple[Floats, list[Heading | None]]:
    """[row, (gain_db, phase_deg)], and the heading that gave each of the two."""
    level, phase, real, imag = (_only(table, role) for role in _VALUE_ROLES)
    values = np.full((len(table.rows), 2), np.nan)
    if level and table.is_complex(level):
        gains, phase = table.complex_numbers(level), level
    elif real and imag and not (level and phase):
        gains, level, phase = table.bare_numbers(real).values + 1j * table.bare_numbers(imag).values, real, imag
    elif real or imag:
        if not (level and phase):
            raise needed("columns", "the file has only one of the real and imaginary parts")
        gains = None
    elif level or phase:
        gains = None
    else:
        raise needed("columns", f"the table needs a gain or a phase; list its columns, {_HINT}")
    if phase:
        phase_deg = (
            read_angles_deg(table.numbers(phase), options, notes, reach_rad=reach_rad)
            if gains is None
            else np.angle(gains, deg=True)
        )
        values[:, 1] = np.fmod(phase_deg, 720)
    if level:
        with np.errstate(divide="ignore", invalid="ignore"):
            values[:, 0] = _gain_db(table, level, options, notes) if gains is None else 20 * np.log10(np.abs(gains))
        if not (in_range := (values[:, 0] >= _RANGE_DB[0]) & (values[:, 0] <= _RANGE_DB[1])).all():
            cause = "should give a gain from {} to {} dB".format(*_RANGE_DB)
            raise InputError(cause, f"line {table.rows[in_range.argmin()].number}, {level.text}")
    return values, [level, phase]


def _gain_db(table: Table, level: Heading, options: ImportOptions, notes: list[str]) -> Floats:
    kind = _LEVEL_KINDS[_plain(level).role]
    if level.unit == "linear" and (kind == "power" or options.amplitude == "power"):
        level = level._replace(unit="power")
    column = table.numbers(level._replace(unit="db" if level.unit == "dbm" else level.unit))
    gain_db = 20 * np.log10(read_strengths(column, kind, options, notes))
    if kind != "loss" or options.amplitude == "attenuation":
        return gain_db
    if gain_db.max() <= 0 > gain_db.min() and "loss" in level.text.casefold() and not options.amplitude:
        why = f"'{level.text}' has only negative values; choose db if they are levels, or attenuation if losses"
        raise needed("amplitude", why)
    return gain_db if options.amplitude == "db" and gain_db.max() <= 0 else -gain_db


def _codes(table: Table, heading: Heading) -> Floats:
    base = next((base for word, base in (("hex", 16), ("bin", 2)) if word in heading.text.casefold()), 0)
    if not (base or any(re.match("0[xb]", cell, re.IGNORECASE) for cell in table.peek(heading))):
        return table.bare_numbers(heading).values
    codes = []
    for row, cell in zip(table.rows, table.texts(heading), strict=True):
        try:
            codes.append(float(int(cell[:40], base)))
        except ValueError:
            raise InputError(f"should be a code, not '{cell:.40}'", f"line {row.number}, {heading.text}") from None
    return np.array(codes)


def _volts(table: Table, heading: Heading) -> Floats:
    column = table.numbers(heading)
    if unknown := set(column.units) - VOLTS.keys():
        raise InputError(f"'{unknown.pop():.20}' is not a unit of voltage", heading.text)
    return column.values * [VOLTS[unit] for unit in column.units]


def _words(heading: Heading) -> str:
    return " ".join(heading.text.casefold().replace("_", " ").split())


def _plain(heading: Heading) -> Heading:
    """As any other table would read it, without the words that only say how it was measured."""
    text = _words(heading._replace(text=re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading.text)))
    text = re.sub(r"^(re|real|im|imag|mag|abs|phase|arg|ang|db)\((?:s21|gain)\)", r"\1 s21", text)
    text = re.sub(r"^(arg|angle|ang)\b", "phase", re.sub(r"^abs\b|^\|s21\|", "magnitude", text))
    plain = heading_of(heading.place, re.sub(r"\bloss\b", "attenuation", re.sub(rf"\b({_FILLERS})\b", " ", text)))
    if "s21" in text and plain.role not in ("phase", "real", "imag", *_LEVEL_KINDS):
        name = "phase" if re.search("deg|rad|°|angle", text) else "gain"
        plain = heading_of(heading.place, f"{name} {re.sub('s21|angle', '', text)}")
    below = heading.unit.rpartition(" ")[2]  # perhaps from a row of units
    return plain._replace(unit=plain.unit or (below if below in (*ANGLE_UNITS, *AMPLITUDE_UNITS) else ""))


def _understood(heading: Heading) -> Heading:
    """With one of this table's roles: number, code, volts, frequency, or one of the values'."""
    text = _words(heading)
    if re.fullmatch(_NUMBER, text):
        return heading._replace(role="number", unit="")
    if re.fullmatch(_CODE, text):
        return heading._replace(role="code", unit="")
    if match := re.fullmatch(rf"{_VOLTS}[ /]*[(\[]?(?P<unit>m?v|volts)?[)\]]?", text):
        unit = unit_named(match["unit"] or "") or (heading.unit if heading.unit in VOLTS else "v")
        return heading._replace(role="volts", unit=unit)
    if heading.role == "frequency" or text.startswith("freq"):
        unit = "".join(re.findall(r"\b[kmgt]?hz\b", text)) or (heading.unit if heading.unit in HERTZ else "")
        return heading._replace(role="frequency", unit=unit)
    plain = _plain(heading)
    role = "level" if plain.role in _LEVEL_KINDS else plain.role if plain.role in _VALUE_ROLES else ""
    return heading._replace(role=role, unit=plain.unit)


def _is_header(headings: list[Heading]) -> bool:
    roles = [_understood(heading).role for heading in headings]
    # One value alone needs a label beside it, or else a title such as "Phase calibration" would pass for the header.
    is_lone = len(headings) == 1 and headings[0].unit in (*ANGLE_UNITS, *AMPLITUDE_UNITS)
    return not set(roles).isdisjoint(_VALUE_ROLES) and (len(set(roles) - {""}) > 1 or is_lone)


def _only(table: Table, role: str) -> Heading | None:
    """Of two ways to number the rows, either will do."""
    found = [heading for heading in table.headings if heading.role == role]
    if len(found) > 1 and role not in ("number", "code"):
        raise needed("columns", f"both '{found[0].text}' and '{found[1].text}' could be the measured {role}")
    return found[0] if found else None


def _at_frequencies(
    table: Table, frequency_hz: float | None, band_hz: tuple[float, float] | None
) -> tuple[Table, Floats | None]:
    """The rows that are needed, and each one's frequency if those are several."""
    if (heading := _only(table, "frequency")) is None:
        return table, None
    column = table.numbers(heading)
    if unknown := set(column.units) - HERTZ.keys():
        raise InputError(f"'{unknown.pop():.20}' is not a unit of frequency", heading.text)
    given_hz = column.values * [HERTZ[unit] for unit in column.units]
    span = f"{len(set(given_hz))} frequencies, from {given_hz.min() / 1e9:.7g} to {given_hz.max() / 1e9:.7g} GHz"
    if frequency_hz is None:
        if np.ptp(given_hz):
            raise needed("frequency", f"the design has none, and the table holds {span}")
        return table, None
    if band_hz and np.ptp(given_hz) and covers(rising_hz := np.unique(given_hz[given_hz >= 1]), frequency_hz):
        kept = np.isin(given_hz, rising_hz[samples_for(rising_hz, [frequency_hz, *band_hz], MOST_FREQUENCIES)])
        if np.ptp(given_hz[kept]):
            return replace(table, rows=list(compress(table.rows, kept))), given_hz[kept]
    nearest_hz = given_hz[np.abs(given_hz - frequency_hz).argmin()]
    if not is_same_frequency(nearest_hz, frequency_hz):
        raise InputError(f"has no rows for {frequency_hz / 1e9:.7g} GHz among its {span}", heading.text)
    return replace(table, rows=list(compress(table.rows, given_hz == nearest_hz))), None
