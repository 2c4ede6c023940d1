"""The crests of a curved array's pattern, found on a spline through its field: several times sooner than exactly.

It steers a search's spare samples. What a user sees still comes from the exact measurement.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from workbench.model.sky.direction import unit_vector, vector_deg
from workbench.model.sky.polarization import polarization_axes
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.antenna import Antenna, Aperture, PortAperture
from workbench.pattern.measure.sphere import Sphere

_NODES_PER_LOBE, _LEAST_ROWS = 2.6, 36
_MOST_TERMS = 3e7  # of elements by nodes; a larger array's crests are sought on no finer a grid than these nodes
_PRECISION = 1e-4


class SphereNodes:
    """An antenna's planned field on an even grid of θ and φ. For one thread."""

    def __init__(self, antenna: Antenna) -> None:
        rows = max(math.ceil(_NODES_PER_LOBE * math.pi * (2 * antenna.radius_wl + 1)), _LEAST_ROWS)
        self._rows, self._polarization = rows, antenna.fields.polarization
        # Ports' patterns are splines already, and an array factor is one transform.
        is_worthwhile = not (antenna.ports or antenna.is_separable)
        self._plan = None
        if is_worthwhile and 2 * rows**2 * len(antenna.positions_wl) <= _MOST_TERMS:
            nodes = unit_vector(((np.arange(rows)[:, None] + 0.5) * 180 / rows, np.arange(2 * rows) * 180 / rows))
            self._plan, self._axes = antenna.planned(nodes.reshape(3, -1), _PRECISION), self._axes_at(nodes).conj()

    def _axes_at(self, towards: Floats) -> Complexes:
        """[part, component, ...]. A polarization's parts jump at its poles, but the field's x, y and z do not."""
        if self._polarization is None:
            return np.ones((1, 1, *towards.shape[1:]))
        return polarization_axes(self._polarization, towards)

    def sphere(self, aperture: Aperture, aim: Floats) -> Sphere:
        if self._plan and isinstance(aperture, PortAperture):
            parts = self._plan.forward(aperture.given / aperture.scale).reshape(-1, 1, self._rows, 2 * self._rows)
            vectors = (parts * self._axes).sum(axis=0)
            # θ goes on over the pole, so that the grid is periodic both ways.
            vectors = np.concatenate([vectors, np.roll(vectors[:, ::-1], self._rows, axis=2)], axis=1)
            splines = [ndimage.spline_filter(each, output=complex, mode="grid-wrap") for each in vectors]

            def field(towards: Floats) -> Complexes:
                theta_deg, phi_deg = vector_deg(towards)
                at = np.array([theta_deg * self._rows / 180 - 0.5, phi_deg * self._rows / 180])
                found = [ndimage.map_coordinates(each, at, mode="grid-wrap", prefilter=False) for each in splines]
                return (self._axes_at(towards) * np.array(found)).sum(axis=1)

            aperture = replace(aperture, summed=field)
        return Sphere(aperture, aim, aperture.antenna.is_whole_sky)
