"""What a worker is sent, and what comes back. Each task runs on one thread, wherever that is."""

import sys
import time
from contextlib import suppress
from dataclasses import dataclass

from workbench.model.codebook import Aim, AimedBeam, BeamRecord
from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.layout.array import Array
from workbench.model.value import Value
from workbench.pattern.codebook.measuring import measure_beam_of_book, record_of
from workbench.synthesis.codebook.resteering import resteered
from workbench.synthesis.codebook.shared_settings import SharedSettings, has_common_choices, has_own_choices
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.lane import Method
from workbench.synthesis.lanes.warm_start import WarmStart
from workbench.synthesis.optimizers.auto import Auto
from workbench.synthesis.problem.ranking import rank
from workbench.synthesis.runs.blas import single_threaded_blas
from workbench.synthesis.runs.run import Result, Run

# Where sidelobes are a limit, the shared settings leave this much room for the beams that they were not chosen on.
_ROOM_FOR_OTHERS_DB = 0.3


class SolvedBeam(Value):
    excitation: Excitation
    record: BeamRecord
    generations: int = 0
    evaluations: int = 0
    seconds: float = 0.0  # all that the worker spent


class SolvedTogether(Value):
    array: Array  # as it was placed
    excitation: Excitation
    rank: tuple[float, float, float]


@dataclass(frozen=True)
class CompileTask:
    template: Design
    method: Method
    is_counted: bool

    def perform(self) -> int | None:
        """The shortest run loads the kernels. On a Dask cluster, say how many tasks it runs at once."""
        budget = Budget.parse({"generations": 1} if self.is_counted else {"seconds": 1e-3})
        _completed(Run(self.template, self.method, budget, workers=1, resume=True))
        if distributed := sys.modules.get("distributed"):
            with suppress(ValueError):
                distributed.get_worker()
                return sum(distributed.get_client().nthreads().values())
        return None


@dataclass(frozen=True)
class TogetherTask:
    """A few beams as one design, which chooses what they share."""

    template: Design
    aims: tuple[Aim, ...]
    are_all: bool
    method: Method
    budget: Budget
    seed: int

    def perform(self) -> SolvedTogether:
        beam = self.template.beams[0]
        if self.template.objective != "margin" and not self.are_all:
            beam = beam.replace(sll_db=max(beam.sll_db - _ROOM_FOR_OTHERS_DB, -200))
        design = self.template.replace(beams=[AimedBeam.of(beam, aim, self.template.sky).possible for aim in self.aims])
        result = _completed(Run(design, self.method, self.budget, self.seed, workers=1))
        order = tuple(max(min(float(each), 1e9), -1e9) for each in rank(result.evaluation))
        return SolvedTogether.parse({"array": result.design.array, "excitation": result.design.settings, "rank": order})


@dataclass(frozen=True)
class BeamTask:
    common: SharedSettings
    aim: Aim
    neighbour: tuple[Aim, Excitation] | None
    method: Method
    budget: Budget
    most: Budget  # for a beam that still misses its specification
    seed: int

    def perform(self) -> SolvedBeam:
        began, template = time.monotonic(), self.common.template
        aimed = AimedBeam.of(template.beams[0], self.aim, template.sky)
        with single_threaded_blas():
            found = self._searched(self._started(aimed)) if has_own_choices(template) else None
            excitation = self.common.with_shared(found.design.settings) if found else self.common.settings
            if found and not has_common_choices(template) and not aimed.conflicts:
                record = record_of(found.evaluation, aimed)
            else:
                record = measure_beam_of_book(template, self.aim, excitation)
        return SolvedBeam(
            excitation=excitation,
            record=record,
            generations=found.generations if found else 0,
            evaluations=found.evaluations if found else 0,
            seconds=time.monotonic() - began,
        )

    def _started(self, aimed: AimedBeam) -> Design:
        design = self.common.searched(aimed.possible)
        if self.neighbour is None:
            return design
        aim, excitation = self.neighbour
        start = self.common.without_shared(excitation)
        if aim != self.aim:
            beam = AimedBeam.of(self.common.template.beams[0], aim, self.common.template.sky).possible
            start = resteered(self.common.searched(beam).replace(excitation=start), design)
        return design.replace(excitation=start)

    def _searched(self, design: Design) -> Result:
        """It ends at `budget` if the beam then meets its specification, and otherwise as soon as it does."""

        def end_in_time(best: Result) -> None:
            if best.evaluation.meets_spec and run.budget is self.most:
                run.budget = self.budget
                run.deadline -= (self.most.seconds or 0) - (self.budget.seconds or 0)

        # Codes that were turned to a new aim seldom hold, so `auto` does not spend a measurement on them.
        is_turned = design.wiring.feed_steers and self.neighbour is not None and self.neighbour[0] != self.aim
        near = WarmStart(design.excitation) if is_turned and isinstance(self.method, Auto) else None
        resumes = design.excitation is not None and near is None
        run = Run(design, self.method, self.most, self.seed, 1, resumes, end_in_time, near)
        return _completed(run)


def _completed(run: Run) -> Result:
    """On this thread."""
    for task in run.tasks:
        task()
    return run.result()
