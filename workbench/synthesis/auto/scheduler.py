"""One lane of `auto`: it shares its time between the attempts that suit the feed, and favours the one that leads."""

import math
from collections.abc import Callable, Generator
from functools import partial

from workbench.model.value import Floats
from workbench.synthesis.auto.adaptive_attempts import AdaptiveAttempts
from workbench.synthesis.auto.bounding import prove_bound
from workbench.synthesis.auto.classic_tapers import takes_tapers, try_classic_tapers
from workbench.synthesis.auto.code_attempts import CodeAttempts
from workbench.synthesis.auto.gradient_attempts import GradientAttempts
from workbench.synthesis.auto.lane_state import GoodState, LaneState
from workbench.synthesis.auto.plan import AttemptPlan
from workbench.synthesis.auto.refining import can_refine, inherited, optimum_of, refine
from workbench.synthesis.auto.starts import fresh_start
from workbench.synthesis.lanes.lane import Lane
from workbench.synthesis.problem.columns import AMPLITUDE, PHASE, SWITCH
from workbench.synthesis.solvers.rounding import on_hardware
from workbench.synthesis.solvers.variables import Variables
from workbench.synthesis.solvers.work import Work, Working

Attempt = Callable[[], Working]
_FEW_SWITCHES = _FEW_COLUMNS = 64
_COARSE_PHASE_STATES = 4
# The attempt that found the best design gets this many times its share; so does a descent that is still improving.
_LEADER_FACTOR = 2.5
_EXHAUSTED_FACTOR = 0.02
# Evolution's share of the time, while the limits hold and while they do not.
_EVOLVING_SHARES = 0.03, 0.7
# Seconds that an attempt with a small share counts as having had, so that it does not come first.
_MINOR_HANDICAP, _EVOLVING_HANDICAP = 0.2, 0.1
_ROUGH_WIDTH_GUARD = 0.025
# One lane tries the classic tapers: after the attempts that usually beat them, unless little time is left.
_TAPERS_AFTER_SECONDS, _TAPERS_BEFORE_SECONDS = 0.25, 0.6
_QUICK_EVALUATION_SECONDS = 6e-4  # then a real result comes so soon that measuring a plain taper would only delay it


class Scheduler:
    def __init__(self, lane: Lane) -> None:
        self.lane, self.state = lane, LaneState(lane)
        self.best, self.solvers = self.state.best, self.state.solvers
        self.gradients = (AdaptiveAttempts if self.solvers.is_adaptive else GradientAttempts)(self.state)
        self.codes = CodeAttempts(self.state, self.gradients)
        lane.optimum = partial(optimum_of, self.state)

    def run(self) -> Working:
        state, best, lane, explore, evolve = self.state, self.best, self.lane, self.gradients.explore, self.codes.evolve
        if not self.solvers.columns(state.first_plan.spacing_wl).settings.any():
            for spacing_wl in state.planner.spacings[lane.number :: lane.count]:
                yield from self._confirm(spacing_wl, self.solvers.columns(spacing_wl).no_values())
            return
        yield from self._begin()
        shares = yield from self._shares()
        total, exploring, leader = sum(shares.values()), shares[explore], None
        used = {each: 0.01 * at if shares[each] > 1 or at == 0 else _MINOR_HANDICAP for at, each in enumerate(shares)}
        used[evolve] = _EVOLVING_HANDICAP
        owes_tapers = lane.number == lane.count - 1 and takes_tapers(lane.design)
        while True:
            is_short = state.seconds_left < _TAPERS_BEFORE_SECONDS and not lane.warm_start
            if owes_tapers and (state.spent > _TAPERS_AFTER_SECONDS or is_short):
                owes_tapers = False
                yield from self._counted(try_classic_tapers(state))
            if self.solvers.can_evolve:
                shares[evolve] = total * _EVOLVING_SHARES[not best.holds_limits]
            factor = (
                _EXHAUSTED_FACTOR
                if self.gradients.is_exhausted
                else _LEADER_FACTOR
                if self.gradients.is_descending
                else 1
            )
            shares[explore] = exploring * factor
            attempt = min(
                shares, key=lambda each: used[each] / shares[each] / (_LEADER_FACTOR if each == leader else 1)
            )
            found, min_off = best.found, best.min_off
            for work in attempt():
                used[attempt], state.spent = used[attempt] + work.seconds, state.spent + work.seconds
                yield work
            used[attempt] += 1e-3  # An attempt that had nothing to do must not be chosen for ever.
            yield Work(1e-4)
            leader = attempt if best.found is not found else leader
            if attempt not in (explore, evolve):
                best.choose_min_off()
            if best.min_off != min_off:
                state.pool.clear()

    def prove(self) -> Working:
        if bound := (yield from prove_bound(self.lane, self._confirm)):
            self.best.bound = bound
            self.lane.host.prove(bound)

    def _begin(self) -> Working:
        """Have a design soon: from a start, a neighbour's optimum or a taper. A slow search shows the plain taper."""
        state, lane = self.state, self.lane
        plan, start, optimum = state.first_plan, state.start, lane.warm_start.optimum if lane.warm_start else None
        columns = self.solvers.columns(plan.spacing_wl)
        if start or optimum:
            refines = lane.number == 0 and can_refine(state)
            state.pool.append(source := inherited(state, start, optimum))
            if start and (lane.start or not can_refine(state)):
                yield from self.best.confirm(plan, columns.values(start))
                source.score = math.inf if self.solvers.is_adaptive else self.best.shortfall_db
            if refines:
                yield from self._counted(refine(state, source, start, optimum))
        elif lane.number == 0:
            relaxation = (yield from self.solvers.relaxation(plan)) if columns.is_flat and can_refine(state) else None
            is_quick = relaxation is not None and relaxation.seconds_per_evaluation < _QUICK_EVALUATION_SECONDS
            if relaxation and is_quick and all(beam.shape == "pencil" for beam in lane.design.beams):
                values = yield from self.gradients.best_taper(relaxation)
                state.pool.append(source := GoodState(math.inf, plan, values, is_settled=False))
                yield from self._counted(refine(state, source, None, None))
            if self.best.found is None and not (is_quick and state.seconds_left > _TAPERS_BEFORE_SECONDS):
                values = fresh_start(columns, columns.min_off, lane.rng, 0)
                yield from self.best.confirm(plan, on_hardware(Variables(columns), values, self.best.min_off, lane.rng))

    def _counted(self, attempt: Working) -> Working:
        for work in attempt:
            self.state.spent += work.seconds
            yield work

    def _shares(self) -> Generator[Work, None, dict[Attempt, float]]:
        """Of the time, for each attempt that applies. The first goes first."""
        state, codes, explore = self.state, self.codes, self.gradients.explore
        if not state.has_codes:
            return {explore: 1.0}
        columns = self.solvers.columns(state.first_plan.spacing_wl)
        is_coarse = (
            state.has_continuous and self.solvers.is_adaptive and 0 < len(columns.phases) <= _COARSE_PHASE_STATES
        )
        fits: dict[Attempt, float] = {codes.fit_to_codes: 3.0} if is_coarse else {}
        if codes.has_fine_steps:
            return {explore: 3.0, codes.quantize: 6.0, codes.reheat: 0.3}
        if (yield from self.solvers.annealer(state.first_plan)) is None:
            if self.lane.design.feed.switch:
                self.solvers.guards["explore"].widen(_ROUGH_WIDTH_GUARD)
            return fits | {explore: 1.0, codes.quantize: 2.0}
        is_move_dear = bool(self.lane.design.band_hz and columns.antenna.ports)
        if (columns.count > _FEW_COLUMNS or is_move_dear) and columns.settings[[AMPLITUDE, PHASE]].any():
            # Many fine steps are nearly a continuum, where gradients go much further than single moves.
            afresh = {} if self.solvers.is_adaptive and not is_coarse else {codes.anneal_afresh: 0.3}
            return fits | {explore: 3.0, codes.quantize: 4.0, codes.reheat: 1.0} | afresh
        shares = fits | {
            codes.anneal_afresh: 4.0,
            explore: 1.0,
            codes.quantize: 4.5 if state.has_continuous else 1.5,
            codes.reheat: 1.5,
        }
        if 0 < columns.settings[SWITCH] <= _FEW_SWITCHES:
            shares[codes.switch_over] = 7.0
        return shares

    def _confirm(self, spacing_wl: float | None, values: Floats) -> Working:
        return self.best.confirm(AttemptPlan(spacing_wl, self.state.first_plan.outline), values)
