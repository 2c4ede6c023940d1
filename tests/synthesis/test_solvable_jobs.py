"""A seeded slice of the jobs that are known to be solvable. `tests.benchmarks.solvable` tries many more."""

from functools import cache

import pytest

from tests.solvable.beams import SHAPES
from tests.solvable.jobs import solvable_job
from tests.solvable.wide import curved_job, wideband_job
from workbench import evaluate, make_optimizer, optimize

SEEDS = *range(1, 17), 24, 46, 48, 72, 90  # The last add what the first lack.
POPULATION_OPTIMIZERS = "de", "de-rbm-2sx", "jade", "degl", "clpso", "pso", "firefly", "ga"
GENERATIONS = 1000  # twice the default budget, so that no job passes by luck; each ends as soon as it is met
job_of = cache(solvable_job)


@pytest.mark.few_seeds
@pytest.mark.parametrize("seed", SEEDS)
def test_auto_solves_the_job_and_the_other_optimizers_take_it(seed):
    job = job_of(seed)
    assert job.solve(GENERATIONS).evaluation.meets_spec
    # The shortest runs still pass through all of an optimizer. Half of them get each job, to save time.
    for name in POPULATION_OPTIMIZERS[seed % 2 :: 2]:
        result = optimize(job.design, make_optimizer(name, {"population": 8, "islands": 1}), generations=1, workers=1)
        assert result.evaluation.feed_faults == () and result.evaluations > 0


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("draw", [wideband_job, curved_job])
def test_auto_solves_jobs_over_a_band_and_on_curved_arrays(draw, seed):
    assert draw(seed).solve(GENERATIONS).evaluation.meets_spec


@pytest.mark.thorough
def test_the_slice_has_every_shape_control_objective_and_kind_of_limit():
    wanted = {*SHAPES, "two beams", "margin", "directivity", "eirp", "fewest_elements", "grid", "rings", "points"}
    wanted |= {"amplitude", "phase", "switch", "spacing", "per element", "per ring", "per group"}
    wanted |= {"measured", "calibration", "failed_elements", "dipoles", "patterns", "scattering", "tolerances"}
    wanted |= {"hpbw_deg", "fnbw_deg", "ripple_db", "directivity_dbi", "eirp_db", "coverage_dbi", "null", "mask"}
    wanted |= {"sidelobe_regions", "boresight_db", "cross_polar_db", "reflected_db"}
    assert wanted - {trait for seed in SEEDS for trait in job_of(seed).traits} == set()


@pytest.mark.thorough
@pytest.mark.parametrize(("kind", "number"), [("reflected_db", 5), ("cross_polar_db", 72)])
def test_a_limit_binds_in_that_the_best_design_without_it_breaks_it(kind, number):
    design = job_of(number).design
    free = design.replace(beams=[beam.replace(**{kind: None}) for beam in design.beams])
    found = optimize(free, generations=10, workers=1).design.excitation
    checks = evaluate(design.replace(excitation=found)).checks
    assert number in SEEDS and max(check.excess for check in checks if check.key == kind) > 0.3
