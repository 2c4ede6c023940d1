"""Gain, EIRP, principal widths, the peak and a mask's level, against closed forms and plain sums."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import j0

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench.model.excitation import Excitation
from workbench.model.sky.direction_systems import SYSTEMS
from workbench.pattern.measure.evaluation import evaluate


def line_with(amplitude, on=None, **feed):
    design = design_of(grid(len(amplitude)), pencil(), feed={"amplitude": PER_ELEMENT, "switch": PER_ELEMENT} | feed)
    return design.replace(excitation=Excitation([amplitude], [[0] * len(amplitude)], [on or [1] * len(amplitude)]))


def test_gain_is_net_of_the_attenuators_and_gives_the_eirp():
    # Half a wavelength apart, isotropic elements exchange no power: the field on broadside is the sum of the weights.
    amplitude = [0.25, 0.5, 1, 1, 0.5, 0.25]
    found = evaluate(line_with(amplitude, channel_power_dbm=20)).to_dict()
    assert found["net_gain_dbi"] == pytest.approx(10 * np.log10(3.5**2 / 6), abs=2e-3)
    assert found["eirp_dbm"] == pytest.approx(20 + 20 * np.log10(3.5), abs=2e-3)
    assert found["beams"]["pencil"]["dynamic_range_db"] == pytest.approx(12.041)
    assert (
        found["beams"]["pencil"]["dynamic_range_ratio"] == 4 and "eirp_dbm" not in evaluate(line_with([1, 1])).to_dict()
    )


def test_an_element_that_is_off_takes_no_power_and_a_failed_one_wastes_it():
    off, failed = line_with([1] * 4, [1, 1, 1, 0]), line_with([1] * 4).replace(failed_elements=[4])
    assert evaluate(off).net_gain_dbi == pytest.approx(10 * np.log10(3), abs=1e-3)
    assert evaluate(failed).net_gain_dbi == pytest.approx(10 * np.log10(9 / 4), abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_peak_and_the_principal_widths_agree_with_a_plain_sum(seed):
    rng = np.random.default_rng(seed)
    aim = rng.uniform(-45, 45, 2)
    beam = pencil(steer_deg=SYSTEMS["az_el"].direction(*aim), planes_deg="all")
    design = design_of(grid(*rng.integers(5, 14, 2).tolist()), beam, element={"kind": "cosine", "exponent": 1})

    def towards(azimuth_deg, elevation_deg):
        azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
        return np.array([np.cos(elevation) * np.sin(azimuth), np.sin(elevation), np.cos(elevation) * np.cos(azimuth)])

    def power(angles_deg):
        *uv, w = towards(*angles_deg)
        return abs(design.weights[0] @ np.exp(2j * np.pi * design.layout.xy_wl @ uv) * w) ** 2

    got = evaluate(design).beams["pencil"]
    peak = np.array([got.peak_azimuth_deg, got.peak_elevation_deg])
    assert np.abs(peak).sum() < np.abs(aim).sum()  # The element draws it towards broadside.
    for along, width_deg in zip(np.eye(2), (got.azimuth_width_deg, got.elevation_width_deg), strict=True):
        assert power(peak) > max(power(peak + 0.01 * along), power(peak - 0.01 * along))
        turns = [brentq(lambda t, at=along: power(peak + t * at) - power(peak) / 2, 0, end) for end in (-25, 25)]
        first, last = (towards(*(peak + turn * along)) for turn in turns)
        assert width_deg == pytest.approx(np.degrees(np.arccos(first @ last)), abs=0.01)


@pytest.mark.parametrize(("theta_deg", "phi_deg"), [(90, 0), (90, 200), (40, 75), (0, 0)])
def test_a_rings_peak_and_widths_are_about_its_own_axis(theta_deg, phi_deg):
    array = {"kind": "rings", "rings": [{"count": 64, "radius": 1.5}]}
    design = design_of(array, pencil(steer_deg=[theta_deg, phi_deg], planes_deg="all"), sky="whole")
    got = evaluate(design).to_dict()["beams"]["pencil"]
    assert "peak_azimuth_deg" not in got and got["peak_theta_deg"] == pytest.approx(theta_deg, abs=0.5)
    assert theta_deg == 0 or got["peak_phi_deg"] == pytest.approx(phi_deg, abs=0.01)
    # A dense ring's field is J0(2π r d), where d is the distance from the aim in (u, v).
    reach, sine = brentq(lambda x: j0(x) ** 2 - 0.5, 0, 2) / (2 * np.pi * 1.5), np.sin(np.radians(theta_deg))
    across = brentq(lambda turn: np.hypot(sine * (1 - np.cos(turn)), np.sin(turn)) - reach, 0, 1)
    top = np.arcsin(sine + reach) if theta_deg < 90 else np.pi - np.arcsin(1 - reach)
    assert got["azimuth_width_deg"] == pytest.approx(2 * np.degrees(across), abs=0.02)
    assert got["elevation_width_deg"] == pytest.approx(np.degrees(top - np.arcsin(sine - reach)), abs=0.02)


def test_a_line_has_no_elevation_width():
    got = evaluate(line_with([1] * 8)).beams["pencil"]
    assert got.elevation_width_deg is None and got.azimuth_width_deg == pytest.approx(12.80, abs=0.01)
    assert (got.peak_azimuth_deg, got.peak_elevation_deg) == pytest.approx((0, 0), abs=0.01)


@pytest.mark.parametrize(
    ("mask", "title", "wanted", "obtained"),
    [
        ({"theta_deg": [15, 30], "at_most_db": -20}, "Mask 1 level", "≤ -20.00 dB", "-12.80 dB"),
        ({"theta_deg": [15, 30], "at_most_dbi": 0}, "Mask 1 level", "≤ 0.00 dBi", "-3.77 dBi"),
        ({"theta_deg": [0, 6.4013], "at_least_db": [-1, -4]}, "Mask 1 level", "≥ -4.00 dB", "-3.01 dB"),
        ({"theta_deg": [0, 6.4013], "ripple_db": 2}, "Mask 1 ripple", "≤ 2.00 dB", "3.01 dB"),
    ],
)
def test_a_mask_gives_the_level_that_was_reached(mask, title, wanted, obtained):
    evaluation = evaluate(design_of(grid(8), pencil(masks=[mask | {"plane_deg": 0}])))
    (check,) = (each for each in evaluation.checks if each.key == "mask_1_db")
    assert (check.title, check.wanted_text, check.obtained_text) == (title, wanted, obtained)
    figures = evaluation.to_dict()["beams"]["pencil"]
    assert figures["mask_1_level_db"] == pytest.approx(float(obtained.split()[0]), abs=0.006)
    assert (figures["mask_1_db"] > 0) == (not check.passed)
