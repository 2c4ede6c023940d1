"""The automatic solver: it reads the design's structure, and has no parameters."""

import math
from collections.abc import Iterator
from typing import ClassVar

from workbench.model.beam_limits import beam_limits
from workbench.model.design import Design
from workbench.synthesis.compiling.groups import EVOLVING_GROUPS
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.lane import Lane, Method, Steps

# With a counted budget the lanes are as many on every machine, so that the result is the same.
_REPEATABLE_LANES = 2
# With this share of the budget gone and the specification still missed, one lane looks for advice too.
_ADVICE_FROM, _LEAST_ADVISED_GENERATIONS = 0.5, 40


class Auto(Method):
    name: ClassVar[str] = "auto"
    title: ClassVar[str] = "Automatic"
    places_elements: ClassVar[bool] = True

    def lane_count(self, workers: int, budget: Budget) -> int:
        return workers if budget.seconds else _REPEATABLE_LANES

    def kernel_groups(self, design: Design | None, budget: Budget | None) -> list[str]:
        if design is None or budget is None:
            return ["relaxation", "crests", "annealing", *EVOLVING_GROUPS, "field_cost", "descent"]
        limits = {limit.kind for beam in design.beams for limit in beam_limits(beam)} - {"sll_db", "pointing_loss_db"}
        controls = design.feed.controls().values()
        is_placed_on_table = design.placement and (limits or controls or design.objective in ("directivity", "eirp"))
        needed = {
            "relaxation": controls,
            "crests": controls or is_placed_on_table,
            "annealing": any(control.word_bits for control in controls),
            # Against the clock a run does without evolution, which it seldom needs, rather than wait for it.
            **dict.fromkeys(EVOLVING_GROUPS, controls and not budget.seconds),
            "descent": design.placement,
            "field_cost": is_placed_on_table,
        }
        return [group for group, is_needed in needed.items() if is_needed]

    def import_search(self) -> None:
        from workbench.synthesis.auto import advice, scheduler  # noqa: F401

    def meanwhile(self, lane: Lane) -> Iterator[None]:
        from workbench.synthesis.auto.first_answers import first_answers

        return iter(()) if lane.design.placement else first_answers(lane)

    def drive(self, lane: Lane) -> Steps:
        """A generation is a slice of work. Proving the bound gets up to half of a lane's time until it is done.

        Against the clock, one lane proves it for all. With a counted budget lanes share nothing, to be repeatable.
        """
        if lane.design.placement:
            from workbench.synthesis.placement.search import drive

            yield from drive(lane, self)
            return
        from workbench.synthesis.auto.advice import advise
        from workbench.synthesis.auto.scheduler import Scheduler
        from workbench.synthesis.solvers.work import SLICE_SECONDS

        scheduler, is_timed, total = Scheduler(lane), lane.host.budget.seconds is not None, 0.0
        best, searching, is_last = scheduler.best, scheduler.run(), lane.number == lane.count - 1
        spent = {searching: 0.0} | ({scheduler.prove(): 0.0} if not is_timed or is_last else {})
        advising, may_advise = None, is_last and lane.count > 1 and lane.generations_left >= _LEAST_ADVISED_GENERATIONS
        while spent:
            if is_timed:
                best.bound = lane.host.bound
            is_missed = best.found is not None and not best.found.evaluation.meets_spec
            if is_timed and lane.host.is_met:  # by another lane
                is_missed = False
                spent = {each: seconds for each, seconds in spent.items() if each is not advising}
            # A counted run is often one of a study's, which must give all of its budget to a goal that is just missed.
            is_due = best.is_unbeatable or (lane.progress > _ADVICE_FROM and (is_timed or not best.holds_limits))
            if may_advise and best.found and is_missed and is_due:
                advising, may_advise = advise(lane, self, best.found.evaluation), False
                spent[advising] = -math.inf
            if best.is_unbeatable and advising not in spent:
                if is_timed and (is_last or not is_missed):
                    lane.host.stopping.set()
                return
            strand = min(spent, key=spent.__getitem__)
            if (work := next(strand, None)) is None:
                del spent[strand]
                continue
            spent[strand], total = spent[strand] + work.seconds, total + work.seconds
            lane.evaluations += work.evaluations
            lane.generations += int(min(total // SLICE_SECONDS - lane.generations, lane.generations_left))
            yield
