"""Bring surveyed positions onto the array's own plane."""

import numpy as np

from workbench.model.errors import InputError
from workbench.model.limits import MOST_RADIUS_WL
from workbench.model.value import Floats

MOST_RESIDUAL_WL = 0.05  # 18° of phase at broadside
_EARTH_RADIUS_M = 6.3e6, 6.4e6
_UP = np.array([0.0, 0.0, 1.0])


def flattened(xyz_wl: Floats, wavelength_m: float | None) -> tuple[Floats, list[str]]:
    """(x, y) in the best-fitting plane, and what was done to get there. A level layout about its origin is kept."""
    centre = xyz_wl.mean(axis=0)
    offset, notes = xyz_wl - centre, list[str]()
    if np.ptp(xyz_wl[:, 2]) < 1e-9:
        size_wl = np.hypot(*offset[:, :2].T).max()
        if np.hypot(*centre[:2]) <= min(2 * size_wl + 1, MOST_RADIUS_WL - size_wl):
            return xyz_wl[:, :2], notes
        return offset[:, :2], [f"Recentred: the layout lay {np.hypot(*centre[:2]):,.6g} λ from its origin."]
    distance_wl = float(np.linalg.norm(centre))
    on_earth = wavelength_m is not None and _EARTH_RADIUS_M[0] < distance_wl * wavelength_m < _EARTH_RADIUS_M[1]
    up = centre / distance_wl if on_earth else _UP
    normal = _normal(offset, up)
    residual_wl = np.abs(offset @ normal)
    if residual_wl.max() > MOST_RESIDUAL_WL:
        raise InputError(
            f"the layout is not planar: element {residual_wl.argmax() + 1} lies {residual_wl.max():.3g} λ from the "
            f"best-fitting plane, and at most {MOST_RESIDUAL_WL} λ is accepted",
            "z",
        )
    east = np.cross(_UP, normal)
    if on_earth and np.linalg.norm(east) > 1e-6:
        across = east / np.linalg.norm(east)
        notes.append("The positions are Earth-centred: the array is seen from above, x east and y north.")
    else:
        # Where the smallest turn that takes +z to the normal takes +x.
        across = np.array([1.0, 0, 0]) - normal[0] * (normal + _UP) / max(1 + normal[2], 1e-12)
        axes = (f"({', '.join(f'{each:z.3f}' for each in axis)})" for axis in (across, normal))
        notes.append("The array's x lies along the file's {}, and it faces {}.".format(*axes))
    tilt_deg = np.degrees(np.arccos(min(abs(normal[2]), 1)))
    in_mm = f" ({residual_wl.max() * wavelength_m * 1000:.3g} mm)" if wavelength_m else ""
    residual = f"at most {residual_wl.max():.2g} λ{in_mm}, {np.sqrt(np.mean(residual_wl**2)):.2g} λ rms"
    notes.insert(0, f"Recentred and flattened from a plane tilted {tilt_deg:.1f}°. Residual: {residual}.")
    return offset @ np.column_stack([across, np.cross(normal, across)]), notes


def _normal(offset_wl: Floats, up: Floats) -> Floats:
    """On the side of `up`; for an upright plane, on the side of +x or +y."""
    normal, second, longest = np.linalg.eigh(offset_wl.T @ offset_wl)[1].T
    if np.abs(offset_wl @ second).max() <= MOST_RESIDUAL_WL:
        # A line lies in many planes, and its scatter must not choose among them.
        towards = up if abs(longest @ up) < 0.999 else np.eye(3)[np.abs(longest).argmin()]
        normal = towards - (towards @ longest) * longest
        normal /= np.linalg.norm(normal)
    side = normal @ up if abs(normal @ up) > 1e-3 else normal[np.abs(normal).argmax()]
    return normal * np.sign(side)
