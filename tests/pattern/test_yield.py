"""The yield's verdict, and its builds against the exact measurement of each alone."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import windows
from scipy.stats import binom, binomtest

from tests.designs import PER_ELEMENT, design_of, grid, pencil, random_job, randomly_excited, rings, tapered
from workbench import InputError, analyse_tolerances, evaluate, load_example, optimize
from workbench.model.beam_limits import beam_limits
from workbench.model.yield_goal import BuildErrors, YieldEstimate
from workbench.pattern.measure.band import designed_cases
from workbench.pattern.measure.built_arrays import built_arrays
from workbench.pattern.measure.checks import check_beam
from workbench.pattern.measure.evaluation import measure
from workbench.pattern.measure.figures import measure_beam
from workbench.pattern.measure.monte_carlo import simulate_builds

ERRORS = {"amplitude_db": 0.4, "phase_deg": 4}
BAND = {"frequency_hz": 1e10, "band_hz": [9.5e9, 10.5e9]}
COSINE = {"kind": "cosine", "exponent": 1}


def with_null(true_percent, wanted_percent):
    """In a uniform line's null the field is the errors' alone: its power is exponential, with a mean of σ²/N."""
    mean = ((0.1 / 8.686) ** 2 + np.radians(0.66) ** 2) / 32
    null = {"direction_deg": [30, 0], "depth_db": 10 * np.log10(-mean * np.log(1 - true_percent / 100))}
    beam = pencil(sll_db=-5, planes_deg="all", nulls=[null], sidelobe_regions=[{"plane_deg": 0, "theta_deg": [70, 71]}])
    return design_of(
        grid(32), beam, tolerances={"amplitude_db": 0.1, "phase_deg": 0.66, "yield_percent": wanted_percent}
    )


@pytest.mark.parametrize(("true_percent", "is_met"), [(80, False), (89.5, False), (91.5, True), (99, True)])
def test_the_interval_holds_the_closed_form_yield_and_decides_the_verdict(true_percent, is_met):
    evaluation = evaluate(with_null(true_percent, 90))
    found = evaluation.to_dict()
    low, high = evaluation.builds.estimate._replace(sigmas=3).interval_percent
    assert low < true_percent < high and evaluation.meets_spec == is_met
    assert (found["yield_builds"] > 1000) == (abs(true_percent - 90) < 2)
    passed = round(found["yield_percent"] * found["yield_builds"] / 100)
    wilson = binomtest(passed, found["yield_builds"]).proportion_ci(method="wilson")
    assert found["yield_interval_percent"] == pytest.approx(100 * np.array(wilson), abs=0.01)


def test_a_count_that_reaches_the_goal_without_confidence_fails():
    estimate = YieldEstimate(91, 100)
    assert not estimate.holds(90) and estimate.text == "91.0% (83.7–95.2)"
    assert "too close to the goal of 90%" in estimate.sentence(90)
    for builds in 250, 4000:
        least = YieldEstimate(0, builds).least_holding_percent(90)
        assert YieldEstimate(least, builds).holds(90) and not YieldEstimate(least - 0.05, builds).holds(90)
        assert binom.sf(least * builds / 100, builds, 0.9) < 0.03


def test_the_tolerance_tool_gives_the_verdicts_own_yield_and_a_search_sees_other_builds():
    design = with_null(80, 90)
    verdict, result = evaluate(design).builds, analyse_tolerances(design)
    assert result.estimate == verdict.estimate and result.tolerances.trials == verdict.count
    assert "The goal of 90% is missed" in result.summary
    searched = measure(design, design.settings, whole_sky=False).builds
    key = next(key for key in verdict.excess if key[1].kind == "null")
    assert not np.isin(searched.excess[key][:100], verdict.excess[key][:100]).any()


def test_a_run_ends_with_the_verdict_of_fresh_builds():
    goal = ERRORS | {"yield_percent": 85}
    beam, feed = pencil(sll_db=-20, planes_deg="all"), {"amplitude": PER_ELEMENT}
    result = optimize(design_of(grid(6, 6), beam, feed=feed, tolerances=goal), generations=40, workers=1)
    assert result.evaluation.meets_spec and result.evaluation.builds.estimate == evaluate(result.design).builds.estimate
    assert analyse_tolerances(result.design, trials=2000, seed=77).yield_share > 0.85


def test_every_build_of_a_design_with_room_to_spare_can_be_asked_for():
    design = design_of(
        grid(4), pencil(sll_db=-1, planes_deg="all", sidelobe_regions=[{"plane_deg": 0, "theta_deg": [70, 71]}])
    )
    assert evaluate(design.replace(tolerances=ERRORS | {"yield_percent": 100})).meets_spec


def test_failures_and_position_errors_are_part_of_a_designs_tolerances():
    design = tapered(grid(16), windows.taylor(16, 4, 30), pencil(sll_db=-24))
    goal = {"amplitude_db": 0, "phase_deg": 0, "yield_percent": 90}
    assert evaluate(design.replace(tolerances=goal)).yield_percent == 100
    for more in {"failed_percent": 6}, {"position_wl": 0.04}:
        assert evaluate(design.replace(tolerances=goal | more)).yield_percent < 60
    with pytest.raises(InputError, match=r"tolerances\.position_wl: must be 0"):
        load_example("coupled-dipoles").replace(tolerances=goal | {"position_wl": 0.01})


def ring(**beam):
    array = rings(1, per_ring=16) | {"rings": [{"count": 16, "radius": 1.2}], "facing": "outward"}
    wanted = pencil(planes_deg="all", steer_deg=[90, 20], sll_db=-3, front_to_back_db=5) | beam
    return design_of(array, wanted, element=COSINE, sky="whole")


def circular():
    masks = [{"off_axis_deg": [0, 10], "cross_at_most_db": -20, "at_least_db": -4}]
    beam = pencil(planes_deg="all", steer_deg=[20, 30], polarization="rhcp", axial_ratio_db=3, masks=masks, eirp_db=-9)
    return design_of(grid(4, 4), beam, element={"kind": "dipole", "polarization": "rhcp", "ground_wl": 0.25})


@pytest.mark.parametrize("aim_deg", [[90, 20], [120, 20]])
def test_the_tolerance_tool_takes_a_beam_on_the_whole_sphere(aim_deg):
    design = ring(steer_deg=aim_deg).replace(tolerances=ERRORS | {"yield_percent": 50})
    assert analyse_tolerances(design).estimate == evaluate(design).builds.estimate


def test_a_masks_spread_is_told_in_levels_that_rise():
    masks = [{"plane_deg": 0, "theta_deg": [-3, 3], "at_least_db": -2}]
    spread = analyse_tolerances(design_of(grid(8), pencil(masks=masks)), trials=50).spreads[1]
    low, high = (float(spread.percentile_text(each).split()[0]) for each in (5, 95))
    assert -2 < low < high < 0 and low < float(spread.nominal.obtained_text.split()[0])


DESIGNS = {
    **{f"mixed {seed}": lambda seed=seed: randomly_excited(random_job(seed), seed) for seed in (1, 2, 5)},
    "difference": lambda: load_example("monopulse"),
    "shaped": lambda: load_example("cosecant-pencil"),
    "coupled": lambda: load_example("coupled-dipoles"),
    "widths": lambda: design_of(grid(7, 5), pencil(planes_deg="all", steer_deg=[25, 40], hpbw_deg=[10, 30])),
    "band": lambda: design_of(grid(12), pencil(nulls=[{"direction_deg": [40, 0], "depth_db": -9}]), **BAND),
    "ring": lambda: ring(hpbw_deg=90),
    "ring in its plane": lambda: ring(cut="horizon", fnbw_deg=90),
    "circular": circular,
}


@pytest.mark.parametrize(
    ("name", "more"),
    [
        *((name, {}) for name in DESIGNS),
        *((name, {"position_wl": 0.02, "failed_percent": 5}) for name in ("mixed 2", "band", "ring in its plane")),
    ],
    ids=str,
)
def test_each_build_has_the_figures_that_it_has_when_measured_alone(name, more):
    design, errors, count = DESIGNS[name]().replace(tolerances=None), BuildErrors(**ERRORS | more), 3
    cases = designed_cases(design, measure(design, design.settings, whole_sky=False).beams)
    together, alone = simulate_builds(design, errors, cases, None, trials=count).excess, {}
    built = built_arrays(design, errors, len(design.layout), range(count), 1)
    for (beam, aperture, _, ratio), at in ((case, at) for case in cases for at in range(count)):
        places_wl = aperture.antenna.positions_wl
        shifts_wl = ratio * built.shifts_wl[at, :, : places_wl.shape[1]] if more else 0
        own = replace(aperture.antenna, positions_wl=places_wl + shifts_wl).driven(aperture.given * built.gains[at])
        for limit, check in zip(
            beam_limits(beam), check_beam(beam, measure_beam(own, beam, 0, False), True), strict=True
        ):
            worst = alone.setdefault((beam.name, limit), np.full(count, -np.inf))
            worst[at] = max(worst[at], check.excess)
    for key, excess in alone.items():
        assert together[key] == pytest.approx(excess, abs=0.15 if key[1].key.endswith("deg") else 0.05), key
