import math

import numpy as np
import pytest

from tests.designs import design_of, grid, pencil, rings
from tests.pattern.test_job_figures import driven
from tests.placement_designs import KNOWN_RINGS, beyond
from tests.reference import plain_power, uv_of
from workbench import evaluate
from workbench.model.errors import InputError
from workbench.pattern.analyses.grating_lobes import grating_lobes
from workbench.pattern.analyses.scan_range import scan_range


def lobes_of(array):
    return grating_lobes(design_of(array).layout)


def test_a_broadside_record_collapses_when_steered():
    design = design_of(KNOWN_RINGS, beyond(7.8, sll_db=-25))
    (found,) = scan_range(design, most_deg=30, step_deg=30)
    # Steered every way out to 30°, the sky shows the array factor out to 1.5 from the aim.
    radius, turn = np.meshgrid(np.linspace(0.15, 1.5, 120), np.linspace(0, np.pi, 300))
    u, v = (radius * np.cos(turn)).ravel(), (radius * np.sin(turn)).ravel()
    level_db = 10 * np.log10(plain_power(design.layout.xy_wl, np.ones(142) / 142, u, v))
    assert found.points[0].sll_db == pytest.approx(-27.7, abs=0.1)
    assert found.points[-1].sll_db == pytest.approx(level_db.max(), abs=0.05) == pytest.approx(-12.4, abs=0.1)
    first_over = radius.ravel()[level_db > -25].min()
    assert found.limit_deg == pytest.approx(math.degrees(math.asin(first_over - 1)), abs=0.4)
    assert f"holds out to {found.limit_deg:g}°" in found.text


def test_a_line_fails_as_its_grating_lobe_comes_over_the_horizon():
    design = design_of(grid(16, pitch=0.7), pencil(sll_db=-12, planes_deg=[0]))
    (found,) = scan_range(design)
    for theta_deg, holds in (found.limit_deg, True), (found.limit_deg + 0.1, False):
        weights = np.exp(-2j * np.pi * design.layout.xy_wl @ uv_of((theta_deg, 0))) / 16
        assert (plain_power(design.layout.xy_wl, weights, np.array([-1.0]), np.zeros(1))[0] < 10**-1.199) == holds


@pytest.mark.parametrize(
    "region",
    [
        {"off_axis_deg": [8, 180]},  # on the main lobe's skirt
        {"off_axis_deg": [35, 90]},  # beyond the first sidelobes
        {"polygon_uv": [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]], "outside": True},
        {"plane_deg": 0, "theta_deg": [35, 90]},
    ],
)
def test_sidelobe_regions_move_with_the_beam(region):
    design = design_of(grid(8, 8, 0.55), pencil(sidelobe_regions=[region], sll_db=-1))
    (found,) = scan_range(design, most_deg=40, step_deg=40, plane_deg=0)
    assert found.points[0].sll_db == pytest.approx(evaluate(design).beams["pencil"].sll_db, abs=0.002)
    # Steered by 40°, the sky shows the array factor as far as this from the beam, on the flank of a grating lobe.
    far = np.array([1 + math.sin(math.radians(40))])
    flank_db = 10 * np.log10(plain_power(design.layout.xy_wl, np.ones(64) / 64, far, 0 * far)[0])
    assert found.points[-1].sll_db == pytest.approx(max(flank_db, found.points[0].sll_db), abs=0.005)


def test_a_beam_near_the_horizon_is_judged_on_both_sides_when_it_is_steered_back():
    regions = [{"plane_deg": 0, "theta_deg": [-90, 55]}]
    design = design_of(grid(16, pitch=0.4), pencil(steer_deg=[80, 0], sidelobe_regions=regions, sll_db=-12))
    lopsided = driven(design, design.weights[0] * np.exp(-0.6j * np.linspace(-1, 1, 16) ** 3))
    mirrored = driven(design, design.weights[0] * np.exp(0.6j * np.linspace(-1, 1, 16) ** 3))
    first, second = (scan_range(each, most_deg=1)[0].points[0].sll_db for each in (lopsided, mirrored))
    assert first == pytest.approx(second, abs=0.01)
    assert first > -12.5


def test_masks_off_the_aim_follow_it_and_others_are_left_out():
    masks = [
        {"off_axis_deg": [15, 25], "at_most_db": -12},
        {"around_deg": [45, 0], "off_axis_deg": [0, 5], "at_most_db": -60},
    ]
    design = design_of(grid(8, 8, 0.45), pencil(sll_db=-10, masks=masks))
    (found,) = scan_range(design, most_deg=45, step_deg=45)
    assert "a mask fails" in found.text
    for theta_deg, holds in (found.limit_deg, True), (found.limit_deg + 0.1, False):
        steered = design_of(grid(8, 8, 0.45), pencil(sll_db=-10, masks=masks[:1], steer_deg=[theta_deg, 0]))
        assert evaluate(steered).meets_spec == holds


def test_stepped_shifters_are_rounded_at_each_angle():
    feed = {"steering": "phase_shifters", "phase": {"per": "element", "shared": False, "bits": 2}}
    ideal, stepped = (design_of(grid(16), pencil(sll_db=-13, planes_deg=[0]), **each) for each in ({}, {"feed": feed}))
    assert scan_range(ideal, most_deg=40)[0].limit_deg == 40
    assert scan_range(stepped, most_deg=40)[0].limit_deg < 10


def test_what_cannot_be_scanned_is_refused_and_what_fails_at_once_says_so():
    with pytest.raises(InputError, match="cannot steer"):
        scan_range(design_of(grid(4), feed={"steering": "phase_shifters", "phase": None}))
    with pytest.raises(InputError, match="no pencil beam named 'other'"):
        scan_range(design_of(grid(4)), beam="other")
    (found,) = scan_range(design_of(grid(8), pencil(sll_db=-30, planes_deg=[0])), most_deg=5)
    assert found.limit_deg is None
    assert "even at broadside" in found.text


@pytest.mark.parametrize(
    ("array", "nearest_uv", "equally_near"),
    [
        (grid(4, 4, 0.7), 1 / 0.7, 4),
        (grid(6, pitch=0.8), 1 / 0.8, 2),
        (grid(5, 5, 0.7) | {"dy": 0.7 * 3**0.5 / 2, "lattice": "triangular"}, 2 / (0.7 * 3**0.5), 6),
    ],
)
def test_grating_lobes_are_where_the_textbook_puts_them(array, nearest_uv, equally_near):
    lobes, xy = lobes_of(array), design_of(array).layout.xy_wl
    assert np.isclose(np.hypot(*lobes.offsets_uv.T), nearest_uv).sum() == equally_near
    assert lobes.free_scan_deg == pytest.approx(math.degrees(math.asin(nearest_uv - 1)))
    assert np.allclose(np.abs(np.exp(2j * np.pi * lobes.offsets_uv @ xy.T).mean(axis=1)), 1)


def test_a_turned_and_thinned_lattice_is_recognised_among_points_and_rings_are_not():
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
    xy = (design_of(grid(9, 9, 1.1)).layout.xy_wl @ turn)[np.random.default_rng(0).random(81) < 0.6]
    lobes = lobes_of({"kind": "points", "positions": xy.round(4).tolist()})
    assert np.hypot(*lobes.offsets_uv[0]) == pytest.approx(1 / 1.1, abs=1e-4)
    assert lobes.free_scan_deg is None
    assert lobes_of(rings(3)) is None
