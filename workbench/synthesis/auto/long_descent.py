"""One state followed to its optimum: rounds of descent, each with a look at the true crests."""

import math
from collections.abc import Generator

from workbench.synthesis.auto.lane_state import GoodState, LaneState
from workbench.synthesis.solvers.relaxation import Relaxation
from workbench.synthesis.solvers.work import Work

_WARM_UP_ROUNDS = (3, 18), (10, 25), (30, 30)  # (stiffness, evaluations), to find the multipliers of a bare state
_STIFFNESSES = 60, 100, 150, 200, 300
_LEAST_EVALUATIONS, _FIRST_EVALUATIONS, _MOST_EVALUATIONS, _GROWTH = 15, 100, 500, 1.4
_ROUND_SHARE_OF_REST = 0.2
# If this much hid between the samples, the next round is shorter: it would only descend into the gaps.
_MUCH_HIDDEN_DB = 0.15
_MOST_SEEKING_ROUNDS = 12  # until then, such a round does not count as one that won nothing
# A descent has ended once this many rounds have won less than this much. Rounding to codes loses more anyway.
_PATIENCE, _LEAST_GAIN_DB = 3, 0.004
_RELAXED_PATIENCE, _RELAXED_LEAST_GAIN_DB = 2, 0.02
# It is given up if it is behind the best design by more than this, and what so many rounds like the last would win.
_BEHIND_DB, _ROUNDS_TO_CATCH_UP = 0.05, 8
# What is left of a violation late in a descent costs about this much to remove.
_DB_PER_VIOLATION = 10
_HELD, _NEARLY_HELD = 1e-4, 1e-3  # the first is what the exact measurement lets pass
# An exact look costs a round or more, so it waits until a round wins little: this, times its seconds squared.
_LOOK_GAIN_DB, _LAST_SECONDS = 10.0, 1.5


def score_db(relaxation: Relaxation) -> float:
    return relaxation.estimate.shortfall_db + _DB_PER_VIOLATION * relaxation.estimate.violation


class LongDescent:
    """It keeps `source` up to date. With `holds_codes`, only the continuous settings move."""

    def __init__(self, state: LaneState, source: GoodState, holds_codes: bool) -> None:
        self.state, self.best, self.source, self.holds_codes = state, state.best, source, holds_codes
        self.guards = state.solvers.guards["explore"]
        self.gives_designs = holds_codes or not state.has_codes
        self._rounds, self._idle_rounds, self._best_db, self._evaluations = 0, 0, math.inf, float(_FIRST_EVALUATIONS)

    def run(self, seconds: float) -> Generator[Work, None, Relaxation]:
        """For about `seconds`, or until `source.is_settled`."""
        state, source, until = self.state, self.source, self.state.spent + seconds
        relaxation = yield from self._resume()
        while True:
            gain_db = yield from self._round(relaxation)
            source.score, source.values, source.snapshot = (
                score_db(relaxation),
                relaxation.values,
                relaxation.snapshot(),
            )
            source.is_settled = self._has_ended(relaxation, gain_db)
            if self.gives_designs and (yield from self._is_near_miss(relaxation, gain_db)):
                source.is_settled, self._idle_rounds, self._best_db = False, 0, math.inf
                relaxation = yield from self._resume()  # The guards have moved.
            if source.is_settled or state.spent >= until:
                return relaxation

    def _resume(self) -> Generator[Work, None, Relaxation]:
        source, relaxation = self.source, (yield from self.state.solvers.relaxation(self.source.plan))
        min_off, is_free = (0, ~relaxation.variables.is_quantized) if self.holds_codes else (self.best.min_off, True)
        relaxation.load(source.values, min_off, is_free, self.guards.sigmas)
        if source.snapshot:
            relaxation.restore(source.snapshot)
        else:
            for stiffness, evaluations in _WARM_UP_ROUNDS:
                yield from relaxation.settle(stiffness, evaluations)
        return relaxation

    def _round(self, relaxation: Relaxation) -> Generator[Work, None, float]:
        """Returns what it won."""
        affordable = _ROUND_SHARE_OF_REST * self.state.seconds_left / relaxation.seconds_per_evaluation
        evaluations = int(max(min(self._evaluations, affordable), _LEAST_EVALUATIONS))
        stiffness = _STIFFNESSES[min(self._rounds, len(_STIFFNESSES) - 1)]
        yield from relaxation.settle(stiffness, evaluations, tolerance=2e-7, refocuses=False)
        seen_db = score_db(relaxation)
        yield from relaxation.refocus()
        relaxation.multipliers.aim_inside(is_urgent=self.gives_designs and not self.best.holds_limits)
        now_db, self._rounds = score_db(relaxation), self._rounds + 1
        growth = 1 / _GROWTH if now_db - seen_db > _MUCH_HIDDEN_DB else _GROWTH
        self._evaluations = min(max(self._evaluations * growth, _FIRST_EVALUATIONS), _MOST_EVALUATIONS)
        gain_db = self._best_db - now_db
        if gain_db > (_LEAST_GAIN_DB if self.gives_designs else _RELAXED_LEAST_GAIN_DB):
            self._best_db, self._idle_rounds = now_db, 0
        elif now_db - seen_db < _MUCH_HIDDEN_DB or self._rounds > _MOST_SEEKING_ROUNDS:
            self._idle_rounds += 1
        return gain_db

    def _has_ended(self, relaxation: Relaxation, gain_db: float) -> bool:
        if not self.gives_designs:
            return self._idle_rounds >= _RELAXED_PATIENCE
        can_compare = self.best.holds_limits and self._rounds > _PATIENCE and not self.state.lane.design.tolerances
        # What one round hid between its samples is not held against the descent.
        behind_db = min(self._best_db, score_db(relaxation)) - self.best.shortfall_db
        if can_compare and behind_db > _BEHIND_DB + _ROUNDS_TO_CATCH_UP * abs(gain_db):
            return True
        return self._idle_rounds >= _PATIENCE * (1 if relaxation.estimate.violation < _HELD else 3)

    def _is_near_miss(self, relaxation: Relaxation, gain_db: float) -> Generator[Work, None, bool]:
        """Have the state confirmed if that is due; true if the guards then learnt from it."""
        best, estimate, plan = self.best, relaxation.estimate, self.source.plan
        will_stand = gain_db < _LOOK_GAIN_DB * best.measure_seconds**2 or self.state.seconds_left < _LAST_SECONDS
        is_due = self.source.is_settled or (estimate.violation < _HELD and (will_stand or not best.holds_limits))
        if is_due and best.is_promising(estimate):
            yield from best.confirm(plan, relaxation.values, self.guards if estimate.violation < _NEARLY_HELD else None)
            return best.was_near_miss
        yield from best.show_progress(plan, relaxation)
        return False
