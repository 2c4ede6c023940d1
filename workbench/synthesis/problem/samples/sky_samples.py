"""Directions that cover the visible sky closely enough to catch every lobe. Directions are [2, direction]."""

import math

import numpy as np
from scipy.special import jv

from workbench.model.sky.region import Aim, Region
from workbench.model.value import Floats
from workbench.pattern.sampling.cuts import Lines
from workbench.synthesis.problem.columns import FeedColumns

EDGE_DENSITY_FACTOR = 2  # a region's edge is often where the pattern is steepest
# Spare samples for each lobe of a region: its crest now, and where it was in the rounds before.
_SPARES_PER_LOBE, _LEAST_SPARES = 3, 16


def is_mirrored(columns: FeedColumns, number: int) -> bool:
    """Whether every excitation gives a pattern, and the beam asks for one, that is the same at (u, v) and (-u, -v)."""
    beam, design = columns.design.beams[number], columns.design
    if beam.steer_deg[0] != 0 or not design.element.is_round or (beam.coverage_deg and sum(beam.coverage_deg) != 0):
        return False
    return columns.is_plain and (not columns.has_phases(number) or _has_real_basis(columns))


def _has_real_basis(columns: FeedColumns) -> bool:
    """Whether each column is symmetric about the origin: rings of even counts, with no failed element."""
    is_even = (columns.size % 2 == 0) | (columns.wiring.layout.ring[columns.first_element] == 0)
    return bool(columns.design.array.kind == "rings" and columns.are_rings and is_even.all() and columns.working.all())


def folded(uv: Floats, is_mirrored: bool) -> Floats:
    """Into the half of the sky that is sampled."""
    return uv * np.where(is_mirrored & (uv[1] < 0), -1, 1)


def extra_extent_wl(columns: FeedColumns) -> float:
    """Heights and the ports' own patterns add detail, as if the array were this much longer."""
    return 0.5 + float(np.ptp(columns.antenna.positions_wl[:, 2:], axis=0).sum()) + bool(columns.antenna.ports)


def in_region(
    columns: FeedColumns, region: Region, aim: Aim, density: float, is_halved: bool, ring_beam: int | None = None
) -> tuple[Floats, float]:
    """Directions inside a region and along its edges, and about how many lobes it holds.

    `ring_beam` is the number of a broadside beam of plain ring columns, if the region is a cone about it.
    """
    per_uv = density * EDGE_DENSITY_FACTOR * (2 * columns.radius_wl + 1)
    edges, inside = np.hstack([np.empty((2, 0)), *region.edges(aim, per_uv)]), np.empty((2, 0))
    if ring_beam is not None:  # Ring columns are alike in most directions about their beam.
        around = circles(columns, ring_beam, 0.0, density * EDGE_DENSITY_FACTOR)
        inside, edges = (
            around[:, region.contains(around[0], around[1], aim)],
            _distinct(columns, ring_beam, edges, density),
        )
        uv = np.hstack([inside, edges])
        return uv, uv.shape[1] / (density * EDGE_DENSITY_FACTOR) ** 2
    if region.plane_deg is None:
        inside = lattice(columns, density, with_horizon=False)
        inside = inside[:, region.contains(inside[0], inside[1], aim)]
    if is_halved:
        edges, inside = edges[:, edges[1] >= -1e-9], inside[:, inside[1] >= -1e-9]
    uv = np.hstack([inside, edges]) if inside.size or edges.size else region.some_points(aim)
    return uv, inside.shape[1] / density**2 + edges.shape[1] / (density * EDGE_DENSITY_FACTOR)


def spare_count(lobes: float) -> int:
    return max(math.ceil(_SPARES_PER_LOBE * lobes), _LEAST_SPARES)


def spread_copies(uv: Floats, count: int) -> Floats:
    """Where spare samples wait."""
    return uv[:, np.linspace(0, uv.shape[1] - 1, count).astype(int)]


def beyond(lines: Lines, sines: Floats) -> Region:
    """Outside the outline through `sines[line, left or right]`, for lines that turn through 180°."""
    along, cos, sin = sines.clip(-2, 2).T * lines.radius, np.cos(lines.phi_rad), np.sin(lines.phi_rad)
    corners = np.stack([along * cos - lines.offset * sin, along * sin + lines.offset * cos], axis=2).reshape(-1, 2)
    return Region.model_construct(polygon_uv=tuple(map(tuple, corners.tolist())), outside=True)


def lattice(columns: FeedColumns, density: float, with_horizon: bool = True) -> Floats:
    """A hexagonal lattice on the array's principal axes, and the horizon; `density` is samples per lobe."""
    _, axes = np.linalg.eigh(columns.xy_wl.T @ columns.xy_wl + np.diag([0, 1e-6 * columns.radius_wl**2 + 1e-9]))
    step = 1 / (density * (np.ptp(columns.xy_wl @ axes, axis=0) + extra_extent_wl(columns))) * [1, math.sqrt(0.75)]
    across, along = (np.arange(-math.ceil(1 / each) - 1, math.ceil(1 / each) + 2) for each in step)
    points = np.array(np.broadcast_arrays((across[:, None] + along % 2 / 2) * step[0], along * step[1])).reshape(2, -1)
    points = axes @ points[:, np.hypot(*points) < 1]
    return np.hstack([points, _circle((0, 0), 1, 2 * math.pi / step.min())]) if with_horizon else points


def circles(columns: FeedColumns, beam: int, first_radius: float, density: float) -> Floats:
    """Circles about the beam, and the horizon, without the directions in which ring columns are alike."""
    centre, across_wl = columns.design.beams[beam].steer_uv, 2 * columns.radius_wl + 0.5
    last_radius = 1 + math.hypot(*centre)
    radii = np.linspace(min(first_radius, last_radius), last_radius, math.ceil(density * across_wl * last_radius))
    per_order = min(density * 0.7, 10)
    around = [_circle(centre, radius, per_order * _highest_order(columns, beam, radius)) for radius in radii]
    horizon = _circle((0, 0), 1, per_order * _highest_order(columns, beam, last_radius) * last_radius)
    points = np.hstack([*around, horizon])
    return _distinct(columns, beam, points[:, np.hypot(*points) <= 1 + 1e-9], density)


def _distinct(columns: FeedColumns, beam: int, points: Floats, density: float) -> Floats:
    """Without the directions that are as far from the beam as another, and have its basis."""
    centre = columns.design.beams[beam].steer_uv
    if points.shape[1] * columns.count > 1_000_000:
        return points
    rows = columns.basis(beam, *points)[0].T / (2e-3 / density * len(columns.xy_wl))
    keys = np.rint(np.column_stack([rows.real, rows.imag, 1e5 * np.hypot(*(points.T - centre).T)]))
    return points[:, np.sort(np.unique(keys @ np.random.default_rng(0).random(keys.shape[1]), return_index=True)[1])]


def _highest_order(columns: FeedColumns, beam: int, radius: float) -> float:
    """The highest harmonic in φ that matters on a circle about the beam.

    A ring of N elements has none but those of order N, 2N, ..., each as strong as that order's Bessel function.
    """
    design = columns.design
    argument = 2 * np.pi * radius * np.hypot(*columns.xy_wl[columns.first_element].T)
    if design.failed_elements or columns.network_uv(beam) != design.beams[beam].steer_uv or not design.element.is_round:
        return float(argument.max()) + 4
    matters = (np.abs(jv(columns.size, argument)) * columns.size > 3e-5 * len(columns.xy_wl)) | (
        argument > columns.size
    )
    return float(np.maximum(columns.size, argument)[matters].max(initial=4 if design.beams[beam].steer_deg[0] else 0))


def _circle(centre: tuple[float, float], radius: float, least_count: float) -> Floats:
    count = 8 * max(math.ceil(least_count / 8), 1)
    angle = 2 * np.pi * np.arange(count) / count
    return np.array([centre[0] + radius * np.cos(angle), centre[1] + radius * np.sin(angle)])
