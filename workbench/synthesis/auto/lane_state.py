"""What a lane's attempts share: the solvers, the best design, good states to go on from, and the clock."""

import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import NamedTuple

from workbench.model.value import Floats
from workbench.synthesis.auto.best_design import BestDesign
from workbench.synthesis.auto.plan import AttemptPlan, Planner
from workbench.synthesis.auto.solver_cache import Purpose, SolverCache
from workbench.synthesis.lanes.lane import Lane
from workbench.synthesis.solvers.relaxation import Relaxation, Snapshot
from workbench.synthesis.solvers.variables import Variables
from workbench.synthesis.solvers.work import SLICE_SECONDS, Estimate, Work

_POOL_SIZE = 6
_SAME_SCORE_DB = 0.003
# States within this of the best are drawn from, each next one less often.
_CLOSE_DB, _BEST_CHANCE = 1.0, 0.6
# A state's score worsens with each use, so that others get their turn. Rounding one anew is worth less.
_WEAR_DB, _ROUNDED_WEAR_DB = 0.004, 0.05
_BEST_PLAN_VOTES = 4
# An attempt may take this share of the time that is left.
_SHARE_OF_REST = 0.7
# The violation under which a result is taken to hold its limits on the samples. Rounding alone ends a little outside
# them, by about as much each time, and the guards can make up for that.
_LEEWAY, _ROUNDING_LEEWAY = 0.01, 0.06


class Length(NamedTuple):
    """Of an attempt: up to a share of the time spent so far, and at least some seconds once the run is under way."""

    share: float
    least_seconds: float


@dataclass
class GoodState:
    """`is_settled` is false if its descent was cut short while it was still improving."""

    score: float
    plan: AttemptPlan
    values: Floats
    is_settled: bool = True
    snapshot: Snapshot | None = None
    is_cramped: bool = False  # whether it misses its sidelobe goal, and has not been tried with a wider main lobe
    trial_score: float = 0.0  # before its long descent
    descent: Callable[[float], Generator[Work, None, Relaxation]] | None = None  # goes on with it for some seconds


class LaneState:
    def __init__(self, lane: Lane) -> None:
        self.lane, self.rng, self.solvers = lane, lane.rng, SolverCache(lane)
        self.best, self.planner = BestDesign(lane, self.solvers), Planner(lane.design, lane.rng)
        self.start = lane.start or (lane.warm_start.excitation if lane.warm_start else None)
        self.first_plan = self.planner.first((self.start or lane.design.settings).spacing_wl)
        self.pool: list[GoodState] = []  # with every setting continuous; the best is first
        self.spent = 0.0
        self.quick_guard: float | None = None  # how far inside the limits a quick rounding must aim
        self._began_at = time.monotonic()
        variables = Variables(self.solvers.columns(self.first_plan.spacing_wl))
        self.has_codes, self.has_continuous = bool(variables.is_quantized.any()), not variables.is_quantized.all()

    def keep(self, state: GoodState) -> None:
        if all(abs(state.score - each.score) > _SAME_SCORE_DB for each in self.pool):
            self.pool[:] = sorted([*self.pool, state], key=lambda each: each.score)[:_POOL_SIZE]

    def draw(self) -> GoodState:
        self.pool.sort(key=lambda each: each.score)
        close = sum(each.score <= self.pool[0].score + _CLOSE_DB for each in self.pool)
        chosen = self.pool[min(self.rng.geometric(_BEST_CHANCE), close) - 1]
        chosen.score += _ROUNDED_WEAR_DB if self.has_codes else _WEAR_DB
        return chosen

    def next_plan(self) -> AttemptPlan:
        known = [self.first_plan, *(each.plan for each in self.pool[:1])]
        known += [self.best.found.plan] * _BEST_PLAN_VOTES if self.best.found else []
        return self.planner.vary(known[self.rng.integers(len(known))])

    def wider_start(self) -> tuple[AttemptPlan, GoodState] | None:
        """The best state, with room for a wider main lobe, if it misses its sidelobe goal for want of that."""
        if not (self.pool and (source := self.pool[0]).is_cramped):
            return None
        source.is_cramped, plan = False, self.planner.widened(source.plan)
        return None if plan == source.plan else (plan, source)

    def length(self, share: float, least_seconds: float) -> float:
        """Estimated seconds for the next attempt. They grow with the run, and still end before it does."""
        seconds = max(share * self.spent * self.rng.uniform(0.3, 1), least_seconds * min(0.1 + self.spent, 1))
        return min(seconds, max(_SHARE_OF_REST * self.seconds_left, SLICE_SECONDS / 2))

    @property
    def seconds_left(self) -> float:
        """Of estimated work, at the pace that this machine has shown."""
        pace = (self.spent + 0.05) / (time.monotonic() - self._began_at + 0.1)
        return min(self.lane.seconds_left * pace, self.lane.generations_left * SLICE_SECONDS)

    def submit(
        self, plan: AttemptPlan, values: Floats, estimate: Estimate, purpose: Purpose
    ) -> Generator[Work, None, bool]:
        """Have a state confirmed if it is promising, and say whether it was."""
        leeway = _ROUNDING_LEEWAY if purpose == "explore" else _LEEWAY
        if is_promising := self.best.is_promising(estimate, leeway=leeway):
            yield from self.best.confirm(
                plan, values, self.solvers.guards[purpose] if estimate.violation < leeway else None
            )
        return is_promising
