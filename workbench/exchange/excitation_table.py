"""Read an element table as an excitation of a given design."""

import csv
import io
import math

import numpy as np

from workbench.exchange.csv_text import from_text
from workbench.exchange.files import FilePath, read_text
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.excitation import Excitation
from workbench.model.limits import MOST_ELEMENTS
from workbench.model.spacings import candidate_spacings_wl
from workbench.model.value import Floats

_NUMBERS = "x_wl", "y_wl", "on", "amplitude", "phase_deg", "steering_deg"
_POSITION_TOLERANCE_WL = 1e-4


def read_excitation(path: FilePath, design: Design) -> tuple[Excitation, Floats]:
    """The excitation, and the table's steering phases. It need not obey the design's feed."""
    try:
        return _fit(_read_beams(read_text(path)), design)
    except InputError as error:
        raise error.in_file(path) from None


def _read_beams(text: str) -> dict[str, list[list[float]]]:
    reader, beams = csv.DictReader(io.StringIO(text, newline="")), dict[str, list[list[float]]]()
    try:
        for column in ("beam", *_NUMBERS):
            if column not in (reader.fieldnames or ()):
                raise InputError("this column is missing", column)
        for row in reader:
            numbers = [_number(row[column], column, reader.line_num) for column in _NUMBERS]
            beams.setdefault(from_text(row["beam"] or ""), []).append(numbers)
    except csv.Error as error:
        raise InputError(f"is not CSV: {error}", f"line {reader.line_num}") from None
    return beams


def _number(cell: str | None, column: str, line: int) -> float:
    try:
        number = float(cell or "")
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or (column == "on" and number not in (0, 1)):
        wanted = "0 or 1" if column == "on" else "a finite number"
        raise InputError(f"should be {wanted}, not '{cell or '':.40}'", f"line {line}, {column}")
    return number


def _fit(beams: dict[str, list[list[float]]], design: Design) -> tuple[Excitation, Floats]:
    names = [beam.name for beam in design.beams]
    if set(beams) != set(names):
        raise InputError(f"the table has {list(beams)[:16]}, but the design has {names}", "beam")
    if len({len(rows) for rows in beams.values()}) > 1:
        raise InputError("every beam needs the same number of rows", "beam")
    x, y, on, amplitude, phase_deg, steering_deg = np.array([beams[name] for name in names]).transpose(2, 0, 1)
    return Excitation(amplitude, phase_deg, on == 1, _spacing_of(np.stack([x, y], axis=2), design)), steering_deg


def _spacing_of(xy_wl: Floats, design: Design) -> float | None:
    """The spacing at which the design's array has these positions."""
    free, array = design.feed.spacing, design.array
    if free and free.keeps == "counts" and array.kind == "rings":
        found = np.hypot(*xy_wl[0, -1]) * 2 * np.pi / array.rings[-1].count
        tried: list[float | None] = [float(np.clip(found, free.min, free.max))]
    else:
        tried = candidate_spacings_wl(design, MOST_ELEMENTS)
    layouts = ((spacing, design.wiring_at(spacing).layout) for spacing in tried)
    for spacing, layout in layouts:
        if len(layout) == xy_wl.shape[1]:
            astray = np.abs(layout.xy_wl - xy_wl).max(axis=(0, 2)) > _POSITION_TOLERANCE_WL
            if astray.any():
                raise InputError(f"element {astray.argmax() + 1} is not where the design's array has it", "x_wl, y_wl")
            return spacing
    raise InputError(f"the table has {xy_wl.shape[1]} elements a beam, which the design's array does not", "element")
