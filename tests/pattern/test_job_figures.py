"""Regions, masks, gains, shoulders, difference beams and yield, against plain sums and closed forms."""

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil, random_job, randomly_excited, tapered
from tests.reference import plain_cut_figures, plain_power, plain_region_figures
from workbench import analyse_tolerances, evaluate
from workbench.model.excitation import Excitation
from workbench.pattern.field.antenna import Antenna, Aperture
from workbench.pattern.sampling.crests import find_crests
from workbench.pattern.sampling.cuts import Lines, cut_angles_deg, cut_power


def driven(design, weights):
    weights = np.atleast_2d(weights) / np.abs(weights).max()
    design = design.replace(feed={"amplitude": PER_ELEMENT, "phase": PER_ELEMENT, "steering": "phase_shifters"})
    return design.replace(excitation=Excitation(np.abs(weights), np.angle(weights, deg=True), weights == weights))


@pytest.mark.parametrize("seed", range(14))
def test_figures_in_regions_are_those_of_a_plain_sum(seed):
    design = randomly_excited(random_job(seed).replace(tolerances=None), seed)
    got = evaluate(design).beams[design.beams[0].name]
    for key, plain in plain_region_figures(design, 0, 0.6).items():
        # The plain grid can only miss the worst of a region, above all on a steep edge or in a null.
        missed_db = (got.value(key) - plain) * (-1 if key == "coverage_dbi" else 1)
        is_gain = key in ("directivity_dbi", "eirp_db")
        assert -0.04 < missed_db < (0.01 if is_gain else 0.5 if key == "sll_db" else 1.5 if abs(plain) < 12 else 30), (
            key
        )


def test_a_regions_edge_is_read_exactly():
    regions = [{"off_axis_deg": [8, 180]}, {"plane_deg": 0, "theta_deg": [-90, -8]}]
    for region in regions:
        got = evaluate(design_of(grid(10), pencil(sidelobe_regions=[region]))).beams["pencil"]
        # Across a line of elements, the cone's edge is as strong as the beam.
        half_psi = np.pi / 2 * np.sin(np.radians(8))
        on_edge_db = 20 * np.log10(np.sin(10 * half_psi) / (10 * np.sin(half_psi)))
        assert got.sll_db == pytest.approx(on_edge_db if "plane_deg" in region else 0, abs=0.002)


def test_a_polygons_side_is_read_to_the_very_horizon():
    # The level rises towards the beam, which the wedge comes nearest to where its upper side leaves the sky.
    wedge = [[0.3, 0], [0.9, 1.2], [2, 0]]
    design = design_of(grid(3, 3, 0.3), pencil(steer_deg=[90, 80], sidelobe_regions=[{"polygon_uv": wedge}]))
    u, v = np.linspace(wedge[0], wedge[1], 100_001).T
    power = plain_power(design.layout.xy_wl, design.weights[0] / 9, u, v)[np.hypot(u, v) <= 1]
    assert evaluate(design).beams["pencil"].sll_db == pytest.approx(10 * np.log10(power.max()), abs=0.001)


def test_the_top_of_a_narrow_ridge_is_found_where_no_sample_shows_it():
    def level_db(uv):
        across = np.clip((uv[0] - 0.025 - 0.04 * uv[1]) / 0.25, -0.49, 0.49)
        return 20 * np.log10(np.cos(np.pi * across)) - uv[1] ** 2

    axis = np.linspace(-1, 1, 41)
    crests = find_crests(level_db(np.array(np.meshgrid(axis, axis))), np.full((2, 1), 0.05))

    def everywhere(uv):
        return np.ones(uv.shape[1], bool)

    from_samples_db = level_db(crests.tops(everywhere, -np.inf, 0)).max()
    assert from_samples_db < -0.05
    assert level_db(crests.ridges(everywhere, from_samples_db)).max() == pytest.approx(0, abs=0.001)


def test_eirp_and_taper_efficiency():
    got = evaluate(tapered(grid(4), [0.5, 1, 1, 0.5])).beams["pencil"]
    assert got.eirp_db == pytest.approx(20 * np.log10(0.75))
    assert got.taper_efficiency_percent == pytest.approx(90)


def test_a_shoulder_is_a_sidelobe():
    x = np.arange(32) - 15.5
    design = tapered(grid(32), np.exp(-((x / 9) ** 2)) + 1.5 * np.exp(-((x / 2) ** 2)))
    got = evaluate(design).beams["pencil"]
    assert got.fnbw_deg > 3 * got.hpbw_deg
    assert got.sll_db > -16
    assert got.sll_db == pytest.approx(
        plain_cut_figures(design.layout.xy_wl, design.weights[0], design.beams[0], 0)["sll_db"], abs=0.01
    )


def test_a_beam_that_points_elsewhere_is_measured_where_it_is():
    design = design_of(grid(16), pencil(steer_deg=[20, 0], sll_db=-12, hpbw_deg=7))
    evaluation = evaluate(driven(design, np.exp(2j * np.pi * design.layout.xy_wl[:, 0] * np.sin(np.radians(20)))))
    got = evaluation.beams["pencil"]
    assert (got.pointing_loss_db, got.hpbw_deg, got.sll_db, got.sky_sll_db) == pytest.approx(
        (23.0, 6.77, -13.15, -13.15), abs=0.01
    )
    assert "points elsewhere" in evaluation.verdict_text
    assert "θ = -20.0°" in evaluation.obstacle_text


def test_a_beam_on_the_horizon_has_its_widths_along_it_and_across():
    ring = {"kind": "rings", "rings": [{"count": 16, "radius": 1.25}]}
    evaluation = evaluate(design_of(ring, pencil(planes_deg="all", steer_deg=[90, 0], sll_db=-7, hpbw_deg=70)))
    assert evaluation.meets_spec
    assert (evaluation.beams["pencil"].least_hpbw_deg, evaluation.beams["pencil"].hpbw_deg) == pytest.approx(
        (16.45, 62.13), abs=0.01
    )


def test_one_element_has_no_grating_lobe():
    element = {"kind": "table", "theta_deg": [0, 30, 60, 90], "gain_db": [[0], [-4], [-20], [-14]]}
    assert not any("grating" in each for each in evaluate(design_of(grid(1), element=element)).warnings)


@pytest.mark.parametrize(("rows", "planes"), [(1, [0]), (1, "all"), (8, "all")])
@pytest.mark.thorough
def test_a_difference_beam_without_regions(rows, planes):
    design = design_of(grid(8, rows), pencil(shape="difference", axis_deg=0, planes_deg=planes))
    x = design.layout.xy_wl[:, 0]
    got = evaluate(driven(design, np.sign(x))).beams["pencil"]
    theta = np.linspace(0, 90, 90_001)
    field = np.abs(np.sin(2 * np.pi * np.outer(np.sin(np.radians(theta)), x[x > 0][:4])).sum(axis=1))
    assert got.lobe_offset_deg == pytest.approx(theta[field.argmax()], abs=0.01)
    assert got.slope_per_deg == pytest.approx(field[1] / theta[1] / field.max(), rel=1e-3)
    assert got.sll_db == pytest.approx(20 * np.log10(field[theta > 30].max() / field.max()), abs=0.01)
    assert got.boresight_db < -100
    assert got.imbalance_db == pytest.approx(0, abs=0.001)


def test_a_verdict_says_where_it_holds():
    assert evaluate(design_of(grid(8, 8), pencil(planes_deg="all", sll_db=-12))).verdict_text == "Spec met"
    diagonal = evaluate(design_of(grid(8, 8), pencil(planes_deg=[45], sll_db=-20)))
    assert diagonal.verdict_text == "Spec met in the plane φ = 45° only; -12.8 dB elsewhere"
    assert evaluate(design_of(grid(8), objective="eirp")).verdict_text == "Spec not met: 1 sidelobe goal missed"
    missed = evaluate(design_of(grid(8), pencil(hpbw_deg=5)))
    assert missed.verdict_text == "Spec not met: 1 limit not held, 1 sidelobe goal missed"


def test_heights_agree_with_a_plain_sum():
    rng = np.random.default_rng(3)
    places, weights = rng.uniform(-4, 4, (200, 3)) * [1, 1, 0.4], np.exp(1j * rng.uniform(0, 1, 200))
    aperture, line = Aperture.of(places, weights, design_of(grid(1)).element), Lines.through(25, (0.1, 0.4))
    axis = np.linspace(-1, 1, 41)
    u, v = np.meshgrid(axis, axis)
    np.testing.assert_allclose(aperture.lattice_power(axis, axis), plain_power(places, weights, u, v), atol=0.1)
    np.testing.assert_allclose(
        cut_power(aperture, line, 1801), plain_power(places, weights, *line.uv(cut_angles_deg(1801))), atol=1e-3
    )
    overlap = np.sinc(2 * np.linalg.norm(places[:, None] - places, axis=2))
    assert aperture.mean_power == pytest.approx((weights.conj() @ overlap @ weights).real, rel=1e-6)
    np.testing.assert_allclose(Antenna(places[:30], aperture.element).overlap, overlap[:30, :30], atol=1e-5)


def test_the_yield_of_a_null_follows_rayleigh():
    # In a uniform line's null the field is the errors' alone: its power is exponential, with mean σ²/N of the beam's.
    null = {"direction_deg": [30, 0], "depth_db": -35}
    tolerances = {"amplitude_db": 0.5, "phase_deg": 3.3, "yield_percent": 90}
    evaluation = evaluate(design_of(grid(32), pencil(sll_db=-5, nulls=[null]), tolerances=tolerances))
    mean = ((0.5 / 8.686) ** 2 + np.radians(3.3) ** 2) / 32
    assert evaluation.yield_percent == pytest.approx(100 * (1 - np.exp(-(10**-3.5) / mean)), abs=2.5)
    assert not evaluation.meets_spec


def test_the_tolerance_plot_opens_where_builds_fail():
    design = design_of(grid(12, 4), pencil(planes_deg=[0, 90], sll_db=-11.5))
    assert analyse_tolerances(design, trials=30).bands[0].nominal.phi_deg == 90
