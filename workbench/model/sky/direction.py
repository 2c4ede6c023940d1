"""A direction: a unit vector, (θ, φ), (u, v), or azimuth and elevation, with u = cos el · sin az and v = sin el."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from workbench.model.value import Complexes, Floats, Number

Theta = Annotated[Number, Field(ge=-180, le=180)]  # Beyond ±90° a design needs the whole sky.
FrontTheta = Annotated[Number, Field(ge=-90, le=90)]
Phi = Annotated[Number, Field(ge=-360, le=360)]
Direction = tuple[float, ...] | Floats  # (u, v) in front, or a unit vector


def unit_vector(direction_deg: ArrayLike | tuple[ArrayLike, ArrayLike]) -> Floats:
    """[3, ...] for (θ, φ), each a number or an array."""
    theta, phi = np.broadcast_arrays(*map(np.radians, direction_deg))  # type: ignore[arg-type]
    return np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])


def vector_deg(towards: Floats) -> tuple[Floats, Floats]:
    """(θ, φ), with φ from 0° to 360°."""
    x, y, z = towards
    return np.degrees(np.arctan2(np.hypot(x, y), z)), np.degrees(np.arctan2(y, x)) % 360


def front_vectors(u: ArrayLike, v: ArrayLike) -> Floats:
    """[3, ...]: the directions in front that have these (u, v)."""
    u, v = np.asarray(u, float), np.asarray(v, float)
    return np.array([u, v, np.sqrt(np.maximum(1 - u * u - v * v, 0))])


def as_vector(direction: Direction) -> Floats:
    return front_vectors(*direction) if len(direction) == 2 else np.asarray(direction)


def azimuth_elevation_vector(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
    """[3, ...]. Azimuth runs all round the y axis, from +z towards +x."""
    return unit_vector((90 - np.asarray(elevation_deg), azimuth_deg))[[1, 2, 0]]


def vector_azimuth_elevation_deg(towards: Floats) -> tuple[Floats, Floats]:
    x, y, z = towards
    return np.degrees(np.arctan2(x, z)), np.degrees(np.arctan2(y, np.hypot(x, z)))


def ludwig_axes(towards: Floats) -> Floats:
    """[(x, y), 3, ...]: the unit vectors across each direction of Ludwig's third definition."""
    u, v, w = towards
    sine = np.hypot(u, v)
    cos, sin = np.where(sine > 0, u, 1) / np.where(sine > 0, sine, 1), v / np.where(sine > 0, sine, 1)
    mixed = -cos * sin * (1 - w)
    return np.array([[1 - cos * cos * (1 - w), mixed, -u], [mixed, 1 - sin * sin * (1 - w), -v]])


def steering_phase_deg(positions_wl: Floats, towards: Floats) -> Floats:
    """[..., element]: the phases that bring all elements in step `towards[3, ...]`. Positions may lack their z."""
    return -360 * np.tensordot(np.asarray(towards)[: positions_wl.shape[1]], positions_wl, (0, 1))


def steering_phasors(positions_wl: Floats, towards: Floats) -> Complexes:
    return np.exp(1j * np.radians(steering_phase_deg(positions_wl, towards)))


def direction_uv(direction_deg: tuple[float, float]) -> tuple[float, float]:
    theta, phi = map(math.radians, direction_deg)
    return math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi)


def direction_deg(u: float, v: float) -> tuple[float, float]:
    """(θ, φ), with φ from 0° to 360°."""
    return math.degrees(math.asin(min(math.hypot(u, v), 1))), math.degrees(math.atan2(v, u)) % 360


def azimuth_elevation_deg(u: float, v: float) -> tuple[float, float]:
    forward = math.sqrt(max(1 - u * u - v * v, 0))
    return math.degrees(math.atan2(u, forward)), math.degrees(math.atan2(v, math.hypot(u, forward)))


def theta_phi_text(*direction: float) -> str:
    """For an array that is built around z, where an azimuth about y would mislead."""
    theta_deg, phi_deg = vector_deg(as_vector(direction))
    return f"θ = {theta_deg:.1f}°, φ = {round(float(phi_deg), 1) % 360:.1f}°"


def direction_text(*direction: float) -> str:
    """(u, v) or a unit vector, in all three systems; behind the array (u, v) would mislead."""
    u, v, w = towards = as_vector(direction)
    azimuth_deg, elevation_deg = vector_azimuth_elevation_deg(towards)
    cosines = f"; u {u:z.3f}, v {v:z.3f}" if w > -1e-9 else ""
    return f"{theta_phi_text(*direction)} (az {azimuth_deg:z.1f}°, el {elevation_deg:z.1f}°{cosines})"
