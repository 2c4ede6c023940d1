import time

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from tests.synthesis.test_ordinary_jobs import on_parts
from workbench import Follower, evaluate, optimize
from workbench.model.edits.revision import with_beam
from workbench.model.sky.direction import unit_vector
from workbench.synthesis.following_process import FollowerProcess
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.conditions import Problem
from workbench.synthesis.problem.samples.adaptive_grid import Density
from workbench.synthesis.problem.sampling import LobeOutline, SampledProblem
from workbench.synthesis.solvers.relaxation import Relaxation


def quiet(theta_deg):
    return [{"around_deg": [theta_deg, 0], "off_axis_deg": [0, 4], "at_most_db": -42}]


EDITS = {
    "aim": lambda design: with_beam(design, 0, steer_deg=(22, 0)),
    "goal": lambda design: with_beam(design, 0, sll_db=-26),
    "mask": lambda design: with_beam(design, 0, masks=quiet(-33)),
    "failure": lambda design: design.replace(failed_elements=[31]),
}


@pytest.fixture(scope="module")
def solved():
    panel = on_parts(grid(12, 12), "directivity", sll_db=-25, steer_deg=[20, 0], masks=quiet(-30))
    return optimize(panel, generations=12, workers=1)


@pytest.mark.parametrize("edit", EDITS)
def test_a_few_generations_from_a_neighbour_match_a_search_from_scratch(solved, edit):
    design = EDITS[edit](solved.design)
    found = Follower(solved, generations=8).solve(design)
    assert found.evaluation.meets_spec and found.evaluation.checks == evaluate(found.design).checks
    assert found.evaluation.gain_db > optimize(design, generations=12, workers=1).evaluation.gain_db - 0.1


def test_a_counted_drag_repeats_and_survives_being_abandoned(solved):
    class Moved(Exception):
        pass

    def drag():
        follower, calls = Follower(solved, generations=8), iter(range(5))

        def checkpoint():
            if next(calls, None) is None:
                raise Moved

        with pytest.raises(Moved):
            list(follower.step(with_beam(solved.design, 0, masks=quiet(-32)), checkpoint))
        return follower.solve(with_beam(solved.design, 0, masks=quiet(-34)))

    assert drag().design == drag().design


def test_a_neighbour_of_another_array_is_ignored(solved):
    line = design_of(grid(10), pencil(sll_db=-20, fnbw_deg=40), feed={"amplitude": PER_ELEMENT})
    near, alone = (optimize(line, generations=4, **more).design for more in ({"near": solved}, {}))
    np.testing.assert_array_equal(near.settings.amplitude, alone.settings.amplitude)


def test_a_child_process_gives_exact_results_and_its_loss_stops_nothing(solved, monkeypatch):
    class Moved(Exception):
        pass

    def move_on(draft):
        drafts.append(draft)
        raise Moved

    def first_result(theta_deg, on_draft=lambda _: None):
        design = with_beam(solved.design, 0, masks=quiet(theta_deg))
        found = next(process.step(follower, design, lambda: None, on_draft))
        assert found.design.beams == design.beams and found.evaluation.design is found.design
        assert found.evaluation.meets_spec and found.evaluation.checks == evaluate(found.design).checks

    follower, drafts = Follower(solved, generations=8), []
    process, deadline = FollowerProcess(follower, solved.design), time.monotonic() + 300
    try:
        while not process.is_ready and time.monotonic() < deadline:
            time.sleep(0.05)
        with monkeypatch.context() as patch:
            patch.setattr(Follower, "step", None)  # No step is made in this process.
            with pytest.raises(Moved):
                first_result(-32, move_on)
            first_result(-34)
        assert drafts[0].beams[0].masks[0].around_deg == (-32, 0) and evaluate(drafts[0]).meets_spec
        process._child.kill()
        first_result(-36)
        assert not process.is_ready
    finally:
        process.close()


def test_a_step_keeps_its_neighbours_samples_and_so_needs_one_short_descent(solved, monkeypatch):
    stiffnesses, settle = [], Relaxation.settle

    def noted(self, stiffness, evaluations, **more):
        stiffnesses.extend([stiffness] if more.get("refocuses") is False else [])
        return settle(self, stiffness, evaluations, **more)

    monkeypatch.setattr(Relaxation, "settle", noted)
    assert Follower(solved, generations=8).solve(EDITS["mask"](solved.design)).evaluation.meets_spec
    from_neighbour = len(stiffnesses)
    Follower(generations=8).solve(EDITS["mask"](solved.design).replace(excitation=None))
    assert 0 < 2 * from_neighbour < len(stiffnesses) - from_neighbour


def test_inherited_samples_stay_in_their_own_regions(solved):
    design = with_beam(solved.design, 0, steer_deg=(25, 0), masks=quiet(-40))
    sampled = SampledProblem(Problem.of(design), FeedColumns(design), LobeOutline.usual(1), Density(10, 2.2, True))
    sampled.refocus(design.weights, inherited=solved.optimum.active.spares)
    sector = next(at for at, each in enumerate(sampled.trackers) if each.holds and not each.home)
    towards = sampled.used_spares()[sector]
    assert towards.size and np.degrees(np.arccos(unit_vector((-40, 0)) @ towards)).max() < 4.01


def test_an_edit_that_the_codes_already_meet_leaves_them_alone(solved, monkeypatch):
    design = with_beam(solved.design, 0, masks=[*quiet(-30), {"off_axis_deg": [60, 90], "at_most_db": -10}])
    monkeypatch.setattr("workbench.synthesis.auto.refining._ROUNDING_LOSS_DB", 0.5)  # however well they were rounded
    found = Follower(solved, generations=8).solve(design)
    assert found.evaluation.meets_spec and found.design.excitation == solved.design.excitation


def test_a_step_too_short_to_find_anything_measures_what_it_was_given(solved):
    design = EDITS["aim"](solved.design)
    (found,) = Follower(generations=1).step(design)
    assert found.design.excitation == design.excitation and found.evaluation.checks == evaluate(design).checks


def test_samples_that_move_with_the_aim_are_dropped_at_the_horizon(solved):
    follower, design = Follower(solved, generations=8), solved.design
    for theta_deg in 24, 28, 32:
        design = follower.solve(with_beam(design, 0, steer_deg=(theta_deg, 0))).design
        assert np.linalg.norm(np.hstack(follower._optimum.active.spares), axis=0) == pytest.approx(1)
