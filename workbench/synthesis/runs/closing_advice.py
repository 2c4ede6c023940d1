"""What a run that missed its specification says: whether it cannot be met, or only was not, and what would do."""

import math

from workbench.pattern.measure.checks import SLACK_DB
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.obstacles import aperture_text, lone_miss_text
from workbench.synthesis.problem.bound import Bound

_NONE_FOUND = "The search found no design that meets it all, which does not prove that there is none."


def closing_advice(evaluation: Evaluation, bound: Bound | None, found: str) -> str:
    """`found` is what the search advised on the way. Empty if the specification is met."""
    if evaluation.meets_spec:
        return ""
    if evaluation.feed_faults:
        return found
    if aperture_text(evaluation.design, evaluation.checks):  # That is said with the obstacles.
        finding = ""
    elif bound and bound.objective == "margin" and bound.objective_db < -SLACK_DB:
        level_db = math.floor(bound.level_db * 100) / 100
        finding = (
            f"The sidelobe goal of '{bound.beam}' cannot be met: with its limits held, no excitation gives less than "
            f"{level_db:.2f} dB."
        )
    else:
        finding = _NONE_FOUND
    missed = [check.subject for check in evaluation.checks if not check.passed]
    lone_miss = "" if any(subject in found for subject in missed) else lone_miss_text(evaluation.checks)
    return " ".join(filter(None, [finding, found, lone_miss]))
