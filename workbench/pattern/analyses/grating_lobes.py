"""The grating-lobe diagram. If the elements lie on a lattice, the beam repeats at each point of the reciprocal one."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.model.layout.array import Layout
from workbench.model.value import Floats

_OFF_LATTICE_WL = 2e-3
_FINEST_WL = 0.05
# A lobe further than 2 from the beam cannot be steered into sight; the diagram shows a little more.
REACH_UV = 2.5
_MOST_ORDERS = 12


@dataclass(frozen=True, eq=False)
class GratingLobes:
    """`offsets_uv[lobe, 2]` are from the beam, nearest first. A line's lobes are whole lines, across their offsets."""

    offsets_uv: Floats
    is_line: bool

    @property
    def free_scan_deg(self) -> float | None:
        """How far the beam scans, every way, before a lobe's peak is in sight. None if one is at broadside."""
        sine = float(np.hypot(*self.offsets_uv[0])) - 1
        return None if sine < -1e-9 else math.degrees(math.asin(min(max(sine, 0), 1)))

    def places_uv(self, aim: tuple[float, float]) -> Floats:
        """Of the lobes, when the beam is steered; for a line, the point of each that is nearest to broadside."""
        places = self.offsets_uv + aim
        along = self.offsets_uv[0] / np.hypot(*self.offsets_uv[0])
        return np.outer(places @ along, along) if self.is_line else places

    @property
    def text(self) -> str:
        if (free_deg := self.free_scan_deg) is None:
            return "A grating lobe is in sight even with the beam at broadside."
        if free_deg == 90:
            return "The lattice keeps its grating lobes out of sight at any steering short of the horizon."
        return f"A grating lobe's peak reaches the horizon when the beam is steered {free_deg:.1f}° from broadside."


def grating_lobes(layout: Layout, frequency_ratio: float = 1.0) -> GratingLobes | None:
    """None unless the elements are on a lattice, however they were entered. It may have gaps.

    They come nearest at the top of a band, which is `design.band_ratios[1]` times the design's frequency.
    """
    from scipy.spatial import KDTree

    xy_wl = layout.xy_wl * frequency_ratio
    if len(xy_wl) < 2 or layout.z_wl is not None:
        return None
    distance_wl, neighbour = (each[:, 1] for each in KDTree(xy_wl).query(xy_wl, 2))
    if distance_wl[closest := distance_wl.argmin()] < _FINEST_WL:
        return None
    from_wl, first_wl = xy_wl - xy_wl[closest], xy_wl[neighbour[closest]] - xy_wl[closest]
    aside_wl = np.abs(from_wl @ [-first_wl[1], first_wl[0]]) / distance_wl[closest]
    basis_wl = first_wl[None]
    if (is_aside := aside_wl > _OFF_LATTICE_WL).any():
        second_wl = from_wl[np.where(is_aside, aside_wl, np.inf).argmin()]
        basis_wl = np.array([first_wl, second_wl - first_wl * round(second_wl @ first_wl / (first_wl @ first_wl))])
    steps = np.rint(from_wl @ np.linalg.pinv(basis_wl))
    basis_wl = np.linalg.lstsq(steps, from_wl)[0]  # Positions from a file are rounded.
    if np.abs(steps @ basis_wl - from_wl).max() > _OFF_LATTICE_WL or aside_wl[is_aside].min(initial=1) < _FINEST_WL:
        return None
    orders = np.indices([2 * _MOST_ORDERS + 1] * len(basis_wl)).reshape(len(basis_wl), -1).T - _MOST_ORDERS
    offsets_uv = orders @ np.linalg.pinv(basis_wl).T
    size = np.hypot(*offsets_uv.T)
    order = np.argsort(size.round(9), kind="stable")[1:]
    return GratingLobes(offsets_uv[order[size[order] <= max(REACH_UV, 1.001 * size[order[0]])]], len(basis_wl) == 1)
