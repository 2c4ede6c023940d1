"""The one rule for a column that names no unit, in every kind of table.

A unit is taken only if the numbers fit no other. Where two readings fit, the user is asked.
"""

import math
from typing import Literal

import numpy as np

from workbench.exchange.tables.import_options import ImportOptions
from workbench.exchange.tables.units import Quantities, angles_deg, field_strengths
from workbench.model.value import Floats

# What a heading says its levels are. A weight may have a sign; a gain may be of fields or of powers.
LevelKind = Literal["weight", "magnitude", "power", "gain", "loss"]
TURN_RAD = 7.0  # 2π, with room for an error of measurement
UNWRAPPED_RAD = math.inf  # A steering phase may be written without wrapping.
_SURELY_DB = -3.0
_NORMALIZED = "norm", "relative"


def shown_angle_unit(values: Floats, reach_rad: float = TURN_RAD) -> str:
    """'deg' if the numbers cannot be radians, which go as far as `reach_rad`; or else ''."""
    largest = np.abs(values).max(initial=0)
    if largest >= reach_rad:
        return "deg"
    if largest < TURN_RAD:
        return ""
    # Unwrapped radians are not whole numbers, and do not leap about all over the range of a turn in degrees.
    fills_a_turn = 90 < largest <= 360 and len(values) > 2 and np.median(np.abs(np.diff(values))) > 4 * TURN_RAD
    return "deg" if fills_a_turn or np.array_equal(values, values.round()) else ""


def read_angles_deg(
    column: Quantities, options: ImportOptions, notes: list[str], usual: str = "", reach_rad: float = TURN_RAD
) -> Floats:
    """`usual` is the unit that the file's format implies, if it does."""
    if not (usual or options.angle or any(column.units)) and (usual := shown_angle_unit(column.values, reach_rad)):
        notes.append(f"'{column.title}' has no unit. It goes beyond 2π, and was read as degrees.")
    return angles_deg(column, options, usual)


def read_directions_deg(columns: list[Quantities], options: ImportOptions) -> list[Floats]:
    """The angles of directions, which share a unit. Wholes and halves are degrees; radians need finer steps."""
    values = np.concatenate([column.values for column in columns])
    usual = "deg" if np.array_equal(2 * values, (2 * values).round()) else shown_angle_unit(values)
    usual = max(unit for column in columns for unit in column.units) or usual
    return [angles_deg(column, options, usual) for column in columns]


def shows_decibels(values: Floats, kind: LevelKind) -> bool:
    """A power or a gain is never negative, a measured magnitude seldom by much, and weights never all."""
    if kind == "weight":
        return bool(len(values) > 2 and values.max() <= 0 and values.min() < -1)
    if kind == "magnitude":
        return bool(values.min() < min(_SURELY_DB, -values.max() / 2) or values.max() <= 0)
    return bool(values.min() < 0 or not values.any())


def read_strengths(
    column: Quantities, kind: LevelKind, options: ImportOptions, notes: list[str], usual: str = ""
) -> Floats:
    """As `field_strengths`. `usual` is the unit that the file's format implies, if it does."""
    if not (usual or options.amplitude or any(column.units)):
        values, title = column.values, column.title
        is_normalized = any(word in title.casefold() for word in _NORMALIZED) and 0 < values.max() <= 1
        if kind == "loss":
            usual = "db"
            notes.append(f"'{title}' has no unit, and was read as dB.")
        elif shows_decibels(values, kind):
            usual = "db"
            notes.append(f"'{title}' has no unit. Its values cannot be linear ones, and were read as dB.")
        elif kind != "gain" and values.min() >= 0 and (values.max() == 1 or is_normalized):
            usual = "power" if kind == "power" else "linear"
            notes.append(f"'{title}' has no unit. It lies from 0 to 1, and was read as {usual}, not as dB.")
    return field_strengths(column, options, usual)
