from itertools import pairwise

import pytest

import workbench
from workbench import load, load_example, optimize
from workbench.exchange.first_designs.round_array import RoundArray
from workbench.exchange.store.examples import RESOURCES, example_names
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.optimizers.de import DifferentialEvolution
from workbench.synthesis.problem.ranking import rank
from workbench.synthesis.runs.run import Run


def test_updates_only_improve_and_stop_keeps_the_best():
    updates = []

    def stop_soon(update):
        updates.append(update)
        if len(updates) == 5:
            run.stop()

    run = Run(load_example("dual-pencil-flat"), "de", Budget(seconds=600), on_update=stop_soon)
    result = run.complete()
    assert len(updates) >= 5
    assert all(rank(later.evaluation) <= rank(earlier.evaluation) for earlier, later in pairwise(updates))
    assert result.design.excitation == updates[-1].design.excitation


def test_a_run_stopped_before_it_starts_keeps_the_excitation():
    design = load(RESOURCES / "published" / "taper-wide.json")
    run = Run(design, "de", Budget(seconds=600), resume=True)
    run.stop()
    assert run.complete().design.excitation == design.excitation


def test_an_evaluation_budget_is_shared_by_the_islands():
    optimizer = DifferentialEvolution(population=50, islands=2)
    assert optimize(load_example("taper-wide"), optimizer, evaluations=3000).evaluations == 3000


def test_a_failure_in_one_lane_ends_the_run():
    class Faulty(DifferentialEvolution):
        def drive(self, lane):
            if lane.number == 1:
                raise ZeroDivisionError
            yield from super().drive(lane)

    with pytest.raises(ZeroDivisionError):
        optimize(load_example("taper-wide"), Faulty(), seconds=600, workers=2)


@pytest.mark.parametrize("name", example_names())
@pytest.mark.thorough
def test_every_example_optimizes(name):
    in_place = load_example(name).replace(placement=None)
    result = optimize(in_place, DifferentialEvolution(population=6, islands=1), generations=2)
    assert result.evaluations == 18 * bool(in_place.feed.controls() or in_place.feed.spacing)
    assert result.evaluation.margin_db is not None
    assert result.evaluation.feed_faults == ()


def test_a_result_that_is_judged_in_one_round_cut_says_what_lies_elsewhere():
    result = workbench.optimize(RoundArray(surface="ring", around=12).design(), generations=3)
    exact = workbench.evaluate(result.design)
    assert (
        result.evaluation.beams["pencil"].sky_sll_db
        == exact.beams["pencil"].sky_sll_db
        > exact.beams["pencil"].sll_db + 1
    )
    assert result.evaluation.verdict_text == exact.verdict_text
