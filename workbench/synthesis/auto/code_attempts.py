"""Attempts on the hardware's states. Each ends with an exact look at what it found."""

import math
from dataclasses import replace

import numpy as np

from workbench.model.value import Booleans, Floats
from workbench.synthesis.auto.gradient_attempts import MANY_COLUMNS, ROUGH_ROUNDS, GradientAttempts
from workbench.synthesis.auto.lane_state import GoodState, LaneState, Length
from workbench.synthesis.auto.plan import AttemptPlan
from workbench.synthesis.auto.starts import fresh_start
from workbench.synthesis.problem.columns import AMPLITUDE, SWITCH
from workbench.synthesis.solvers.annealer import Annealer
from workbench.synthesis.solvers.rounding import dithered, fix, on_hardware, rescaled, round_gradually
from workbench.synthesis.solvers.variables import Variables
from workbench.synthesis.solvers.work import Estimate, Working

# Starting temperatures, as shares of the melting point: after rounding, from the best design, and after a switch.
_AFTER_ROUNDING, _REHEATS, _AFTER_SWITCH = (0.15, 0.4), (0.25, 0.5), (0.2, 0.4)
# (share of the time, first and last temperature as shares of the melting point, norm); the first starts at its warmth.
_COOLING = (0.85, None, 0.1, 16), (0.15, 0.2, 0.05, 64)
# Rounding is brief where annealing follows it, since that then does most of the work.
_ROUNDING, _ADAPTIVE_ROUNDING, _ROUNDING_ALONE = Length(0.1, 0.02), Length(0.4, 0.4), Length(0.6, 0.5)
_ANNEALING, _LONGEST_ANNEALING, _LONGEST_USEFUL_ANNEALING = Length(0.2, 0.03), Length(1, 0.4), Length(0.3, 0.3)
_EVOLVING = Length(0.3, 0.1)
_DITHER_PER_VARIABLE, _DITHER_RANGE = 0.04, (0.1, 0.8)
_MOVES_PER_VARIABLE, _LEAST_USEFUL_MOVES, _MOVES_AFTER_SWITCH = 300, 50, 800
# With samples that follow the crests, the last cooling is in this many parts, with a look at the crests after each.
_REFOCUSES = 4
_MOST_STAGES, _STAGE_EVALUATIONS = 80, (6, 120)
# Annealing leaves continuous settings in coarse steps, which a polish can win this much back from.
_POLISH_GAIN_DB, _POLISH_LEEWAY = 1.0, 0.1
# The walk over switches returns to the best design when it is this far behind, or by this chance.
_WALK_BEHIND_DB, _WALK_RETURN_CHANCE, _WALK_TEMPERATURE_DB = 0.5, 0.03, 0.1
_REFIT_CHANCE = 0.85
_STUCK_SHARE = 0.3  # of the budget: limits that do not hold by then are hard to hold
_AROUND_BEST_CHANCE = 0.7
_LEAST_ROUNDED_COLUMNS, _LEAST_FINE_STATES = 32, 32
# Rounding aims inside the limits by what it missed them by before, and by less again while it holds them.
_GUARDS, _GUARD_DECAY = (0.012, 0.1), 0.6  # the first guard, and the most
_THINNING_GUARDS = 0.1, 0.4  # for sidelobes that are held: a switch is a far coarser step than an attenuator's
_REPAIR_WITHIN_DB, _REPAIR_MOVES = 0.1, 40
_COLD = 0.5, 0.02, 0.005, 64


class CodeAttempts:
    def __init__(self, state: LaneState, gradients: GradientAttempts) -> None:
        self.state, self.gradients, self.best, self.solvers, self.rng = (
            state,
            gradients,
            state.best,
            state.solvers,
            state.rng,
        )
        self._walker: GoodState | None = None
        columns = self.solvers.columns(state.first_plan.spacing_wl)
        thins = columns.settings[SWITCH] > 0 and not Variables(columns).are_switches_last_steps
        thins_for_gain = thins and columns.settings[SWITCH] > MANY_COLUMNS and self.solvers.problem.gain_weight
        self._rounding_guard, self._most_guard = _THINNING_GUARDS if thins_for_gain else _GUARDS
        self._fits = 0
        # Then gradual rounding goes much further than annealing's single moves can.
        self.has_fine_steps = (
            self.solvers.is_adaptive
            and columns.count >= _LEAST_ROUNDED_COLUMNS
            and not thins
            and all(len(states) >= _LEAST_FINE_STATES for states in (columns.amplitudes, columns.phases) if states)
        )

    def quantize(self) -> Working:
        """Round a good relaxed state to the hardware, and anneal it there."""
        state, min_off = self.state, self.best.min_off
        if not state.pool:
            yield from self.gradients.explore()
        if not state.pool:
            return
        source = state.draw()
        plan, relaxation = source.plan, (yield from self.solvers.relaxation(source.plan))
        variables, annealer = (
            relaxation.variables,
            None if self.has_fine_steps else (yield from self.solvers.annealer(plan)),
        )
        if annealer and _LEAST_USEFUL_MOVES * len(variables) * annealer.seconds_per_move > state.length(
            *_LONGEST_USEFUL_ANNEALING
        ):
            annealer = None
        share, least_seconds = (
            _ROUNDING_ALONE if annealer is None else _ADAPTIVE_ROUNDING if relaxation.is_adaptive else _ROUNDING
        )
        evaluations = state.length(share, least_seconds) / relaxation.seconds_per_evaluation
        stages = int(min(max(math.sqrt(evaluations / 2), 4), int(variables.is_quantized.sum()), _MOST_STAGES))
        # Rounding a smooth taper makes lobes of its own. Dither prevents that if the search has too few steps to.
        dither = (
            np.clip(_DITHER_PER_VARIABLE * len(variables) / evaluations, *_DITHER_RANGE)
            if len(variables) > MANY_COLUMNS
            else 0.0
        )
        values, anchors = rescaled(source.values, variables, self.rng)
        relaxation.load(values, min_off, sigmas=self.solvers.guards["anneal" if annealer else "explore"].sigmas)
        if source.snapshot:
            relaxation.restore(source.snapshot)
        relaxation.multipliers.set_guard(self._rounding_guard)
        relaxation.place(variables.settings(dithered(values, variables, dither, self.rng)), ~anchors)
        fix(relaxation, variables.settings(values), anchors)
        yield from round_gradually(relaxation, min_off, stages, int(np.clip(evaluations / stages, *_STAGE_EVALUATIONS)))
        values = variables.values(variables.with_enough_off(relaxation.settings, min_off))
        if annealer and not (relaxation.is_adaptive and state.has_continuous):
            yield from self._anneal(plan, annealer, values, self.rng.choice(_AFTER_ROUNDING), pinned=anchors)
        elif state.has_continuous:
            yield from self.gradients.polish(plan, values)
        else:
            yield from relaxation.refocus()
            estimate = relaxation.estimate
            if relaxation.is_adaptive:
                guard = self._rounding_guard
                self._rounding_guard = (
                    min(guard + estimate.violation, self._most_guard) if estimate.violation else _GUARD_DECAY * guard
                )
                yield from self._repair(plan, values, estimate, anchors)
            else:
                yield from state.submit(plan, values, estimate, "explore")

    def _repair(self, plan: AttemptPlan, values: Floats, estimate: Estimate, pinned: Booleans) -> Working:
        """Offer a rounded state, and see what a few single moves can add, such as a limit that it just misses."""
        if not estimate.violation or not self.best.holds_limits:
            yield from self.state.submit(plan, values, estimate, "anneal")
        is_near = estimate.shortfall_db < self.best.shortfall_db + _REPAIR_WITHIN_DB or not self.best.holds_limits
        if is_near and (annealer := (yield from self.solvers.annealer(plan))):
            seconds = _REPAIR_MOVES * len(annealer.variables) * annealer.seconds_per_move
            yield from self._anneal(plan, annealer, values, 0, seconds, pinned)

    def fit_to_codes(self) -> Working:
        """Keep a plain start's codes, and fit the continuous settings to them. Coarse codes leave little to round."""
        state = self.state
        plan, wildness = (state.next_plan(), 0.5 * self.rng.random()) if self._fits else (state.first_plan, 0.0)
        variables, self._fits = Variables(self.solvers.columns(plan.spacing_wl)), self._fits + 1
        values = on_hardware(
            variables,
            fresh_start(variables.columns, self.best.min_off, self.rng, wildness),
            self.best.min_off,
            self.rng,
        )
        yield from self.gradients.polish(plan, variables.values(variables.nearest(variables.settings(values))))

    def anneal_afresh(self) -> Working:
        plan, min_off = self.state.next_plan() if self.state.spent else self.state.first_plan, self.best.min_off
        if annealer := (yield from self.solvers.annealer(plan)):
            values = fresh_start(annealer.columns, min_off, self.rng, self.rng.random())
            yield from self._anneal_from(
                plan, annealer, on_hardware(annealer.variables, values, min_off, self.rng), 1.0
            )

    def reheat(self) -> Working:
        """Anneal on from the best design, under a plan near its own."""
        if best := self.best.found:
            plan = self.state.planner.vary(best.plan, 0.1 if self.solvers.is_adaptive else 0.5)
            annealer = yield from self.solvers.annealer(plan)
            if annealer and best.values.shape[1] == annealer.columns.settings.max():
                variables = annealer.variables
                values = variables.values(variables.with_enough_off(variables.settings(best.values), self.best.min_off))
                yield from self._anneal_from(plan, annealer, values, self.rng.choice(_REHEATS))

    def switch_over(self) -> Working:
        """Throw one switch, hold it, and fit the rest to it. No single move gets from one such basin to another."""
        best, rng, shortfall_db = self.best.found, self.rng, self.best.shortfall_db
        if best is None:
            return
        if (
            self._walker is None
            or self._walker.score > shortfall_db + _WALK_BEHIND_DB
            or rng.random() < _WALK_RETURN_CHANCE
        ):
            self._walker = GoodState(shortfall_db if self.best.holds_limits else math.inf, best.plan, best.values)
        walker = self._walker
        if (annealer := (yield from self.solvers.annealer(walker.plan))) is None:
            return
        variables = annealer.variables
        settings, thrown = variables.settings(walker.values), rng.choice(np.flatnonzero(variables.control == SWITCH))
        settings[thrown] = 0 if settings[thrown] else 2
        if settings[thrown] and rng.random() < 0.5:
            # Coming in faintly disturbs the pattern least.
            amplitudes = variables.index[AMPLITUDE][variables.index[SWITCH] == thrown]
            settings[amplitudes[amplitudes >= 0]] = annealer.columns.least_amplitude
        values, warmth = (
            variables.values(variables.with_enough_off(settings, self.best.min_off)),
            rng.choice(_AFTER_SWITCH),
        )
        seconds = _MOVES_AFTER_SWITCH * len(variables) * annealer.seconds_per_move
        if rng.random() < _REFIT_CHANCE:
            relaxation, sigmas = (yield from self.solvers.relaxation(walker.plan)), self.solvers.guards["anneal"].sigmas
            relaxation.load(values, 0, variables.control != SWITCH, sigmas)
            for stiffness, evaluations in ROUGH_ROUNDS:
                yield from relaxation.settle(stiffness, evaluations)
            if relaxation.estimate.score > walker.score + _WALK_TEMPERATURE_DB:
                return
            relaxation.load(rescaled(relaxation.values, variables, self.rng)[0], 0, variables.control != SWITCH, sigmas)
            yield from round_gradually(relaxation, 0, 8, 30)
            values, warmth, seconds = relaxation.values, min(_AFTER_SWITCH), seconds / 2
        yield from self._anneal(walker.plan, annealer, values, warmth, seconds, np.arange(len(variables)) == thrown)
        if annealer.estimate.score < walker.score + rng.exponential(_WALK_TEMPERATURE_DB):
            self._walker = GoodState(annealer.estimate.score, walker.plan, annealer.values)

    def evolve(self) -> Working:
        """Differential evolution, which assumes nothing of the main lobe; then the other methods go on from it."""
        is_needed = not self.best.holds_limits and self.state.lane.progress > _STUCK_SHARE
        if (evolver := (yield from self.solvers.evolver(is_needed))) is None:
            return
        state, best, plan = self.state, self.best.found, self.state.first_plan
        if best and self.rng.random() < _AROUND_BEST_CHANCE:
            evolver.scatter(self.solvers.columns(best.plan.spacing_wl).excitation(best.values))
            plan = best.plan
        else:
            evolver.scatter(None)
        yield from evolver.evolve(state.length(*_EVOLVING))
        found = evolver.best
        plan, values = replace(plan, spacing_wl=found.spacing_wl), self.solvers.columns(found.spacing_wl).values(found)
        variables = Variables(self.solvers.columns(found.spacing_wl))
        scaled, anchors = variables.at_full_scale(variables.settings(values))
        yield from self.best.confirm(plan, variables.values(scaled) if anchors.any() else values)
        if self.best.found is not best:
            score = min((each.score for each in state.pool), default=0.0) - 0.01
            state.pool.insert(0, GoodState(score, plan, values, is_settled=not self.solvers.is_adaptive))

    def _anneal_from(self, plan: AttemptPlan, annealer: Annealer, values: Floats, warmth: float) -> Working:
        scaled, anchors = annealer.variables.at_full_scale(annealer.variables.settings(values))
        return self._anneal(
            plan, annealer, annealer.variables.values(scaled) if anchors.any() else values, warmth, 0, anchors
        )

    def _anneal(
        self,
        plan: AttemptPlan,
        annealer: Annealer,
        values: Floats,
        warmth: float,
        seconds: float = 0,
        pinned: Booleans | bool = False,
    ) -> Working:
        state, best, hot = self.state, self.best, annealer.melting_point * plan.heat
        enough_seconds = _MOVES_PER_VARIABLE * len(annealer.variables) * annealer.seconds_per_move
        seconds = seconds or max(state.length(*_ANNEALING), min(enough_seconds, state.length(*_LONGEST_ANNEALING)))
        annealer.load(values, pinned, self.solvers.guards["anneal"].sigmas)
        yield from annealer.refocus()
        coolings = (
            [*_COOLING[:1], *[_COOLING[1]] * (_REFOCUSES if annealer.sampled.trackers else 1)]
            if warmth
            else [_COLD] * 2
        )
        for share, first, last, norm in coolings:
            for work in annealer.cool(share * seconds, hot * (first or warmth), hot * last, norm, best.min_off):
                yield work
                if best.reaches_goal(annealer.estimate):
                    break
                if not state.has_continuous:
                    yield from best.show_progress(plan, annealer)
            yield from annealer.refocus()
            if annealer.sampled.trackers and not state.has_continuous and annealer.estimate.violation == 0:
                yield from state.submit(plan, annealer.values, annealer.estimate, "anneal")
        if not state.has_continuous:
            yield from state.submit(plan, annealer.values, annealer.estimate, "anneal")
        elif best.is_promising(annealer.estimate, _POLISH_GAIN_DB, _POLISH_LEEWAY):
            yield from self.gradients.polish(plan, annealer.values)
