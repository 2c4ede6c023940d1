"""What a study says about its runs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.model.value import Floats
from workbench.synthesis.experiments.trial import Step

_CURVE_POINTS = 100


class Box(NamedTuple):
    """Tukey's: whiskers reach the furthest runs within 1.5 interquartile ranges of the box."""

    low_whisker: float
    lower_quartile: float
    median: float
    upper_quartile: float
    high_whisker: float
    outliers: list[float]


class Convergence(NamedTuple):
    """The spread of the runs' best costs against the budget spent."""

    spent: Floats
    best: Floats
    lower_quartile: Floats
    median: Floats
    upper_quartile: Floats
    worst: Floats


def summary(costs: Sequence[float]) -> dict[str, float | None]:
    """The standard deviation is the sample's, with n − 1."""
    measures = {"best": np.min, "worst": np.max, "mean": np.mean, "median": np.median}
    found = {name: float(measure(costs)) if costs else None for name, measure in measures.items()}  # type: ignore[operator]
    return found | {"standard_deviation": float(np.std(costs, ddof=1)) if len(costs) > 1 else None}


def rank_sum_p(first: Sequence[float], second: Sequence[float]) -> float | None:
    """Wilcoxon's two-sided rank-sum test. scipy's `ranksums` would ignore ties, which quantized controls bring."""
    from scipy.stats import mannwhitneyu

    if not first or not second:
        return None
    return 1.0 if len({*first, *second}) == 1 else float(mannwhitneyu(first, second, alternative="two-sided").pvalue)


def box(costs: Sequence[float]) -> Box:
    lower, median, upper = np.percentile(costs, [25, 50, 75]).tolist()
    reach = 1.5 * (upper - lower)
    near = [cost for cost in costs if lower - reach <= cost <= upper + reach]
    outliers = sorted(cost for cost in costs if cost not in near)
    return Box(min(*near, lower), lower, median, upper, max(*near, upper), outliers)


def convergence(runs: Sequence[Sequence[Step]], unit: str, allowed: float) -> Convergence:
    """From where every run has a result. The last point is the runs' results, however late they were measured."""
    spent = np.linspace(0, allowed, _CURVE_POINTS + 1)[1:]
    curves = []
    for steps in runs:
        reached = np.searchsorted([min(getattr(step, unit), spent[-1]) for step in steps], spent, side="right")
        curves.append(np.array([np.nan, *(step.cost for step in steps)])[reached])
    known = ~np.isnan(curves).any(axis=0)
    return Convergence(spent[known], *np.percentile(np.array(curves)[:, known], [0, 25, 50, 75, 100], axis=0))
