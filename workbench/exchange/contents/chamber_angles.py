"""θ and φ from a range's own angles. Ranges differ in where they put zero, so the beam's direction decides."""

import numpy as np

from workbench.exchange.contents.far_field import far_field, strength_of
from workbench.exchange.tables.import_options import needed
from workbench.model.value import Complexes, Floats

_NEAR_DEG = 45
_OFF_AXIS_DEG = 20  # how far an element's beam may squint, and still show where its normal is
_ONE_LOBE = 0.5  # the length of the power's mean direction: 0.85 for a cosine, and 0 for two opposite lobes
_STEP_DEG = 1, 3  # of the θ and φ that a pattern about the boresight is resampled to
_NOMINAL_DEG, _MOST_JITTER_DEG = (
    0.5,
    0.1,
)  # A positioner is sent to multiples of the one, and misses by up to the other.
_MOST_GAP = 2.5  # usual steps: a wider gap in a cut is a hole, which is not bridged
_ADVICE = "if they are θ and φ, list the columns, such as phi,theta,gain"


def nominal(angle_deg: Floats) -> Floats:
    """The angles that a positioner was sent to, where a table lists those that it reached."""
    rounded = (angle_deg / _NOMINAL_DEG).round() * _NOMINAL_DEG
    is_jitter = np.abs(angle_deg - rounded).max() <= _MOST_JITTER_DEG
    return rounded if is_jitter and len(np.unique(angle_deg)) > 2 * len(np.unique(rounded)) else angle_deg


def evenly_stepped(
    theta_deg: Floats, phi_deg: Floats, field: Floats | Complexes, notes: list[str]
) -> tuple[Floats, Floats, Floats | Complexes]:
    """One cut, at the same angles on both sides of the normal: a turntable that runs freely gives any."""
    signed_deg = (theta_deg + 180) % 360 - 180
    angles = np.unique(signed_deg.round(4))
    inner = angles[(np.abs(angles) < 180) & (angles != 0)]
    is_one_cut = np.ptp(phi_deg) == 0 and len(np.unique(theta_deg)) == len(theta_deg)
    if (
        not is_one_cut
        or not inner.min(initial=0) < 0 < inner.max(initial=0)
        or np.allclose(inner, -inner[::-1], 0, 1e-5)
    ):
        return theta_deg, phi_deg, field
    step_deg, reach_deg = np.median(np.diff(angles)), np.abs(angles).max()
    reach_deg = 180 if reach_deg > 180 - step_deg else reach_deg
    if np.diff(angles, prepend=-reach_deg, append=reach_deg).max() > _MOST_GAP * step_deg:
        return theta_deg, phi_deg, field
    notes.append("The cut's angles differ on the two sides of the normal, and it was interpolated to even steps.")
    half_deg = np.linspace(0, reach_deg, int(np.ceil(reach_deg / step_deg)) + 1)
    even_deg = np.concatenate([-half_deg[:0:-1], half_deg])
    strength = np.interp(even_deg, signed_deg, strength_of(field), period=360)
    return even_deg, np.full(len(even_deg), phi_deg[0]), strength


def from_one_angle(
    role: str, angle_deg: Floats, field: Floats | Complexes, normal_deg: float | None, notes: list[str]
) -> Floats:
    """θ along one cut. `normal_deg` is the angle of the array's normal, if the user gives it."""
    strength = strength_of(field)
    peak_deg = (angle_deg[strength.argmax()] + 180) % 360 - 180
    if normal_deg is None and role == "elevation" and abs(peak_deg - 90) < _NEAR_DEG:
        notes.append("The pattern is strongest near an elevation of 90°, which was taken as the array's normal.")
        normal_deg = 90
    elif normal_deg is None and abs(peak_deg) > _NEAR_DEG:
        if normal_deg := _lobe_axis_deg(angle_deg, strength):
            notes.append(f"The pattern is one lobe about the {role} of {normal_deg:g}°, which was taken as the normal.")
        elif angle_deg.min() >= 0 and np.ptp(angle_deg) <= 180:
            why = f"the sweep starts at {angle_deg.min():g}° and peaks at {peak_deg:g}°; give the angle of the normal"
            raise needed("normal-deg", why)
        else:
            notes.append(f"The {role} of 0° was taken as the array's normal, though the peak is at {peak_deg:g}°.")
    if not normal_deg:
        return angle_deg
    theta_deg = normal_deg - angle_deg if role == "elevation" else angle_deg - normal_deg
    return np.where(np.abs(theta_deg) > 180, (theta_deg + 180) % 360 - 180, theta_deg)


def _lobe_axis_deg(angle_deg: Floats, strength: Floats) -> float:
    """The quarter turn about which the cut is one lobe, with the horizon on both sides in the sweep; or else 0."""
    mean = np.average(np.exp(1j * np.radians(angle_deg)), weights=strength**2)
    axis_deg = round(np.angle(mean, deg=True) / 90) * 90
    off_deg = (angle_deg - axis_deg + 180) % 360 - 180
    is_about_axis = max(abs(np.angle(mean, deg=True) - axis_deg), abs(off_deg[strength.argmax()])) <= _OFF_AXIS_DEG
    is_covered = off_deg.min() <= -89.9 and off_deg.max() >= 89.9
    return axis_deg % 360 if is_about_axis and is_covered and abs(mean) >= _ONE_LOBE else 0


def from_azimuth_and_elevation(
    azimuth_deg: Floats, elevation_deg: Floats, field: Floats | Complexes, notes: list[str]
) -> tuple[Floats, Floats, Floats]:
    """(θ, φ, strength)"""
    strength = strength_of(field)
    peak = strength.argmax()
    if np.abs(elevation_deg).max() > 90.001:
        raise needed("columns", f"an elevation beyond 90° leaves open what the two angles are; {_ADVICE}")
    if elevation_deg[peak] > 90 - _NEAR_DEG:
        notes.append("The pattern is strongest near the zenith: θ is 90° less the elevation, and φ is the azimuth.")
        return 90 - elevation_deg, azimuth_deg, strength
    off_deg = max(abs(elevation_deg[peak]), abs((azimuth_deg[peak] + 180) % 360 - 180))
    grid = far_field("", 90 - elevation_deg, azimuth_deg, strength)
    reach_deg = np.abs((grid.phi_deg + 180) % 360 - 180).max()
    if off_deg > _NEAR_DEG or np.ptp(grid.theta_deg) < 179.99 or reach_deg < 89.99:
        raise needed("columns", f"the azimuth and elevation cover no half sphere about a beam at 0°, 0°; {_ADVICE}")
    from scipy.interpolate import RegularGridInterpolator

    notes.append("Azimuth 0°, elevation 0° was taken as the array's normal, with azimuth towards +x and elevation +y.")
    turns_deg = np.concatenate([grid.phi_deg - 360, grid.phi_deg, grid.phi_deg + 360])
    look_up = RegularGridInterpolator(
        (grid.theta_deg, turns_deg), np.tile(grid.strength, 3), bounds_error=False, fill_value=None
    )
    last_deg = 180 if reach_deg > 180 - _NEAR_DEG / 2 else 90
    theta_deg, phi_deg = np.mgrid[0 : last_deg + 1 : _STEP_DEG[0], 0 : 360 : _STEP_DEG[1]].reshape(2, -1).astype(float)
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    down, around = np.arccos(np.sin(theta) * np.sin(phi)), np.arctan2(np.sin(theta) * np.cos(phi), np.cos(theta))
    return theta_deg, phi_deg, look_up(np.degrees(np.column_stack([down, around])))
