"""A trade-off curve: one value is varied, and the design is solved at each point."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Self

from pydantic import Field, field_validator

from workbench.model.design import Design
from workbench.model.design_keys import Objective
from workbench.model.errors import InputError
from workbench.model.value import Number, Value, Whole
from workbench.pattern.measure.evaluation import evaluate
from workbench.synthesis.experiments.batch import Batch, Ending
from workbench.synthesis.experiments.study_plan import MOST_RUNS, budget_of
from workbench.synthesis.experiments.trial import Failure, Outcome, Trial, cost, figure_columns
from workbench.synthesis.experiments.varied_values import MOST_VALUES, QUANTITIES, Quantity, varied
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.lane import Method
from workbench.synthesis.optimizers.optimizer import Optimizer
from workbench.synthesis.optimizers.registry import DEFAULT_OPTIMIZER, make_optimizer
from workbench.synthesis.problem.fitness import Fitness
from workbench.version import __version__

DEFAULT_POINT_SECONDS = 5.0
_FOUND = "array", "excitation", "found_by"


class Tradeoff(Value):
    """Each point keeps the best of `runs` runs, with seeds from `seed` on."""

    design: Design
    quantity: Quantity
    values: tuple[Number, ...] = Field(min_length=1, max_length=MOST_VALUES)
    beam: str | None = None
    optimizer: Method
    budget: Budget
    runs: Whole = Field(1, ge=1, le=MOST_RUNS)
    seed: Whole = Field(1, ge=0)

    @field_validator("values")
    @classmethod
    def _ascending(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(set(values)))

    @property
    def fitness(self) -> Fitness:
        return self.optimizer.fitness if isinstance(self.optimizer, Optimizer) else "objective"

    @cached_property
    def trials(self) -> list[Trial]:
        """Raises `InputError` if a value does not suit the design."""
        designs = [varied(self.design, self.quantity, value, self.beam) for value in self.values]
        seeds = range(self.seed, self.seed + self.runs)
        return [Trial(design, self.optimizer, self.budget, seed, self.fitness) for seed in seeds for design in designs]


class Point(NamedTuple):
    value: float
    outcome: Outcome | None
    errors: list[str]
    found_at: float  # the value whose search found the excitation


class TradeoffResult:
    """`points` has one for each value; its `outcome.design` is the solved design."""

    def __init__(self, plan: Tradeoff, endings: Sequence[Ending]) -> None:
        self.plan, self.title, self.points = plan, QUANTITIES[plan.quantity].title, []
        for place, value in enumerate(plan.values):
            own = endings[place :: len(plan.values)]
            outcomes = [ending for ending in own if isinstance(ending, Outcome)]
            best = min(outcomes, key=self._order, default=None)
            errors = [ending.cause for ending in own if isinstance(ending, Failure)]
            self.points.append(Point(value, best, errors, value))

    @property
    def sweep(self) -> Tradeoff:
        """The first release's name for `plan`."""
        return self.plan

    @property
    def objective(self) -> Objective:
        """What each point's search worked on."""
        return self.plan.trials[0].design.objective

    def share_solutions(self, is_stopped: Callable[[], bool] = lambda: False) -> Self:
        """Let each point take its neighbour's excitation if that fits it and measures better.

        What two bits can make, three can: without this, a search's bad luck would read as a property of the hardware.
        """
        places = range(len(self.points))
        for giver, taker in [*pairwise(places), *pairwise(reversed(places))]:
            if not is_stopped():
                self.points[taker] = self._better(self.points[taker], self.points[giver])
        return self

    def _better(self, point: Point, neighbour: Point) -> Point:
        own, other = point.outcome, neighbour.outcome
        if own is None or other is None:
            return point
        # Costs under different goals cannot be compared, so then there is no way around measuring.
        if self.plan.quantity != "sll_db" and self._order(other) >= self._order(own):
            return point
        try:  # The arrays differ under placement.
            design = own.design.replace(**{key: getattr(other.design, key) for key in _FOUND})
        except InputError:
            return point
        if (evaluation := evaluate(design)).feed_faults:
            return point
        end = other.end._replace(cost=cost(evaluation, self.plan.fitness))
        taken = Outcome(design=design, figures=evaluation.to_dict(), steps=(end,))
        return (
            point._replace(outcome=taken, found_at=neighbour.found_at)
            if self._order(taken) < self._order(own)
            else point
        )

    def _order(self, outcome: Outcome) -> tuple[bool, float]:
        return self.plan.fitness == "objective" and bool(outcome.figures["faults"]), outcome.end.cost

    @property
    def failure_lines(self) -> list[str]:
        return [f"{self.plan.quantity} = {point.value:g}: {why}" for point in self.points for why in point.errors]

    def rows(self) -> list[dict[str, Any]]:
        """A row for each value and beam, with the figures reached."""
        rows = []
        for value, outcome, errors, found_at in self.points:
            figures = outcome.figures if outcome else {}
            verdict: dict[str, Any] = {"holds_limits": not figures["faults"] if outcome else None}
            verdict |= {key: figures.get(key) for key in ("meets_spec", "margin_db")}
            verdict |= {"found_at": found_at if outcome else None, "error": "; ".join(errors) or None}
            for beam in self.plan.design.beams:
                own = figure_columns(figures, beam.name)
                own["on"] = len(outcome.design.layout) - own["off"] if outcome else None
                rows.append({"quantity": self.plan.quantity, "value": value, "beam": beam.name} | own | verdict)
        return rows

    def to_dict(self) -> dict[str, Any]:
        """All of it, ready for JSON."""
        plan = self.plan
        return {
            "format": "array-workbench-tradeoff",
            "version": 1,
            "program_version": __version__,
            "design": plan.design.name,
            "objective": self.objective,
            "budget": plan.budget.model_dump(exclude_none=True),
            "optimizer": {"optimizer": plan.optimizer.name} | plan.optimizer.model_dump(mode="json"),
            **plan.model_dump(include={"quantity", "beam", "runs", "seed"}),
            "points": self.rows(),
        }


def tradeoff(
    design: Design,
    quantity: Quantity,
    values: Iterable[float],
    optimizer: str | Method = DEFAULT_OPTIMIZER,
    *,
    beam: str | None = None,
    seconds: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    runs: int = 1,
    seed: int = 1,
    executor: Executor | None = None,
) -> TradeoffResult:
    """Solve the design at each value, for five seconds unless another budget is given."""
    method = make_optimizer(optimizer) if isinstance(optimizer, str) else optimizer
    budget = budget_of(seconds, generations, evaluations, {"seconds": DEFAULT_POINT_SECONDS})
    varying = {"quantity": quantity, "values": list(values), "beam": beam}
    plan = Tradeoff.parse(
        varying | {"design": design, "optimizer": method, "budget": budget, "runs": runs, "seed": seed}
    )
    return TradeoffResult(plan, Batch(plan.trials).complete(executor)).share_solutions()
