"""Curved designs, and their field summed plainly, element by element."""

import numpy as np

from tests.designs import design_of, pencil

FREE = {"per": "element", "shared": False}
FEED = {"amplitude": FREE, "phase": FREE, "steering": "phase_shifters"}


def cylinder(around=12, high=3, radius=1.0):
    turn, row = (each.ravel() for each in np.meshgrid(np.arange(around) * 2 * np.pi / around, np.arange(high)))
    facing = np.column_stack([np.sin(turn), 0 * turn, np.cos(turn)])
    positions = radius * facing + np.outer(row / 2, [0, 1, 0])
    return {
        "kind": "points",
        "positions": positions.tolist(),
        "facing": facing.tolist(),
        "axis": [[0, 1, 0]] * len(row),
    }


def scattered(rng, count=14):
    places, facing, axis = rng.normal(size=(3, count, 3))
    return {"kind": "points", "positions": (0.5 * places).tolist(), "facing": facing.tolist(), "axis": axis.tolist()}


def all_round(**beam):
    return pencil(**{"planes_deg": "all"} | beam)


def curved(array, element, **beam):
    return design_of(array, all_round(**beam), element=element, sky="whole", feed=FEED)


def directions(theta_deg, phi_deg):
    """[direction, 3]"""
    theta, phi = (np.radians(each).ravel() for each in np.broadcast_arrays(theta_deg, phi_deg))
    return np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])


def plain_field(design, weights, r):
    """[direction, (x, y, z)] of cosine elements and short dipoles."""
    array, element, total = design.array, design.element, 0j
    for place, n, x, weight in zip(array.positions, array.facing, array.axis, weights, strict=True):
        n = np.array(n) / np.linalg.norm(n)
        x = x - (x @ n) * n
        p = x + {"linear": 0, "rhcp": -1j, "lhcp": 1j}[element.polarization] * np.cross(n, x)
        p, ahead = p / np.linalg.norm(p), np.maximum(r @ n, 0)[:, None]
        if element.kind == "cosine":
            own = ahead**element.exponent * (p - (r @ p)[:, None] * (r + n) / (1 + ahead))
        else:
            own = (p - (r @ p)[:, None] * r) * (
                np.sin(2 * np.pi * element.ground_wl * ahead) if element.ground_wl else 1
            )
        total = total + weight * own * np.exp(2j * np.pi * r @ place)[:, None]
    return total
