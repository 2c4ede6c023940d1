"""The field that some of a table's columns give together: a total, two magnitudes, or two components with phases."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.exchange.contents.far_field import FieldUnit, from_circular, from_ludwig_3
from workbench.exchange.tables.bare_units import shown_angle_unit, shows_decibels
from workbench.exchange.tables.headings import Heading
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.exchange.tables.pattern_headings import POWER_RATIOS, PatternHeading
from workbench.exchange.tables.table import Table
from workbench.exchange.tables.units import NO_SIGNAL_DB, VOLTS, angles_deg, field_strengths
from workbench.model.errors import InputError
from workbench.model.value import Complexes, Floats

# Components at right angles. Of the last two pairs a file does not say which way they point.
_PAIRS = ("theta", "phi"), ("x", "y"), ("right", "left"), ("co", "cross"), ("horizontal", "vertical")
_ORIENTED = _PAIRS[:3]
_CARTESIAN = "ex", "ey", "ez"
_NO_SIGNAL = dict.fromkeys(["-inf", "-infinity", "-1.#inf"], -NO_SIGNAL_DB)


class PatternColumn(NamedTuple):
    heading: Heading
    meaning: PatternHeading


def are_decibels(table: Table, columns: list[PatternColumn]) -> bool:
    """Whether levels with no unit show that they are in dB: a power is never negative, and a field seldom by much."""
    unmarked = Table(table.headings, table.rows, [], table.separator, table.decimal)  # This look is no reading.
    for heading, meaning in columns:
        if meaning.part == "size" and not (meaning.unit or meaning.is_doubtful or table.is_complex(heading)):
            values = unmarked.numbers(heading._replace(unit=""), _NO_SIGNAL).values
            is_power = meaning.measure in (*POWER_RATIOS, "power")
            if values.any() and shows_decibels(values, "power" if is_power else "magnitude"):
                return True
    return False


def _across(xyz: Complexes, theta_deg: Floats, phi_deg: Floats) -> Complexes:
    """[sample, (Eθ, Eφ)] of a field that is given along x, y and z."""
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    outward = xyz[0] * np.cos(phi) + xyz[1] * np.sin(phi)
    return np.column_stack(
        [outward * np.cos(theta) - xyz[2] * np.sin(theta), xyz[1] * np.cos(phi) - xyz[0] * np.sin(phi)]
    )


class FieldColumns:
    """The columns of one cut at one frequency."""

    def __init__(
        self, table: Table, columns: list[PatternColumn], is_db: bool, options: ImportOptions, notes: list[str]
    ) -> None:
        self._table, self._is_db, self._options, self._notes = table, is_db, options, notes
        self._columns = [each for each in columns if not each.meaning.is_doubtful] or columns
        self.unit: FieldUnit = ""

    def field(self, theta_deg: Floats | None, phi_deg: Floats) -> Floats | Complexes:
        """Each row's (Eθ, Eφ) if the columns give them, or else its total strength."""
        for pair in _ORIENTED:
            if all(map(self._has_phase, pair)):
                self._check_units(pair)
                first, second = map(self._complex, pair)
                if pair == ("x", "y"):
                    return from_ludwig_3(first, second, phi_deg)
                return np.column_stack(from_circular(first, second) if pair == ("right", "left") else (first, second))
        if theta_deg is not None and all(map(self._has_phase, _CARTESIAN)):
            self._check_units(_CARTESIAN)
            return _across(np.array([self._complex(name) for name in _CARTESIAN]), theta_deg, phi_deg)
        if self._has_size("total"):
            return self._size("total")
        for names in *_PAIRS, _CARTESIAN:
            if all(map(self._has_size, names)):
                self._check_units(names)
                return np.linalg.norm([self._size(name) for name in names], axis=0)
        if given := [name for name in _CARTESIAN if self._has_size(name)]:
            self._note(f"The file holds only {' and '.join(map(str.capitalize, given))}; the rest was taken as zero.")
            return np.linalg.norm([self._size(name) for name in given], axis=0)
        if component := next((name for pair in _PAIRS for name in pair if self._has_size(name)), None):
            self._note(f"The file holds one polarization ({component}), which stands for the whole pattern.")
            return self._size(component)
        raise needed("columns", "no column holds a gain or a field; list them, such as theta,phi,gain")

    def _check_units(self, pair: tuple[str, ...]) -> None:
        sizes = [each for each in self._columns if each.meaning.component in pair and each.meaning.part != "phase"]
        bare = next((each for each in sizes if not each.meaning.unit), None)
        if bare and any(each.meaning.unit in VOLTS and each.meaning.measure == bare.meaning.measure for each in sizes):
            raise InputError("has no known unit, and the other component has; give each, as in [mV]", bare.heading.text)

    def _find(self, component: str, part: str) -> PatternColumn | None:
        found = [each for each in self._columns if (each.meaning.component, each.meaning.part) == (component, part)]
        if len(found) > 1 and (found[0].meaning == found[1].meaning or found[0].meaning.is_doubtful):
            names = (each.heading.text for each in found[:2])
            raise needed("columns", "both '{}' and '{}' could be the pattern; put - for one".format(*names))
        return found[0] if found else None

    def _is_cartesian(self, component: str) -> bool:
        return bool(self._find(component, "real") and self._find(component, "imag"))

    def _has_size(self, component: str) -> bool:
        return self._is_cartesian(component) or bool(self._find(component, "size"))

    def _has_phase(self, component: str) -> bool:
        size, phase = self._find(component, "size"), self._find(component, "phase")
        return self._is_cartesian(component) or bool(size and (phase or self._table.is_complex(size.heading)))

    def _size(self, component: str) -> Floats:
        column = self._find(component, "size")
        is_real = column and not self._table.is_complex(column.heading)
        return np.abs(self._strengths(column) if column and is_real else self._complex(component))

    def _complex(self, component: str) -> Complexes:
        real, imag, size, phase = (self._find(component, part) for part in ("real", "imag", "size", "phase"))
        if real and imag:
            return self._strengths(real) + 1j * self._strengths(imag)
        if size and self._table.is_complex(size.heading):
            self.unit = "V" if size.meaning.unit in VOLTS else ""
            return self._table.complex_numbers(size.heading) * VOLTS.get(size.meaning.unit, 1)
        assert size and phase
        phases = self._table.numbers(phase.heading._replace(unit=phase.meaning.unit))
        usual = shown_angle_unit(phases.values)
        return self._strengths(size) * np.exp(1j * np.radians(angles_deg(phases, self._options, usual)))

    def _strengths(self, column: PatternColumn) -> Floats:
        meaning, options, name = column.meaning, self._options, column.heading.text
        is_ratio, unit, usual = meaning.measure in POWER_RATIOS, meaning.unit, ""
        if unit == "linear" and meaning.measure != "field":  # That says only that it is not in dB.
            unit, usual = "", "power" if meaning.measure else ("linear" if column.heading.role == "amplitude" else "")
        values = self._table.numbers(column.heading._replace(unit=unit), _NO_SIGNAL)
        if meaning.part != "size" or (meaning.measure == "field" and not self._is_db):
            usual = "linear"
        elif self._is_db and not (usual or any(values.units)):
            usual = "db"
            if not options.amplitude:
                self._note("The levels have no unit. They reach below zero, and were read as dB.")
        elif meaning.is_named_in_full and not any(values.units):
            usual = "power"
            options = options.replace(amplitude="power") if options.amplitude == "linear" else options
        if is_ratio and usual == "power" and not meaning.is_named_in_full and not options.amplitude:
            self._note(f"'{name}' is a gain, and was read as a ratio of powers, not of fields.")
        self.unit = meaning.measure if is_ratio else "V" if unit in VOLTS else ""  # type: ignore[assignment]
        return field_strengths(replace(values, values=values.values * meaning.db_factor), options, usual)

    def _note(self, note: str) -> None:
        if note not in self._notes:
            self._notes.append(note)
