"""The papers' fitness functions, with the papers' weights. Lower is better.

Each takes its desired values from the design's beams and sums over them, so it works on any design. The same
function scores the search's quick figures and the exact measurement.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from workbench.model.design import Design
from workbench.model.value import Floats
from workbench.pattern.measure.checks import SLACK_DB
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.figures import BeamFigures

Fitness = Literal[
    "objective", "sidelobe-heaviside", "squared-excess", "dual-pattern", "thinning-count", "thinning-level", "cosecant"
]
# What stands in for undefined figures, here as in the kernels: a cut without sidelobes, and a beam that is dark.
_NO_SIDELOBE_DB, _DARK_SLL_DB, _DARK_RIPPLE_DB, _WIDEST_DEG = -150.0, 30.0, 90.0, 180.0


class Figures(NamedTuple):
    """Each is [candidate, beam]. The first four are the worst over a beam's cuts."""

    sll_db: Floats
    hpbw_deg: Floats
    fnbw_deg: Floats
    ripple_db: Floats
    off: Floats
    elements: Floats
    mean_sll_db: Floats
    mean_squared_sll_db: Floats
    mean_deviation_db: Floats
    is_exact: bool = True


class Wanted:
    """A design's desired values, each [beam]; NaN where a beam has none."""

    def __init__(self, design: Design) -> None:
        beams = design.beams
        self.sll_db = np.array([beam.sll_db for beam in beams])
        self.ripple_db = np.array([beam.ripple_db for beam in beams], float)
        self.hpbw_deg, self.fnbw_deg = (
            np.array([beam.width_range_deg(key) for beam in beams], float).T for key in ("hpbw_deg", "fnbw_deg")
        )
        self.planes = np.array([1 if beam.planes_deg == "all" else len(beam.planes_deg) for beam in beams])
        self.off = design.feed.switch.min_off if design.feed.switch else 0


def _squared_excess(obtained: Floats, most: Floats | float) -> Floats:
    """T²·H(T), and 0 where there is no limit."""
    return np.fmax(obtained - most, 0) ** 2


def _squared_outside(width_deg: Floats, range_deg: Floats) -> Floats:
    least_deg, most_deg = range_deg
    return np.fmax(np.fmax(width_deg - most_deg, least_deg - width_deg), 0) ** 2


def _squared_miss(width_deg: Floats, range_deg: Floats) -> Floats:
    """For a width that is to be hit from either side: the limit itself, or the middle of a range."""
    return np.fmax((width_deg - (np.fmin(*range_deg) + range_deg[1]) / 2) ** 2, 0)


def sidelobe_heaviside(got: Figures, wanted: Wanted) -> Floats:
    """Chatterjee and Mahanti, equation 4; without a first-null limit, equation 5."""
    return (got.sll_db + 100 * _squared_outside(got.fnbw_deg, wanted.fnbw_deg)).sum(axis=1)


def squared_excess(got: Figures, wanted: Wanted) -> Floats:
    """Chatterjee, Mahanti and Chatterjee, equations 3 and 4."""
    widths = _squared_outside(got.hpbw_deg, wanted.hpbw_deg) + _squared_outside(got.fnbw_deg, wanted.fnbw_deg)
    ripple = _squared_excess(got.ripple_db, wanted.ripple_db)
    return (_squared_excess(got.sll_db, wanted.sll_db) + widths + 20 * ripple).sum(axis=1)


def dual_pattern(got: Figures, wanted: Wanted) -> Floats:
    """Mandal and Das, section 3: first the ripple, then the null width, then reward sidelobes beyond their goal."""
    # The best points lie at the brink of the steps, so quick figures keep clear of them by more than their error.
    guard_db, tolerated = (-SLACK_DB, 1.0) if got.is_exact else (0.02, 0.95)
    shortfall_db = got.sll_db - wanted.sll_db
    misses = _squared_excess(got.sll_db, wanted.sll_db) + _squared_miss(got.fnbw_deg, wanted.fnbw_deg)
    ripples = (got.ripple_db**2).sum(axis=1)
    rewarded = np.where(shortfall_db < 0, -(shortfall_db**2), misses).sum(axis=1) + ripples
    within_ripple = np.where((misses <= tolerated).all(axis=1), rewarded, misses.sum(axis=1))
    return np.where((got.ripple_db > wanted.ripple_db - guard_db).any(axis=1), 1e6 * ripples, within_ripple)


def thinning_count(got: Figures, wanted: Wanted) -> Floats:
    """Ghosh and Das, equation 12, with its step turned to penalise too few elements off."""
    too_few = _squared_excess(-got.off, -wanted.off)
    return (0.5 * got.sll_db + 2 * _squared_miss(got.hpbw_deg, wanted.hpbw_deg) + 2 * too_few).sum(axis=1)


def thinning_level(got: Figures, wanted: Wanted) -> Floats:
    """Ghosh and Das, equation 13."""
    misses = (got.sll_db - wanted.sll_db) ** 2 + _squared_miss(got.hpbw_deg, wanted.hpbw_deg)
    return (2 * misses + (1 - got.off / got.elements) ** 2).sum(axis=1)


def cosecant(got: Figures, wanted: Wanted) -> Floats:
    """Dubey and Mandal, equation 2, summed over the listed planes; for `all`, the mean over the planes."""
    squared_miss = got.mean_squared_sll_db - 2 * wanted.sll_db * got.mean_sll_db + wanted.sll_db**2
    return (wanted.planes * (squared_miss + got.mean_deviation_db)).sum(axis=1)


FUNCTIONS: dict[Fitness, Callable[[Figures, Wanted], Floats]] = {
    "sidelobe-heaviside": sidelobe_heaviside,
    "squared-excess": squared_excess,
    "dual-pattern": dual_pattern,
    "thinning-count": thinning_count,
    "thinning-level": thinning_level,
    "cosecant": cosecant,
}


def exact_fitness(fitness: Fitness, evaluation: Evaluation) -> float:
    """A paper's function of the exact measurement."""
    rows = np.array([_defined(figures, evaluation.elements) for figures in evaluation.beams.values()])
    return float(FUNCTIONS[fitness](Figures._make([*rows.T[:, None], True]), Wanted(evaluation.design))[0])


def _defined(got: BeamFigures, elements: int) -> list[float]:
    levels_db = np.maximum(got.cut_sll_db, _NO_SIDELOBE_DB) if got.radiates else np.array([_DARK_SLL_DB])
    return [
        levels_db.max(),
        got.hpbw_deg or _WIDEST_DEG,
        got.fnbw_deg or _WIDEST_DEG,
        (got.ripple_db or 0) if got.radiates else _DARK_RIPPLE_DB,
        got.off,
        elements,
        levels_db.mean(),
        (levels_db**2).mean(),
        np.mean(got.cut_deviation_db or 0).item(),
    ]
