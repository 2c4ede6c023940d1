"""A direction as θ and φ, as (u, v), or as azimuth and elevation, with u = cos el · sin az and v = sin el."""

import math
from typing import Annotated

from pydantic import Field

from workbench.model.value import Number

Theta = Annotated[Number, Field(ge=-90, le=90)]
Phi = Annotated[Number, Field(ge=-360, le=360)]


def direction_uv(direction_deg: tuple[float, float]) -> tuple[float, float]:
    theta, phi = map(math.radians, direction_deg)
    return math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi)


def direction_deg(u: float, v: float) -> tuple[float, float]:
    """(θ, φ), with φ from 0° to 360°."""
    return math.degrees(math.asin(min(math.hypot(u, v), 1))), math.degrees(math.atan2(v, u)) % 360


def azimuth_elevation_uv(azimuth_deg: float, elevation_deg: float) -> tuple[float, float]:
    azimuth, elevation = math.radians(azimuth_deg), math.radians(elevation_deg)
    return math.cos(elevation) * math.sin(azimuth), math.sin(elevation)


def azimuth_elevation_deg(u: float, v: float) -> tuple[float, float]:
    forward = math.sqrt(max(1 - u * u - v * v, 0))
    return math.degrees(math.atan2(u, forward)), math.degrees(math.atan2(v, math.hypot(u, forward)))


def direction_text(u: float, v: float) -> str:
    """In all three systems."""
    theta_deg, phi_deg = direction_deg(u, v)
    spherical = f"θ = {theta_deg:.1f}°, φ = {round(phi_deg, 1) % 360:.1f}°"
    azimuth_deg, elevation_deg = azimuth_elevation_deg(u, v)
    return f"{spherical} (az {azimuth_deg:z.1f}°, el {elevation_deg:z.1f}°; u {u:z.3f}, v {v:z.3f})"
