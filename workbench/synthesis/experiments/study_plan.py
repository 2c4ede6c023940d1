"""What a study is to run: seeded runs of several optimizers on one design, with equal budgets."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import Field, field_validator

from workbench.model.design import Design
from workbench.model.errors import InputError, naming_field
from workbench.model.value import Name, Value, Whole
from workbench.synthesis.experiments.trial import Trial
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.lane import Method
from workbench.synthesis.optimizers.optimizer import Optimizer
from workbench.synthesis.optimizers.registry import make_optimizer
from workbench.synthesis.problem.fitness import Fitness

DEFAULT_RUNS, MOST_RUNS = 20, 1000
DEFAULT_EVALUATIONS = 20_000
Contenders = Sequence[str | Method] | Mapping[str, Method | Mapping[str, Any]]


class Study(Value):
    """Run k of every optimizer has the seed `seed` + k."""

    design: Design
    optimizers: dict[Name, Method] = Field(min_length=1)
    budget: Budget
    runs: Whole = Field(DEFAULT_RUNS, ge=1, le=MOST_RUNS)
    seed: Whole = Field(1, ge=0)
    fitness: Fitness = "objective"

    @field_validator("design")
    @classmethod
    def _unsolved(cls, design: Design) -> Design:
        return design.replace(excitation=None, found_by=None)

    @classmethod
    def of(
        cls,
        design: Design,
        optimizers: Contenders,
        *,
        budget: Budget | dict[str, Any],
        runs: int = DEFAULT_RUNS,
        seed: int = 1,
        fitness: str | None = None,
    ) -> Self:
        """Without a `fitness`, the study takes the one that its optimizers have."""
        methods = labelled(optimizers)
        theirs = {method.fitness for method in methods.values() if isinstance(method, Optimizer)} - {"objective"}
        fitness = fitness or min(theirs, default="objective")
        if theirs - {fitness}:
            raise InputError(f"a study has one for all its optimizers, not {sorted({*theirs, fitness})}", "fitness")
        effort = {"budget": budget, "runs": runs, "seed": seed}
        return cls.parse(effort | {"design": design, "optimizers": methods, "fitness": fitness})

    def method(self, label: str) -> Method:
        """`auto` has no fitness to set: it works on the design's objective, and is only scored by the study's."""
        method = self.optimizers[label]
        return method.replace(fitness=self.fitness) if isinstance(method, Optimizer) else method

    @property
    def trials(self) -> list[Trial]:
        """Seed by seed, so that a study that is cut short still has every optimizer."""
        methods, seeds = [self.method(label) for label in self.optimizers], range(self.seed, self.seed + self.runs)
        return [Trial(self.design, method, self.budget, seed, self.fitness) for seed in seeds for method in methods]


def labelled(optimizers: Contenders) -> dict[str, Method]:
    """Those given by name get one island unless they ask for more, since a run has one thread."""
    if isinstance(optimizers, str | Method):
        optimizers = [optimizers]
    if isinstance(optimizers, Mapping):
        given: list[tuple[str, Any]] = list(optimizers.items())
    else:
        given = [(each, {}) if isinstance(each, str) else (each.name, each) for each in optimizers]
    methods: dict[str, Method] = {}
    for label, method in given:
        if label in methods:
            raise InputError(f"'{label}' is given twice; give each its own label", "optimizers")
        methods[label] = method if isinstance(method, Method) else _made(label, dict(method))
    return methods


def _made(label: str, parameters: dict[str, Any]) -> Method:
    method = make_optimizer(str(parameters.pop("optimizer", label)))
    with naming_field(label, "."):
        return method.replace(**({"islands": 1} if isinstance(method, Optimizer) else {}) | parameters)


def budget_of(
    seconds: float | None, generations: int | None, evaluations: int | None, usual: dict[str, int] | dict[str, float]
) -> Budget:
    given = {"seconds": seconds, "generations": generations, "evaluations": evaluations}
    return Budget.parse(usual if set(given.values()) == {None} else given)
