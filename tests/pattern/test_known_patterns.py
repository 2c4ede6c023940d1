"""Patterns whose figures are known from theory, most of which other tools have got wrong."""

import numpy as np
import pytest
from scipy.signal import windows

from tests.designs import PER_ELEMENT, design_of, grid, pencil, rings, tapered
from workbench import evaluate
from workbench.model.excitation import Excitation
from workbench.pattern.field.antenna import Aperture, sky_map


def figures_of(design):
    return evaluate(design).beams["pencil"]


def test_ten_uniform_elements():
    got = figures_of(design_of(grid(10)))
    assert (got.sll_db, got.hpbw_deg, got.fnbw_deg, got.directivity_dbi) == pytest.approx(
        (-12.97, 10.21, 23.07, 10), abs=0.005
    )
    assert (got.dynamic_range_ratio, got.off) == (1, 0)


@pytest.mark.filterwarnings("ignore:This window is not suitable")
def test_chebyshev_taper():
    assert figures_of(tapered(grid(16), windows.chebwin(16, 30))).sll_db == pytest.approx(-30, abs=0.002)


def test_taylor_panel_is_not_read_on_the_main_lobes_skirt():
    taper = windows.taylor(32, 4, 35)
    got = figures_of(tapered(grid(32, 32), np.outer(taper, taper), pencil(planes_deg="all")))
    assert got.sll_db == pytest.approx(-35.1, abs=0.05)
    assert got.dynamic_range_ratio == pytest.approx((taper.max() / taper.min()) ** 2)


@pytest.mark.parametrize(("pitch", "directivity_dbi"), [(1, 3.01), (0.25, 0.87)])
@pytest.mark.parametrize("scale", [1, 1e-3])
def test_two_elements_at_any_scale(pitch, directivity_dbi, scale):
    design = design_of(grid(2, pitch=pitch), feed={"amplitude": PER_ELEMENT})
    design = design.replace(excitation=Excitation([[scale, scale]], [[0, 0]], [[1, 1]]))
    assert figures_of(design).directivity_dbi == pytest.approx(directivity_dbi, abs=0.005)


@pytest.mark.parametrize("exponent", [0, 0.1, 1, 2.5, 50])
def test_one_cosine_element(exponent):
    got = figures_of(design_of(grid(1), element={"kind": "cosine", "exponent": exponent}))
    assert got.directivity_dbi == pytest.approx(10 * np.log10(4 * exponent + 2), abs=0.002)
    assert got.sll_db is None


@pytest.mark.parametrize("planes", [[0], "all"])
def test_one_isotropic_element_has_no_lobes(planes):
    got = figures_of(design_of(grid(1), pencil(planes_deg=planes)))
    assert (got.sll_db, got.hpbw_deg, got.fnbw_deg, got.sky_sll_db) == (None, None, None, None)
    assert got.directivity_dbi == pytest.approx(0, abs=1e-9)


def test_a_beam_with_everything_off_is_undefined_and_fails():
    design = design_of(grid(4), feed={"switch": PER_ELEMENT | {"min_off": 4}})
    evaluation = evaluate(design)
    assert set(evaluation.to_dict()["beams"]["pencil"].values()) == {None, 4}
    assert evaluation.margin_db is None
    assert not evaluation.meets_spec


def test_a_line_has_no_width_across_itself():
    got = figures_of(design_of(grid(200), pencil(planes_deg="all")))
    assert got.hpbw_deg is None
    assert got.sll_db == pytest.approx(-13.26, abs=0.01)


def test_phase_falls_along_x_when_steered_that_way():
    design = design_of(grid(8), pencil(steer_deg=[30, 0]))
    np.testing.assert_allclose(np.angle(design.weights[0, 1:] / design.weights[0, :-1], deg=True), -90)
    assert figures_of(design).pointing_loss_db == pytest.approx(0, abs=1e-6)


def test_endfire_says_that_the_lobe_passes_the_horizon():
    got = figures_of(design_of(grid(10, pitch=0.25), pencil(steer_deg=[90, 0])))
    assert any("past the horizon" in warning and "69.4°" in warning for warning in got.warnings)


def test_a_grating_lobe_is_named():
    got = figures_of(design_of(grid(8, 8, pitch=1), pencil(steer_deg=[20, 0])))
    assert got.sll_db == pytest.approx(0, abs=0.001)
    assert "a grating lobe of 0.0 dB lies at θ = 41.1°, φ = 180.0° (az -41.1°, el 0.0°;" in got.warnings[0]


def test_sidelobes_fall_as_phase_bits_rise():
    def sll_db(bits):
        feed = {"phase": PER_ELEMENT | {"bits": bits}, "steering": "phase_shifters"}
        return figures_of(design_of(grid(16), pencil(steer_deg=[45, 0]), feed=feed)).sll_db

    assert sll_db(2) > sll_db(3) > sll_db(6) > -13.5


def test_the_sky_is_not_mirrored():
    design = design_of(rings(4), pencil(steer_deg=[30, 60]))
    axis, level_db = sky_map(Aperture.of_beam(design, 0))
    row, column = np.unravel_index(np.nanargmax(level_db), level_db.shape)
    assert (axis[column], axis[row]) == pytest.approx((0.25, 0.433), abs=0.005)


def test_a_poor_unspecified_plane_is_reported():
    got = figures_of(tapered(grid(12, 12), np.tile(windows.hamming(12), 12)))
    assert got.sll_db < -30
    assert got.sky_sll_db == pytest.approx(-13.06, abs=0.01)
    assert any("worse than in the specified planes" in warning for warning in got.warnings)


def test_a_beam_that_misses_the_specified_cut_is_reported():
    got = figures_of(design_of(grid(8, 8), pencil(steer_deg=[20, 90])))
    assert any("strongest lobe lies off the specified cuts, at θ = 20.0°, φ = 90.0°" in each for each in got.warnings)


def test_a_plain_taper_has_no_warning():
    assert figures_of(tapered(grid(41), windows.hamming(41))).warnings == ()
