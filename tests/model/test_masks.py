from typing import get_args

import numpy as np
import pytest

from workbench.model.beam import Shape
from workbench.model.design import Design
from workbench.model.edits.beam_shapes import with_shape
from workbench.model.errors import InputError
from workbench.model.generators.masks import (
    GENERATORS,
    CosecantFan,
    EarthStation,
    Isoflux,
    SectorNull,
    SteppedSidelobes,
)
from workbench.model.sky.direction import direction_uv
from workbench.model.sky.direction_systems import SYSTEMS


def panel(columns=16, rows=16, **beam):
    array = {"kind": "grid", "columns": columns, "rows": rows, "dx": 0.5, "dy": 0.5}
    return Design.parse({"array": array, "beams": [{"name": "beam", "shape": "pencil", "sll_db": -20} | beam]})


def ceiling_db(beam, theta_deg, phi_deg, key="at_most_db"):
    u, v = np.array([direction_uv((theta_deg, phi_deg))]).T
    levels = [beam.sll_db for region in beam.sidelobe_regions if region.contains(u, v, beam.steer_uv)]
    levels += [mask.level_db(key, u, v, beam.steer_uv)[0] for mask in beam.masks if mask.contains(u, v, beam.steer_uv)]
    return min(levels, default=None)


def test_a_direction_in_the_three_systems():
    assert SYSTEMS["az_el"].direction(30, 30) == pytest.approx((41.41, 49.11), abs=0.005)
    assert SYSTEMS["uv"].pair((-30, 0)) == (-0.5, 0)
    for direction in np.random.default_rng(1).uniform((1, 0), (89, 360), (50, 2)):
        for system in SYSTEMS.values():
            assert system.direction(*system.pair(direction)) == pytest.approx(direction, abs=1e-3)
    for name, pair, cause in ("uv", (0.8, 0.8), "beyond the horizon"), ("az_el", (120, 0), "az should be from −90"):
        with pytest.raises(InputError, match=cause):
            SYSTEMS[name].direction(*pair)


@pytest.mark.parametrize(
    ("height_km", "elevation_deg", "edge_deg", "rise_db"), [(35786, 0, 8.70, 1.32), (550, 25, 56.55, 6.20)]
)
def test_isoflux_follows_the_range_to_the_ground(height_km, elevation_deg, edge_deg, rise_db):
    (beam,) = Isoflux(height_km=height_km, least_elevation_deg=elevation_deg).applied(panel(hpbw_deg=9), 0).beams
    (mask,) = beam.masks
    assert (mask.off_axis_deg[-1], -mask.template_db[0]) == pytest.approx((edge_deg, rise_db), abs=0.005)
    # Points on the ground, by their angle at the Earth's centre.
    around = np.radians(np.linspace(0, 90 - elevation_deg - edge_deg - 0.01, 300))
    across_km, down_km = 6378.137 * np.sin(around), height_km + 6378.137 * (1 - np.cos(around))
    gain_db = np.interp(np.degrees(np.arctan2(across_km, down_km)), mask.off_axis_deg, mask.template_db)
    assert np.ptp(gain_db - 20 * np.log10(np.hypot(across_km, down_km))) < 0.04
    assert beam.shape == "custom" and edge_deg < beam.sidelobe_regions[0].off_axis_deg[0] < 90


def test_the_fan_is_cosecant_squared_in_its_plane_and_clear_of_its_sidelobes():
    (beam,) = CosecantFan(plane_deg=90, from_deg=5, to_deg=60, width_deg=20).applied(panel(), 0).beams
    theta_deg, (mask,) = np.linspace(5, 60, 200), beam.masks
    wanted_db = 10 * np.log10(np.sin(np.radians(5)) ** 2 / np.sin(np.radians(theta_deg)) ** 2)
    assert np.interp(theta_deg, mask.theta_deg, mask.template_db) == pytest.approx(wanted_db, abs=0.03)
    assert [ceiling_db(beam, *at) for at in ((9, 0), (11, 0), (-20, 90))] == [None, -25, -25]


def fcc_dbi(angle_deg, is_ku):
    if angle_deg <= 9.2:
        return 29 - 25 * np.log10(angle_deg) if angle_deg <= 7 else 8
    if angle_deg <= (19.1 if is_ku else 48):
        return 32 - 25 * np.log10(angle_deg)
    return 0 if is_ku else -10


@pytest.mark.parametrize(
    ("standard", "first_deg", "envelope_dbi"),
    [
        ("fcc-25.209", 1.5, lambda angle_deg: fcc_dbi(angle_deg, False)),
        ("fcc-25.209-ku", 1.5, lambda angle_deg: fcc_dbi(angle_deg, True)),
        ("itu-s.465", 114 * 20**-1.09, lambda angle_deg: 32 - 25 * np.log10(angle_deg) if angle_deg < 48 else -10),
    ],
)
def test_an_envelope_is_just_under_its_standard(standard, first_deg, envelope_dbi):
    (mask,) = EarthStation(standard=standard).applied(panel(40, 40), 0).beams[0].masks
    angles_deg = np.union1d(np.geomspace(first_deg, 180, 5000), [7, 9.2, 19.1, 48])
    under_db = [envelope_dbi(at) for at in angles_deg] - np.interp(angles_deg, mask.off_axis_deg, mask.at_most_dbi)
    assert mask.off_axis_deg[0] == pytest.approx(first_deg, abs=1e-3)
    assert under_db.min() > -1e-3 and np.percentile(under_db, 99.5) < 0.06


def test_steps_lie_around_the_aim_or_to_either_side_of_it_in_a_plane():
    steps = SteppedSidelobes(from_deg=10, near_db=-25, far_from_deg=50, far_db=-45, steps=2)
    (around,) = steps.applied(panel(), 0).beams
    assert [ceiling_db(around, at, 77) for at in (9, 11, 31, 51)] == [None, -25, -35, -45]
    (line,) = steps.applied(panel(rows=1, planes_deg=[0], steer_deg=[45, 0]), 0).beams
    assert [ceiling_db(line, at, 0) for at in (-6, 14, 34, 45, 56, 89)] == [-45, -35, -25, None, -25, -35]
    assert ceiling_db(line, 60, 90) is None


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: SteppedSidelobes(far_from_deg=5), "far_from_deg"),
        (lambda: SteppedSidelobes(far_from_deg=120), "far_from_deg"),
        (lambda: SteppedSidelobes.parse({"far_db": -10}), "far_db"),
        (lambda: Isoflux(sidelobes_from_deg=30), "sidelobes_from_deg"),
        (lambda: CosecantFan.parse({"to_deg": 3}), "to_deg"),
        (lambda: SectorNull(direction_deg=(2, 0)), "masks[0]"),
    ],
)
def test_a_mask_that_cannot_be_names_its_field(make, field):
    with pytest.raises(InputError) as caught:
        make().applied(panel(), 0)
    assert caught.value.field == field


def test_any_beam_can_take_any_shape():
    covering = {"masks": [{"off_axis_deg": [0, 89], "at_least_db": -9}], "coverage_dbi": 3}
    starts = [panel(1, 1, steer_deg=[90, 10], hpbw_deg=5), panel(8, 1, planes_deg=[0], eirp_db=-3), panel(**covering)]
    starts += [kind().applied(panel(), 0) for kind in GENERATORS.values()]
    starts += [SectorNull(direction_deg=(0, 0)).applied(with_shape(panel(), 0, "difference"), 0)]
    rng = np.random.default_rng(2)
    for design in starts:
        for shape in rng.permutation(2 * get_args(Shape)).tolist():
            design = with_shape(design, 0, shape)
            assert design.beams[0].shape == shape


def test_a_new_shape_keeps_the_masks_that_it_can():
    design = SectorNull(direction_deg=(50, 0)).applied(SectorNull(direction_deg=(12, 0)).applied(panel(), 0), 0)
    custom = with_shape(design, 0, "custom")
    assert [mask.around_deg for mask in custom.beams[0].masks] == [None, (50, 0)]
    assert with_shape(custom, 0, "pencil").beams[0].masks == design.beams[0].masks[1:]
