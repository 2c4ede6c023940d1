"""A lane is one independent strand of a run. It has its own random numbers, so workers never change its course."""

import math
import threading
import time
from collections.abc import Callable, Generator, Hashable, Iterator
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.value import Value
from workbench.pattern.measure.evaluation import Evaluation
from workbench.synthesis.compiling.compiler import COMPILER
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.warm_start import Optimum, WarmStart
from workbench.synthesis.problem.bound import Bound

POLL_SECONDS = 0.05
Built = TypeVar("Built")
Steps = Generator[None, None, None]


class Stopped(BaseException):
    """Unwinds a lane. Not an `Exception`, so that an optimizer's own error handling lets it through."""


class Method(Value):
    """An optimizer with its parameters as fields."""

    name: ClassVar[str]
    title: ClassVar[str] = ""
    places_elements: ClassVar[bool] = False

    def lane_count(self, workers: int, budget: Budget) -> int:
        raise NotImplementedError

    def kernel_groups(self, design: Design | None, budget: Budget | None) -> list[str]:
        """The names of those that a run needs before its clock starts; without a design, those that any may need."""
        return []

    def import_search(self) -> None:
        """Import what the search will, which is slow and must not count against its time."""

    def meanwhile(self, lane: "Lane") -> Iterator[None]:
        """Offer what can be had without kernels, while they compile."""
        return iter(())

    def prepare(self) -> None:
        """Have every kernel that this method may need compiled and loaded."""
        COMPILER.request(groups := self.kernel_groups(None, None))
        while COMPILER.progress(groups):
            time.sleep(POLL_SECONDS)
        self.import_search()
        COMPILER.load(groups)

    def fitness_of(self, evaluation: Evaluation) -> float | None:
        """What this search minimises in place of the design's objective, if anything."""
        return None

    def drive(self, lane: "Lane") -> Steps:
        """Search, yielding often so that lanes can take turns, and `lane.offer` what looks good."""
        raise NotImplementedError


class Host(Protocol):
    design: Design
    budget: Budget
    start: Excitation | None
    deadline: float
    on_glimpse: Callable[[Excitation], None] | None
    stopping: threading.Event
    bound: Bound | None

    @property
    def is_met(self) -> bool: ...

    def prove(self, bound: Bound) -> None: ...

    def advise(self, text: str) -> None: ...

    def confirm(
        self, lane: "Lane", excitation: Excitation, interruptible: bool, moved: Design | None
    ) -> Evaluation: ...

    def shared(self, key: Hashable, build: Callable[[], Any]) -> Any: ...


class Lane:
    def __init__(self, host: Host, number: int, count: int, seed: int) -> None:
        self.host, self.number, self.count = host, number, count
        self.design, self.start = host.design, host.start
        self.rng = np.random.default_rng([seed, number])
        self.generations = self.evaluations = self.offers = 0
        self.warm_start: WarmStart | None = None
        self.optimum: Callable[[], Optimum | None] = lambda: None  # what the method has to leave to a neighbour
        self.on_checkpoint: Callable[[], None] | None = None

    @property
    def seconds_left(self) -> float:
        """Infinite unless the budget is in seconds."""
        return self.host.deadline - time.monotonic()

    @property
    def generations_left(self) -> float:
        return (self.host.budget.generations or math.inf) - self.generations

    @property
    def evaluations_left(self) -> float:
        return (self.host.budget.evaluations or math.inf) / self.count - self.evaluations

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        budget = self.host.budget
        if budget.generations:
            spent = self.generations / budget.generations
        elif budget.evaluations:
            spent = self.evaluations * self.count / budget.evaluations
        else:
            spent = 1 - self.seconds_left / (budget.seconds or math.inf)
        return min(max(spent, 0), 1)

    def checkpoint(self) -> None:
        """Call at least every few tens of milliseconds."""
        if self.on_checkpoint:
            self.on_checkpoint()
        if self.host.stopping.is_set() or self.seconds_left <= 0:
            raise Stopped

    def offer(self, excitation: Excitation, interruptible: bool = True, moved: Design | None = None) -> Evaluation:
        """Measure a candidate exactly; the run keeps and streams it if it is the best so far.

        `moved` is the run's design with another array, if the search places the elements.
        """
        self.offers += 1
        return self.host.confirm(self, excitation, interruptible, moved)

    def shared(self, key: Hashable, build: Callable[[], Built]) -> Built:
        """A read-only thing that all lanes need, built by the first to ask."""
        return self.host.shared(key, build)
