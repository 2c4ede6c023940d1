"""CST's far-field text: Theta, Phi, the total, then magnitude and phase of two components, with units in brackets."""

import re

import numpy as np

from workbench.exchange.contents.far_field import FarField, FieldUnit, far_field, from_ludwig_3
from workbench.exchange.formats.format import Reader
from workbench.exchange.tables.headings import Heading
from workbench.exchange.tables.number_rows import number_rows
from workbench.exchange.tables.sheet import text_lines, uncommented
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.units import Quantities, angles_deg, field_strengths, unit_named
from workbench.model.errors import InputError
from workbench.model.value import Complexes, Floats

_COLUMN = re.compile(r"([^\[\]]{1,60})\[([^\[\]]{0,30})\]")
_TOTALS: dict[str, FieldUnit] = {"e": "V/m", "v": "V", "h": "", "p": "", "dir.": "directivity", "dir": "directivity"}
_TOTALS |= {"gain": "gain", "grlz": "realized gain", "rlzd": "realized gain", "realizedgain": "realized gain"}
_FIELDS = "e", "v", "h"


def _header(source: Source) -> tuple[int, list[Heading]]:
    for number, line in source.head:
        columns = _COLUMN.findall(line[:1000]) if "abs" in line.casefold() else []
        names = ["".join(name.split()).strip('#,;|"').casefold() for name, _ in columns]
        # HFSS's reports have abs(GainTotal) [] too.
        if len(names) > 2 and any(_inside(name, "abs") in (*_TOTALS, "theta", "phi") for name in names[2:]):
            return number, [Heading(at, name, name, unit_named(columns[at][1])) for at, name in enumerate(names)]
    return 0, []


def _inside(name: str, function: str) -> str:
    match = re.fullmatch(rf"{function}\((rlzd|[^()]*)[^()]*\)", name)
    return match[1] if match else ""


def _read(source: Source) -> FarField:
    (header_line, headings), options = _header(source), source.options
    if {each.text for each in headings[:2]} != {"theta", "phi"}:
        raise InputError(
            "should start with Theta and Phi; in CST, plot it in spherical coordinates", f"line {header_line}"
        )
    lines = [each for each in uncommented(text_lines(source.text)) if each[0] > header_line and each[1].strip("- \t,;")]
    lines = [each for each in lines if "[" not in each[1] or not _COLUMN.match(each[1])]  # Each cut may have a header.
    values, numbers = number_rows(lines, len(headings), options.decimal), [number for number, _ in lines]
    columns = [Quantities(each.text, values[:, each.place], [each.unit] * len(lines), numbers) for each in headings]
    sizes = {name: column for column in columns if (name := _inside(column.title, "abs"))}
    phases = {name: column for column in columns if (name := _inside(column.title, "phase"))}
    total = next((name for name in sizes if name in _TOTALS), None)
    names = [name for name in sizes if name != total]
    if total is None and len(names) != 2:
        raise InputError("should name the total, such as Abs(E) or Abs(Dir.), or two components", f"line {header_line}")
    # Without a unit, a field is in volts, and a gain or a directivity is a ratio of powers.
    usual = "" if total is None else "linear" if total in _FIELDS else "power"
    strengths = {name: field_strengths(column, options, usual) for name, column in sizes.items()}
    phi_deg, theta_deg = (angles_deg(each, options, "deg") for each in sorted(columns[:2], key=lambda each: each.title))
    field = strengths[total] if total else np.zeros(len(lines))
    if len(names) == 2:
        both, notes = np.hypot(*(strengths[name] for name in names)), []
        # Some writers fill in the components only, and leave the total at zero.
        if field.any() and not _agree(field, both):
            notes.append("The two components do not add up to the total, so only the total is used.")
            return far_field(READER.title, theta_deg, phi_deg, field, notes, unit=_TOTALS[total or ""])
        turns = {name: np.exp(1j * np.radians(angles_deg(phases[name], options, "deg"))) for name in phases}
        parts = {name: strengths[name] * turns[name] for name in names if name in turns}
        field = _components(parts, phi_deg, total == "h") if parts.keys() in _PAIRS else both
    return far_field(READER.title, theta_deg, phi_deg, field, unit=_TOTALS.get(total or "", ""))


_PAIRS = {"theta", "phi"}, {"horiz", "verti"}


def _agree(total: Floats, both: Floats) -> bool:
    return bool(np.abs(np.abs(total) - both).max() <= 0.02 * both.max())  # CST prints four digits, of dB too.


def _components(parts: dict[str, Complexes], phi_deg: Floats, is_magnetic: bool) -> Floats:
    if "theta" in parts:
        pair = np.column_stack([parts["theta"], parts["phi"]])
    else:
        pair = from_ludwig_3(parts["horiz"], parts["verti"], phi_deg)
    return pair[:, ::-1] * (1, -1) if is_magnetic else pair  # E is along H × r.


READER = Reader(
    "CST far-field text",
    (".txt",),
    "pattern",
    lambda source: bool(_header(source)[1]),
    _read,
    holds="a field, gain or power density, in dB or linear; θ and φ or Ludwig 3 components with their phases",
    checked_with="headers saved by CST, and another program's file in its layout; **no whole file**",
)
