"""The two angles in which the sphere is mapped."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from workbench.model.sky.direction import azimuth_elevation_vector, vector_azimuth_elevation_deg
from workbench.model.value import Floats


class MapFrame(NamedTuple):
    """Azimuth and elevation; for an array that is built around z, φ and the elevation above the x-y plane."""

    is_z_up: bool = False

    @property
    def titles(self) -> tuple[str, str]:
        return ("φ (°)", "Above the x-y plane (°)") if self.is_z_up else ("Azimuth (°)", "Elevation (°)")

    def towards(self, across_deg: ArrayLike, up_deg: ArrayLike) -> Floats:
        towards = azimuth_elevation_vector(across_deg, up_deg)
        return towards[[2, 0, 1]] if self.is_z_up else towards

    def angles_deg(self, towards: Floats) -> Floats:
        """[(across, up), ...]"""
        return np.array(vector_azimuth_elevation_deg(towards[[1, 2, 0]] if self.is_z_up else towards))

    def keyed(self, across_deg: Floats, up_deg: Floats) -> dict[str, Floats]:
        """The same places, under the keys of a design's own angles."""
        if self.is_z_up:
            return {"phi_deg": across_deg, "theta_deg": 90 - up_deg}
        return {"az_deg": across_deg, "el_deg": up_deg}

    def line_deg(self, curve: Floats) -> Floats:
        """[(across, up), point] for `curve[3, point]`, with NaN where it leaves the map's side, and at its end."""
        line_deg = self.angles_deg(curve)
        jumps = np.flatnonzero(np.abs(np.diff(line_deg[0])) > 90) + 1
        return np.insert(line_deg, [*jumps, line_deg.shape[1]], np.nan, axis=1)
