"""Where a beam really points."""

import math

import numpy as np

from workbench.pattern.field.antenna import Aperture, sky_map
from workbench.pattern.sampling.cuts import Lines

_STEPS = np.arange(-4, 5)
# Along a level ridge, rounding noise must not draw the search away from where it began.
_INERTIA = 1e-8


def strongest_uv(aperture: Aperture) -> tuple[float, float]:
    """Of equally strong lobes, the one nearest to broadside."""
    if not len(aperture.weights):
        return 0.0, 0.0
    axis, level_db = sky_map(aperture, int(np.clip(12 * aperture.radius_wl, 64, 2048)))
    rows, columns = np.nonzero(level_db > np.nanmax(level_db) - 1)
    nearest = np.hypot(axis[rows], axis[columns]).argmin()
    u, v, step = axis[columns[nearest]], axis[rows[nearest]], axis[1] - axis[0]
    across, up = (each.ravel() for each in np.meshgrid(_STEPS, _STEPS))
    for _ in range(60):
        near_u, near_v = u + step * across, v + step * up
        beyond = np.maximum(np.hypot(near_u, near_v), 1)
        near_u, near_v = near_u / beyond, near_v / beyond
        best = (aperture.power(near_u, near_v) * (1 - _INERTIA * (across**2 + up**2))).argmax()
        u, v = near_u[best], near_v[best]
        step /= 1 if max(abs(across[best]), abs(up[best])) == _STEPS[-1] else 3
        if step < 1e-7:
            break
    return float(u), float(v)


def summit_deg(aperture: Aperture, phi_deg: float, near_deg: float) -> float:
    """θ at the top of the lobe that `near_deg` is on, in the plane `phi_deg`."""
    line, step_deg = Lines.through(phi_deg), math.degrees(0.05 / max(aperture.radius_wl, 1))
    for _ in range(200):
        angle_deg = np.clip(near_deg + step_deg * _STEPS, -90, 90)
        best = (aperture.power(*line.uv(angle_deg))[0] * (1 - 1e-13 * _STEPS**2)).argmax()
        near_deg = float(angle_deg[best])
        step_deg /= 1 if abs(_STEPS[best]) == _STEPS[-1] else 3
        if step_deg < 1e-5:
            break
    return near_deg
