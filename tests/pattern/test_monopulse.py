"""A comparator's monopulse and its S-curve."""

import json

import numpy as np
import pytest

from workbench import InputError, apply_taper, evaluate, optimize, s_curves, save
from workbench.cli import main
from workbench.exchange.first_designs.flat_arrays import Monopulse, ScanningPanel
from workbench.model.edits.revision import with_beam


@pytest.fixture
def design():
    return Monopulse(columns=8, rows=6).design()


def test_a_uniform_panel_has_the_textbook_s_curve(design):
    # The halves' centres are half the aperture apart, so their difference over their sum is a tangent.
    for curve, half_wl in zip(s_curves(design), (2, 1.5), strict=True):
        assert curve.ratio == pytest.approx(np.tan(np.pi * half_wl * np.sin(np.radians(curve.angle_deg))), abs=1e-4)
        assert curve.slope_per_deg == pytest.approx(np.pi * half_wl * np.pi / 180, rel=1e-3)
        assert curve.null_deg == pytest.approx(0, abs=1e-6) and curve.slope_per_beamwidth == pytest.approx(
            1.39, abs=0.03
        )


def test_a_phase_error_between_the_halves_moves_the_null(design):
    error = [(0, 10 * (x > 0)) for x in design.layout.xy_wl[:, 0].tolist()]
    azimuth, elevation = s_curves(design.replace(calibration=error))
    assert azimuth.null_deg == pytest.approx(-np.degrees(np.arcsin(10 / 360 / 2)), abs=2e-3)
    assert elevation.null_deg == pytest.approx(0, abs=1e-6)


def test_a_comparator_is_solved_on_one_set_of_codes_with_signs_by_quadrant(design):
    solved = optimize(design, generations=12, workers=1).design
    total, azimuth, elevation = solved.weights
    assert evaluate(solved).meets_spec and not solved.code_warnings
    assert np.array([azimuth, elevation]) == pytest.approx(total * np.sign(solved.layout.xy_wl.T))
    assert not apply_taper(design, "bayliss", beam="azimuth").settings.phase_deg.any()


def test_the_command_gives_the_figures_or_says_what_is_lacking(design, tmp_path, capsys):
    save(design, tmp_path / "design.json")
    assert main(["s-curve", str(tmp_path / "design.json"), "--json", "-o", str(tmp_path / "curves.csv")]) == 0
    assert json.loads(capsys.readouterr().out)["azimuth"]["slope_per_deg"] == pytest.approx(0.1097, abs=1e-4)
    assert (tmp_path / "curves.csv").read_text().startswith("beam,angle_deg,ratio")
    with pytest.raises(InputError, match="needs a difference beam"):
        s_curves(ScanningPanel().design())
    with pytest.raises(InputError, match="should be even"):
        Monopulse.parse({"columns": 9})


def test_steering_the_sum_steers_its_differences(design):
    steered = with_beam(design, 0, steer_deg=(20, 45))
    assert [curve.null_deg for curve in s_curves(steered)] == pytest.approx([0, 0], abs=0.2)
