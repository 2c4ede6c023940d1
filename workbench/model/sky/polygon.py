"""Simple polygons, as [corner, 2]."""

import numpy as np

from workbench.model.value import Booleans, Floats

_TERMS_PER_BATCH = 100_000


def in_polygon(corners: Floats, x: Floats, y: Floats) -> Booleans:
    """By the number of sides that a ray towards +x crosses. Only points in the polygon's box need that count."""
    x, y = np.broadcast_arrays(x, y)
    (left, bottom), (right, top) = np.min(corners, axis=0), np.max(corners, axis=0)
    inside = np.asarray((x >= left) & (x <= right) & (y >= bottom) & (y <= top))
    x, y, is_odd = x[inside], y[inside], np.zeros(np.count_nonzero(inside), bool)
    sides = np.hstack([corners, np.roll(corners, -1, axis=0)])
    sides = sides[sides[:, 1] != sides[:, 3]]
    for some in np.array_split(sides, len(sides) * len(x) // _TERMS_PER_BATCH + 1):
        x1, y1, x2, y2 = some.T[..., None]
        is_odd ^= np.logical_xor.reduce(((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1)))
    inside[inside] = is_odd
    return inside


def polygon_area(corners: Floats) -> float:
    x, y = corners.T
    return abs(float(x @ np.roll(y, -1) - y @ np.roll(x, -1))) / 2


def checked_polygon(corners: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    """A validator: the sides must not cross, and must enclose something."""
    start = np.array(corners) @ [1, 1j]
    side = np.roll(start, -1) - start
    # [side, corner]: on which hand of each side each corner lies.
    hand = (side.conj()[:, None] * (start - start[:, None])).imag
    straddles = hand * np.roll(hand, -1, axis=1) < -1e-18
    for first, second in np.argwhere(straddles & straddles.T)[:1] + 1:
        raise ValueError(f"side {first} crosses side {second}; list the corners in order around the outline")
    if polygon_area(np.array(corners)) < 1e-12:
        raise ValueError("encloses nothing: its corners lie on one line")
    return corners
