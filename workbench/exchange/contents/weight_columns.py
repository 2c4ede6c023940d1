"""A table's amplitudes, phases and flags, however they are given."""

from dataclasses import dataclass

import numpy as np

from workbench.exchange.tables.bare_units import UNWRAPPED_RAD, read_angles_deg, read_strengths
from workbench.exchange.tables.headings import Heading
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.exchange.tables.table import Table
from workbench.exchange.tables.units import NO_SIGNAL_DB, field_strengths
from workbench.model.counting import counted
from workbench.model.errors import InputError
from workbench.model.value import Booleans, Floats

_FLAG_WORDS = dict.fromkeys(["true", "yes", "y", "t", "on", "wahr"], 1.0)
_FLAG_WORDS |= dict.fromkeys(["false", "no", "n", "f", "off", "falsch"], 0.0)
_HAS_FAILED = dict.fromkeys(["failed", "fail", "dead", "bad", "broken", "faulty", "defective", "flagged"], 1.0)
_HAS_FAILED |= dict.fromkeys(["ok", "good", "working", "ready", "alive", "healthy", "pass", "operational"], 0.0)
_FAILURE_WORDS = {
    "failed": _HAS_FAILED | {"": 0.0, "x": 1.0},
    "working": {word: 1 - value for word, value in _HAS_FAILED.items()},
    "status": _HAS_FAILED,  # Its numbers could mean either.
}


@dataclass(frozen=True)
class Dialect:
    """What a format implies."""

    title: str
    length: str = ""
    amplitude: str = ""
    angle: str = ""
    derived: tuple[str, ...] = ()  # columns that only repeat what the others say
    is_delivered: bool = False  # Its weights are what reaches the elements, and not what the feed is set to.
    infers_units: bool = True  # from values that leave little doubt, and with a note


def weights(
    table: Table, options: ImportOptions, dialect: Dialect, notes: list[str]
) -> tuple[Floats | None, Floats | None]:
    """(amplitude, phase in degrees)"""
    real, imag = table.find("real"), table.find("imag")
    if real and imag:
        weights = table.bare_numbers(real).values + 1j * table.bare_numbers(imag).values
        return np.abs(weights), np.angle(weights, deg=True)
    named = (each for each in table.headings if each.role == "amplitude" or each.text in ("w", "W", "I"))
    if heading := next(filter(table.is_complex, named), None):
        weights = table.complex_numbers(heading)
        return np.abs(weights), np.angle(weights, deg=True)
    if real or imag:
        raise needed("columns", "the file has only one of the real and imaginary parts")
    phase_deg = None
    if phase := table.find("phase", "deg"):
        phase_deg = read_angles_deg(table.numbers(phase), options, notes, dialect.angle, UNWRAPPED_RAD)
    return _amplitudes(table, options, dialect, notes), phase_deg


def _amplitudes(table: Table, options: ImportOptions, dialect: Dialect, notes: list[str]) -> Floats | None:
    amplitude, power, attenuation = table.find("amplitude", "linear"), table.find("power"), table.find("attenuation")
    attenuated = None
    if attenuation and attenuation.unit in ("", "db"):
        notes += [] if attenuation.unit else [f"'{attenuation.text}' has no unit, and was read as dB."]
        silent = dict.fromkeys(["inf", "off", *([""] if amplitude is not None else [])], NO_SIGNAL_DB)
        column = table.numbers(attenuation._replace(unit="db"), silent)
        if column.values.min() < 0 and not amplitude and options.amplitude != "db":
            raise needed("amplitude", f"'{attenuation.text}' has negative values; choose db if they are levels")
        attenuated = field_strengths(
            column, ImportOptions(amplitude="attenuation" if column.values.min() >= 0 else "db")
        )
    elif attenuation and not (amplitude or power):
        raise InputError("should be in dB; codes cannot be read without the part", attenuation.text)
    if not (heading := amplitude or power):
        return attenuated
    if heading is power and heading.unit == "linear":
        heading = heading._replace(unit="power")
    is_level = (heading.unit or options.amplitude) == "db"
    column = table.numbers(heading, {"-inf": -NO_SIGNAL_DB} if is_level else None)
    if "%" in column.units and 0 < column.values.max() <= 1:
        notes.append(
            f"'{heading.text}' is in percent, and reaches only {column.values.max():g}%: are these shares of 1?"
        )
    if heading.role == "power" and "%" in column.units and not options.amplitude:
        options = options.replace(amplitude="power")
    if dialect.infers_units:
        strengths = read_strengths(column, "weight" if amplitude else "power", options, notes, dialect.amplitude)
    else:
        strengths = field_strengths(column, options, dialect.amplitude)
    if attenuation and attenuated is not None and (differs := np.abs(np.abs(strengths) - attenuated) > 0.006).any():
        cause = f"'{heading.text}' and '{attenuation.text}' disagree; delete the column that is out of date"
        raise InputError(cause, f"line {column.lines[differs.argmax()]}")
    return strengths


def flags(table: Table, heading: Heading, words: dict[str, float] | None = None) -> Booleans:
    column = table.bare_numbers(heading, _FLAG_WORDS | (words or {}))
    if (wrong := ~np.isin(column.values, (0, 1))).any():
        place = f"line {column.lines[int(wrong.argmax())]}, {heading.text}"
        raise InputError(f"should be 0 or 1, not {column.values[wrong][0]:g}; correct it, or skip the column", place)
    return column.values == 1


def failures(table: Table, notes: list[str]) -> Booleans | None:
    """Each row's, from columns such as `failed`, `flagged`, `ready`, or a `status` in words."""
    found = []
    for heading in (each for each in table.headings if not each.unit or each.unit in ("element", "elements", "flag")):
        if heading.role not in _FAILURE_WORDS:
            continue
        words, cells = (
            _FAILURE_WORDS[heading.role],
            {cell.casefold().removesuffix(".0") for cell in table.peek(heading)},
        )
        known = {*words, *([] if heading.role == "status" else [*_FLAG_WORDS, "0", "1"])}
        # A column of such a name may hold something else, and is then listed as not read.
        if not cells <= known and (heading.role == "status" or cells.isdisjoint(known - {""})):
            continue
        failed = flags(table, heading, words) != (heading.role == "working")
        found.append(failed)
        if failed.any() and heading.text != "failed":
            notes.append(f"The column '{heading.text}' marks {counted(int(failed.sum()), 'element')} as failed.")
    return np.any(found, axis=0) if found else None
