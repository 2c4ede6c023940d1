import numpy as np
import pytest
from scipy.signal import windows
from scipy.stats import binomtest, ncx2

from tests.designs import PER_ELEMENT, design_of, grid, pencil, tapered
from tests.reference import plain_cut_figures, plain_power
from workbench import InputError, analyse_tolerances, evaluate, optimize
from workbench.pattern.analyses.tolerances import Tolerances
from workbench.pattern.measure.built_arrays import built_arrays

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")
NO_ERRORS = {"amplitude_db": 0, "phase_deg": 0}
LOW_SIDELOBES = tapered(grid(32), windows.chebwin(32, 60))


@pytest.mark.parametrize(
    "errors",
    [{"amplitude_db": 1}, {"phase_deg": 10}, {"position_wl": 0.03}, {"failed_percent": 12.5, "phase_deg": 20}],
    ids=str,
)
def test_the_mean_pattern_has_the_closed_form_floor(errors):
    result = analyse_tolerances(LOW_SIDELOBES, **NO_ERRORS | errors, trials=160)
    given, bands, weights = result.tolerances, result.bands[0], LOW_SIDELOBES.weights[0].real
    u, nepers = np.sin(np.radians(bands.nominal.angle_deg)), given.amplitude_db * np.log(10) / 20
    phase_variance = np.radians(given.phase_deg) ** 2 + (2 * np.pi * given.position_wl * u) ** 2
    working = 32 - result.failing
    # E[g·g*] for one element, and for two different ones.
    own, mutual = (
        working / 32 * np.exp(2 * nepers**2),
        working * (working - 1) / (32 * 31) * np.exp(nepers**2 - phase_variance),
    )
    nominal = plain_power(LOW_SIDELOBES.layout.xy_wl, weights, u, 0 * u)
    wanted = (mutual * nominal + (own - mutual) * (weights**2).sum()) / weights.sum() ** 2
    got, far = 10 ** (bands.mean_db / 10), np.abs(u) > 0.3
    assert 10 * np.log10(got[far].mean() / wanted[far].mean()) == pytest.approx(0, abs=0.25)
    assert 10 * np.log10(got.max() / wanted.max()) == pytest.approx(0, abs=0.1)


@pytest.mark.thorough
def test_the_bands_follow_the_rician_distribution():
    bands = analyse_tolerances(LOW_SIDELOBES, amplitude_db=0, phase_deg=5, trials=250).bands[0]
    weights, far = LOW_SIDELOBES.weights[0].real, np.abs(np.abs(bands.nominal.angle_deg) - 35) < 15
    variance = (1 - np.exp(-(np.radians(5) ** 2))) * (weights**2).sum() / weights.sum() ** 2 / 2
    for percent, level_db in bands.percentile_db.items():
        wanted = variance * ncx2.ppf(percent / 100, 2, 10 ** (bands.nominal.level_db[far] / 10) / variance)
        assert (level_db[far] - 10 * np.log10(wanted)).mean() == pytest.approx(0, abs=0.5)


def test_two_percent_of_256_elements_are_five():
    design, tolerances = design_of(grid(16, 16)), Tolerances.parse({"failed_percent": 2})
    failed = [np.flatnonzero(each == 0).tolist() for each in built_arrays(design, tolerances, 256, range(4), 1).gains]
    assert [len(each) for each in failed] == [5] * 4 and failed[0] != failed[1]


def test_the_yield_is_the_share_of_built_arrays_that_meet_the_specification():
    design = tapered(grid(12), windows.chebwin(12, 30), pencil(sll_db=-25))
    result = analyse_tolerances(design, trials=30, position_wl=0.005)
    built = built_arrays(design, result.tolerances, 12, range(30), 1)
    levels_db = [
        plain_cut_figures(xy, gain * design.weights[0], design.beams[0], 0, step_deg=0.05)["sll_db"]
        for xy, gain in zip(design.layout.xy_wl + built.shifts_wl[..., :2], built.gains, strict=True)
    ]
    assert result.spreads[0].obtained == pytest.approx(levels_db, abs=0.02)
    passed = sum(level_db <= -24.99 for level_db in levels_db)
    assert 0 < passed < 30 and result.yield_share == passed / 30
    assert result.yield_interval == pytest.approx(binomtest(passed, 30).proportion_ci(method="wilson"), abs=1e-6)


def test_a_seed_repeats_and_no_errors_change_nothing():
    first, again, other = (
        analyse_tolerances(LOW_SIDELOBES, trials=3, seed=seed).bands[0].mean_db for seed in (4, 4, 5)
    )
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    exact = analyse_tolerances(LOW_SIDELOBES, **NO_ERRORS, trials=2)
    assert (exact.yield_share, exact.spreads[0].percentile(95)) == (1, pytest.approx(-60, abs=0.01))


def test_when_everything_fails_nothing_passes():
    assert analyse_tolerances(design_of(grid(4), pencil(sll_db=-5)), failed_percent=100, trials=2).yield_share == 0
    with pytest.raises(InputError, match="trials: should be less than or equal to 10000"):
        analyse_tolerances(LOW_SIDELOBES, trials=10**9)


def test_optimizing_works_around_failed_elements():
    feed = {"amplitude": PER_ELEMENT}
    broken = tapered(grid(16), windows.chebwin(16, 30), pencil(sll_db=-30, fnbw_deg=26)).replace(
        feed=feed, failed_elements=[3]
    )
    mended = optimize(broken, "de", generations=150, workers=1)
    assert mended.design.weights[0, 2] == 0 and mended.evaluation.margin_db > evaluate(broken).margin_db + 1
