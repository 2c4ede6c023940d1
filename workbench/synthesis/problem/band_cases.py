"""The frequencies at which a search holds a band. The exact measurement also looks between them."""

import math

import numpy as np

from workbench.model.beam import Beam
from workbench.model.cases import Case
from workbench.model.design import Design

# From one frequency to the next, in nepers. An ideal array's lobes only slide, so that each is inside a wide region
# at one of two such frequencies. Measured data also change them.
_IDEAL_STEP, _MEASURED_STEP, _MOST_FREQUENCIES = 0.18, 0.04, 9
# A lobe can slide right through a null or a narrow mask, so these are held this often while it moves by its width.
_HELD_PER_LOBE, _MOST_BETWEEN = 4, 16


def _ratios(design: Design) -> list[float]:
    low, high = design.band_ratios
    has_data = design.coupling or any(getattr(each, "measured", None) for each in design.feed.controls().values())
    steps = math.ceil(math.log(high / low) / (_MEASURED_STEP if has_data else _IDEAL_STEP))
    return np.geomspace(low, high, min(steps + 1, _MOST_FREQUENCIES)).tolist()


def whole_cases(design: Design) -> tuple[Case, ...]:
    """Those in which every goal and limit is held."""
    return tuple(design.cases(_ratios(design)))


def cases_between(design: Design) -> tuple[Case, ...]:
    """Further ones, in which only the nulls and masks are."""
    ratios, across_wl = np.array(_ratios(design)), float(np.linalg.norm(np.ptp(design.layout.xyz_wl, axis=0)))
    if len(ratios) == 1:
        return ()
    parts = min(math.ceil(_HELD_PER_LOBE * across_wl * np.diff(ratios).max()), _MOST_BETWEEN // (len(ratios) - 1) + 1)
    between = (ratios[:-1, None] + np.diff(ratios)[:, None] * np.arange(1, parts) / parts).ravel()
    return tuple(case for case in design.cases(between) if _has_narrow_limits(design.beams[case.beam]))


def _has_narrow_limits(beam: Beam) -> bool:
    return bool(beam.nulls or beam.masks or beam.front_to_back_db)
