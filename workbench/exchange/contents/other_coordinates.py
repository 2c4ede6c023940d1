"""Positions that a table gives as a radius and an angle, or as latitude and longitude."""

from dataclasses import replace

import numpy as np

from workbench.exchange.tables.axes import polar_axes
from workbench.exchange.tables.bare_units import shown_angle_unit
from workbench.exchange.tables.import_options import ImportOptions
from workbench.exchange.tables.table import Table
from workbench.exchange.tables.units import METRES, angles_deg, lengths_wl, stated_unit
from workbench.model.errors import InputError
from workbench.model.value import Floats

_EQUATOR_M, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.694_379_990_14e-3  # WGS 84


def from_polar(table: Table, options: ImportOptions, frequency_hz: float | None, notes: list[str]) -> Floats | None:
    if not (axes := polar_axes(table.headings)):
        return None
    radius, angle = axes
    column = table.numbers(radius._replace(unit=radius.unit or stated_unit(table.remarks)))
    radius_wl, turns = lengths_wl(column, options, frequency_hz), table.numbers(angle)
    turn = np.radians(angles_deg(turns, options, shown_angle_unit(turns.values)))
    notes.append(f"The positions are polar: '{angle.text}' runs from +x towards +y.")
    return np.column_stack([radius_wl * np.cos(turn), radius_wl * np.sin(turn), np.zeros(len(turn))])


def from_geodetic(table: Table, options: ImportOptions, frequency_hz: float | None, notes: list[str]) -> Floats | None:
    """East, north and up, about the layout's middle."""
    latitude, longitude = table.find("latitude"), table.find("longitude")
    if not (latitude and longitude):
        return None
    column = table.numbers(latitude)
    in_degrees = ImportOptions()  # `--angle` is about the phases.
    north, east = (np.radians(angles_deg(each, in_degrees, "deg")) for each in (column, table.numbers(longitude)))
    if np.abs(north).max() > np.pi / 2:
        raise InputError("should be from -90° to 90°; are the two columns swapped?", latitude.text)
    height_m = np.zeros(len(north))
    if heading := table.find("height") or table.find("elevation"):
        heights = table.bare_numbers(heading)
        if (unit := heading.unit or options.unit or "m") not in METRES:
            raise InputError(f"should be in one of {', '.join(METRES)}", heading.text)
        height_m = heights.values * METRES[unit]
    normal = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    curvature_m = _EQUATOR_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(north) ** 2)
    xyz_m = normal * (np.outer(curvature_m, [1, 1, 1 - _ECCENTRICITY_SQUARED]) + height_m[:, None])
    up = normal.mean(axis=0)
    turn = np.arctan2(up[1], up[0])
    up, eastward = up / np.linalg.norm(up), np.array([-np.sin(turn), np.cos(turn), 0])
    local_m = (xyz_m - xyz_m.mean(axis=0)) @ np.column_stack([eastward, np.cross(up, eastward), up])
    notes.append("Latitude and longitude were read on WGS 84: x is east and y north of the layout's middle.")
    metres = (replace(column, values=each, units=["m"] * len(each)) for each in local_m.T)
    return np.column_stack([lengths_wl(each, ImportOptions(), frequency_hz) for each in metres])
