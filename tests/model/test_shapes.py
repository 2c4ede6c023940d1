"""Curved arrays and turned elements, against their geometry."""

import json

import numpy as np
import pytest
from scipy.spatial import KDTree

from tests.designs import design_of, grid, pencil
from workbench import InputError, evaluate, load, make_array, save
from workbench.cli import main
from workbench.model.edits.hand_edits import with_moved
from workbench.model.edits.revision import with_frequency
from workbench.model.layout.shapes import SHAPES
from workbench.model.sky.direction import unit_vector
from workbench.model.sky.direction_systems import COMPASS, SYSTEMS
from workbench.pattern.measure.layout_warnings import layout_warnings

START = design_of(grid(4), pencil(), frequency_hz=3e9)


def made(kind, **sizes):
    layout = make_array(START, kind, **sizes).layout
    return layout.xyz_wl, layout.frames[:, 2], layout.frames[:, 0]


@pytest.mark.parametrize("kind", SHAPES)
def test_each_is_about_half_a_wavelength_apart_and_stays_editable(kind, tmp_path):
    design = make_array(START, kind)
    places = np.unique(design.layout.xyz_wl, axis=0)
    gaps = KDTree(places).query(places, 2)[0][:, 1]
    assert 0.35 < gaps.min() <= gaps.max() < 0.56 and not layout_warnings(design).overlapping.size
    assert (design.sky == "whole") == (kind not in ("crossed", "rotated"))
    save(design, tmp_path / "design.json")
    assert load(tmp_path / "design.json") == design
    scaled = with_frequency(design, 4.5e9, keeps_millimetres=True)
    assert scaled.array.shape and scaled.layout.xyz_wl == pytest.approx(1.5 * design.layout.xyz_wl, abs=1e-6)
    moved = with_moved(design, 0, (9, 9))
    assert moved.array.shape is None and moved.layout.frames == pytest.approx(design.layout.frames)


def test_an_arc_and_a_cylinder():
    xyz, facing, axis = made("arc", columns=3, rows=2, span_deg=180, radius_wl=2, row_spacing_wl=1)
    assert xyz == pytest.approx(np.array([[x, y, z] for y in (-0.5, 0.5) for x, z in ((-2, 0), (0, 2), (2, 0))]))
    assert facing == pytest.approx(xyz * [0.5, 0, 0.5]) and axis[1] == pytest.approx([1, 0, 0])
    xyz, facing, axis = made("cylinder", columns=8, radius_wl=3, upright="z", turn_deg=90, staggered=True)
    assert 3 * facing == pytest.approx(xyz * [1, 1, 0], abs=1e-8) and axis == pytest.approx(np.eye(3)[[2] * 32])
    assert np.degrees(np.arccos(facing[0] @ facing[8])) == pytest.approx(22.5)


def test_normals_stand_at_right_angles_to_the_surface():
    xyz, facing, _ = made("cone", base_radius_wl=3, top_radius_wl=1, height_wl=4)
    assert ((xyz - [0, 4, 0]) * facing).sum(axis=1) == pytest.approx(0, abs=1e-8)  # to each line from the apex
    assert (facing[:, 1] > 0).all()
    xyz, facing, _ = made("dome", radius_wl=2, rim_deg=60)
    assert xyz == pytest.approx(2 * facing, abs=1e-8) and 0.5 < facing[:, 2].min() < 0.51
    xyz, facing, _ = (each.reshape(3, -1, 3) for each in made("faces", faces=3, tilt_deg=20, radius_wl=4))
    assert np.ptp((xyz * facing).sum(axis=2), axis=1) == pytest.approx(0, abs=1e-8)
    assert facing[0, 0] == pytest.approx([0, np.sin(np.radians(20)), np.cos(np.radians(20))])


def test_crossed_pairs_and_sequential_rotation():
    xyz, _, axis = made("crossed", columns=2, rows=1, turn_deg=-45)
    assert xyz[:, 0] == pytest.approx([-0.25, -0.25, 0.25, 0.25])
    assert np.degrees(np.arctan2(axis[:, 1], axis[:, 0])) == pytest.approx([-45, 45, -45, 45])
    axis = made("rotated", columns=2, rows=2)[2]
    assert np.degrees(np.arctan2(axis[:, 1], axis[:, 0])) % 360 == pytest.approx([0, 90, 270, 180])


def test_a_wide_arc_is_a_line():
    line = design_of(grid(8), pencil(), element={"kind": "cosine", "exponent": 1})
    arc = make_array(line, "arc", columns=8, span_deg=1)
    line_dbi, arc_dbi = (next(iter(evaluate(each).beams.values())).directivity_dbi for each in (line, arc))
    assert arc_dbi == pytest.approx(line_dbi, abs=0.02)


def test_the_command_and_a_file_written_by_hand(tmp_path, capsys):
    save(START, path := tmp_path / "design.json")
    assert main(["array", "cylinder", str(path), "-o", str(path), "--columns", "12", "--crossed"]) == 0
    assert "No element shades another" in capsys.readouterr().out
    assert main(["array", "cylinder", str(path), "-o", str(path), "--rows", "2"]) == 0
    assert len(load(path).layout) == 48
    assert main(["array", "arc", str(path), "-o", str(path), "--span-deg", "400"]) == 2
    assert "--span-deg" in capsys.readouterr().err
    data = json.loads(path.read_text())
    data["array"]["shape"]["rows"] = 3
    path.write_text(json.dumps(data))
    with pytest.raises(InputError, match=r"array\.positions: differs from what 'shape' gives"):
        load(path)
    path.write_text(json.dumps(data | {"array": {"kind": "points", "shape": data["array"]["shape"]}}))
    assert len(load(path).layout) == 72


@pytest.mark.parametrize(
    ("kind", "sizes", "message"),
    [
        ("ball", {}, "kind: should be one of"),
        ("cylinder", {"columns": 5000, "rows": 5000}, "more than the limit"),
        ("arc", {"span_deg": 0.01}, "beyond the limit"),
        ("faces", {"step_deg": 100}, "step_deg: can be 90° at most"),
    ],
)
def test_bad_sizes(kind, sizes, message):
    with pytest.raises(InputError, match=message):
        make_array(START, kind, **sizes)


def test_directions_behind_and_by_the_compass():
    assert unit_vector(SYSTEMS["az_el"].direction(150, 0, is_whole=True)) == pytest.approx([0.5, 0, -(0.75**0.5)])
    assert SYSTEMS["az_el"].pair((150, 180)) == (-150, 0)
    assert unit_vector(COMPASS.direction(90, 30)) == pytest.approx([0.75**0.5, 0, 0.5])
    assert COMPASS.pair((-20, 90)) == (180, 70)
