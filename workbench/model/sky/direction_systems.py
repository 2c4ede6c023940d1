"""The ways in which a user may give a direction. A design always holds (θ, φ)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from workbench.model.errors import InputError
from workbench.model.sky.direction import (
    azimuth_elevation_vector,
    direction_deg,
    direction_uv,
    unit_vector,
    vector_azimuth_elevation_deg,
    vector_deg,
)

Pair = tuple[float, float]
_DIGITS = 9  # A round number that is typed in one system comes back round from another.


@dataclass(frozen=True)
class DirectionSystem:
    names: tuple[str, str]
    tips: tuple[str, str]
    unit: str
    most: Pair  # of the size of each, in front of the array
    most_whole: Pair  # the same over the whole sphere
    decimals: int
    _from_direction: Callable[[Pair], Pair]
    _to_direction: Callable[[float, float], Pair]

    @property
    def title(self) -> str:
        return ", ".join(self.names)

    def pair(self, direction: Pair) -> Pair:
        """(θ, φ) in this system."""
        first, second = self._from_direction(direction)
        return round(first, _DIGITS - 2) + 0.0, round(second, _DIGITS - 2) + 0.0

    def direction(self, first: float, second: float, is_whole: bool = False) -> Pair:
        """(θ, φ). Raises `InputError` for a direction that is out of sight."""
        for name, value, most in zip(
            self.names, (first, second), self.most_whole if is_whole else self.most, strict=True
        ):
            if not abs(value) <= most:
                raise InputError(f"{name} should be from −{most:g} to {most:g}{self.unit}, not {value:g}")
        theta_deg, phi_deg = self._to_direction(first, second)
        return round(theta_deg, _DIGITS), round(phi_deg, _DIGITS)

    def text(self, direction: Pair) -> str:
        values = (round(value, self.decimals) for value in self.pair(direction))
        return ", ".join(f"{name} = {value:zg}{self.unit}" for name, value in zip(self.names, values, strict=True))


def _visible_deg(u: float, v: float) -> Pair:
    if math.hypot(u, v) > 1 + 1e-6:
        raise InputError(f"u = {u:g}, v = {v:g} is beyond the horizon: u² + v² can be 1 at most")
    return direction_deg(u, v)


def _floats(pair: tuple[Any, Any]) -> Pair:
    return float(pair[0]), float(pair[1])


def _compass_deg(direction: Pair) -> Pair:
    theta_deg, phi_deg = direction
    bearing_deg = (90 - phi_deg + (180 if theta_deg < 0 else 0)) % 360
    return bearing_deg, 90 - abs(theta_deg)


# For an array that looks up, with x to the east and y to the north.
COMPASS = DirectionSystem(
    ("bearing", "el"),
    (
        "Compass azimuth: from north, which is y, toward east, which is x",
        "Elevation above the horizon: 90° is broadside",
    ),
    "°",
    (360, 90),
    (360, 90),
    2,
    _compass_deg,
    lambda bearing_deg, elevation_deg: (90 - elevation_deg, (90 - bearing_deg) % 360),
)
SYSTEMS = {
    "theta_phi": DirectionSystem(
        ("θ", "φ"),
        ("The angle from broadside", "The angle from the x axis toward y"),
        "°",
        (90, 360),
        (180, 360),
        2,
        lambda direction: direction,
        lambda theta_deg, phi_deg: (theta_deg, phi_deg),
    ),
    "az_el": DirectionSystem(
        ("az", "el"),
        ("Azimuth, from broadside toward x: u = cos el · sin az", "Elevation, toward y: v = sin el"),
        "°",
        (90, 90),
        (360, 90),
        2,
        lambda direction: _floats(vector_azimuth_elevation_deg(unit_vector(direction))),
        lambda azimuth_deg, elevation_deg: _floats(vector_deg(azimuth_elevation_vector(azimuth_deg, elevation_deg))),
    ),
    "uv": DirectionSystem(
        ("u", "v"), ("u = sin θ cos φ", "v = sin θ sin φ"), "", (1, 1), (1, 1), 3, direction_uv, _visible_deg
    ),
}


def systems_for(direction: Pair) -> list[DirectionSystem]:
    """Behind the array, u and v would mislead."""
    return [system for system in SYSTEMS.values() if system.unit or abs(direction[0]) <= 90]


def direction_in_all_systems(direction: Pair) -> str:
    """θ keeps its sign."""
    first, *others = (system.text(direction) for system in systems_for(direction))
    return f"{first} ({'; '.join(others)})"


def direction_readout(direction: Pair) -> str:
    """With a fixed number of decimals, so that it stands still under a moving pointer."""
    if abs(direction[0]) > 90:
        return "θ = {:z.1f}°, φ = {:z.1f}°  (az {:z.1f}°, el {:z.1f}°)".format(
            *direction, *SYSTEMS["az_el"].pair(direction)
        )
    numbers = *direction, *SYSTEMS["az_el"].pair(direction), *direction_uv(direction)
    return "θ = {:z.1f}°, φ = {:z.1f}°  (az {:z.1f}°, el {:z.1f}°; u {:z.3f}, v {:z.3f})".format(*numbers)
