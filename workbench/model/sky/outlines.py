"""What the front half sees of a cone and of a polygon, in (u, v)."""

import math
from collections.abc import Iterator

import numpy as np

from workbench.model.sky.direction import front_vectors
from workbench.model.value import Floats


def cone(centre_uv: tuple[float, float], angle_deg: float, per_uv: float) -> Iterator[Floats]:
    """[2, point] for each visible stretch of the directions at an angle from a centre."""
    angle, phi = math.radians(angle_deg), math.atan2(centre_uv[1], centre_uv[0])
    centre, across = front_vectors(*centre_uv), np.array([-math.sin(phi), math.cos(phi), 0])
    down = np.cross(across, centre)
    rise, dip = math.cos(angle) * centre[2], math.sin(angle) * math.hypot(*centre_uv)
    if rise < -dip - 1e-12:
        return
    # The turn, from the cone's lowest point, at which it clears the horizon.
    first = 0.0 if rise >= dip - 1e-12 else math.acos(max(rise / dip, -1))
    count = 8 * math.ceil(per_uv * math.sin(angle) * (math.pi - first) / 4 - 1e-9) + 1
    turn = np.linspace(first, 2 * math.pi - first, count)[:, None]
    yield (math.cos(angle) * centre + math.sin(angle) * (np.cos(turn) * down + np.sin(turn) * across))[:, :2].T


def visible_sides(corners: Floats, per_uv: float) -> list[Floats]:
    """[2, point] along the part of each side that is in sight, to the very horizon: a level can be worst just there."""
    start = corners @ [1, 1j]
    along = np.roll(start, -1) - start
    start, along = start[along != 0], along[along != 0]
    # As shares of each side: where it is nearest to broadside, and how far from there it meets the horizon.
    nearest = -(start / along).real
    reach = np.sqrt(np.maximum(1 - np.abs(start + nearest * along) ** 2, 0)) / np.abs(along)
    first, last = np.maximum(nearest - reach, 0), np.minimum(nearest + reach, 1)
    start, along = (start + first * along)[first < last], ((last - first) * along)[first < last]
    counts = np.ceil(per_uv * np.abs(along)).astype(int) + 2
    side, ends = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts)
    points = start[side] + along[side] * (np.arange(len(side)) - (ends - counts)[side]) / (counts[side] - 1)
    return np.split(np.array([points.real, points.imag]), ends, axis=1)[:-1]
