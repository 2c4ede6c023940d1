"""Any table with a row for each element: our own, other programs', and plain lists."""

import re
from dataclasses import replace

import numpy as np

from workbench.exchange.contents.array_file import ArrayFile
from workbench.exchange.contents.delays import read_delays_ps
from workbench.exchange.contents.orientations import read_frames
from workbench.exchange.contents.other_coordinates import from_geodetic, from_polar
from workbench.exchange.contents.row_order import rows_of_beams
from workbench.exchange.contents.weight_columns import Dialect, failures, flags, weights
from workbench.exchange.formats.format import Reader
from workbench.exchange.tables.axes import is_surveyed, polar_axes, with_axes
from workbench.exchange.tables.bare_units import UNWRAPPED_RAD, read_angles_deg
from workbench.exchange.tables.headings import Heading, heading_of, name_key
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.exchange.tables.numerals import is_number
from workbench.exchange.tables.table import Table
from workbench.exchange.tables.units import LENGTH_UNITS, lengths_wl, stated_frequency_hz, stated_unit
from workbench.model.counting import counted
from workbench.model.design_keys import LIGHT_SPEED_M_PER_S
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_ELEMENTS
from workbench.model.value import Floats, Integers

_OWN_DERIVED = "ring", "attenuator_code", "phase_code", "attenuator_volts", "phase_volts", "delay_code", "z_mm"
_OWN = Dialect("Element table", "wl", "linear", "deg", _OWN_DERIVED)
_PHASED_ARRAY_MODELING = Dialect("phased-array-modeling CSV", "m", "linear", "deg", ("weight_mag", "weight_phase_deg"))
_PLAIN = Dialect("Table")
_SPOKEN_ROLES = "x", "y", "z", "latitude", "longitude", "amplitude", "phase"  # A comment may tell the columns by these.
_WEIGHT_ROLES = {
    "element",
    "source",
    "amplitude",
    "power",
    "attenuation",
    "phase",
    "delay",
    "real",
    "failed",
    "working",
    "status",
}


def _names_elements(headings: list[Heading]) -> bool:
    headings = with_axes(headings)
    roles = {heading.role for heading in headings}
    axes = [each for each in headings if each.role in ("x", "y", "z") and each.unit in ("", *LENGTH_UNITS)]
    is_line = bool(axes) and (len(headings) == 1 or len(axes) > 1 or axes[0].unit != "" or bool(roles & _WEIGHT_ROLES))
    has_pair = {"x", "y"} <= roles or {"latitude", "longitude"} <= roles or polar_axes(headings) is not None
    return has_pair or is_line or len(roles & _WEIGHT_ROLES) > 1


def read_array_table(table: Table, options: ImportOptions, dialect: Dialect | None = None) -> ArrayFile:
    notes: list[str] = []
    table = replace(table, headings=with_axes(table.headings)) if table.headings else _with_plain_headings(table, notes)
    dialect = dialect or _dialect_of(table)
    frequency_hz = _frequency_hz(table, options, notes)
    xyz_wl = _positions_wl(table, options, dialect, frequency_hz, notes)
    names, rows = rows_of_beams(table, xyz_wl is not None, notes)
    if xyz_wl is not None and (astray := np.abs(xyz_wl[rows] - xyz_wl[rows[0]]).max(axis=2) > 1e-6).any():
        raise InputError("the element is not where the first beam has it", f"line {table.rows[rows[astray][0]].number}")
    amplitude, phase_deg = _driven_weights(table, options, dialect, notes)
    steering, on, failed = table.find("steering"), table.find("on"), failures(table, notes)
    steering_deg = steering and read_angles_deg(table.numbers(steering), options, notes, dialect.angle, UNWRAPPED_RAD)
    columns = {
        "amplitude": amplitude,
        "phase_deg": phase_deg,
        "steering_deg": steering_deg,
        "on": flags(table, on) if on else None,
        "delay_ps": read_delays_ps(table),
    }
    if xyz_wl is None and amplitude is None and phase_deg is None and failed is None and columns["delay_ps"] is None:
        raise needed("columns", "no column is called x and y, amplitude or phase; list them, such as x,y,amplitude")
    groups, frames = _groups(table), None if xyz_wl is None else read_frames(table, options, notes)
    if (xyz_wl is None or phase_deg is not None) and amplitude is None and (gain := table.find("gain")):
        advice = "If it is the amplitude, name it so; measured gains are taken as a calibration or as a part's states"
        notes.append(f"The excitation has no amplitudes, for '{gain.text}' is not read. {advice}.")
    table.pass_over(each for each in table.headings if _key(each) in dialect.derived)
    return ArrayFile(
        dialect.title,
        None if xyz_wl is None else xyz_wl[rows[0]],
        frequency_hz,
        names,
        failed=None if failed is None else failed[rows].max(axis=0),
        groups=None if groups is None else groups[rows[0]],
        frames=None if frames is None else frames[rows[0]],
        is_delivered=dialect.is_delivered,
        has_own_axes=dialect.title == _OWN.title or is_surveyed(table.headings),
        notes=(*notes, *table.unread_notes()),
        **{key: None if values is None else values[rows] for key, values in columns.items()},
    )


def _with_plain_headings(table: Table, notes: list[str]) -> Table:
    width, first = len(table.rows[0].cells), [row.cells[0] for row in table.rows]
    is_numbered = any(first == [str(start + at) for at in range(len(first))] for start in (0, 1))
    names = ["name"] if width > 2 and not any(map(is_number, first)) else []
    if width == 1:
        raise needed("columns", "the file has one column and no header; name it, such as x or amplitude")
    if width > 3 + len(names) or (width == 3 and is_numbered):
        why = f"the file has {width} columns and no header; list them, such as x,y,z or element,x,y,amplitude,phase"
        raise needed("columns", why)
    for remark in table.remarks:
        spoken = [role for word in re.findall(r"\w+", remark) if (role := heading_of(0, word).role) in _SPOKEN_ROLES]
        if len(roles := list(dict.fromkeys(spoken))) > 1 and roles != ["x", "y", "z"][: len(roles)]:
            raise needed("columns", f"the file has no header, and says '{remark:.80}'; list them, such as y,x")
    axes = ["x", "y", "z"][: width - len(names)]
    notes.append(f"There is no header: the columns were read as {', '.join(names + axes)}.")
    return table.named(["-" for _ in names] + axes)


def _key(heading: Heading) -> str:
    return re.sub(r"[\W_]+", "_", name_key(heading.text)).strip("_")


def _dialect_of(table: Table) -> Dialect:
    texts = set(map(_key, table.headings))
    if {"beam", "on", "amplitude", "phase_deg"} <= texts:
        return _OWN if "x_wl" in texts else replace(_OWN, length="")
    if {"x", "y", "weight_real", "weight_imag", "weight_mag"} <= texts:
        return _PHASED_ARRAY_MODELING
    return replace(_PLAIN, title="BeamScope CSV") if {"x_wavelength", "phase_degree"} <= texts else _PLAIN


def _frequency_hz(table: Table, options: ImportOptions, notes: list[str]) -> float | None:
    stated_hz = stated_frequency_hz(table.remarks)
    twins = {(each.role, each.unit): each for each in table.headings if each.role in ("x", "y")}
    if {(axis, unit) for axis in "xy" for unit in ("wl", "mm")} <= twins.keys():
        wl, mm = (np.concatenate([table.numbers(twins[axis, unit]).values for axis in "xy"]) for unit in ("wl", "mm"))
        if wl @ mm > 0:
            wavelength_mm = (mm @ mm) / (wl @ mm)
            if np.abs(wl * wavelength_mm - mm).max() > 0.01 * wavelength_mm:
                raise InputError("disagree; delete the pair that is out of date", "x_wl, y_wl and x_mm, y_mm")
            stated_hz = float(f"{1000 * LIGHT_SPEED_M_PER_S / wavelength_mm:.7g}")
    if options.frequency_hz and stated_hz and abs(options.frequency_hz / stated_hz - 1) > 1e-6:
        notes.append(
            f"The file was made for {stated_hz / 1e9:g} GHz, and is used at {options.frequency_hz / 1e9:g} GHz."
        )
    return options.frequency_hz or stated_hz


def _positions_wl(
    table: Table, options: ImportOptions, dialect: Dialect, frequency_hz: float | None, notes: list[str]
) -> Floats | None:
    axes = [table.find(axis, "wl") for axis in "xyz"]
    if not (axes[0] and axes[1]):  # Then `x_error` or `z (ohm)` is no axis.
        axes = [each if each and (each.unit in ("", *LENGTH_UNITS) or options.unit) else None for each in axes]
    if not (axes[0] or axes[1]) and (local_wl := from_geodetic(table, options, frequency_hz, notes)) is not None:
        return local_wl
    if not (given := [each for each in axes if each]):
        return from_polar(table, options, frequency_hz, notes)
    xyz_wl, stated = np.zeros((len(table.rows), 3)), stated_unit(table.remarks)
    for at, heading in enumerate(axes):
        if heading:
            # Heights are in the unit of the other axes, if only those name one.
            column = table.numbers(heading._replace(unit=heading.unit or stated or (given[0].unit if at == 2 else "")))
            xyz_wl[:, at] = lengths_wl(column, options, frequency_hz, dialect.length)
    if len(given) == 1:
        if not table.find("beam") and len(np.unique(xyz_wl, axis=0)) < len(xyz_wl):
            why = f"'{given[0].text}' is the only axis found, and its values repeat; list the columns, such as x,y"
            raise needed("columns", why)
        notes.append(f"The only axis is '{given[0].text}': the elements form a line along {'y' if axes[1] else 'x'}.")
        return xyz_wl[:, ::-1] if axes[2] else xyz_wl
    return xyz_wl


def _driven_weights(
    table: Table, options: ImportOptions, dialect: Dialect, notes: list[str]
) -> tuple[Floats | None, Floats | None]:
    """A terminated port is not driven, whatever its other cells hold."""
    heading = table.find("terminated")
    if heading is None or not (terminated := flags(table, heading, {"": 0})).any():
        return weights(table, options, dialect, notes)
    if terminated.all():
        raise InputError("every port is terminated, so nothing is driven", heading.text)
    notes.append(f"{counted(int(terminated.sum()), 'terminated port is', 'terminated ports are')} not driven.")
    driven = replace(table, rows=[row for row, is_off in zip(table.rows, terminated, strict=True) if not is_off])
    found = np.zeros((2, len(terminated)))
    for values, of_driven, resting in zip(found, weights(driven, options, dialect, notes), (1, 0), strict=True):
        values[~terminated] = resting if of_driven is None else of_driven
    return found[0], found[1]


def _groups(table: Table) -> Integers | None:
    """Each row's subarray, from 1."""
    heading = next((each for each in table.headings if each.role == "group" and not each.unit), None)
    if heading is None or not all(cell.isdecimal() and len(cell) < 10 for cell in table.peek(heading)):
        return None
    numbers = np.array([int(cell) for cell in table.texts(heading)])
    return (
        numbers
        if 1 <= numbers.min() <= numbers.max() <= MOST_ELEMENTS
        else np.unique(numbers, return_inverse=True)[1] + 1
    )


READER = Reader(
    "Table of elements",
    (".csv", ".tsv", ".txt", ".dat", ".xlsx"),
    "array",
    lambda _: True,
    lambda source: read_array_table(source.table, source.options),
    holds="[see below](#tables-of-elements): positions, weights and flags",
    checked_with="the layouts of LOFAR, HERA, SKA-Low, PANSY and OSKAR; HFSS's element list; phased-array-modeling",
    is_header=_names_elements,
)
