"""The memory that a search will need, estimated before any of it is allocated."""

import math

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.layout.array import centred
from workbench.model.size_limits import MOST_SEARCH_BYTES
from workbench.synthesis.problem.band_cases import whole_cases

_LEAST_WORKERS = 2
_BYTES_PER_DIRECTION = 250
# A population, its trials and their temporaries.
_BYTES_PER_SETTING = 1800
# On the sphere: directions for each squared wavelength across the array, and what each of them and its terms take.
# A plan keeps only so many terms, and a large face is summed by a transform, which keeps none.
_SPHERE_DIRECTIONS, _BYTES_PER_SPHERE_DIRECTION = 95, 1500
_BYTES_PER_TERM, _MOST_PLANNED_BYTES, _MOST_ROW_TERMS = 24, 8e8, 200


def affordable_workers(design: Design) -> int:
    """How many workers fit in the memory allowed. Raises `InputError` if the design is too large to search."""
    spacing = design.feed.spacing
    ends = [design.wiring_at(spacing.min), design.wiring_at(spacing.max)] if spacing else [design.wiring]
    across_wl = 1 + 2 * max(float(np.hypot(*centred(wiring.layout.xy_wl).T).max()) for wiring in ends)
    if rules := design.placement:  # The start may be of any size. A layout seldom spreads beyond three spacings.
        count = rules.most_elements or len(design.layout)
        spread = count if rules.line_axis is not None else math.sqrt(count)
        across_wl = 1 + min(
            float(np.ptp(rules.bounds_wl(), axis=0).max()), 3 * max(rules.least_spacing_wl, 0.5) * spread
        )
    pattern_bytes = _BYTES_PER_DIRECTION * sum(
        _directions(design.beams[case.beam], across_wl * case.frequency_ratio) for case in whole_cases(design)
    )
    if design.is_spherical:
        pattern_bytes = max(
            pattern_bytes, sum(_sphere_bytes(design, case.frequency_ratio) for case in whole_cases(design))
        )
    feed_bytes = _BYTES_PER_SETTING * sum(int(ends[0].setting_index(name).max()) + 1 for name in design.feed.controls())
    workers = int(MOST_SEARCH_BYTES / (pattern_bytes + feed_bytes))
    if workers < _LEAST_WORKERS:
        remedy = "use fewer beams, or controls that are shared or per ring"
        if pattern_bytes > feed_bytes:
            is_whole_sky = any(beam.planes_deg == "all" for beam in design.beams)
            fewer = "list the planes in place of 'all'" if is_whole_sky else "list fewer planes"
            remedy = f"{fewer}, drop directivity limits, or use fewer beams or a smaller aperture"
        needed_gb, limit_gb = _LEAST_WORKERS * (pattern_bytes + feed_bytes) / 1e9, MOST_SEARCH_BYTES / 1e9
        cause = f"a search would need about {needed_gb:.2f} GB, over the limit of {limit_gb:g} GB; {remedy}"
        raise InputError(cause, "beams")
    return workers


def _sphere_bytes(design: Design, frequency_ratio: float) -> float:
    """Elements that face the same way share their pattern's samples, and those in like rows their phases."""
    layout = design.layout
    facings = 1 if layout.frames is None else len(np.unique(layout.frames.reshape(-1, 9).round(7), axis=0))
    across_wl = 1 + 2 * frequency_ratio * float(np.linalg.norm(centred(layout.xyz_wl), axis=1).max())
    directions = _SPHERE_DIRECTIONS * across_wl**2
    planned = _BYTES_PER_TERM * directions * (2 * facings + min(len(layout) / facings, _MOST_ROW_TERMS))
    return min(planned, _MOST_PLANNED_BYTES) + _BYTES_PER_SPHERE_DIRECTION * directions


def _directions(beam: Beam, across_wl: float) -> float:
    """The samples of one beam's pattern, with its transform's grid counted as so many more."""
    if beam.planes_deg == "all":
        sampled = 80 * across_wl**2 * (1 + math.hypot(*beam.steer_uv))
    else:
        sampled = 20 * across_wl * len(beam.planes_deg)
    return sampled + across_wl**2 * (1.5 + 8 * (beam.directivity_dbi is not None))
