"""A region after a drag. Results are rounded to what a pointer can mean."""

import math

import numpy as np

from workbench.model.sky.direction import (
    direction_deg,
    front_vectors,
    unit_vector,
    vector_azimuth_elevation_deg,
    vector_deg,
)
from workbench.model.sky.region import Aim, Mask, Region
from workbench.model.value import Floats

STEP_DEG = 0.1
_UV_DIGITS = 3
_SNAP_UV = 0.01


def angle_of_deg(region: Region, uv: Aim, aim: Aim) -> float:
    """Of a direction, on the scale of the region's listed angles."""
    u, v = np.array([_visible(uv)]).T
    return float(region.angle_deg(u, v, aim)[0])


def rounded_direction_deg(uv: Aim) -> tuple[float, float]:
    theta_deg, phi_deg = direction_deg(*uv)
    return round(theta_deg, 1), round(phi_deg, 1)


def rounded_uv(uv: Aim) -> Aim:
    return round(uv[0], _UV_DIGITS) + 0.0, round(uv[1], _UV_DIGITS) + 0.0


def moved(region: Region, start_uv: Aim, end_uv: Aim, aim: Aim) -> Region:
    """A sector slides along its plane. A cone follows the aim only if it is left on it."""
    across, up = end_uv[0] - start_uv[0], end_uv[1] - start_uv[1]
    if region.polygon_uv:
        shift_u, shift_v = rounded_uv((across, up))
        return region.replace(polygon_uv=[(round(u + shift_u, 9), round(v + shift_v, 9)) for u, v in region.polygon_uv])
    if region.box_keys:
        return _moved_box(region, front_vectors(*_visible(start_uv)), front_vectors(*_visible(end_uv)))
    if region.theta_deg:
        shift_deg = angle_of_deg(region, end_uv, aim) - angle_of_deg(region, start_uv, aim)
        return region.replace(theta_deg=_slid(region.theta_deg, shift_deg, -90, 90))
    u, v = region.centre_uv(aim)
    is_on_aim = math.dist((u + across, v + up), aim) < _SNAP_UV
    return region.replace(around_deg=None if is_on_aim else rounded_direction_deg((u + across, v + up)))


def _slid(angles_deg: tuple[float, ...], shift_deg: float, least_deg: float, most_deg: float) -> list[float]:
    shift_deg = min(max(round(shift_deg, 1), least_deg - angles_deg[0]), most_deg - angles_deg[-1])
    return [round(each + shift_deg, 9) for each in angles_deg]


def _moved_box(region: Region, start: Floats, end: Floats) -> Region:
    """It stops at a pole."""
    angles_of, keys = vector_azimuth_elevation_deg if region.az_deg else vector_deg, {}
    for key, before, after in zip(region.box_keys, angles_of(start), angles_of(end), strict=True):
        ends_deg = {"el_deg": (-90, 90), "theta_deg": (0, 180)}.get(key, (-720, 720))
        keys[key] = _slid(getattr(region, key), math.remainder(after - before, 360), *ends_deg)
    return region.replace(**keys)


def moved_on_sphere(region: Region, start: Floats, end: Floats, aim: Floats) -> Region:
    """As `moved`, for unit vectors anywhere."""
    if region.box_keys:
        return _moved_box(region, start, end)
    if region.polygon_uv:
        return moved(region, (start[0], start[1]), (end[0], end[1]), (aim[0], aim[1]))
    if region.theta_deg:
        before_deg, after_deg = region.angle_at(np.column_stack([start, end]), aim).tolist()
        return region.replace(theta_deg=_slid(region.theta_deg, after_deg - before_deg, -180, 180))
    centre = aim if region.around_deg is None else unit_vector(region.around_deg)
    # Two reflections make the shortest turn from `start` to `end`.
    for mirror in start, (start + end) / max(float(np.linalg.norm(start + end)), 1e-9):
        centre = centre - 2 * mirror * (centre @ mirror)
    is_on_aim = np.linalg.norm(centre - aim) < _SNAP_UV
    return region.replace(around_deg=None if is_on_aim else [round(float(each), 1) for each in vector_deg(centre)])


def with_side_at(region: Region, start: Floats, end: Floats, aim: Floats) -> Region:
    """The end of a cone or a sector, or the side of a box, that is nearest to `start`."""
    both = np.column_stack([start, end])
    angles_deg = (vector_azimuth_elevation_deg if region.az_deg else vector_deg)(both)
    pairs_deg = dict(zip(region.box_keys, angles_deg, strict=False)) or {region.place_key: region.angle_at(both, aim)}
    sides = [(key, side) for key in pairs_deg for side in (0, -1) if len(set(getattr(region, key))) > 1]
    key, side = min(sides, key=lambda at: abs(math.remainder(getattr(region, at[0])[at[1]] - pairs_deg[at[0]][0], 360)))
    taken_deg = getattr(region, key)[side]
    return _with_end(region, key, side == 0, taken_deg + math.remainder(pairs_deg[key][1] - taken_deg, 360))


def with_end_at(region: Region, start_uv: Aim, end_uv: Aim, aim: Aim) -> Region:
    """The first or last angle of a cone or sector, whichever is nearer to `start_uv`."""
    taken_deg = angle_of_deg(region, start_uv, aim)
    is_first = abs(taken_deg - region.listed_deg[0]) < abs(taken_deg - region.listed_deg[-1])
    return _with_end(region, region.place_key, is_first, angle_of_deg(region, end_uv, aim))


def _with_end(region: Region, key: str, is_first: bool, angle_deg: float) -> Region:
    """It stops short of the next angle."""
    angles_deg, angle_deg = list(getattr(region, key)), round(angle_deg, 1)
    if is_first:
        angles_deg[0] = min(angle_deg, max(round(angles_deg[1] - STEP_DEG, 9), angles_deg[0]))
    else:
        angles_deg[-1] = max(angle_deg, min(round(angles_deg[-2] + STEP_DEG, 9), angles_deg[-1]))
    return region.replace(**{key: angles_deg})


def with_corner_at(region: Region, corner: int, uv: Aim) -> Region:
    corners = list(region.polygon_uv or ())
    corners[corner] = rounded_uv(uv)
    return region.replace(polygon_uv=corners)


def raised(mask: Mask, key: str, by_db: float) -> Mask:
    """One of a mask's levels, at every angle. A least level stops at the beam's peak."""
    levels_db, by_db = np.array(getattr(mask, key)), round(by_db, 1)
    by_db = min(by_db, -levels_db.max()) if key == "at_least_db" else by_db
    return mask.replace(**{key: (levels_db + by_db).round(9).tolist()})


def _visible(uv: Aim) -> Aim:
    size = max(math.hypot(*uv), 1)
    return uv[0] / size, uv[1] / size
