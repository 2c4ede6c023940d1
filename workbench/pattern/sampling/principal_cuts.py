"""The azimuth and the elevation cut through a direction. The angle along each is that coordinate itself."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workbench.model.sky.direction import azimuth_elevation_deg
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.sampling.cuts import Lines, cut_angles_deg, cut_power

Principal = Literal["azimuth", "elevation"]


@dataclass(frozen=True, eq=False)
class Meridian(Lines):
    """The half circle of one azimuth. In (u, v) it is half an ellipse, and no straight line."""

    azimuth_rad: float

    def uv(self, angle_deg: Floats) -> tuple[Floats, Floats]:
        elevation = np.atleast_2d(np.radians(angle_deg))
        return np.cos(elevation) * math.sin(self.azimuth_rad), np.sin(elevation)

    def nearest_sine(self, uv: tuple[float, float]) -> Floats:
        (u, v), w = uv, math.sqrt(max(1 - math.hypot(*uv) ** 2, 0))
        ahead = u * math.sin(self.azimuth_rad) + w * math.cos(self.azimuth_rad)
        return np.sin([math.atan2(v, max(ahead, 0))])


def principal_line(cut: Principal, uv: tuple[float, float]) -> Lines:
    if cut == "azimuth":
        return Lines.through(0, uv)
    upright = Lines.through(90)
    azimuth_deg = azimuth_elevation_deg(*uv)[0]
    return Meridian(upright.phi_rad, upright.offset, math.radians(azimuth_deg)) if abs(azimuth_deg) > 1e-9 else upright


def power_along(aperture: Aperture, line: Lines, samples: int) -> Floats:
    """[1, sample], as `cut_power` gives it for straight lines."""
    if isinstance(line, Meridian):
        return aperture.power(*line.uv(cut_angles_deg(samples)))
    return cut_power(aperture, line, samples)
