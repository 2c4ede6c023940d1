"""`auto` on gain objectives, regions, masks, subarrays, real parts and yield."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.signal.windows import chebwin

from tests.designs import PER_ELEMENT, design_of, grid, measured_states, pencil, random_job, tapered
from tests.reference import plain_region_figures
from workbench import Design, analyse_tolerances, evaluate, optimize

SHARED = {"per": "element", "shared": True}
BEYOND = [{"plane_deg": 0, "theta_deg": [-90, -11]}, {"plane_deg": 0, "theta_deg": [11, 90]}]


@pytest.mark.parametrize("seed", range(21, 33))
@pytest.mark.few_seeds
def test_any_job_is_solved_and_has_the_figures_of_a_plain_sum(seed):
    result = optimize(random_job(seed), generations=25, seed=seed)
    assert result.evaluation.feed_faults == ()
    assert len(result.evaluation.faults) <= len(evaluate(random_job(seed)).faults)
    for key, plain in plain_region_figures(result.design, 0, 0.6).items():
        missed_db = (result.evaluation.beams["beam 0"].value(key) - plain) * (-1 if key == "coverage_dbi" else 1)
        assert -0.04 < missed_db < 2, key


def test_sidelobe_regions_reach_dolphs_level_and_prove_it():
    result = optimize(design_of(grid(16), pencil(sidelobe_regions=BEYOND), feed={"amplitude": SHARED}), generations=60)
    dolph_db = -20 * np.log10(np.cosh(15 * np.arccosh(1 / np.cos(np.pi / 2 * np.sin(np.radians(11))))))
    assert result.evaluation.beams["pencil"].sll_db == pytest.approx(dolph_db, abs=0.02)
    assert dolph_db - 0.03 < result.bound.level_db <= dolph_db + 1e-4


def test_the_most_eirp_is_that_of_a_linear_program():
    design = design_of(
        grid(16), pencil(sidelobe_regions=BEYOND, sll_db=-24), feed={"amplitude": SHARED}, objective="eirp"
    )
    lobes = np.cos(2 * np.pi * np.outer(np.linspace(np.sin(np.radians(11)), 1, 900), design.layout.xy_wl[8:, 0]))
    best = linprog(-np.ones(8), np.vstack([lobes, -lobes]) - 10 ** (-24 / 20), np.zeros(1800), bounds=(0, 1))
    result, most_db = optimize(design, generations=60), 20 * np.log10(-best.fun / 8)
    assert result.evaluation.meets_spec
    assert result.evaluation.eirp_db == pytest.approx(most_db, abs=0.02)
    assert most_db - 0.001 < result.bound.level_db < most_db + 0.3


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize("optimizer", ["auto", "de"])
def test_the_most_directivity_is_no_less_than_chebyshevs(optimizer):
    design = design_of(grid(24), pencil(sll_db=-22), feed={"amplitude": SHARED}, objective="directivity")
    evaluation = optimize(design, optimizer, generations=25 if optimizer == "auto" else 600).evaluation
    assert evaluation.meets_spec
    assert evaluation.directivity_dbi > evaluate(tapered(grid(24), chebwin(24, 22))).directivity_dbi


def test_a_half_power_limit_gives_dolphs_level_and_no_shoulder():
    design = design_of(grid(32), pencil(hpbw_deg=3.7), feed={"amplitude": SHARED})
    assert optimize(design, generations=20).evaluation.beams["pencil"].sll_db == pytest.approx(-26.56, abs=0.02)


def test_subarrays_share_their_attenuator():
    array = grid(16) | {"groups": [1 + at // 2 for at in range(16)]}
    result = optimize(
        design_of(array, pencil(sll_db=-17, fnbw_deg=20), feed={"amplitude": {"per": "group", "shared": True}}),
        generations=15,
    )
    assert result.evaluation.meets_spec
    np.testing.assert_array_equal(*result.design.settings.amplitude.reshape(8, 2).T)


@pytest.mark.parametrize("steps", [{"bits": 6}, {"bits": 6, "step_db": 0.5}, {}])
def test_no_needless_common_attenuation(steps):
    design = design_of(grid(6, 6), pencil(planes_deg="all", fnbw_deg=55), feed={"amplitude": SHARED | steps})
    assert optimize(design, generations=25).design.settings.amplitude.max() == 1


def test_codes_are_chosen_by_what_they_really_give():
    attenuator, shifter = SHARED | {"bits": 5, "step_db": 1.0}, PER_ELEMENT | {"bits": 5}
    ideal = design_of(grid(16), pencil(sidelobe_regions=BEYOND), feed={"amplitude": attenuator, "phase": shifter})
    real = ideal.replace(
        feed={
            "amplitude": attenuator | {"measured": measured_states(5, 1.0)},
            "phase": shifter | {"measured": measured_states(5)},
        },
        calibration=np.random.default_rng(1).normal(0, [1, 15], (16, 2)).tolist(),
    )
    naive = evaluate(real.replace(excitation=optimize(ideal, generations=20).design.excitation))
    corrected = optimize(real, generations=40).evaluation
    assert corrected.margin_db > max(naive.margin_db + 6, 8)


@pytest.mark.parametrize("phase", [{}, {"bits": 1}])
def test_a_difference_beam_without_regions(phase):
    beam = pencil(shape="difference", axis_deg=0, sll_db=-24, boresight_db=-40)
    design = design_of(
        grid(20), beam, feed={"amplitude": SHARED, "phase": PER_ELEMENT | phase}, objective="directivity"
    )
    evaluation = optimize(design, generations=60).evaluation
    assert evaluation.meets_spec
    assert evaluation.beams["pencil"].lobe_offset_deg < 5.5


def test_the_wanted_yield_is_confirmed_by_other_builds():
    tolerances = {"amplitude_db": 0.4, "phase_deg": 4, "yield_percent": 85}
    design = design_of(grid(24), pencil(sll_db=-22), feed={"amplitude": SHARED}, objective="directivity")
    tight, eased = (optimize(each, generations=80).design for each in (design, design.replace(tolerances=tolerances)))
    assert analyse_tolerances(tight, amplitude_db=0.4, phase_deg=4, trials=50).yield_share < 0.1
    assert evaluate(eased).meets_spec
    assert 0.85 < analyse_tolerances(eased, trials=2000, seed=9).yield_share < 0.95


def test_advice_names_a_value_that_works():
    from workbench.synthesis.auto.advice import advise
    from workbench.synthesis.lanes.budget import Budget
    from workbench.synthesis.runs.run import Run

    design = design_of(grid(12), pencil(sll_db=-25, fnbw_deg=17), feed={"amplitude": SHARED})
    run = Run(design, "auto", Budget(generations=150))
    list(advise(run.lanes[0], run.method, optimize(design, generations=10).evaluation))
    evaluation = run.result().evaluation
    # Dolph's first null for -25 dB on 12 elements.
    needed_deg = 2 * np.degrees(
        np.arcsin(2 / np.pi * np.arccos(np.cos(np.pi / 22) / np.cosh(np.arccosh(10**1.25) / 11)))
    )
    assert needed_deg <= float(evaluation.advice.partition("With ≤ ")[2].partition("°")[0]) < needed_deg + 1.3
    assert evaluation.advice in evaluation.obstacle_text


def test_a_lone_miss_is_advised_at_the_value_that_the_result_has():
    beam = pencil(sll_db=-10, directivity_dbi=12)
    evaluation = optimize(design_of(grid(12), beam, feed={"amplitude": SHARED}), generations=5).evaluation
    # No taper beats the uniform line's 10·log 12 = 10.79 dBi.
    assert evaluation.advice == (
        "The search found no design that meets it all, which does not prove that there is none. "
        "With ≥ 10.70 dBi for the directivity of 'pencil', everything else can be met."
    )


@pytest.mark.thorough
def test_thinning_for_gain_holds_its_goal_where_it_is_too_large_to_anneal():
    feed, beam = {"switch": SHARED | {"min_off": 600}}, pencil(planes_deg="all", sll_db=-24)
    design = design_of(grid(35, 35), beam, feed=feed, objective="directivity")
    assert optimize(design, generations=200).evaluation.meets_spec


def test_a_width_limit_follows_a_beam_that_its_element_pulls_off_the_aim():
    """A taper with 15.6° and -20.9 dB exists, whose peak is at 29.1°."""
    beam = {"name": "b", "shape": "pencil", "steer_deg": [30, 0], "sll_db": -20.6, "hpbw_deg": 15.9}
    array = {"kind": "grid", "columns": 8, "rows": 12, "dx": 0.55, "dy": 0.55}
    feed = {"amplitude": {"per": "element", "shared": True, "min": 0.1}}
    design = Design.parse({"array": array, "element": {"kind": "cosine", "exponent": 1}, "feed": feed, "beams": [beam]})
    assert optimize(design, generations=30).evaluation.meets_spec
