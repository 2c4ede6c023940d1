"""A lane's best confirmed design, and what it takes to challenge it."""

import math
from dataclasses import dataclass
from typing import Protocol

from workbench.model.value import Floats
from workbench.pattern.measure.evaluation import Evaluation
from workbench.synthesis.auto.guards import LimitGuards
from workbench.synthesis.auto.plan import AttemptPlan
from workbench.synthesis.auto.solver_cache import SolverCache
from workbench.synthesis.lanes.lane import Lane
from workbench.synthesis.problem.bound import Bound
from workbench.synthesis.problem.columns import SWITCH
from workbench.synthesis.problem.ranking import Rank, rank
from workbench.synthesis.solvers.work import SLICE_SECONDS, Estimate, Work, Working

# With this much margin on its samples, a step towards the fewest elements is sure to hold its goal.
_SAFE_MARGIN_DB = 0.4
# Samples and the exact measurement disagree by up to this much violation.
_VIOLATION_NOISE = 0.01
_LEAST_GAIN_DB = 0.002
_MOST_FACINGS, _MEASUREMENTS_IN_BAND = 200, 4  # for the estimate of what a measurement takes
# During an attempt, exact looks at its state take no more than a ninth of the time.
_WORK_PER_LOOK, _LEAST_WAIT_SECONDS = 8, 0.1
_YIELD_SECONDS = 0.3  # usually; the builds of a design that plainly fails take far less


class Solver(Protocol):
    @property
    def estimate(self) -> Estimate: ...

    @property
    def values(self) -> Floats: ...


@dataclass(frozen=True)
class Confirmed:
    rank: Rank
    plan: AttemptPlan
    values: Floats
    evaluation: Evaluation


class BestDesign:
    """For the fewest elements, the search is a series of margin problems, each with a higher `min_off`."""

    def __init__(self, lane: Lane, solvers: SolverCache) -> None:
        self.lane, self.solvers, design = lane, solvers, lane.design
        self.found: Confirmed | None = None
        self.bound: Bound | None = None
        self.last_evaluation: Evaluation | None = None
        self.was_near_miss = False
        self.wants_fewest = design.objective == "fewest_elements"
        # With a spacing that changes the counts, the layout with the fewest elements bounds what can be asked of all.
        columns = solvers.columns(design.feed.spacing.max if design.feed.spacing else None)
        self.min_off, self._switched = columns.min_off, int(columns.size[columns.index[SWITCH, 0] >= 0].sum())
        self._most_off = min(self._switched, len(columns.xy_wl) - 1)
        self._stride = max((self._switched - self.min_off) // 3, 1)
        self._seen: set[tuple[int, float]] = set()
        self._shown_at = 0
        self._judged: tuple[Confirmed | None, Bound | None, bool] = None, None, False
        per_sky = 0.03 * max(columns.radius_wl / 15, 1) ** 1.5 * columns.polarizations**2
        if columns.antenna.is_spherical:
            per_sky = 0.03 + 1e-5 * min(len(columns.xy_wl), _MOST_FACINGS) * (2 * columns.radius_wl + 1) ** 2
        per_sky *= _MEASUREMENTS_IN_BAND * (2 if columns.antenna.ports else 1) if design.band_hz else 1
        self.measure_seconds = (_YIELD_SECONDS if design.tolerances else 0) + sum(
            (per_sky if beam.planes_deg == "all" and beam.has_widths else 0.003)
            + (per_sky if beam.sidelobe_regions or beam.masks else 0)
            for beam in design.beams
        )

    @property
    def shortfall_db(self) -> float:
        """On the scale of an `Estimate`."""
        return self.found.rank.minus_objective_db * (self.solvers.problem.gain_weight or 1) if self.found else math.inf

    @property
    def holds_limits(self) -> bool:
        return self.found is not None and self.found.rank.violation_db == 0

    @property
    def is_unbeatable(self) -> bool:
        """The bound is reached, no beam has a sidelobe left, or a single element is on."""
        if self.found is None or not self.holds_limits:
            return False
        if self.wants_fewest:
            return self.lane.design.feed.spacing is None and -self.found.rank.minus_off >= self._most_off
        if self._judged[0] is not self.found or self._judged[1] is not self.bound:  # This is asked after every slice.
            self._judged = (
                self.found,
                self.bound,
                self.bound is not None and self.bound.is_reached(self.found.evaluation),
            )
        return self.shortfall_db == -math.inf or self._judged[2]

    def reaches_goal(self, estimate: Estimate) -> bool:
        return self.wants_fewest and estimate.violation == 0 and estimate.shortfall_db < -_SAFE_MARGIN_DB

    def is_promising(self, estimate: Estimate, allowance_db: float = 0.0, leeway: float = _VIOLATION_NOISE) -> bool:
        """Whether a state is worth an exact look. The same optimum, found again, is not."""
        key = self.min_off, round(estimate.score, 2 if self.found and not self.holds_limits else 3)
        if key in self._seen:
            return False
        self._seen.add(key)
        if self.found is None:
            return True
        if not self.holds_limits:
            # A relative amplitude is about 9 dB a unit; the samples' and the checks' scales agree only roughly.
            return estimate.violation < self.found.rank.violation_db / 2 + 2 * _VIOLATION_NOISE
        if self.lane.design.tolerances and not self.solvers.problem.gain_weight:
            allowance_db = math.inf  # The estimate has the room for errors in it, and the margin has not.
        to_beat_db = 0.01 if self.wants_fewest else self.shortfall_db - _LEAST_GAIN_DB
        return estimate.violation < _VIOLATION_NOISE + leeway and estimate.shortfall_db < to_beat_db + allowance_db

    def show_progress(self, plan: AttemptPlan, solver: Solver) -> Working:
        """During a long attempt, confirm its state now and then if that is ahead."""
        waited = (self.lane.generations - self._shown_at) * SLICE_SECONDS
        if waited > _WORK_PER_LOOK * self.measure_seconds + _LEAST_WAIT_SECONDS:
            self._shown_at, estimate = self.lane.generations, solver.estimate
            if (estimate.violation < _VIOLATION_NOISE / 10 or not self.holds_limits) and self.is_promising(estimate):
                yield from self.confirm(plan, solver.values)

    def confirm(self, plan: AttemptPlan, values: Floats, guards: LimitGuards | None = None) -> Working:
        """`guards` are those of samples that saw every limit held, so that they can learn."""
        evaluation = self.last_evaluation = self.lane.offer(self.solvers.columns(plan.spacing_wl).excitation(values))
        ranked, self._shown_at = rank(evaluation), self.lane.generations
        self.was_near_miss = guards is not None and guards.learn(evaluation)
        if self.found is None or ranked < self.found.rank:
            self.found = Confirmed(ranked, plan, values, evaluation)
        yield Work(self.measure_seconds + (evaluation.builds.seconds - _YIELD_SECONDS if evaluation.builds else 0), 1)

    def choose_min_off(self) -> None:
        """After an attempt: stride on if it reached the goal, and take shorter strides if it did not."""
        if self.wants_fewest and self.found and self.holds_limits:
            off = -self.found.rank.minus_off
            stride = self._stride * 2 if off >= self.min_off else self._stride // 2
            self._stride = max(min(stride, (self._switched - off) // 3), 1)
            self.min_off = min(off + self._stride, max(self._most_off, self.min_off))
