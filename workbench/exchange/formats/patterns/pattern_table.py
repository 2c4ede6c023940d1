"""A pattern as a table: HFSS's reports, a chamber's sweeps, or cuts typed from a data sheet.

θ, φ, the frequency and a model's variables may each run down a column or stand in the headings of the values.
"""

import re
from dataclasses import replace

import numpy as np

from workbench.exchange.contents.chamber_angles import (
    evenly_stepped,
    from_azimuth_and_elevation,
    from_one_angle,
    nominal,
)
from workbench.exchange.contents.far_field import Block, FarField, chosen_block, far_field, strength_of
from workbench.exchange.contents.pattern_columns import FieldColumns, PatternColumn, are_decibels
from workbench.exchange.formats.format import Reader
from workbench.exchange.tables.axes import polar_axes
from workbench.exchange.tables.bare_units import shown_angle_unit
from workbench.exchange.tables.header import LEAST_SWEEP
from workbench.exchange.tables.headings import ANGLE_ROLES, Heading
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.exchange.tables.pattern_headings import POWER_RATIOS, pattern_heading
from workbench.exchange.tables.pattern_layouts import HFSS_RESULT, VARIABLE, in_company, under_frequencies, widened
from workbench.exchange.tables.source import Source
from workbench.exchange.tables.table import Table
from workbench.exchange.tables.units import ANGLE_UNITS, HERTZ, angles_deg, stated_frequency_hz, unit_named
from workbench.model.errors import InputError
from workbench.model.value import Floats

_LEAST_BARE_HZ = 1e6
_LEAST_STATED_DBI = 0.5
_TOTAL = re.compile(r"(?<![a-z])tot(al)?(?![a-z])", re.IGNORECASE)
_POLARIZATION = re.compile(r"(?:[hv]|horizontal|vertical)[- _]{0,3}pol", re.IGNORECASE)
_PLANES_NOTE = "The E, horizontal or azimuth plane was put at φ = 0°, along x, and the other at φ = 90°."


def _is_sweep(heading: Heading) -> bool:
    """`Theta [deg]` is, but `Phi=90 (dB)` and `Azimuth gain` are not."""
    if heading.role not in (*ANGLE_ROLES, "frequency"):
        return False
    return heading.unit in ("", *ANGLE_UNITS, *HERTZ) or (heading.place == 0 and not re.search(r"\d|db", heading.unit))


def _split(headings: list[Heading]) -> tuple[dict[str, Heading], list[PatternColumn]]:
    """The sweeps by their role, and the columns of values."""
    sweeps = {each.role: each for each in reversed(headings) if _is_sweep(each)}
    if "angle" in sweeps or ("theta" in sweeps and "phi" not in sweeps):  # Then these name cuts.
        sweeps = {role: each for role, each in sweeps.items() if role not in ("azimuth", "elevation")}
    taken = {
        each.place
        for each in headings
        if each.role in ("element", "source") or (each.role in sweeps and _is_sweep(each))
    }
    columns = [
        PatternColumn(each, meaning)
        for each in headings
        if each.place not in taken and (meaning := pattern_heading(each.cell))
    ]
    swept = _swept_across(columns)
    if sweeps.keys() <= {"frequency"} and swept and len(swept) == len(headings) - 1 and swept[0] > 0:
        # Above the angles, the corner is empty or names what runs across.
        return {"angle": headings[0]._replace(role="angle", unit="")}, columns
    return sweeps, columns


def _swept_across(columns: list[PatternColumn]) -> list[float]:
    """The numbers or frequencies that head the columns, if they are many and rise."""
    numbers = [each.meaning.frequency_hz or each.meaning.number for each in columns]
    swept = [number for number in numbers if number is not None]
    return swept if len(swept) >= LEAST_SWEEP and (np.diff(swept) > 0).all() else []


def _names_gains(headings: list[Heading]) -> bool:
    headings = in_company(headings)
    roles = {heading.role for heading in headings}
    if {"x", "y"} <= roles or (roles & {"x", "y", "z"} and "gain" not in roles) or polar_axes(headings):
        return False
    if roles.isdisjoint((*ANGLE_ROLES, "frequency")) and (not headings or headings[0].cell):
        return False
    sweeps, columns = _split(headings)
    sizes = [each.meaning for each in columns if each.meaning.part != "phase"]
    # In a table of weights, an angle is a phase or a rotation.
    is_of_weights = roles & {"element", "source"} and not any(each.measure in POWER_RATIOS for each in sizes)
    return bool(sizes) and _has_angles(sweeps, columns) and ("theta" in sweeps or not is_of_weights)


def _has_angles(sweeps: dict[str, Heading], columns: list[PatternColumn]) -> bool:
    in_headings = any(each.meaning.theta_deg is not None for each in columns) or bool(_swept_across(columns))
    return ("frequency" in sweeps and in_headings) or not sweeps.keys().isdisjoint(ANGLE_ROLES)


def _is_pattern_table(source: Source) -> bool:
    headings = under_frequencies(source.table).headings
    return _names_gains(headings) or (source.is_pattern and {"x", "source"}.isdisjoint(each.role for each in headings))


def read_pattern_table(table: Table, options: ImportOptions) -> FarField:
    table, notes = widened(under_frequencies(table)), list[str]()
    table = replace(table, headings=in_company(table.headings))
    if not table.headings and len(table.rows[0].cells) == 2:
        table = table.named(["theta", "gain"])
        notes.append("There is no header: the columns were read as theta, gain.")
    sweeps, columns = _split(table.headings)
    if not columns or not _has_angles(sweeps, columns):
        raise needed("columns", "no columns are called theta and gain; list them, such as theta,phi,gain")
    for again in (each for each in table.headings if each.role in sweeps and _is_sweep(each)):
        if again.place != sweeps[again.role].place and table.texts(again) != table.peek(sweeps[again.role]):
            raise InputError(f"its two columns '{again.text}' differ; give all the cuts at the same angles")
    columns = _with_cuts(_with_numbers_explained(columns, sweeps, table, options, notes), sweeps, notes)
    table, columns, frequency_hz = _one_pattern(table, sweeps, columns, options, notes)
    angles = {role: _angles_deg(table, sweeps, role, options) for role in ANGLE_ROLES if role in sweeps}
    cuts: dict[tuple[float | None, float | None], list[PatternColumn]] = {}
    for column in columns:
        cuts.setdefault((column.meaning.theta_deg, column.meaning.phi_deg), []).append(column)
    if len(cuts) > 1:
        cuts.pop((None, None), None)  # such as a mean of the cuts
    samples, level, is_db = [], np.zeros(len(table.rows)), are_decibels(table, columns)
    for (theta, phi), group in cuts.items():
        phi_deg = angles.get("phi", level) if phi is None else level + phi
        reader = FieldColumns(table, group, is_db, options, notes)
        given_deg = angles.get("theta") if theta is None else level + theta
        field = reader.field(given_deg, phi_deg)
        if given_deg is not None and (options.normal_deg is None or len(angles) > 1):
            samples.append((given_deg, phi_deg, field))
        elif {"azimuth", "elevation"} <= angles.keys():
            samples.append(from_azimuth_and_elevation(angles["azimuth"], angles["elevation"], field, notes))
        elif role := next((role for role in angles if role != "phi"), None):
            samples.append((from_one_angle(role, angles[role], field, options.normal_deg, notes), phi_deg, field))
        else:
            raise needed("columns", "the file has φ but no θ; if it is a cut through the normal, list theta,gain")
    samples = [evenly_stepped(*sample, notes) for sample in samples]
    if len({field.ndim for *_, field in samples}) > 1:
        samples = [(thetas, phis, strength_of(field)) for thetas, phis, field in samples]
    theta_deg, phi_deg, field = (np.concatenate(each) for each in zip(*samples, strict=True))
    is_hfss = any(HFSS_RESULT.search(column.heading.cell) for column in columns)
    title = "HFSS report" if is_hfss and all("[" in each.cell for each in sweeps.values()) else "Gain table"
    notes = [*dict.fromkeys(notes), *table.unread_notes()]
    found = far_field(title, theta_deg, phi_deg, field, notes, unit=reader.unit, frequency_hz=frequency_hz)
    peak_dbi = 20 * np.log10(found.strength.max())
    # Tables that are normalized to 0 dB are often headed dBi all the same.
    is_in_dbi = all("dbi" in column.heading.cell.casefold() for column in columns) and peak_dbi > _LEAST_STATED_DBI
    return replace(found, stated_gain_dbi=float(peak_dbi)) if is_in_dbi else found


def _angles_deg(table: Table, sweeps: dict[str, Heading], role: str, options: ImportOptions) -> Floats:
    def unit_of(heading: Heading) -> str:
        return next((unit for unit in ANGLE_UNITS if unit in map(unit_named, heading.unit.split())), "")

    columns = {
        key: table.numbers(each._replace(unit=unit_of(each))) for key, each in sweeps.items() if key != "frequency"
    }
    # A sweep must reach the horizon and need not pass a turn, so its size tells degrees from radians.
    shown = shown_angle_unit(np.concatenate([column.values for column in columns.values()]))
    return nominal(angles_deg(columns[role], options, shown or max(map(unit_of, sweeps.values()))))


def _with_numbers_explained(
    columns: list[PatternColumn], sweeps: dict[str, Heading], table: Table, options: ImportOptions, notes: list[str]
) -> list[PatternColumn]:
    """Headings that are bare numbers are the other angle if they can be, or else frequencies."""
    numbers = np.array([each.meaning.number for each in columns if each.meaning.number is not None])
    if not len(numbers):
        return columns
    said = " ".join([table.headings[0].cell, *table.remarks[-2:]]).casefold()
    angles = sweeps.keys() - {"frequency"}
    if len(angles) < 2 and numbers.min() <= 0 and np.abs(numbers).max() <= 360:
        key, scale = "theta_deg" if angles <= {"phi"} else "phi_deg", 1.0
        notes.append(f"The numbers in the header were read as {'θ' if angles <= {'phi'} else 'φ'}, in degrees.")
    else:
        key, scale = "frequency_hz", _hertz_per_unit(numbers, said, options, notes)
    return [
        PatternColumn(heading, meaning if meaning.number is None else replace(meaning, **{key: meaning.number * scale}))  # type: ignore[arg-type]
        for heading, meaning in columns
    ]


def _hertz_per_unit(numbers: Floats, said: str, options: ImportOptions, notes: list[str]) -> float:
    if len(units := set(re.findall(r"(?<![\d.] )(?<![a-z\d])[kmgt]?hz\b", said))) == 1:
        return HERTZ[units.pop()]
    if numbers.min() >= _LEAST_BARE_HZ:
        return 1.0
    listed = f"{numbers.min():g} to {numbers.max():g}"
    if options.frequency_hz is None:
        raise needed("frequency", f"the file holds the frequencies {listed}, in a unit that it does not give")
    for unit in "GHz", "MHz", "kHz", "Hz":
        if numbers.min() / 2 <= options.frequency_hz / HERTZ[unit.casefold()] <= 2 * numbers.max():
            notes.append(f"The frequencies {listed} have no unit, and were read as {unit}.")
            return HERTZ[unit.casefold()]
    raise InputError(f"is not among the file's frequencies, {listed}, in any unit", "--frequency")


def _with_cuts(columns: list[PatternColumn], sweeps: dict[str, Heading], notes: list[str]) -> list[PatternColumn]:
    """Beside one angle, Horizontal and Vertical are cuts. Beside two, or beside their total, they are polarizations."""
    are_cuts = len(sweeps.keys() - {"frequency"}) == 1 and not any(_TOTAL.search(each.heading.cell) for each in columns)
    planes = {"horizontal": 0.0, "vertical": 90.0} if are_cuts else {}
    for at, (heading, meaning) in enumerate(columns):
        if meaning.phi_deg is None and meaning.component in planes and not _POLARIZATION.search(heading.cell):
            meaning = replace(meaning, component="total", phi_deg=planes[meaning.component], is_named_plane=True)
            columns[at] = PatternColumn(heading, meaning)
    notes += [_PLANES_NOTE] if any(each.meaning.is_named_plane for each in columns) else []
    return columns


def _one_pattern(
    table: Table, sweeps: dict[str, Heading], columns: list[PatternColumn], options: ImportOptions, notes: list[str]
) -> tuple[Table, list[PatternColumn], float | None]:
    """The rows and the columns of one frequency and one variation of the model."""
    taken = {each.heading.place for each in columns if not each.meaning.is_doubtful}
    taken |= {each.place for each in sweeps.values()}
    variables = [each for each in table.headings if each.place not in taken and VARIABLE.fullmatch(each.cell)]
    # HFSS puts its sweeps first; what follows the values is another result, such as an axial ratio.
    variables = [each for each in variables if each.place < max(each.place for each in sweeps.values())]
    columns = [each for each in columns if each.heading not in variables]
    numeric = {each.heading.place for each in columns if not each.meaning.is_doubtful}
    headings = [each._replace(role="gain") if each.place in numeric else each for each in table.headings]
    headings[0] = next((each for each in sweeps.values() if each.place == 0), headings[0])
    table = replace(table, headings=headings)
    row_hz: list[float | None] = [stated_frequency_hz(table.remarks)] * len(table.rows)
    if heading := sweeps.get("frequency"):
        swept = table.numbers(heading)
        if not HERTZ.keys() >= set(swept.units):
            raise InputError("should be in Hz, kHz, MHz or GHz", heading.text)
        bare = 1.0 if all(swept.units) else _hertz_per_unit(swept.values, "", options, notes)
        row_hz = (swept.values * [HERTZ[unit] if unit else bare for unit in swept.units]).tolist()
    labels = [[f"{each.text} = {cell}" for cell in table.texts(each)] for each in variables]
    of_row = [Block(hz, ", ".join(label)) for hz, *label in zip(row_hz, *labels, strict=True)]
    of_column = [Block(each.meaning.frequency_hz, each.meaning.variation) for each in columns]
    if any(block.frequency_hz for block in of_column):
        columns = [each for each, block in zip(columns, of_column, strict=True) if block.frequency_hz]
        of_column = [block for block in of_column if block.frequency_hz]
    pairs = [(row, column) for row in dict.fromkeys(of_row) for column in dict.fromkeys(of_column)]
    blocks = [Block(column[0] or row[0], f"{row.label} {column.label}".strip()) for row, column in pairs]
    at = chosen_block(blocks, options, notes)
    table.pass_over(each.heading for each, block in zip(columns, of_column, strict=True) if block != pairs[at][1])
    rows = [row for row, block in zip(table.rows, of_row, strict=True) if block == pairs[at][0]]
    columns = [each for each, block in zip(columns, of_column, strict=True) if block == pairs[at][1]]
    return replace(table, rows=rows), columns, blocks[at].frequency_hz


READER = Reader(
    "HFSS report or other pattern table",
    (".csv", ".tsv", ".txt", ".xlsx"),
    "pattern",
    _is_pattern_table,
    lambda source: read_pattern_table(source.table, source.options),
    holds="[see below](#pattern-tables): gain, directivity or field, in dB or linear; components with their phases",
    checked_with="the layouts of public reports saved by HFSS; **no whole file**",
    is_header=_names_gains,
)
