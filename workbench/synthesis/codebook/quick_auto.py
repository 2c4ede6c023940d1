"""`auto` for a beam that has a second or less: one short descent from its start, rounded to the codes, comes first."""

from workbench.synthesis.auto.adaptive_attempts import AdaptiveAttempts
from workbench.synthesis.auto.lane_state import LaneState
from workbench.synthesis.auto.rounding import round_gradually
from workbench.synthesis.auto.starts import fresh_start
from workbench.synthesis.auto.work import Working
from workbench.synthesis.optimizers.auto import Auto
from workbench.synthesis.problem.columns import SWITCH
from workbench.synthesis.runs.lane import Lane, Steps

# (stiffness, evaluations) of each round: to make up for having no neighbour, from one, and after a miss.
_COLD_ROUNDS, _NEIGHBOUR_ROUNDS, _AGAIN_ROUNDS = (
    ((1, 25), (3, 35), (10, 30)),
    ((10, 25), (30, 30), (30, 30)),
    ((60, 40),),
)
_STAGES, _LATER_STAGES, _STAGE_EVALUATIONS = 8, 12, 15
# The search aims this far inside its limits, as a relative amplitude: what rounding tends to lose.
_GUARD, _MOST_GUARD_STEP = 0.018, 0.02
# Once the limits hold, further tries aim nearer to them, until the time is up or if this many generations are allowed.
_GUARD_DECAY, _GENERATIONS_FOR_MORE = 0.45, 20
_MOST_TRIES = 4
_HOPELESS_VIOLATION = 0.15
_LEAST_STATES = 16  # coarser codes need annealing


class QuickAuto(Auto):
    """The usual search goes on from the result, with whatever time is left."""

    def drive(self, lane: Lane) -> Steps:
        if lane.number == 0 and not lane.host.is_met and _has_fine_codes(state := LaneState(lane)):
            for work in _descend_and_round(state):
                lane.evaluations += work.evaluations
                yield
            if (found := state.best.found) and found.evaluation.meets_spec:
                lane.start = state.solvers.columns(found.plan.spacing_wl).excitation(found.values)
        yield from super().drive(lane)


def _has_fine_codes(state: LaneState) -> bool:
    columns = state.solvers.columns(state.first_plan.spacing_wl)
    is_fine = all(len(states) >= _LEAST_STATES for states in (columns.amplitudes, columns.phases) if states)
    is_coded = state.has_codes and not state.has_continuous and not columns.settings[SWITCH]
    return state.solvers.is_adaptive and is_coded and is_fine


def _descend_and_round(state: LaneState) -> Working:
    lane, plan, guards = state.lane, state.first_plan, state.solvers.guards["explore"]
    relaxation = yield from state.solvers.relaxation(plan)
    columns, rounds, guard = relaxation.columns, list(_NEIGHBOUR_ROUNDS), _GUARD
    if lane.start:
        values = relaxation.variables.relaxed(columns.values(lane.start))
    elif lane.design.beams[0].shape == "pencil":
        values, rounds = (yield from AdaptiveAttempts(state).best_taper(relaxation)), [*_COLD_ROUNDS, *rounds]
    else:
        values, rounds = fresh_start(columns, 0, lane.rng, 0.0), [*_COLD_ROUNDS, *rounds]
    snapshot = None
    for tries_left in reversed(range(_MOST_TRIES)):
        relaxation.load(values, 0, sigmas=guards.sigmas)
        if snapshot:
            relaxation.restore(snapshot)
        relaxation.multipliers.set_guard(guard)
        for stiffness, evaluations in rounds:
            yield from relaxation.settle(stiffness, evaluations)
            yield from relaxation.refocus()
        values, snapshot, rounds = relaxation.values, relaxation.snapshot(), list(_AGAIN_ROUNDS)
        was_held = state.best.holds_limits
        yield from round_gradually(relaxation, 0, _LATER_STAGES if was_held else _STAGES, _STAGE_EVALUATIONS)
        yield from relaxation.refocus()
        violation = relaxation.estimate.violation
        is_last = not tries_left or violation > _HOPELESS_VIOLATION
        is_better = not violation and (not was_held or relaxation.estimate.shortfall_db < state.best.shortfall_db)
        if is_better or (is_last and not was_held):
            yield from state.best.confirm(plan, relaxation.values, None if violation else guards)
        if is_last or (state.best.holds_limits and lane.generations_left < _GENERATIONS_FOR_MORE):
            return
        if state.best.holds_limits and not violation:
            guard *= _GUARD_DECAY
        else:
            guard += min(violation or _GUARD / 2, _MOST_GUARD_STEP)
