"""How far inside its limits a search aims, so that the exact measurement finds them held."""

import numpy as np

from workbench.model.design import Design
from workbench.pattern.measure.evaluation import Evaluation
from workbench.synthesis.problem.conditions import Condition, Problem
from workbench.synthesis.problem.error_room import first_sigmas, more_sigmas, percent_with_more_sigmas
from workbench.synthesis.problem.ranking import violation_db

_BETWEEN_FREQUENCIES_DB = 0.05  # what a null or a mask usually hides between the frequencies that are searched
_GROWTH, _DECAY, _FORGOTTEN = 1.2, 0.6, 0.002
_MOST_SIGMAS, _MOST_SIGMAS_STEP = 5.0, 0.4
_YIELD_AIM_PERCENT = 0.4  # above what passes: a small change of the design moves the count by this much
_SHARE_OF_FAILURES = 0.25
# Errors move these in ways that room on the samples does not allow for.
_UNSAMPLED_KINDS = (
    "fnbw_deg",
    "hpbw_deg",
    "pointing_loss_db",
    "imbalance_db",
    "reflected_db",
    "directivity_dbi",
    "eirp_db",
    "axial_ratio_db",
)


class LimitGuards:
    """Each starts at what can hide between samples. It grows by what a result misses its limit by although the samples
    saw it held, and shrinks again while results pass. `sigmas` is the room that is left for a build's errors."""

    def __init__(self, design: Design, problem: Problem, caution: float) -> None:
        self._design, self._plain, self._caution = design, problem, caution
        self._learnt: dict[tuple[int, Condition], float] = {}
        self._for_yield: dict[tuple[int, Condition], float] = {}
        self.sigmas = first_sigmas(design)
        self.problem = self._tightened()

    def widen(self, share: float) -> None:
        """Begin with room on every width, for a method whose first results are known to be rough."""
        for beam, conditions in enumerate(self._plain.conditions):
            self._learnt |= {
                (beam, each): share * each.limit.wanted for each in conditions if each.limit.key.endswith("deg")
            }
        self.problem = self._tightened()

    def learn(self, evaluation: Evaluation) -> bool:
        """From a result that the samples saw little or no fault in. True if it is worth searching on from it."""
        checks = {(check.beam, check.key, check.at_least): check for check in evaluation.checks if check.is_limit}
        has_missed = has_grown = False
        for number, (beam, conditions) in enumerate(zip(self._design.beams, self._plain.conditions, strict=True)):
            for condition in conditions:
                check = checks.pop((beam.name, condition.limit.key, condition.limit.at_least), None)
                if check and (missed_db := violation_db(check)):
                    has_missed = True
                    # For the fewest elements the sidelobes are still the objective of each step.
                    if missed_db < condition.most_learnt_db and (check.key != "sll_db" or self._plain.gain_weight):
                        self._learnt[number, condition] = (
                            self._learnt.get((number, condition), 0) + _GROWTH * check.excess
                        )
                        has_grown = True
        if not has_missed:
            self._learnt = {key: _DECAY * guard for key, guard in self._learnt.items() if guard > _FORGOTTEN}
            has_grown = self._learn_yield(evaluation)
        self.problem = self._tightened()
        return has_grown

    def _learn_yield(self, evaluation: Evaluation) -> bool:
        if (builds := evaluation.builds) is None:
            return False
        aim_percent = min(builds.least_passing_percent + _YIELD_AIM_PERCENT, 100)
        # A limit with a guard of its own may lose a share of the builds, which falls as the room on the samples grows.
        usual_percent = 100 - (100 - aim_percent) * _SHARE_OF_FAILURES
        held = percent_with_more_sigmas(usual_percent, self.sigmas - first_sigmas(self._design)) / 100
        checks, has_grown = {(check.beam, check.key, check.at_least): check for check in evaluation.checks}, False
        for number, (beam, conditions) in enumerate(zip(self._design.beams, self._plain.conditions, strict=True)):
            for condition in conditions:
                limit, excess = condition.limit, builds.excess.get((beam.name, condition.limit))
                if excess is None or limit.kind not in _UNSAMPLED_KINDS:
                    continue
                worst = float(np.quantile(np.minimum(excess, abs(limit.wanted) + 1), held))
                guard = max(worst - checks[beam.name, limit.key, limit.at_least].excess, 0)
                is_short = (excess > 0).mean() > 1.5 * (1 - held)
                has_grown |= is_short and guard > _GROWTH * self._for_yield.get((number, condition), 0)
                self._for_yield[number, condition] = guard
        before, obtained = self.sigmas, builds.yield_percent
        if not has_grown:
            step = min(max(more_sigmas(obtained, aim_percent), -_MOST_SIGMAS_STEP), _MOST_SIGMAS_STEP)
            self.sigmas = min(max(before + step, 0), _MOST_SIGMAS)
        is_near = evaluation.checks[-1].passed and obtained <= min(aim_percent + _YIELD_AIM_PERCENT, 100)
        return has_grown or (self.sigmas != before and not is_near)

    def _tightened(self) -> Problem:
        def amount(beam: int, condition: Condition) -> float:
            usual = self._caution * condition.usual_guard(self._design.beams[beam].planes_deg == "all")
            usual += _BETWEEN_FREQUENCIES_DB if condition.is_narrow and self._design.band_hz else 0
            return usual + self._learnt.get((beam, condition), 0) + self._for_yield.get((beam, condition), 0)

        return self._plain.tightened(amount)
