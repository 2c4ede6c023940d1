"""A design over a band, against plain sums at many frequencies."""

import numpy as np
import pytest
from scipy.ndimage import maximum_filter

from tests.codebooks import steered_book
from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench import evaluate, scan_range
from workbench.model.codebook import Aim
from workbench.pattern.views.band_map import round_band_map
from workbench.pattern.views.beam_cut import beam_cut, sidelobe_plane_deg
from workbench.pattern.views.circle_cut import circle_cut
from workbench.pattern.views.sphere_map import SphereView

OWN = PER_ELEMENT | {"shared": False}
SHIFTERS = {"phase": OWN, "steering": "phase_shifters"}
BAND = {"frequency_hz": 10e9, "band_hz": [9e9, 11e9]}


def line(count, feed=SHIFTERS, across=1, fields=BAND, **beam):
    array = grid(count) | {"groups": [1 + number // across for number in range(count)]}
    return design_of(array, pencil(**{"steer_deg": [30, 0], "sll_db": -12} | beam), feed=feed, **fields)


def plain_db(design, ratios, theta_deg):
    """[frequency, direction], from the settings alone."""
    got, ratios = design.settings, np.asarray(ratios)[:, None, None]
    path = np.sin(np.radians(theta_deg))[:, None] * design.layout.xy_wl[:, 0] - got.delay_ps * 1e-12 * 10e9
    terms = got.amplitude * np.exp(1j * np.radians(got.phase_deg) + 2j * np.pi * ratios * path)
    return 20 * np.log10(np.abs(terms.sum(axis=2)) + 1e-30)


@pytest.mark.parametrize("seed", range(4))
def test_the_worst_frequency_is_found_between_the_samples(seed):
    rng = np.random.default_rng(seed)
    feed = SHIFTERS | ({"delay": OWN | {"per": "group", "bits": 8, "step_ps": 5}} if seed % 2 else {})
    null_deg, sector_deg = rng.uniform(-70, -20), rng.uniform(-70, -20) + np.array([0, 0.3])
    masks = [{"plane_deg": 0, "theta_deg": sector_deg.tolist(), "at_most_db": -40}]
    design = line(24, feed, 3, nulls=[{"direction_deg": [null_deg, 0], "depth_db": -40}], masks=masks)
    noisy = design.settings.with_settings({"phase": design.settings.phase_deg + rng.normal(0, 15, 24)})
    design, ratios = design.replace(excitation=design.wiring.snap(noisy)), np.linspace(0.9, 1.1, 201)
    peak, (aim, null) = (
        plain_db(design, ratios, np.arange(24, 37, 0.1)).max(1),
        plain_db(design, ratios, [30, null_deg]).T,
    )
    mask = plain_db(design, ratios, np.linspace(*sector_deg, 9)).max(axis=1) - peak + 40
    got = evaluate(design).beams["pencil"]
    for key, plain in ("null_1_db", null - aim), ("mask_1_db", mask), ("pointing_loss_db", peak - aim):
        assert got.value(key) == pytest.approx(plain.max(), abs=0.02)
        assert np.interp(got.worst_hz[key] / 10e9, ratios, plain) == pytest.approx(plain.max(), abs=0.02)
    assert got.eirp_db == pytest.approx(aim.min() - 20 * np.log10(24), abs=0.01)


def test_each_figure_says_where_it_is_worst():
    evaluation = evaluate(line(16, {}, hpbw_deg=[7, 8]))
    found = evaluation.to_dict()["worst_at_hz"]["pencil"]
    assert (found["hpbw_deg"], found["least_hpbw_deg"]) == pytest.approx((9e9, 11e9))
    assert [check.worst_hz for check in evaluation.checks if not check.passed] == pytest.approx([11e9, 9e9])
    assert "° at 11 GHz, where ≥ 7.00° is wanted" in evaluation.obstacle_text
    assert "worst_at_hz" not in evaluate(line(16, fields={})).to_dict()


def test_squint_is_named_with_subarrays_that_do():
    advice = evaluate(line(48)).obstacle_text
    assert "cannot serve this band" in advice and "from +3.7° to -3.0°" in advice and "1,175 ps" in advice
    assert "up to about 7 elements (3.5 λ) across" in advice
    delays = SHIFTERS | {"delay": OWN | {"per": "group", "bits": 9, "step_ps": 3}}
    assert evaluate(line(48, delays, 6)).meets_spec
    assert "subarrays may be too wide" in evaluate(line(48, delays, 12)).obstacle_text


def test_a_beam_may_be_allowed_to_squint():
    assert not evaluate(line(10)).meets_spec
    assert evaluate(line(10, pointing_loss_db=1)).meets_spec


def test_a_beam_that_may_squint_off_its_half_power_points_is_met():
    evaluation = evaluate(line(24, pointing_loss_db=8))
    assert evaluation.beams["pencil"].pointing_loss_db > 3
    assert evaluation.meets_spec and evaluation.verdict_text.startswith("Spec met")


def test_a_squinting_panels_sidelobes_are_relative_to_its_peak():
    """A round taper is not separable, so cuts through the flank of its beam have higher lobes than the beam has."""
    beam = pencil(steer_deg=[30, 0], planes_deg="all", sll_db=-19, pointing_loss_db=3)
    design = design_of(grid(16, 16) | {"outline": "circle"}, beam, feed=SHIFTERS, **BAND)
    (x, y), weights = design.layout.xy_wl.T, design.weights[0]
    u = np.linspace(-1, 1, 401)
    sll_db, loss_db = [], []
    for ratio in 0.9, 1.1:
        along, across = (np.exp(2j * np.pi * ratio * np.outer(u, each)) for each in (x, y))
        power = np.abs((along * weights) @ across.T) ** 2 * (np.hypot(u[:, None], u) <= 1)
        sidelobe, peak = np.sort(power[power == maximum_filter(power, 3)])[-2:]
        sll_db.append(10 * np.log10(sidelobe / peak))
        loss_db.append(10 * np.log10(peak / power[300, 200]))
    got = evaluate(design).beams["pencil"]
    assert (got.sll_db, got.pointing_loss_db) == pytest.approx((max(sll_db), max(loss_db)), abs=0.02)
    plane_deg = sidelobe_plane_deg(design.beams[0], got.sidelobe_uv)
    drawn = beam_cut(design, 0, plane_deg, got.worst_hz.get("sll_db", 9e9) / 10e9)
    assert drawn.sll_db == pytest.approx(got.sll_db, abs=0.02)
    across = beam_cut(design.replace(beams=[design.beams[0].replace(sll_db=got.sll_db)]), 0, 90.0, 0.9)
    assert across.peak_db < -1 and across.goal_db == got.sll_db and not across.violations()

    errors = {"amplitude_db": 0.01, "phase_deg": 0.1, "yield_percent": 50}
    held = design.beams[0].replace(sll_db=got.sll_db + 0.2, pointing_loss_db=got.pointing_loss_db + 0.2)
    assert evaluate(design.replace(beams=[held], tolerances=errors)).yield_percent == 100


def test_a_squinting_panel_with_nothing_behind_has_the_same_figures_on_the_whole_sky():
    beam, errors = pencil(steer_deg=[30, 0], planes_deg="all", pointing_loss_db=3), {"yield_percent": 50}
    cosine = {"kind": "cosine", "exponent": 1}
    design = design_of(grid(12, 12) | {"outline": "circle"}, beam, feed=SHIFTERS, element=cosine, **BAND)
    front = evaluate(design).beams["pencil"]
    held = design.beams[0].replace(sll_db=front.sll_db + 0.1)
    whole = design.replace(sky="whole", beams=[held], tolerances=errors | {"amplitude_db": 0.01, "phase_deg": 0.05})
    got = evaluate(whole)
    assert got.beams["pencil"].sll_db == pytest.approx(front.sll_db, abs=0.02)
    assert got.beams["pencil"].pointing_loss_db == pytest.approx(front.pointing_loss_db, abs=0.02)
    assert got.yield_percent == 100
    assert not any(circle_cut(SphereView.of(whole, 0, ratio), "elevation").violations() for ratio in (0.9, 1.1))


def test_a_delay_range_that_is_too_short_is_named():
    evaluation = evaluate(line(21, {"delay": OWN | {"bits": 6, "step_ps": 4}, "steering": "phase_shifters"}))
    assert "range of 252 ps is too short for this aim, which needs 500 ps" in evaluation.obstacle_text
    assert f"steer to θ = {np.degrees(np.arcsin(0.252)):.1f}°" in evaluation.warnings[0]


def test_the_scan_range_ends_where_the_squint_or_the_delay_lines_do():
    (squinting,) = scan_range(line(10), step_deg=20)
    loss_rad = 0.5813  # A uniform line loses 0.5 dB where sin x / x is 0.944; here x is half the phase across it.
    assert squinting.limit_deg == pytest.approx(np.degrees(np.arcsin(loss_rad / (np.pi * 5 * 0.1))), abs=0.6)
    assert "peak leaves its aim" in squinting.text
    delays = {"delay": OWN | {"bits": 8, "step_ps": 1}, "steering": "phase_shifters"}
    (delayed,) = scan_range(line(10, delays), step_deg=20)
    assert 34.5 < delayed.limit_deg < 42 and "delay lines' range is too short" in delayed.text


def test_a_build_must_hold_all_over_the_band():
    tolerances = {"amplitude_db": 0.3, "phase_deg": 3, "yield_percent": 50}
    narrow, wide = (
        line(10, fields=each | {"tolerances": tolerances}, pointing_loss_db=1, sll_db=-10) for each in ({}, BAND)
    )
    assert evaluate(narrow).yield_percent > 99
    gain_db, phase_deg = np.random.default_rng(0).normal(0, [0.3, 3], (4000, 10, 2)).transpose(2, 0, 1)
    weights = wide.weights[0] * 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg))
    path = np.outer(wide.layout.xy_wl[:, 0], np.sin(np.radians([30, *np.arange(24, 37, 0.1)])))
    level_db = 20 * np.log10(np.abs([weights @ np.exp(2j * np.pi * ratio * path) for ratio in (0.9, 1.1)]))
    holds = (level_db.max(axis=2) - level_db[..., 0] <= 1.01).all(axis=0)
    assert evaluate(wide).yield_percent == pytest.approx(100 * holds.mean(), abs=3)


def test_the_pointing_loss_of_a_narrow_beam_is_taken_at_its_exact_aim():
    design = line(60, fields=BAND | {"band_hz": [9.8e9, 10.2e9]}, steer_deg=[33.34, 0], planes_deg="all")
    level_db = plain_db(design, [0.98, 1.02], [33.34, *np.arange(32, 35, 0.002)])
    plain = (level_db.max(axis=1) - level_db[:, 0]).max()
    assert evaluate(design).beams["pencil"].pointing_loss_db == pytest.approx(plain, abs=0.01)


def test_a_book_holds_the_squint_of_each_beam():
    ahead, aside = steered_book(line(24), [Aim(name=str(at), steer_deg=(at, 0)) for at in (0, 30)]).beams
    assert ahead.record.meets_spec and ahead.record.figures["pointing_error_deg"] < 0.01
    assert aside.record.figures["pointing_error_deg"] == pytest.approx(np.degrees(np.arcsin(0.5 / 0.9)) - 30, abs=0.02)
    assert " GHz, where" in aside.record.misses[0] and "cannot serve this band" in aside.record.warnings[-1]


def test_the_map_of_a_whole_sky_goes_all_the_way_round():
    found = round_band_map(design := line(8, fields=BAND | {"sky": "whole"}), 0, 0.0, (0.9, 1.1))
    plain = plain_db(design, found.ratios, found.angle_deg) - 20 * np.log10(8)
    assert found.angle_deg[[0, -1]].tolist() == [-180, 180] and found.aim_deg == pytest.approx(30)
    assert found.level_db[plain > -40] == pytest.approx(plain[plain > -40], abs=0.02)
