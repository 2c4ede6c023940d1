"""Bring surveyed positions into the array's own frame, where z is its normal."""

import numpy as np

from workbench.model.size_limits import MOST_RADIUS_WL
from workbench.model.value import Floats

_LEVEL_WITHIN_DEG = 10  # A site may slope this much. A steeper plane is taken to be drawn in other axes.
_THIN = 0.05  # of its size: how far a plane's elements may stand off it
_ROUNDING_WL = 0.002  # Heights this small, 0.7° of phase, come from a file's last digits.
_LINE_WITHIN_WL = 0.05
_LEAST_STEP_WL = 0.1  # between the elements of a line with heights
_EARTH_RADIUS_M = 6.3e6, 6.4e6
_UP = np.array([0.0, 0.0, 1.0])


def in_own_frame(
    xyz_wl: Floats, wavelength_m: float | None, flatten: bool = False, keep_axes: bool = False
) -> tuple[Floats, list[str]]:
    """(x, y, height), and what was done to get there. A level layout about its origin is kept as it is."""
    centre = xyz_wl.mean(axis=0)
    offset, distance_wl = xyz_wl - centre, float(np.linalg.norm(centre))
    if np.ptp(xyz_wl[:, 2]) < 1e-9:
        return _near_origin(xyz_wl * (1, 1, 0))
    on_earth = wavelength_m is not None and _EARTH_RADIUS_M[0] < distance_wl * wavelength_m < _EARTH_RADIUS_M[1]
    normal = _normal(offset, centre / distance_wl if on_earth else _UP)
    tilt_deg = np.degrees(np.arccos(min(abs(normal[2]), 1)))
    is_thin = np.abs(offset @ normal).max() <= max(_THIN * np.linalg.norm(offset, axis=1).max(), _LINE_WITHIN_WL)
    is_turned = not keep_axes and (on_earth or (is_thin and tilt_deg > _LEVEL_WITHIN_DEG))
    if is_turned:
        axes, note = _axes_of(normal, on_earth)
        own, notes = offset @ axes, [f"Recentred, and turned from a plane tilted {tilt_deg:.1f}°.", note]
    else:
        own, notes = _near_origin(xyz_wl)
    off_wl = np.abs(own[:, 2] - own[:, 2].mean())
    in_mm = f" ({off_wl.max() * wavelength_m * 1000:,.4g} mm)" if wavelength_m else ""
    spread = f"at most {off_wl.max():.2g} λ{in_mm} from their mean, {np.sqrt(np.mean(off_wl**2)):.2g} λ rms"
    if flatten or (is_turned and off_wl.max() < _ROUNDING_WL):
        return own * (1, 1, 0), [*notes, f"Flattened: the heights were {spread}."]
    return own, [*notes, f"The heights are kept: {spread}."]


def _near_origin(xyz_wl: Floats) -> tuple[Floats, list[str]]:
    centre = xyz_wl.mean(axis=0)
    size_wl = np.linalg.norm(xyz_wl - centre, axis=1).max()
    if np.linalg.norm(centre) <= min(2 * size_wl + 1, MOST_RADIUS_WL - size_wl):
        return xyz_wl, []
    return xyz_wl - centre, [f"Recentred: the layout lay {np.linalg.norm(centre):,.6g} λ from its origin."]


def _axes_of(normal: Floats, on_earth: bool) -> tuple[Floats, str]:
    """The array's x, y and z as columns, in the file's axes."""
    east = np.cross(_UP, normal)
    if on_earth and np.linalg.norm(east) > 1e-6:
        across = east / np.linalg.norm(east)
        note = "The positions are Earth-centred: the array is seen from above, x east and y north."
    else:
        # Where the smallest turn that takes +z to the normal takes +x.
        across = np.array([1.0, 0, 0]) - normal[0] * (normal + _UP) / max(1 + normal[2], 1e-12)
        axes = (f"({', '.join(f'{each:z.3f}' for each in axis)})" for axis in (across, normal))
        note = "The array's x lies along the file's {}, and it faces {}. Keep the file's axes to prevent that.".format(
            *axes
        )
    return np.column_stack([across, np.cross(normal, across), normal]), note


def _normal(offset_wl: Floats, up: Floats) -> Floats:
    """On the side of `up`; for an upright plane, on the side of +x or +y."""
    normal, second, longest = np.linalg.eigh(offset_wl.T @ offset_wl)[1].T
    is_upright = abs(normal @ up) < 0.1 and abs(longest @ up) < 0.5
    is_profile = is_upright and np.diff(np.sort(offset_wl @ longest)).min() > _LEAST_STEP_WL
    # A line lies in many planes, and neither its scatter nor its heights must choose among them.
    if is_profile or np.abs(offset_wl @ second).max() <= _LINE_WITHIN_WL:
        towards = up if abs(longest @ up) < 0.999 else np.eye(3)[np.abs(longest).argmin()]
        normal = towards - (towards @ longest) * longest
        normal /= np.linalg.norm(normal)
    side = normal @ up if abs(normal @ up) > 1e-3 else normal[np.abs(normal).argmax()]
    return normal * np.sign(side)
