"""Where a beam's peak really is, and how wide the beam is in azimuth and in elevation."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from workbench.model.beam import Beam
from workbench.model.sky.box import IN_FRONT
from workbench.model.sky.direction import azimuth_elevation_vector, vector_azimuth_elevation_deg, vector_deg
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture

WIDTH_KEYS = "azimuth_width_deg", "elevation_width_deg"
PEAK_KEYS = "peak_azimuth_deg", "peak_elevation_deg"
PEAK_KEYS_ABOUT_Z = "peak_theta_deg", "peak_phi_deg"
Figures = dict[str, float | None]
_STEPS_PER_LOBE = 12
_PATCH = np.mgrid[-2:3, -2:3].reshape(2, -1)
_LEAST_STEP_RAD, _MOST_CLIMBS = 2e-5, 200
_INERTIA = 1e-9  # Along a level ridge, rounding noise must not draw the peak away.


def main_beam_keys(beam: Beam, is_z_up: bool = False) -> tuple[str, ...]:
    """A flat top's highest ripple is no direction worth naming, and other shapes have no one main lobe."""
    peak_keys = PEAK_KEYS_ABOUT_Z if is_z_up else PEAK_KEYS
    return {"pencil": WIDTH_KEYS + peak_keys, "flat_top": WIDTH_KEYS}.get(beam.shape, ())


def main_beam_figures(
    apertures: Mapping[float, Aperture], beam: Beam, near: Floats, is_z_up: bool
) -> tuple[Figures, dict[str, float]]:
    """The worst over some frequencies, and at which each is. `near` is a unit vector on the main lobe."""
    centres = {at: _summit(each, near) if beam.shape == "pencil" else beam.aim for at, each in apertures.items()}
    furthest = min(centres, key=lambda at: float(centres[at] @ beam.aim))
    figures: Figures = dict(zip(PEAK_KEYS, map(float, vector_azimuth_elevation_deg(centres[furthest])), strict=True))
    theta_deg, phi_deg = map(float, vector_deg(centres[furthest]))
    figures |= {"peak_theta_deg": theta_deg, "peak_phi_deg": round(phi_deg, 2) % 360}  # so that 0 is never 360.00
    found_at = dict.fromkeys(figures, furthest)
    measure_widths = _widths_about_z_deg if is_z_up else _widths_deg
    widths_deg = {at: measure_widths(each, centres[at]) for at, each in apertures.items()}
    for plane, key in enumerate(WIDTH_KEYS):
        found_at[key] = max(widths_deg, key=lambda at: widths_deg[at][plane] or math.inf)
        figures[key] = widths_deg[found_at[key]][plane]
    keys = main_beam_keys(beam, is_z_up)
    return {key: figures[key] for key in keys}, {key: found_at[key] for key in keys}


def _step_rad(aperture: Aperture) -> float:
    return 1 / (_STEPS_PER_LOBE * (2 * aperture.radius_wl + 2))


def _power(aperture: Aperture, towards: Floats) -> Floats:
    """NaN where the sky is not judged."""
    return np.where(aperture.antenna.is_whole_sky | (towards[2] >= IN_FRONT), aperture.power_at(towards), np.nan)


def _summit(aperture: Aperture, top: Floats) -> Floats:
    step = 2 * _step_rad(aperture)
    for _ in range(_MOST_CLIMBS):
        across = np.cross(top, np.eye(3)[np.abs(top).argmin()])
        across /= np.linalg.norm(across)
        near = top[:, None] + step * np.column_stack([across, np.cross(top, across)]) @ _PATCH
        near /= np.linalg.norm(near, axis=0)
        best = np.nan_to_num(_power(aperture, near) * (1 - _INERTIA * (_PATCH**2).sum(axis=0)), nan=-1).argmax()
        top, step = near[:, best], step if np.abs(_PATCH[:, best]).max() == 2 else step / 3
        if step < _LEAST_STEP_RAD:
            break
    return top


def _widths_deg(aperture: Aperture, centre: Floats) -> tuple[float | None, float | None]:
    """The true angles between the half-power points, at a constant elevation and at a constant azimuth."""
    azimuth_deg, elevation_deg = map(float, vector_azimuth_elevation_deg(centre))
    step_deg, radius = math.degrees(_step_rad(aperture)), math.cos(math.radians(elevation_deg))
    across_deg = _half_power_span_deg(
        lambda turn_deg: _power(aperture, azimuth_elevation_vector(azimuth_deg + turn_deg, elevation_deg)), step_deg
    )
    up_deg = _half_power_span_deg(
        lambda turn_deg: _power(aperture, azimuth_elevation_vector(azimuth_deg, elevation_deg + turn_deg)), step_deg
    )
    if across_deg and across_deg < 180:  # A circle of constant elevation is no great circle.
        across_deg = 2 * math.degrees(math.asin(radius * math.sin(math.radians(across_deg / 2))))
    return across_deg, up_deg


def _widths_about_z_deg(aperture: Aperture, centre: Floats) -> tuple[float | None, float | None]:
    """Across and along the meridian. Both are great circles, since a dome's beam may stand on the pole."""
    phi = math.atan2(centre[1], centre[0])
    across = np.array([-math.sin(phi), math.cos(phi), 0])

    def width_deg(along: Floats) -> float | None:
        def power_at(turn_deg: Floats) -> Floats:
            turn = np.radians(turn_deg)
            return _power(aperture, np.multiply.outer(centre, np.cos(turn)) + np.multiply.outer(along, np.sin(turn)))

        return _half_power_span_deg(power_at, math.degrees(_step_rad(aperture)))

    return width_deg(across), width_deg(np.cross(centre, across))


def _half_power_span_deg(power_at: Callable[[Floats], Floats], step_deg: float) -> float | None:
    """Out from 0 on both sides. None if either leaves the sky, or goes all round, before it falls to half power."""
    reach_deg, sides = _STEPS_PER_LOBE * step_deg, np.array([[-1], [1]])
    while True:
        turn_deg = np.linspace(0, min(reach_deg, 180), round(min(reach_deg, 180) / step_deg) + 1)
        power = power_at(sides * turn_deg)
        highest = np.fmax.accumulate(power, axis=1)
        has_ended = ~(power > highest / 2)
        if has_ended.any(axis=1).all():
            break
        if reach_deg >= 180:
            return None
        reach_deg *= 3
    half = highest[[0, 1], has_ended.argmax(axis=1)].max() / 2
    is_under = ~(power > half)
    ends = is_under.argmax(axis=1)
    if not ends.all() or np.isnan(power[[0, 1], ends]).any():
        return None
    fine_deg = turn_deg[ends, None] - turn_deg[1] * np.linspace(0, 1, 7)
    fine = power_at(sides * fine_deg)
    return float(sum(np.interp(half, fine[side], fine_deg[side]) for side in (0, 1)))
