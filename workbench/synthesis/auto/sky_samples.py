"""Directions that cover the visible sky closely enough to catch every lobe. Each function returns [2, direction]."""

import math

import numpy as np

from workbench.model.value import Floats
from workbench.synthesis.columns import Columns


def lattice(columns: Columns, density: float) -> Floats:
    """A hexagonal lattice on the array's principal axes, and the horizon; `density` is samples per lobe."""
    _, axes = np.linalg.eigh(columns.xy_wl.T @ columns.xy_wl + np.diag([0, 1e-6 * columns.radius_wl**2 + 1e-9]))
    step = 1 / (density * (np.ptp(columns.xy_wl @ axes, axis=0) + 0.5)) * [1, math.sqrt(0.75)]
    across, along = (np.arange(-math.ceil(1 / each) - 1, math.ceil(1 / each) + 2) for each in step)
    points = np.array(np.broadcast_arrays((across[:, None] + along % 2 / 2) * step[0], along * step[1])).reshape(2, -1)
    points = axes @ points[:, np.hypot(*points) < 1]
    return np.hstack([points, _circle((0, 0), 1, 2 * math.pi / step.min())])


def circles(columns: Columns, beam: int, first_radius: float, density: float) -> Floats:
    """Circles about the beam, and the horizon, without the directions in which ring columns are alike."""
    centre, across_wl = columns.design.beams[beam].steer_uv, 2 * columns.radius_wl + 0.5
    last_radius = 1 + math.hypot(*centre)
    radii = np.linspace(min(first_radius, last_radius), last_radius, math.ceil(density * across_wl * last_radius))
    # A ring's pattern varies slowly with φ, so circles need fewer samples around than apart.
    per_radius = 2 * math.pi * across_wl * min(density / 3, 4)
    points = np.hstack(
        [*(_circle(centre, radius, per_radius * radius) for radius in radii), _circle((0, 0), 1, per_radius)]
    )
    points = points[:, np.hypot(*points) <= 1 + 1e-9]
    if points.shape[1] * columns.count > 3_000_000:
        return points
    rows = columns.basis(beam, *points).T / (2e-3 / density * len(columns.xy_wl))
    keys = np.rint(np.column_stack([rows.real, rows.imag, 1e5 * np.hypot(*(points.T - centre).T)]))
    return points[:, np.sort(np.unique(keys @ np.random.default_rng(0).random(keys.shape[1]), return_index=True)[1])]


def _circle(centre: tuple[float, float], radius: float, least_count: float) -> Floats:
    count = 8 * max(math.ceil(least_count / 8), 1)
    angle = 2 * np.pi * np.arange(count) / count
    return np.array([centre[0] + radius * np.cos(angle), centre[1] + radius * np.sin(angle)])
