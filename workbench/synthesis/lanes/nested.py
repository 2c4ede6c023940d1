"""A search of another design inside a lane, on that lane's thread and within its time."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import Any

from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.pattern.measure.evaluation import Evaluation, measure
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.lane import Lane, Method
from workbench.synthesis.problem.bound import Bound
from workbench.synthesis.problem.ranking import rank


class NestedRun:
    """`best` is the best so far; its design holds its excitation."""

    on_glimpse: Callable[[Excitation], None] | None = None

    def __init__(self, outer: Lane, design: Design, generations: int, start: Excitation | None = None) -> None:
        self.design, self.start = design.replace(excitation=None, found_by=None), start
        self.budget, self.deadline, self.stopping = (
            Budget.parse({"generations": generations}),
            outer.host.deadline,
            outer.host.stopping,
        )
        self.best: Evaluation | None = None
        self.bound: Bound | None = None
        self._lane = Lane(self, 0, 1, int(outer.rng.integers(2**32)))
        self._shared: dict[Hashable, Any] = {}

    @property
    def is_met(self) -> bool:
        return self.best is not None and self.best.meets_spec

    def steps(self, method: Method) -> Iterator[int]:
        """Yields often, each time the generations that have passed since. The caller counts them against its lane."""
        lane, counted = self._lane, 0
        for _ in method.drive(lane):
            yield lane.generations - counted
            counted = lane.generations
            if lane.generations_left <= 0:
                return

    def confirm(self, lane: Lane, excitation: Excitation, interruptible: bool, moved: Design | None) -> Evaluation:
        design = moved or self.design
        evaluation = measure(design, excitation, whole_sky=False, checkpoint=lane.checkpoint if interruptible else None)
        if not evaluation.feed_faults and (self.best is None or rank(evaluation) < rank(self.best)):
            self.best = replace(evaluation, design=design.replace(excitation=excitation))
        return evaluation

    def prove(self, bound: Bound) -> None:
        self.bound = bound

    def advise(self, text: str) -> None:
        """Only the outermost run gives advice."""

    def shared(self, key: Hashable, build: Callable[[], Any]) -> Any:
        if key not in self._shared:
            self._shared[key] = build()
        return self._shared[key]
