"""One run of a study or a trade-off: what is sent to a worker, and what comes back."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any, NamedTuple

from workbench.model.design import Design
from workbench.model.design_keys import Objective
from workbench.model.errors import InputError
from workbench.model.excitation import Excitation
from workbench.model.value import Value
from workbench.pattern.measure.evaluation import Evaluation, measure
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.lane import Method
from workbench.synthesis.problem.fitness import Fitness, exact_fitness
from workbench.synthesis.problem.ranking import rank
from workbench.synthesis.runs.run import Result, Run
from workbench.version import __version__

COST_PER_DB_OVER_A_LIMIT = 20.0
_MOST_DB = 200.0
_COSTS: dict[Objective, str] = {
    "margin": "dB above the sidelobe goal",
    "fewest_elements": "elements on",
    "directivity": "minus the directivity in dBi",
    "eirp": "dB of EIRP below the full array's",
}


class Step(NamedTuple):
    """The best so far. The first three fields are named as a budget's are."""

    seconds: float
    generations: int
    evaluations: int
    cost: float


class Outcome(Value):
    """`figures` are the exact ones, as `workbench evaluate --json` prints them. The last step is the result."""

    design: Design
    figures: dict[str, Any]
    steps: tuple[Step, ...]

    @property
    def end(self) -> Step:
        return self.steps[-1]


class Failure(NamedTuple):
    cause: str


@dataclass(frozen=True)
class Trial:
    design: Design
    method: Method
    budget: Budget
    seed: int
    fitness: Fitness = "objective"

    def __post_init__(self) -> None:
        # A run would refuse too, but only on its worker, and once for each seed.
        if self.design.placement and not self.method.places_elements:
            raise InputError(f"'{self.method.name}' cannot move elements, as the design's placement asks", "optimizer")

    @property
    def key(self) -> str:
        """A digest of all that decides the outcome."""
        parts = [value.model_dump(mode="json") for value in (self.design, self.method, self.budget)]
        text = json.dumps([*parts, self.method.name, self.seed, self.fitness, __version__])
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    def perform(self) -> Outcome:
        """On one thread, wherever that is, so that the outcome does not depend on the executor."""
        steps: list[Step] = []

        def note(best: Result) -> None:
            steps.append(Step(best.seconds, best.generations, best.evaluations, cost(best.evaluation, self.fitness)))

        def note_glimpse(excitation: Excitation) -> None:
            seen = cost(measure(self.design, excitation, whole_sky=False), self.fitness)
            if not steps or seen < steps[-1].cost:
                steps.append(Step(run.seconds, run.generations, run.evaluations, seen))

        run = Run(self.design, self.method, self.budget, self.seed, workers=1, on_update=note)
        if self.design.placement is None:  # A glimpse does not say where the elements are.
            run.on_glimpse = note_glimpse
        for task in run.tasks:
            task()
        if run.best is None:
            raise RuntimeError("the budget ran out before anything was evaluated")
        note(result := run.result())
        return Outcome(design=result.design, figures=result.evaluation.to_dict(), steps=tuple(steps))


def cost(evaluation: Evaluation, fitness: Fitness) -> float:
    """The one number that runs are compared by, from the exact measurement. Lower is better."""
    if fitness != "objective":
        return exact_fitness(fitness, evaluation)
    (violation_db, _, minus_objective_db), placement = rank(evaluation, 1), evaluation.design.placement
    if evaluation.design.objective == "fewest_elements":
        # The price of a missed limit must not shrink with the array, or one element would be the cheapest of all.
        most = (placement.most_elements or placement.capacity) if placement else evaluation.elements
        return evaluation.elements + most * violation_db - evaluation.off
    return min(max(minus_objective_db, -_MOST_DB), _MOST_DB) + COST_PER_DB_OVER_A_LIMIT * violation_db


def cost_title(design: Design, fitness: Fitness) -> str:
    return f"{_COSTS[design.objective]}, plus penalties" if fitness == "objective" else f"{fitness} fitness"


def figure_columns(figures: dict[str, Any], beam: str) -> dict[str, Any]:
    """One beam's figures for a table, with the same keys for every shape."""
    keys = "sll_db", "sky_sll_db", "directivity_dbi", "hpbw_deg", "fnbw_deg", "ripple_db", "deviation_db", "off"
    return {key: figures.get("beams", {}).get(beam, {}).get(key) for key in (*keys, "eirp_db", "coverage_dbi")}
