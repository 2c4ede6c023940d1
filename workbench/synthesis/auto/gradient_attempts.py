"""Attempts by gradients on fixed samples: many short descents, and a polish of the promising ones on finer samples."""

import math
from collections.abc import Generator

from workbench.model.value import Floats
from workbench.synthesis.auto.lane_state import GoodState, LaneState, Length
from workbench.synthesis.auto.plan import AttemptPlan
from workbench.synthesis.auto.starts import classic_tapers, fresh_start, shaken
from workbench.synthesis.solvers.relaxation import Relaxation
from workbench.synthesis.solvers.work import Work, Working

# (stiffness, evaluations) of each round
ROUGH_ROUNDS = (1, 30), (1, 50), (3, 80), (10, 120), (30, 150)
_CLOSE_ROUNDS = (100, 200), (200, 250)
_EXACT_ROUNDS = (100, 200), (300, 300), (300, 300), (1000, 300), (1000, 300), (3000, 300)
# From this many columns on, a descent is long enough to be cut short; from this many, it needs a good start.
_SLOW_COLUMNS, MANY_COLUMNS = 100, 150
# How often a descent starts from the pool, while the best state there is still improving, and after.
_CHANCE_TO_GO_ON, _CHANCE_TO_REVISIT = 0.9, 0.5
# A descent is given up if it is further behind the best than this plus what stiffer rounds could still win.
_HOPELESS_DB, _STILL_TO_WIN_DB = 1.0, 80.0
_STILL_IMPROVING_DB = 0.2
PRESSURE = 0.1  # on switches, towards 0 or 1, at stiffness 1
SETTLED_LEEWAY = 0.005  # a finished descent that misses by more needs a wider main lobe
_POLISHES = 4
_DESCENT_LENGTH, _POLISH_LENGTH = Length(0.4, 0.35), Length(0.6, 0.4)
_TAPER_DB_PER_VIOLATION = 15


class GradientAttempts:
    def __init__(self, state: LaneState) -> None:
        self.state, self.best, self.solvers, self.rng = state, state.best, state.solvers, state.rng

    @property
    def is_descending(self) -> bool:
        return bool(self.state.pool) and not self.state.pool[0].is_settled

    @property
    def is_exhausted(self) -> bool:
        """Whether more exploring is unlikely to find anything."""
        return False

    def explore(self) -> Working:
        """Descend from a new start, from near a good one, or on from one that was cut short."""
        state, rng, min_off, is_first = self.state, self.rng, self.best.min_off, not self.state.spent
        chance = _CHANCE_TO_GO_ON if self.is_descending else _CHANCE_TO_REVISIT
        source = state.draw() if state.pool and (is_first or rng.random() < chance) else None
        plan = state.first_plan if is_first else state.planner.vary(source.plan) if source else state.next_plan()
        plan, source = state.wider_start() or (plan, source)
        relaxation = yield from self.solvers.relaxation(plan)
        columns, rounds = relaxation.columns, ROUGH_ROUNDS + (() if state.has_codes else _CLOSE_ROUNDS)
        if source and source.values.shape[1] == max(columns.settings.max(), 1):
            values = source.values
            if not source.is_settled:
                rounds = rounds[3:]
            elif (plan.outline, plan.spacing_wl) == (source.plan.outline, source.plan.spacing_wl):
                values = shaken(values, columns, rng)
        elif columns.count > MANY_COLUMNS and not state.pool:
            is_shaped = any(beam.coverage_deg for beam in columns.design.beams)
            values, rounds = (yield from self.best_taper(relaxation)), rounds[0 if is_shaped else 2 :]
        else:
            values = fresh_start(columns, min_off, rng, rng.random() if state.pool or state.lane.number else 0.0)
        relaxation.load(values, min_off, sigmas=self.solvers.guards["polish"].sigmas)
        # A large array gets few evaluations at first, and more as the run goes on.
        wanted_seconds = sum(evaluations for _, evaluations in rounds) * relaxation.seconds_per_evaluation
        is_slow = columns.count >= _SLOW_COLUMNS
        share = min(max(state.length(*_DESCENT_LENGTH) / wanted_seconds, 0.05), 4.0 if is_slow else 1.0)
        for stiffness, evaluations in rounds:
            yield from relaxation.settle(stiffness, math.ceil(evaluations * share), pressure=PRESSURE * stiffness**0.5)
            if not state.has_codes:
                yield from self.best.show_progress(plan, relaxation)
            behind_db = relaxation.estimate.shortfall_db - (state.pool[0].score if state.pool else math.inf)
            if stiffness >= 10 and behind_db > _HOPELESS_DB + _STILL_TO_WIN_DB / stiffness:
                return
        score = relaxation.estimate.score
        is_settled = share >= (2 if is_slow else 1) or (
            source is not None and score > source.score - _STILL_IMPROVING_DB
        )
        if source:
            source.is_settled = True
        is_cramped = relaxation.multipliers.sidelobe_excess > SETTLED_LEEWAY
        state.keep(GoodState(score, plan, relaxation.values, is_settled, is_cramped=is_cramped))
        if is_first and not state.has_codes:
            yield from self.best.confirm(plan, relaxation.values)
        if not state.has_codes and self.best.is_promising(relaxation.estimate):
            yield from self.polish(plan, relaxation.values)

    def polish(self, plan: AttemptPlan, values: Floats) -> Working:
        """Settle the continuous settings on fine samples. If a limit is then just missed, aim further inside it."""
        for _ in range(_POLISHES):
            relaxation = yield from self.solvers.relaxation(plan, "polish")
            relaxation.load(values, 0, ~relaxation.variables.is_quantized, self.solvers.guards["polish"].sigmas)
            wanted_seconds = sum(evaluations for _, evaluations in _EXACT_ROUNDS) * relaxation.seconds_per_evaluation
            share = min(max(self.state.length(*_POLISH_LENGTH) / wanted_seconds, 0.02), 2.0)
            for stiffness, evaluations in _EXACT_ROUNDS[: None if share > 0.2 else 3]:
                yield from relaxation.settle(stiffness, math.ceil(evaluations * share), tolerance=1e-7)
            values = relaxation.values
            if (
                not (yield from self.state.submit(plan, values, relaxation.estimate, "polish"))
                or not self.best.was_near_miss
            ):
                return

    def best_taper(self, relaxation: Relaxation) -> Generator[Work, None, Floats]:
        """Gradients are slow to find a large array's taper, so it starts from the best of some classic shapes."""
        scored = []
        for taper in classic_tapers(relaxation.columns):
            values = fresh_start(relaxation.columns, self.best.min_off, self.rng, 0.0, taper)
            relaxation.load(values, self.best.min_off)
            scored.append(
                (relaxation.estimate.shortfall_db + _TAPER_DB_PER_VIOLATION * relaxation.estimate.violation, values)
            )
            yield Work(2 * relaxation.seconds_per_evaluation, 1)
        return min(scored, key=lambda each: each[0])[1]
