"""The shortest way to a good design: one descent, from a neighbour's optimum or a taper, and a quick rounding."""

import math
from collections.abc import Generator

import numpy as np

from workbench.model.excitation import Excitation
from workbench.model.value import Floats
from workbench.synthesis.auto.lane_state import GoodState, LaneState
from workbench.synthesis.auto.long_descent import score_db
from workbench.synthesis.auto.plan import AttemptPlan
from workbench.synthesis.lanes.warm_start import Optimum
from workbench.synthesis.problem.columns import PHASE, SWITCH
from workbench.synthesis.solvers.relaxation import Relaxation
from workbench.synthesis.solvers.rounding import fix, rescaled, round_gradually
from workbench.synthesis.solvers.variables import Variables
from workbench.synthesis.solvers.work import Work, Working

_Rounds = tuple[tuple[int, int], ...]  # (stiffness, evaluations) of each
# A descent ends early once a round holds the limits and wins less than this.
_ROUNDS, _LEAST_GAIN_DB = ((20, 30), (40, 30), (60, 35), (60, 45), (60, 60), (100, 60), (100, 80), (100, 100)), 0.05
_ROUNDS_WITHOUT_MULTIPLIERS, _ROUNDS_FROM_TAPER = ((5, 25),), ((1, 25), (3, 30), (10, 35))
_STAGES, _STAGE_EVALUATIONS, _MOST_TRIES = 13, 14, 3
# How far inside the limits it aims, as a relative amplitude: with continuous settings, and before a first rounding.
_CONTINUOUS_GUARD, _FIRST_GUARD = 0.003, 0.013
_LEAST_GUARD, _MOST_GUARD_STEP, _GUARD_DECAY = 0.008, 0.02, 0.9
_ROUNDING_LOSS_DB = 0.02  # of the objective: about what a quick rounding of fine codes loses
_HOPELESS_VIOLATION, _CRAMPED_EXCESS = 0.15, 0.02
_STUCK_FROM = 60  # from this stiffness on, a hopeless violation ends the descent
_FIRST_EXTRA_SIGMAS = 0.25  # Counting builds is slow, so the first design should pass; later ones give the room back.
_LEAST_COLUMNS = 32
_LEAST_STATES = 16  # coarser codes need annealing


def can_refine(state: LaneState) -> bool:
    """Where crests are slow to find and the columns are few, annealing does far more in the same time."""
    columns = state.solvers.columns(state.first_plan.spacing_wl)
    is_worthwhile = columns.is_flat or columns.count >= _LEAST_COLUMNS or state.lane.design.band_hz is not None
    return state.solvers.is_adaptive and is_worthwhile and not columns.settings[SWITCH]


def inherited(state: LaneState, start: Excitation | None, optimum: Optimum | None) -> GoodState:
    """The neighbour's optimum turned to this design's aims; without one, the start's settings."""
    plan = AttemptPlan(optimum.spacing_wl, optimum.outline) if optimum else state.first_plan
    columns = state.solvers.columns(plan.spacing_wl)
    if optimum is None:
        assert start
        return GoodState(math.inf, plan, Variables(columns).relaxed(columns.values(start)), is_settled=False)
    values, index, no_delays = optimum.values.copy(), columns.index[PHASE], np.zeros(columns.wiring.shape)
    before, now = (each.wiring_at(plan.spacing_wl) for each in (optimum.design, columns.design))
    turn_deg = (now.shifter_pointing_deg(no_delays) - before.shifter_pointing_deg(no_delays))[:, columns.first_element]
    values[PHASE, index[index >= 0]] += np.radians(turn_deg[index >= 0])
    return GoodState(math.inf, plan, values, is_settled=False)


def optimum_of(state: LaneState) -> Optimum | None:
    """What the lane has to leave to a neighbour."""
    source, sigmas = min(state.pool, key=lambda each: each.score, default=None), state.solvers.guards["explore"].sigmas
    if source is None or source.score == math.inf:
        return None
    active, plan = source.snapshot.active if source.snapshot else None, source.plan
    return Optimum(state.lane.design, plan.spacing_wl, source.values, plan.outline, active, state.quick_guard, sigmas)


def refine(state: LaneState, source: GoodState, start: Excitation | None, optimum: Optimum | None) -> Working:
    """It keeps `source` up to date, and confirms the better of its result and the start."""
    guards, is_rounded = state.solvers.guards["explore"], _has_fine_codes(state)
    if optimum and optimum.design.tolerances == state.lane.design.tolerances:
        guards.sigmas = optimum.sigmas
    elif state.lane.design.tolerances:
        guards.sigmas += _FIRST_EXTRA_SIGMAS
    guard = ((optimum and optimum.rounding_guard) or _FIRST_GUARD) if state.has_codes else _CONTINUOUS_GUARD
    relaxation = yield from state.solvers.relaxation(source.plan)
    relaxation.load(source.values, 0, sigmas=guards.sigmas)
    has_multipliers = bool(optimum and optimum.active)
    if optimum and optimum.active:
        beams = zip(optimum.design.beams, state.lane.design.beams, strict=True)
        relaxation.adopt(optimum.active, np.array([now.aim - before.aim for before, now in beams]))
        relaxation.look()
        yield Work(relaxation.sampled.refocus_seconds, 1)
        rounds: _Rounds = _ROUNDS
    else:
        yield from relaxation.refocus()
        rounds = (_ROUNDS_WITHOUT_MULTIPLIERS if start or optimum else _ROUNDS_FROM_TAPER) + _ROUNDS
    # A gain hardly changes near its optimum, so from a neighbour's it is enough to hold the limits again.
    least_gain_db = math.inf if has_multipliers and relaxation.table.gain_weight else _LEAST_GAIN_DB
    kept = relaxation.columns.values(start) if start else None
    may_stand = is_rounded and has_multipliers and relaxation.estimate.violation < guard
    for tries_left in reversed(range(_MOST_TRIES)):
        yield from _descend(relaxation, source, rounds, guard, least_gain_db)
        if source.is_cramped and not (start or optimum) and state.planner.has_choices:
            return  # A wider main lobe comes first.
        if kept is not None and may_stand:  # After a harmless edit, the hardware keeps its codes.
            score = relaxation.estimate.score + _ROUNDING_LOSS_DB * (relaxation.table.gain_weight or 1)
            if may_stand := (yield from _beats(relaxation, kept, guards.sigmas, score)):
                yield from state.best.confirm(source.plan, kept)
                return
            _resume(relaxation, source, guards.sigmas)
        if is_rounded:
            yield from _round(relaxation, state)
        values, estimate = relaxation.values, relaxation.estimate
        if state.has_codes:
            change = min(estimate.violation, _MOST_GUARD_STEP) if estimate.violation else (_GUARD_DECAY - 1) * guard
            guard = state.quick_guard = max(guard + change, _LEAST_GUARD) if is_rounded else guard
        if not (is_rounded and tries_left and 0 < estimate.violation < _HOPELESS_VIOLATION):
            break
        _resume(relaxation, source, guards.sigmas)
        rounds = _ROUNDS[2:3]
    if kept is not None and state.best.found is None:
        is_unfinished = state.has_codes and not is_rounded
        if is_unfinished or (yield from _beats(relaxation, kept, guards.sigmas, estimate.score)):
            yield from state.best.confirm(source.plan, kept)
            return
    if is_rounded or not state.has_codes:
        yield from state.submit(source.plan, values, estimate, "explore")


def _has_fine_codes(state: LaneState) -> bool:
    stages = state.solvers.columns(state.first_plan.spacing_wl).stages
    return not state.has_continuous and all(len(states) >= _LEAST_STATES for states in stages if states.control)


def _descend(relaxation: Relaxation, source: GoodState, rounds: _Rounds, guard: float, least_gain_db: float) -> Working:
    relaxation.multipliers.set_guard(guard)
    before_db = least_excess = math.inf
    for stiffness, evaluations in rounds:
        yield from relaxation.settle(stiffness, evaluations, refocuses=False)
        yield from relaxation.refocus()
        source.score, source.values, source.snapshot = score_db(relaxation), relaxation.values, relaxation.snapshot()
        least_excess = min(least_excess, relaxation.multipliers.sidelobe_excess)
        is_stuck = stiffness >= _STUCK_FROM and relaxation.estimate.violation > _HOPELESS_VIOLATION
        if is_stuck or (abs(before_db - source.score) <= least_gain_db and relaxation.estimate.violation == 0):
            break
        before_db = source.score
    source.is_cramped = least_excess > _CRAMPED_EXCESS  # The last round alone may have hidden a lobe from the samples.


def _resume(relaxation: Relaxation, source: GoodState, sigmas: float) -> None:
    assert source.snapshot
    relaxation.load(source.values, 0, sigmas=sigmas)
    relaxation.restore(source.snapshot)


def _round(relaxation: Relaxation, state: LaneState) -> Working:
    variables = relaxation.variables
    values, anchors = rescaled(relaxation.values, variables, state.rng)
    relaxation.place(variables.settings(values), ~anchors)
    fix(relaxation, variables.settings(values), anchors)
    yield from round_gradually(relaxation, 0, _STAGES, _STAGE_EVALUATIONS)
    yield from relaxation.refocus()


def _beats(relaxation: Relaxation, values: Floats, sigmas: float, score: float) -> Generator[Work, None, bool]:
    relaxation.load(values, 0, False, sigmas)
    if relaxation.estimate.score < score:  # The true crests can only make it worse.
        yield from relaxation.refocus()
    return relaxation.estimate.score < score
