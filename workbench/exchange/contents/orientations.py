"""How a table's elements are turned: by normals and axes, or by angles."""

import re

import numpy as np

from workbench.exchange.tables.bare_units import shown_angle_unit
from workbench.exchange.tables.headings import Heading, name_key
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.exchange.tables.numerals import is_number
from workbench.exchange.tables.table import Table
from workbench.exchange.tables.units import ANGLE_UNITS, angles_deg, unit_named
from workbench.model.errors import InputError
from workbench.model.layout.array import Layout
from workbench.model.layout.frames import frames_of
from workbench.model.sky.direction import azimuth_elevation_vector, ludwig_axes, unit_vector, vector_deg
from workbench.model.value import Floats

_NORMAL = "(?:normal|norm|facing|face|boresight|pointing|n)"
_AXIS = "(?:axis|pol|polarization|polarisation)"
_TURN = "(?:element)?(?:rotation|rot|orientation|roll|slant)(?:angle)?"
_OFF_POLE = 0.02  # the least sine between a normal and the axis about which the level is taken


def read_frames(table: Table, options: ImportOptions, notes: list[str]) -> Floats | None:
    """[row, (own x, y, z), 3]; None if the table does not turn its elements."""
    facing, axis, turn = _facing(table, options), _vectors(table, _AXIS), _find(table, _TURN)
    if turn and not all(map(is_number, table.peek(turn))):
        turn = None  # It holds words, and is listed as not read.
    if facing is None and axis is None and turn is None:
        return None
    try:
        if axis is None:
            axis = np.eye(3)[[0] * len(table.rows)] if facing is None else _level_axes(facing, notes)
        frames = frames_of(facing, axis)
    except InputError as error:
        what, row = re.findall(r"\w+", error.field)
        raise InputError(error.cause, f"line {table.rows[int(row)].number}, {what}") from None
    if turn is None:
        return frames
    notes.append(f"'{turn.text}' turns each element about its normal, anticlockwise as seen from in front.")
    frames = np.tile(np.eye(3), (len(table.rows), 1, 1)) if frames is None else frames
    return _turned(frames[:, 2], frames[:, 0], _angles_deg(table, [turn], options)[0])


def euler_frames(phi_deg: Floats, theta_deg: Floats, gamma_deg: Floats) -> Floats | None:
    """Each element faces (θ, φ), with its axis γ from the direction of rising θ: turns about z, y and z."""
    return _turned(unit_vector((theta_deg, phi_deg)).T, unit_vector((theta_deg + 90, phi_deg)).T, gamma_deg)


def euler_angles_deg(layout: Layout) -> Floats:
    """[element, (φ, θ, γ)], as `euler_frames` takes them."""
    if layout.frames is None:
        return np.zeros((len(layout), 3))
    theta_deg, phi_deg = vector_deg(layout.frames[:, 2].T.round(12) + 0.0)
    down, around = unit_vector((theta_deg + 90, phi_deg)).T, unit_vector((90, phi_deg + 90)).T
    gamma = np.arctan2(*((layout.frames[:, 0] * each).sum(axis=1) for each in (around, down)))
    return np.column_stack([phi_deg, theta_deg, np.degrees(gamma)]).round(9)


def frame_columns(layout: Layout) -> dict[str, Floats]:
    """For an export, under headings that `read_frames` knows. Empty if no element is turned."""
    if layout.frames is None:
        return {}
    vectors = {"facing": layout.frames[:, 2].round(9) + 0.0, "axis": layout.frames[:, 0].round(9) + 0.0}
    return {f"{name}_{axis}": each[:, at] for name, each in vectors.items() for at, axis in enumerate("xyz")}


def _turned(facing: Floats, axis: Floats, turn_deg: Floats) -> Floats | None:
    turn = np.radians(turn_deg)[:, None]
    return frames_of(facing, axis * np.cos(turn) + np.cross(facing, axis) * np.sin(turn))


def _level_axes(facing: Floats, notes: list[str]) -> Floats:
    """For a table of normals alone. A cylinder's elements must not flip over from its front to its back."""
    lengths = np.linalg.norm(facing, axis=1, keepdims=True)
    facing = facing / np.where(lengths > 0, lengths, 1)
    if facing[:, 2].min() > _OFF_POLE or not lengths.all():
        return np.eye(3)[[0] * len(facing)]
    for pole, name in (1, "y"), (2, "z"):
        level = np.cross(np.eye(3)[pole], facing)
        if np.linalg.norm(level, axis=1).min() > _OFF_POLE and np.ptp(facing[:, pole]) < 1:
            notes.append(f"The file gives no axes, so each element's was laid level, around the {name} axis.")
            return level
    notes.append("The file gives no axes, so each element is tipped over from +z by the shortest way.")
    return ludwig_axes(facing.T)[0].T


def _facing(table: Table, options: ImportOptions) -> Floats | None:
    if (vectors := _vectors(table, _NORMAL)) is not None:
        return vectors
    for names in ("theta", "phi"), ("az(?:imuth)?", "el(?:evation)?"):
        first, second = (_find(table, f"{_NORMAL}{name}|{name}{_NORMAL}") for name in names)
        if first and second:
            angles = _angles_deg(table, [first, second], options)
            return (unit_vector((angles[0], angles[1])) if names[0] == "theta" else azimuth_elevation_vector(*angles)).T
    return None


def _vectors(table: Table, name: str) -> Floats | None:
    found = [_find(table, f"{name}{axis}|{axis}{name}") for axis in "xyz"]
    if sum(map(bool, found)) < 2:
        return None
    if not (found[0] and found[1] and found[2]):
        given = " and ".join(f"'{each.text}'" for each in found if each)
        raise needed("columns", f"the file has {given}, but not that vector's {'xyz'[found.index(None)]}")
    return np.column_stack([table.bare_numbers(each).values for each in found if each])


def _find(table: Table, name: str) -> Heading | None:
    keys = ((each, re.sub(r"[\W_]", "", name_key(each.text))) for each in table.headings)
    return next((each for each, key in keys if re.fullmatch(f"(?:{name})(?:deg(?:rees)?|rad(?:ians)?)?", key)), None)


def _angles_deg(table: Table, headings: list[Heading], options: ImportOptions) -> list[Floats]:
    units = ([unit for word in each.unit.split() if (unit := unit_named(word)) in ANGLE_UNITS] for each in headings)
    columns = [table.numbers(each._replace(unit="".join(unit[:1]))) for each, unit in zip(headings, units, strict=True)]
    shown = shown_angle_unit(np.concatenate([column.values for column in columns]))
    # `--angle` is about the phases, unless these columns need it too.
    return [angles_deg(each, ImportOptions() if shown or all(each.units) else options, shown) for each in columns]
