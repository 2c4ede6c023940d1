"""Units as files spell them, and columns of numbers converted from them. An unknown unit is never assumed."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.exchange.tables.numerals import LARGEST, parse_quantity
from workbench.model.design_keys import LIGHT_SPEED_M_PER_S
from workbench.model.errors import InputError, naming_field
from workbench.model.value import Booleans, Floats

METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "km": 1e3, "in": 0.0254, "mil": 2.54e-5, "ft": 0.3048}
LENGTH_UNITS = "wl", *METRES
ANGLE_UNITS = "deg", "rad"
VOLTS = {"kv": 1e3, "v": 1.0, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9, "pv": 1e-12, "fv": 1e-15}  # HFSS picks one a column
AMPLITUDE_UNITS = "linear", "power", "db", "attenuation", *VOLTS, "w", "mw", "dbm", "%"
NO_SIGNAL_DB = 999.0
HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_SPELLINGS = {
    "wl": "wavelength wavelengths lambda lambdas lam λ λ0 lambda0",
    "m": "meter meters metre metres",
    "cm": "centimeter centimeters centimetre centimetres",
    "mm": "millimeter millimeters millimetre millimetres",
    "um": "μm micron microns micrometer micrometers micrometre micrometres",
    "in": "inch inches",
    "mil": "mils",
    "ft": "foot feet",
    "deg": "degree degrees degs °",
    "rad": "radian radians rads",
    "linear": "lin voltage field",
    "db": "db dbi dbd dbic dbv dbv/m dbmv/m dbuv/m dbμv/m dba/m dbw dbw/m2 dbw/m^2 decibel decibels",
    "v": "volt volts v/m a/m",
    "mv": "mv/m ma/m",
    "uv": "μv uv/m μv/m",
    "w": "watt watts w/m2 w/m^2 va/m2 va/m^2 w/sr",
    "mw": "mw/m2 mw/m^2",
    "%": "percent pct",
}
_UNIT_OF = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def unit_named(text: str) -> str:
    """Its usual short name; an unknown unit stays as it is."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().strip(" .")
    key = re.sub(r"^db\((.*)\)$", r"db\1", text.replace(" ", ""))  # dB(V/m)
    return _UNIT_OF.get(key, text)


def parse_frequency_hz(text: str) -> float:
    """`2.4e9`, `2.4 GHz` or `2,4GHz`."""
    number, unit = parse_quantity(text, "comma" if re.fullmatch(r"\d+,(\d\d?|\d{4,})\D*", text) else "point")
    if unit.casefold() not in HERTZ or re.fullmatch(r"\d+,\d{3}\D*", text):
        raise InputError(f"should be a frequency such as 2.4e9 or 2.4GHz, not '{text:.40}'")
    if not 1 <= (frequency_hz := number * HERTZ[unit.casefold()]) <= 1e16:
        raise InputError(f"should be a frequency from 1 Hz to 1e16 Hz, not '{text:.40}'")
    return frequency_hz


def frequency_on(line: int, text: str) -> float:
    with naming_field(f"line {line}"):
        return parse_frequency_hz("".join(text.split()))


def frequency_in(text: str) -> float | None:
    """The one frequency that some free text names with its unit."""
    found = re.findall(r"(?<![\d.,])(\d{1,12}(?:\.\d{1,20})?(?:e[-+]?\d\d?)?) ?([kmgt]?hz)\b", text[:500].casefold())
    frequency_hz = float(found[0][0]) * HERTZ[found[0][1]] if len(found) == 1 else 0
    return frequency_hz if 1 <= frequency_hz <= 1e16 else None


def stated_frequency_hz(remarks: Sequence[str]) -> float | None:
    """From a remark such as `design frequency: 6500000000 Hz`."""
    for remark in remarks:
        if match := re.match(r"\W*(?:design )?frequency\s*[:=]\s*([\d.,e+]+\s*[kmgt]?hz)", remark, re.IGNORECASE):
            return parse_frequency_hz(match[1]) if re.match(r"[0.,]*[1-9]", match[1]) else None
    return None


def stated_unit(remarks: Sequence[str]) -> str:
    """From a remark such as `unit: meters`."""
    matches = (re.match(r"\W*units?\s*[:=]\s*(\w+)\W*$", remark, re.IGNORECASE) for remark in remarks)
    return next((unit_named(match[1]) for match in matches if match), "")


@dataclass(frozen=True, eq=False)
class Quantities:
    """A column of numbers, each with the unit that the file gives it, or ''."""

    title: str
    values: Floats
    units: Sequence[str]
    lines: Sequence[int]

    def by_unit(
        self, known: Sequence[str], option: str, chosen: str | None, usual: str
    ) -> Iterator[tuple[str, Booleans]]:
        """Each unit, with its rows. The user's choice outranks a format's `usual` unit, but not a stated one."""
        units, choices = np.array(self.units), ", ".join(known[:4] if option == "amplitude" else known)
        stated = dict.fromkeys(self.units)
        for unit in stated:
            rows = units == unit
            if unit in known:
                if (
                    chosen
                    and len(stated) == 1
                    and chosen != _KIND_OF.get(unit, unit)
                    and (unit, chosen) not in _COMPATIBLE
                ):
                    raise InputError(f"is {chosen}, but the file gives '{self.title}' in {unit}", f"--{option}")
                yield _COMPATIBLE.get((unit, chosen or ""), unit), rows
            elif unit and len(stated) > 1:
                raise InputError(f"'{unit}' is not a known unit", f"line {self.lines[rows.argmax()]}, {self.title}")
            elif chosen or (usual and not unit):
                yield chosen or usual, rows
            elif unit:
                raise needed(option, f"'{self.title}' is in '{unit:.30}', an unknown unit; choose from {choices}")
            elif option == "amplitude" or self.values[rows].any():
                raise needed(option, f"the file does not give the unit of '{self.title}'; choose from {choices}")


_KIND_OF = dict.fromkeys([*VOLTS, "%"], "linear") | dict.fromkeys(["w", "mw", "power %"], "power")
_KIND_OF |= {"dbm": "db"}
_SCALES = VOLTS | {"mw": 1e-3, "%": 1e-2, "power %": 1e-2}
# A stated unit that leaves room for the user's choice, and what the two make together.
_COMPATIBLE = {("db", "attenuation"): "attenuation", ("%", "power"): "power %"}


def lengths_wl(column: Quantities, options: ImportOptions, frequency_hz: float | None, usual: str = "") -> Floats:
    lengths = column.values.copy()
    if not set(ANGLE_UNITS).isdisjoint(column.units):
        raise InputError("is an angle, not a length; if it is a latitude or a longitude, head it so", column.title)
    for unit, rows in column.by_unit(LENGTH_UNITS, "unit", options.unit, usual):
        if unit != "wl":
            if frequency_hz is None:
                raise needed("frequency", f"the positions are in {unit}, and a design holds them in wavelengths")
            lengths[rows] *= METRES[unit] * frequency_hz / LIGHT_SPEED_M_PER_S
    return lengths


def angles_deg(column: Quantities, options: ImportOptions, usual: str = "") -> Floats:
    angles = column.values.copy()
    for unit, rows in column.by_unit(ANGLE_UNITS, "angle", options.angle, usual):
        angles[rows] *= 1 if unit == "deg" else 180 / math.pi
    return angles


def from_decibels(level_db: Floats) -> Floats:
    """The field. Programs write −999 and the like for none."""
    return np.where(level_db <= -900, 0, 10 ** np.clip(level_db / 20, -45, math.log10(LARGEST)))


def field_strengths(column: Quantities, options: ImportOptions, usual: str = "") -> Floats:
    """Proportional to voltage; negative only where the file has a negative linear amplitude."""
    strengths, kinds = column.values.copy(), set()
    for unit, rows in column.by_unit(AMPLITUDE_UNITS, "amplitude", options.amplitude, usual):
        values, kind = strengths[rows], _KIND_OF.get(unit, unit)
        if kind == "power" and (values < 0).any():
            line = column.lines[np.flatnonzero(rows)[values.argmin()]]
            raise InputError("is a power, which cannot be negative", f"line {line}, {column.title}")
        if kind in ("db", "attenuation"):
            level_db = -values if kind == "attenuation" else values - (30 if unit == "dbm" else 0)
            values = from_decibels(level_db)
        else:
            values = values * _SCALES.get(unit, 1)
        strengths[rows] = np.sqrt(values) if kind == "power" else values
        kinds.add("power" if unit == "dbm" else kind)
    if len(kinds) > 1:
        raise InputError(f"mixes units that cannot be compared: {' and '.join(sorted(kinds))}", column.title)
    return strengths
