"""Files hold weights and no specification. This finds what kind of beam the weights make, and where it points."""

from typing import Any

import numpy as np

from workbench.model.elements.element import Isotropic
from workbench.model.hardware.feed import wrap_deg
from workbench.model.sky.direction import (
    direction_deg,
    direction_uv,
    front_vectors,
    steering_phase_deg,
    steering_phasors,
    unit_vector,
    vector_deg,
)
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.sampling.pointing import strongest_uv

STARTING_BEAM = {"name": "pencil", "shape": "pencil", "sll_db": -20}
_LINE_WITHIN_WL = 0.05
_EQUAL_LOBES = 10 ** (-1.5 / 10)  # of power; wider than a specification's 0.5 dB, so that a poor one is judged as one
_DEEP_NULL = 10 ** (-15 / 10)
_COHERENT = 0.97  # of the field with every element in phase
# In units of 1/(2π·rms aperture), a difference beam's lobes are about 2 apart and a pencil's first sidelobe is 2.6 out.
_TWIN_REACH, _TWIN_SAMPLES = 4, 81
_MOST_SCANNED = 400  # of a curved array's elements: the strongest are enough to find the main lobe
_SAMPLES_PER_WL2 = 100  # over the sphere, for each square wavelength of the aperture's width: about three across a lobe
_GOLDEN_DEG = 137.508


def line_plane(xy_wl: Floats) -> dict[str, Any]:
    """A line's beam is a fan, which has a width only in the line's own plane."""
    offset = xy_wl - xy_wl.mean(axis=0)
    across, along = np.linalg.eigh(offset.T @ offset)[1].T
    if np.abs(offset @ across).max() > _LINE_WITHIN_WL or np.abs(offset @ along).max() <= _LINE_WITHIN_WL:
        return {}
    return {"planes_deg": [_axis_deg(along)]}


def beam_of(positions_wl: Floats, weights: Complexes, facing: Floats | None = None) -> dict[str, Any]:
    """The shape and aim of a pencil or a difference beam. With each element's `facing`, a pencil on the sphere."""
    if facing is not None:
        return {"shape": "pencil", "steer_deg": _peak_on_sphere_deg(positions_wl, weights, facing)}
    aperture = Aperture.of(positions_wl, weights, Isotropic())
    peak = np.array(strongest_uv(aperture))
    if (twin := _twin_uv(aperture, peak)) is None:
        return {"shape": "pencil", "steer_deg": _rounded_deg(peak)}
    between = peak + np.linspace(0.25, 0.75, 5001)[:, None] * (twin - peak)
    null = between[aperture.power(*between.T).argmin()]
    return {"shape": "difference", "steer_deg": _rounded_deg(null), "axis_deg": _axis_deg(twin - peak)}


def ideal_aims_deg(positions_wl: Floats, steering_deg: Floats) -> list[tuple[float, float]] | None:
    """The directions to which an ideal network with these phases steers; None if they are no such phases."""

    def miss_deg(phases_deg: Floats, uv: Floats) -> Floats:
        return wrap_deg(phases_deg - steering_phase_deg(positions_wl, front_vectors(*uv)))

    aims_deg = []
    for phases_deg in steering_deg:
        uv = np.array(strongest_uv(Aperture.of(positions_wl, np.exp(1j * np.radians(phases_deg)), Isotropic())))
        for _ in range(3):
            slope_wl = positions_wl[:, :2] - positions_wl[:, 2:].sum(axis=1)[:, None] * uv / np.sqrt(
                max(1 - uv @ uv, 1e-6)
            )
            uv -= np.linalg.lstsq(360 * slope_wl, miss_deg(phases_deg, uv))[0]
        theta_deg, phi_deg = (round(angle, 7) % 360 for angle in direction_deg(*uv))
        aims_deg.append((theta_deg, phi_deg if theta_deg else 0.0))
        if np.abs(miss_deg(phases_deg, np.array(direction_uv(aims_deg[-1])))).max() > 1e-3:
            return None
    return aims_deg if steering_deg.any() else None


def _peak_on_sphere_deg(positions_wl: Floats, weights: Complexes, facing: Floats) -> tuple[float, float]:
    """Where the elements are most nearly in phase, among the directions that they face."""
    from scipy.optimize import minimize

    if not weights.any():
        return 0.0, 0.0

    def strength(towards: Floats, chosen: Any = slice(None), softness: float = 1) -> Floats:
        seen = np.maximum(towards.T @ facing[chosen].T, 0) ** softness
        return np.abs((seen * steering_phasors(positions_wl[chosen], towards).conj()) @ weights[chosen])

    strongest = np.argsort(-np.abs(weights), kind="stable")[:_MOST_SCANNED]
    count = int(np.clip(_SAMPLES_PER_WL2 * np.ptp(positions_wl[strongest], axis=0).max() ** 2, 4000, 100_000))
    spiral_deg = np.array([np.degrees(np.arccos(np.linspace(1, -1, count))), np.arange(count) * _GOLDEN_DEG % 360])
    coarse = np.concatenate([strength(unit_vector(some), strongest) for some in np.array_split(spiral_deg, 50, axis=1)])
    # The elements' own patterns would pull the peak a little away from where the phases point.
    found = minimize(
        lambda angles_deg: -strength(unit_vector(angles_deg)[:, None], softness=0.02)[0] / np.abs(weights).sum(),
        start := spiral_deg[:, coarse.argmax()],
        method="Nelder-Mead",
        options={"initial_simplex": start + np.array([[0, 0], [1, 0], [0, 1]]), "xatol": 1e-3},
    )
    theta_deg, phi_deg = (round(float(each), 2) for each in vector_deg(unit_vector(found.x)))
    return (theta_deg, phi_deg % 360) if theta_deg else (0.0, 0.0)


def _rounded_deg(uv: Floats) -> tuple[float, float]:
    theta_deg, phi_deg = direction_deg(*uv)
    return (round(theta_deg, 2), round(phi_deg, 2) % 360) if theta_deg >= 0.005 else (0.0, 0.0)


def _axis_deg(along: Floats) -> float:
    return round(float(np.degrees(np.arctan2(along[1], along[0]))), 2) % 180


def _twin_uv(aperture: Aperture, peak: Floats) -> Floats | None:
    """The top of an equal lobe next to the peak's, with a deep null between the two and nothing else."""
    if len(aperture.weights) < 2:
        return None
    share = np.abs(aperture.weights) / np.abs(aperture.weights).sum()
    offset = aperture.xy_wl - share @ aperture.xy_wl
    variances, axes = np.linalg.eigh((offset.T * share) @ offset)
    sizes_wl = np.sqrt(np.maximum(variances, 0))
    steps = axes * np.where(sizes_wl > _LINE_WITHIN_WL, 1 / (2 * np.pi * np.maximum(sizes_wl, 1e-9)), 0)
    grid = np.mgrid[-1 : 1 : _TWIN_SAMPLES * 1j, -1 : 1 : _TWIN_SAMPLES * 1j].reshape(2, -1).T * _TWIN_REACH
    near, top = peak + grid @ steps.T, aperture.power(*peak[:, None])[0]
    is_twin = (np.hypot(*near.T) <= 1 + 1e-6) & (aperture.power(*((near + peak) / 2).T) < _DEEP_NULL * top)
    power = np.where(is_twin, aperture.power(*near.T), 0)
    if power.max() < _EQUAL_LOBES * top:
        return None
    twin = near[power.argmax()]
    for shrink in 20.0 ** -np.arange(1, 4):
        near = twin + shrink * grid @ steps.T
        twin = near[np.where(np.hypot(*near.T) <= 1 + 1e-6, aperture.power(*near.T), 0).argmax()]
    between = aperture.power(*(peak + np.linspace(0, 0.45, 10)[:, None] * (twin - peak)).T)
    # With every element in phase, the twin is a pencil's grating lobe, unless the null between is at broadside.
    is_coherent = top > (_COHERENT * np.abs(aperture.weights).sum()) ** 2 and np.hypot(*(peak + twin)) > 1e-3
    return None if is_coherent or (np.diff(between) > 1e-6 * top).any() else twin
