"""Attempts by gradients on samples that follow the crests: a race of short trials, then long descents of the best."""

import math
from collections.abc import Generator

from workbench.model.value import Floats
from workbench.synthesis.auto.gradient_attempts import MANY_COLUMNS, PRESSURE, SETTLED_LEEWAY, GradientAttempts
from workbench.synthesis.auto.lane_state import GoodState, LaneState, Length
from workbench.synthesis.auto.long_descent import LongDescent, score_db
from workbench.synthesis.auto.plan import AttemptPlan
from workbench.synthesis.auto.starts import fresh_start, shaken
from workbench.synthesis.solvers.dual_bound import dual_bound
from workbench.synthesis.solvers.relaxation import Relaxation
from workbench.synthesis.solvers.rounding import dithered, on_hardware
from workbench.synthesis.solvers.work import Work, Working

# (stiffness, evaluations) of a trial's rounds. Shaped beams need longer to show their worth.
_TRIAL_ROUNDS, _SHAPED_TRIAL_FACTOR = ((1, 25), (3, 35), (10, 50), (30, 60)), 3
_TRIAL_LEEWAY = 0.15  # a trial that misses by more is tried at once with a wider main lobe
_TRIAL_SHARE_OF_REST, _LEAST_TRIAL_SHARE = 0.25, 0.1
# For shaped beams, trials get at least this share of the time spent, once a first design holds the limits.
_RACE_SHARE = 0.4
# How often a trial starts from the best state. Shaped beams have many optima, far apart.
_FROM_BEST_CHANCE, _SHAPED_FROM_BEST_CHANCE = 0.8, 0.3
# A trial is followed only if it would lead by winning this much, or later by a little more than any descent has won.
_FIRST_HOPE_DB, _EXTRA_HOPE_DB = 1.0, 0.1
# A first trial this long is shown on the way: after these rounds, which the lanes share out. It aims inside its limits,
# so that they still hold once it is rounded.
_AWAITED_SECONDS, _SHOWN_ROUNDS, _SHOWN_GUARD = 0.25, (1, 3), 0.015
_STRETCH_LENGTH, _POLISH_LENGTH, _POLISH_SECONDS = Length(0.5, 0.3), Length(1.0, 0), 2.0


class AdaptiveAttempts(GradientAttempts):
    def __init__(self, state: LaneState) -> None:
        super().__init__(state)
        beams, feed = state.lane.design.beams, state.lane.design.feed
        self._is_shaped = any(beam.coverage_deg or beam.shape == "custom" for beam in beams)
        # One pencil with given regions and free amplitudes is a convex problem.
        self._is_convex = not (self._is_shaped or state.planner.has_choices or not feed.amplitude or len(beams) > 1)
        self._trials, self._trial_seconds = 0, 0.0
        self._won_db: list[float] = []

    @property
    def is_exhausted(self) -> bool:
        return self._is_convex and bool(self.state.pool) and not self.is_descending

    def explore(self) -> Working:
        state, hope_db = self.state, max(self._won_db) + _EXTRA_HOPE_DB if self._won_db else _FIRST_HOPE_DB
        waiting = [each for each in state.pool if not each.is_settled and each.score <= state.pool[0].score + hope_db]
        is_racing = self._is_shaped and self.best.holds_limits and self._trial_seconds < _RACE_SHARE * state.spent
        if (wider := state.wider_start()) or is_racing or not waiting:
            yield from self._trial(wider)
        else:
            yield from self._go_on(min(waiting, key=lambda each: each.score))
        while wider := state.wider_start():
            yield from self._trial(wider)

    def polish(self, plan: AttemptPlan, values: Floats) -> Working:
        seconds = min(max(self.state.length(*_POLISH_LENGTH), _POLISH_SECONDS), self.state.seconds_left)
        yield from LongDescent(self.state, GoodState(0, plan, values), holds_codes=True).run(seconds)

    def _trial(self, wider: tuple[AttemptPlan, GoodState] | None = None) -> Working:
        state, began = self.state, self.state.spent
        plan, relaxation, values = yield from self._trial_start(wider)
        self._trials += 1
        relaxation.load(values, self.best.min_off, sigmas=self.solvers.guards["explore"].sigmas)
        factor = _SHAPED_TRIAL_FACTOR if self._is_shaped else 1.0
        wanted_seconds = factor * sum(count for _, count in _TRIAL_ROUNDS) * relaxation.seconds_per_evaluation
        factor *= min(max(_TRIAL_SHARE_OF_REST * state.seconds_left / wanted_seconds, _LEAST_TRIAL_SHARE), 1)
        # A look at the crests can cost more than a whole trial on few columns. Then only a likely winner gets one.
        looks = wanted_seconds > relaxation.sampled.refocus_seconds
        is_awaited = state.has_codes and not state.pool and wanted_seconds > _AWAITED_SECONDS
        shown = _SHOWN_ROUNDS[state.lane.number :: state.lane.count] if is_awaited else ()
        relaxation.multipliers.set_guard(_SHOWN_GUARD if shown else 0)
        for at, (stiffness, evaluations) in enumerate(_TRIAL_ROUNDS):
            pressure = PRESSURE * stiffness**0.5
            yield from relaxation.settle(stiffness, math.ceil(evaluations * factor), pressure=pressure, refocuses=looks)
            if at in shown and relaxation.estimate.violation < _SHOWN_GUARD / 2:
                yield from self._show_on_hardware(plan, relaxation)
        self._trial_seconds += state.spent - began
        if not looks and state.pool and score_db(relaxation) > state.pool[0].score + _FIRST_HOPE_DB / 2:
            return
        yield from relaxation.refocus()
        is_cramped = not self._is_shaped and relaxation.multipliers.sidelobe_excess > _TRIAL_LEEWAY
        state.keep(GoodState(score_db(relaxation), plan, relaxation.values, False, relaxation.snapshot(), is_cramped))
        is_ahead = state.pool[0].score >= score_db(relaxation) and not self.best.holds_limits
        if is_ahead and not state.has_codes and self.best.is_promising(relaxation.estimate):
            yield from self.best.confirm(plan, relaxation.values)

    def _show_on_hardware(self, plan: AttemptPlan, relaxation: Relaxation) -> Working:
        """Among many elements, errors that are right on average stay far under the sidelobes."""
        variables = relaxation.variables
        values = dithered(relaxation.values, variables, 1.0, self.rng)
        yield from self.best.confirm(plan, on_hardware(variables, values, self.best.min_off, self.rng))

    def _trial_start(
        self, wider: tuple[AttemptPlan, GoodState] | None
    ) -> Generator[Work, None, tuple[AttemptPlan, Relaxation, Floats]]:
        state, rng = self.state, self.rng
        chance = _SHAPED_FROM_BEST_CHANCE if self._is_shaped else _FROM_BEST_CHANCE
        source = state.pool[0] if state.pool and rng.random() < chance else None
        plan = (
            state.planner.vary(source.plan, 1.0) if source else state.next_plan() if self._trials else state.first_plan
        )
        plan, source = wider or (plan, source)
        relaxation = yield from self.solvers.relaxation(plan)
        columns = relaxation.columns
        if source and source.values.shape[1] == max(columns.settings.max(), 1):
            values = source.values if plan.outline != source.plan.outline else shaken(source.values, columns, rng)
        elif columns.count > MANY_COLUMNS and not self._trials and not self._is_shaped:
            values = yield from self.best_taper(relaxation)
        else:
            values = fresh_start(
                columns, self.best.min_off, rng, rng.random() if self._trials or state.lane.number else 0.0
            )
        return plan, relaxation, values

    def _go_on(self, source: GoodState) -> Working:
        source.trial_score = source.score if source.descent is None else source.trial_score
        source.descent = source.descent or LongDescent(self.state, source, holds_codes=False).run
        relaxation = yield from source.descent(self.state.length(*_STRETCH_LENGTH))
        self.state.pool.sort(key=lambda each: each.score)
        source.is_cramped = source.is_settled and relaxation.multipliers.sidelobe_excess > SETTLED_LEEWAY
        if source.is_settled and math.isfinite(source.trial_score):
            self._won_db.append(max(source.trial_score - source.score, 0))
        if source.is_settled and (bound := (yield from dual_bound(relaxation))):
            self.best.bound = bound.tighter(self.best.bound)
            self.state.lane.host.prove(bound)
