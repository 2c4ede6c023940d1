"""How far inside its limits a search aims, so that the exact measurement finds them held."""

import numpy as np

from workbench.model.design import Design
from workbench.pattern.measure.evaluation import Evaluation
from workbench.synthesis.problem.conditions import Condition, Problem
from workbench.synthesis.problem.error_room import first_sigmas, more_sigmas
from workbench.synthesis.problem.ranking import violation_db

_GROWTH, _DECAY, _FORGOTTEN = 1.2, 0.6, 0.002
_MOST_SIGMAS, _MOST_SIGMAS_STEP = 5.0, 0.4
_YIELD_AIM_PERCENT = 0.4  # above what is wanted: a small change of the design moves the count by this much
# Errors move these in ways that room on the samples does not allow for.
_UNSAMPLED_KINDS = (
    "fnbw_deg",
    "hpbw_deg",
    "pointing_loss_db",
    "imbalance_db",
    "reflected_db",
    "directivity_dbi",
    "eirp_db",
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
        if not (evaluation.builds and (goal := self._design.tolerances)):
            return False
        aim_percent, obtained = goal.yield_percent + _YIELD_AIM_PERCENT, evaluation.builds.yield_percent
        allowed, has_grown = max(1 - aim_percent / 100, 0) / 4, False
        for number, (beam, conditions) in enumerate(zip(self._design.beams, self._plain.conditions, strict=True)):
            for condition in conditions:
                excess = evaluation.builds.excess.get((beam.name, condition.limit))
                if (
                    excess is not None
                    and condition.limit.kind in _UNSAMPLED_KINDS
                    and (excess > 0).mean() > 1.5 * allowed
                ):
                    needed = float(np.quantile(np.minimum(excess, abs(condition.limit.wanted) + 1), 1 - allowed))
                    self._for_yield[number, condition] = self._for_yield.get((number, condition), 0) + needed
                    has_grown = True
        step = more_sigmas(obtained, aim_percent)
        before = self.sigmas
        if not has_grown:
            self.sigmas = min(max(before + min(max(step, -_MOST_SIGMAS_STEP), _MOST_SIGMAS_STEP), 0), _MOST_SIGMAS)
        is_near = 0 <= obtained - goal.yield_percent <= 2 * _YIELD_AIM_PERCENT
        return has_grown or (self.sigmas != before and not is_near)

    def _tightened(self) -> Problem:
        def amount(beam: int, condition: Condition) -> float:
            usual = self._caution * condition.usual_guard(self._design.beams[beam].planes_deg == "all")
            return usual + self._learnt.get((beam, condition), 0) + self._for_yield.get((beam, condition), 0)

        return self._plain.tightened(amount)
