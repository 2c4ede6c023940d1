from itertools import pairwise, product

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil, random_design, random_job, randomly_excited, rings
from tests.reference import assert_figures_confirmed, assert_obeys_feed, plain_cut_figures, read_elements
from workbench import apply_taper, evaluate, load, load_example, optimize
from workbench.exchange.formats.codes.element_table import element_table
from workbench.model.resources import RESOURCES
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.problem.ranking import rank
from workbench.synthesis.runs.run import Run
from workbench.synthesis.solvers import relaxation

SHARED = {"per": "element", "shared": True}


@pytest.mark.parametrize("seed", range(200, 236))
@pytest.mark.few_seeds
def test_any_feed_mix(seed):
    result = optimize(random_design(seed), generations=6, seed=seed)
    tables = read_elements(element_table(result.design))
    assert_obeys_feed(result.design, tables)
    assert_figures_confirmed(result.evaluation, tables)


@pytest.mark.parametrize("seed", range(300, 310))
@pytest.mark.few_seeds
@pytest.mark.thorough
def test_continuing_never_loses_ground(seed):
    start = optimize(randomly_excited(random_design(seed), seed), generations=8).design
    assert rank(optimize(start, generations=3, seed=2, resume=True).evaluation, 1) <= rank(evaluate(start), 1)


@pytest.mark.parametrize("case", sorted(path.stem for path in (RESOURCES / "published").glob("*.json")))
@pytest.mark.thorough
def test_it_is_at_least_as_good_as_the_paper(case):
    published = load(RESOURCES / "published" / f"{case}.json")
    evaluation = optimize(published, generations=40).evaluation
    assert evaluation.faults == []
    assert evaluation.margin_db >= evaluate(published).margin_db


@pytest.mark.parametrize(
    ("case", "generations", "margin_db"),
    [
        ("thin-half", 15, 3),
        ("cosecant-pencil", 25, 6),
        pytest.param("thin-half-spacing", 40, 10, marks=pytest.mark.thorough),
        pytest.param("panel-hardware", 60, 7, marks=pytest.mark.thorough),
    ],
)
def test_codes_and_switches(case, generations, margin_db):
    evaluation = optimize(load_example(case), generations=generations).evaluation
    assert evaluation.faults == []
    assert evaluation.margin_db > margin_db


@pytest.mark.thorough
def test_it_finds_what_trying_everything_finds():
    beam = pencil(hpbw_deg=12, sll_db=-11)
    design = design_of(grid(10), beam, feed={"switch": SHARED | {"min_off": 2}})
    cuts = {
        on: plain_cut_figures(design.layout.xy_wl, on, design.beams[0], 0, step_deg=0.1)
        for on in product((0, 1), repeat=10)
        if 4 <= sum(on) <= 8
    }
    allowed = {on: cut["sll_db"] for on, cut in cuts.items() if cut["hpbw_deg"] < 12.1}
    assert optimize(design, generations=10).evaluation.beams["pencil"].sll_db <= min(allowed.values()) + 0.01
    fewest = optimize(design.replace(objective="fewest_elements", beams=[beam | {"sll_db": -8}]), generations=20)
    assert fewest.evaluation.meets_spec
    assert 10 - fewest.evaluation.off == min(sum(on) for on, sll_db in allowed.items() if sll_db <= -8)


def test_it_works_around_failed_elements():
    design = design_of(grid(24), pencil(fnbw_deg=18), feed={"amplitude": SHARED, "phase": SHARED})
    damaged = optimize(design, generations=8).design.replace(failed_elements=[6])
    mended = optimize(damaged, generations=15, resume=True).evaluation
    assert mended.faults == []
    assert mended.margin_db > evaluate(damaged).margin_db + 1


def test_an_impossible_limit_is_named_and_the_beam_stays_sensible():
    # The end elements alone would give 8.2°, and a grating lobe as strong as the beam.
    evaluation = optimize(design_of(grid(8), pencil(hpbw_deg=5), feed={"amplitude": SHARED}), generations=20).evaluation
    assert "the half-power width of 'pencil' reached" in evaluation.obstacle_text
    assert "The limit of 5° on the half-power width of 'pencil' cannot be met together" in evaluation.obstacle_text
    assert evaluation.beams["pencil"].sll_db < -12


def test_an_impossible_goal_names_the_limit_that_holds_it_back():
    design = design_of(grid(8), pencil(fnbw_deg=35, sll_db=-22), feed={"amplitude": SHARED})
    assert optimize(design, generations=20).evaluation.obstacle_text.endswith(
        "At their limits: first-null width of 'pencil'. "
        "The sidelobe goal of 'pencil' cannot be met: with its limits held, no excitation gives less than -20.28 dB. "
        "With ≤ -20.20 dB for the sidelobe level of 'pencil', everything else can be met."
    )


def test_every_missed_limit_is_named_and_the_aperture_shows_the_conflict():
    beam = pencil(planes_deg="all", hpbw_deg=5, sll_db=-35)
    design = design_of(grid(16, 16), beam, feed={"amplitude": SHARED}, objective="eirp")
    text = evaluate(apply_taper(design, "chebyshev", sidelobes_db=-25)).obstacle_text
    assert "the sidelobe level of 'pencil' reached" in text and "the half-power width of 'pencil' reached" in text
    least_deg = float(text.partition("a width of at least ")[2].partition("°")[0])
    dolph_deg = evaluate(apply_taper(design, "chebyshev", sidelobes_db=-35)).beams["pencil"].hpbw_deg
    assert 0.88 * dolph_deg < least_deg < dolph_deg


@pytest.mark.parametrize("key", ["hpbw_deg", "fnbw_deg"])
@pytest.mark.parametrize(("count", "level_db"), [(8, -15), (8, -45), (9, -30), (16, -20), (40, -60)])
def test_the_aperture_rules_out_nothing_that_dolph_meets(count, level_db, key):
    design = design_of(grid(count), pencil(sll_db=level_db), feed={"amplitude": SHARED})
    width_deg = evaluate(apply_taper(design, "chebyshev", sidelobes_db=level_db)).beams["pencil"].value(key)
    uniform = evaluate(design.replace(beams=[pencil(sll_db=level_db, **{key: width_deg})]))
    assert not uniform.meets_spec
    assert "cannot be met" not in uniform.obstacle_text


def test_the_seed_and_not_the_workers_decides_the_result():
    design = load_example("switched-narrow-wide")
    assert optimize(design, generations=12, workers=1).design == optimize(design, generations=12, workers=2).design


def test_updates_are_exact_and_only_improve():
    updates = []
    optimize(load_example("dual-flat-flat"), generations=15, on_update=updates.append)
    assert len(updates) >= 3
    assert all(rank(later.evaluation) <= rank(earlier.evaluation) for earlier, later in pairwise(updates))
    assert all(update.evaluation.checks == evaluate(update.design).checks for update in updates)


def test_stop_ends_every_lane():
    run = Run(load_example("thin-large"), "auto", Budget(seconds=1e6), on_update=lambda _: run.stop())
    assert run.complete().evaluation.off >= 1651
    assert run.progress < 0.1


@pytest.mark.thorough
def test_a_large_array_stores_no_basis(monkeypatch):
    monkeypatch.setattr("workbench.synthesis.problem.sampling.SampledProblem.fill_basis", None)
    design = design_of(grid(60, 60), pencil(planes_deg="all", hpbw_deg=2.3), feed={"amplitude": SHARED | {"bits": 5}})
    assert optimize(design, generations=45).evaluation.beams["pencil"].sll_db < -27


@pytest.mark.parametrize("way", ["stored", "gridded", "transformed"])
@pytest.mark.parametrize("seed", range(400, 424))
def test_gradients_match_differences(seed, way, monkeypatch):
    from workbench.synthesis.auto.starts import fresh_start
    from workbench.synthesis.kernels.duals import ROUNDING_PRESSURE
    from workbench.synthesis.problem.columns import FeedColumns
    from workbench.synthesis.problem.conditions import Problem
    from workbench.synthesis.problem.samples.adaptive_grid import Density
    from workbench.synthesis.problem.sampling import LobeOutline, SampledProblem

    for name in "_MOST_DENSE_TERMS", "_MOST_GROUPED_TERMS":
        monkeypatch.setattr(relaxation, name, 1e9 if way == "stored" else 0)
    monkeypatch.setattr(relaxation, "_TRANSFORM_SECONDS", 1e9)
    if way != "gridded":
        monkeypatch.setattr(relaxation.GriddedSamples, "serves", lambda _: False)
    design, rng = (random_job if seed % 2 else random_design)(seed), np.random.default_rng(seed)
    columns = FeedColumns(design := design.replace(feed=design.feed.replace(phase=PER_ELEMENT)))
    outline = LobeOutline.usual(len(design.beams), reach=1.6)
    solver = relaxation.Relaxation(SampledProblem(Problem.of(design), columns, outline, Density(6, 3)))
    solver.load(fresh_start(columns, columns.min_off, rng, 1.0), columns.min_off + 3, sigmas=2.0)
    solver.state.numbers[ROUNDING_PRESSURE] = 1
    point, step = solver.descent.point, 1e-7 * rng.normal(size=len(solver.descent.point))
    change = (solver.cost(point + step) - solver.cost(point - step)) / 2
    solver.cost(point)
    assert solver.feed.gradient @ step == pytest.approx(change, rel=1e-3, abs=1e-12)


def test_a_feed_with_no_control_ends_at_once():
    result = optimize(design_of(rings(3)), seconds=600)
    assert result.evaluations == 1
    assert result.design.excitation == design_of(rings(3)).settings
