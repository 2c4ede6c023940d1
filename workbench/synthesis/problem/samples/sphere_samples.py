"""Directions that cover the sphere, or its front half, closely enough to catch every lobe. They are [3, direction]."""

import math

import numpy as np

from workbench.model.sky.box import IN_FRONT, frame_about
from workbench.model.sky.direction import unit_vector
from workbench.model.sky.region import Region
from workbench.model.value import Floats
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.samples.sky_samples import EDGE_DENSITY_FACTOR

_ELEMENT_DETAIL_WL = 1.0  # An element's own pattern adds detail, as if the array were this much larger.
_POLAR_RAD = np.linspace(0, np.pi, 181)


def lattice(columns: FeedColumns, density: float) -> Floats:
    """Circles about the principal axis that takes the fewest points; `density` is samples per lobe."""
    xyz_wl = np.pad(columns.antenna.positions_wl, ((0, 0), (0, 3 - columns.antenna.positions_wl.shape[1])))
    xyz_wl = xyz_wl - xyz_wl.mean(axis=0)
    plans = [(_circles(xyz_wl, pole, density), pole) for pole in np.linalg.eigh(xyz_wl.T @ xyz_wl)[1].T]
    (polar_rad, counts), pole = min(plans, key=lambda plan: plan[0][1].sum())
    turns = np.concatenate([(np.arange(count) + row % 2 / 2) / count for row, count in enumerate(counts)])
    points = frame_about(pole).T @ unit_vector((np.degrees(np.repeat(polar_rad, counts)), 360 * turns))
    return points if columns.antenna.is_whole_sky else points[:, points[2] >= IN_FRONT]


def _circles(xyz_wl: Floats, pole: Floats, density: float) -> tuple[Floats, Floats]:
    """(their angles from the pole, their counts). Lobes narrow as the array is longer in the direction of a step."""
    along_wl = xyz_wl @ pole
    across_wl = np.linalg.norm(xyz_wl - np.outer(along_wl, pole), axis=1)
    length_wl, width_wl = np.ptp(along_wl), 2 * across_wl.max()
    seen_wl = np.hypot(length_wl * np.sin(_POLAR_RAD), width_wl * np.cos(_POLAR_RAD)) + _ELEMENT_DETAIL_WL
    steps = np.append(0, np.cumsum(np.diff(_POLAR_RAD) * seen_wl[1:])) * density / math.sqrt(0.75)
    rows = math.ceil(steps[-1]) | 1  # so that one circle is the equator
    polar_rad = np.interp((np.arange(rows) + 0.5) / rows * steps[-1], steps, _POLAR_RAD)
    return polar_rad, np.ceil(2 * np.pi * np.sin(polar_rad) * density * (width_wl + _ELEMENT_DETAIL_WL)).astype(int)


def on_border(columns: FeedColumns, region: Region, aim: Floats, density: float) -> tuple[Floats, float]:
    """Directions along a region's border, and about how many lobes it crosses."""
    is_whole, per_lobe = columns.antenna.is_whole_sky, density * EDGE_DENSITY_FACTOR
    border = np.hstack([np.empty((3, 0)), *region.border(aim, per_lobe * (2 * columns.radius_wl + 1), is_whole)])
    return border if border.size else region.some_vectors(aim, is_whole), border.shape[1] / per_lobe


def in_region(columns: FeedColumns, region: Region, aim: Floats, density: float) -> tuple[Floats, float]:
    """Directions inside a region and along its border, and about how many lobes it holds."""
    border, lobes = on_border(columns, region, aim, density)
    inside = np.empty((3, 0)) if region.is_arc else lattice(columns, density)
    inside = inside[:, region.holds(inside, aim)]
    return np.hstack([inside, border]), inside.shape[1] / density**2 + lobes
