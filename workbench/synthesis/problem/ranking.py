"""Which of two measured results is better."""

import math
from typing import NamedTuple

from workbench.pattern.measure.checks import Check
from workbench.pattern.measure.evaluation import Evaluation

# A search may use this share of the slack that a check allows; the rest is left for measurement error.
SLACK_USED = 0.1
# A width that is 5% over its limit counts as much as 1 dB.
DB_PER_RELATIVE_WIDTH = 20.0
# Ten points of yield cost about this much gain or margin to win.
_DB_PER_PERCENT = 0.05
_UNDEFINED_DB = 200.0


class Rank(NamedTuple):
    """Lower is better: first hold the limits, then (if that is the objective) use few elements, then the objective."""

    violation_db: float
    minus_off: int  # under placement, the elements that are on
    minus_objective_db: float  # the sidelobe margin, or the gain


def violation_db(check: Check, slack_used: float = SLACK_USED) -> float:
    excess = max(check.excess - slack_used * check.slack, 0)
    if check.key.endswith("deg"):
        excess = DB_PER_RELATIVE_WIDTH * math.log1p(excess / check.wanted)
    return min(excess * (_DB_PER_PERCENT if check.key.endswith("percent") else 1), _UNDEFINED_DB)


def rank(evaluation: Evaluation, slack_used: float = SLACK_USED) -> Rank:
    design, gain_db = evaluation.design, evaluation.gain_db
    violation = sum(violation_db(check, slack_used) for check in evaluation.checks if check.is_limit)
    shortfall = max(check.excess for check in evaluation.checks if check.key == "sll_db")
    if design.objective == "margin":  # Of designs that all miss a limit, one with a sensible beam is better.
        violation += min(violation, 1) * min(max(shortfall, 0), _UNDEFINED_DB)
    minus_off = evaluation.elements * (design.placement is not None) - evaluation.off
    return Rank(
        math.inf if evaluation.feed_faults else violation + _UNDEFINED_DB * (shortfall == math.inf),
        minus_off if design.objective == "fewest_elements" else 0,
        shortfall if gain_db is None else -gain_db,
    )
