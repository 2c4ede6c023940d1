"""Layouts whose elements are turned, in and out."""

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench import InputError, export, import_file, make_array
from workbench.exchange.formats.registry import FORMATS
from workbench.model.sky.direction import unit_vector

TURN_DEG = np.arange(-150, 181, 30)
NORMALS = np.column_stack([np.sin(np.radians(TURN_DEG)), 0 * TURN_DEG, np.cos(np.radians(TURN_DEG))])


def table(head, *columns):
    return "\n".join(
        [f"x_wl,y_wl,z_wl,{head}", *(",".join(map(str, row)) for row in np.column_stack([NORMALS, *columns]))]
    )


@pytest.mark.parametrize(
    "text",
    [
        table("nx,ny,nz", NORMALS),
        table("Normal X,Normal Y,Normal Z", 3 * NORMALS),
        table("n_x,n_y,n_z", NORMALS),
        table("normal_az,normal_el", TURN_DEG, 0 * TURN_DEG),
        table("normal theta (rad),normal phi (rad)", np.radians(abs(TURN_DEG)), np.pi * (TURN_DEG < 0)),
    ],
)
def test_elements_face_as_the_table_says(read, text):
    imported = read(text)
    layout = imported.design.layout
    assert layout.xyz_wl == pytest.approx(NORMALS) and layout.frames[:, 2] == pytest.approx(NORMALS)
    assert layout.frames[:, 1] == pytest.approx(np.eye(3)[[1] * 12])  # Each stands upright, at the back too.
    assert imported.design.sky == "whole" and not any("not read" in note for note in imported.notes)


def test_a_column_of_rotations(read):
    frames = read("x_wl,y_wl,rotation\n0,0,0\n1,0,90\n2,0,-45\n").design.layout.frames
    assert frames[:, 0] == pytest.approx(unit_vector((90, [0, 90, -45])).T)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x_wl,y_wl,nx,ny,nz\n0,0,0,0,1\n1,0,0,0,0\n", "line 3, facing: is a zero vector"),
        ("x_wl,y_wl,nx,nz\n0,0,0,1\n1,0,0,1\n", "not that vector's y"),
        ("x_wl,y_wl,axis_x,axis_y,axis_z\n0,0,1,0,0\n1,0,0,0,1\n", "line 3, axis: lies along the facing"),
        ("x_wl,y_wl,rotation\n0,0,0\n1,0,1.571\n", "--angle: is needed"),
    ],
)
def test_bad_vectors(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_csts_angles(read):
    head = "# unit: meters\n# design frequency: 3e8 Hz\n# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma\n"
    frames = read(head + "2\t1\t0\t0\t1\t0\t90\t30\t0\n1\t0\t0\t0\t1\t0\t0\t0\t90\n").design.layout.frames
    assert frames[:, 2] == pytest.approx(np.array([[0, 0, 1], [0, 0.5, 0.75**0.5]]))
    assert frames[0, 0] == pytest.approx([0, 1, 0])


@pytest.mark.parametrize("name", ["elements", "cst", "matlab", "json", "positions"])
def test_exports_keep_the_facings_and_the_beam(tmp_path, name):
    start = design_of(grid(4), pencil(), frequency_hz=3e9, feed={"phase": PER_ELEMENT, "steering": "phase_shifters"})
    design = make_array(start, "cylinder", columns=12, rows=3, turn_deg=30)
    design = design.replace(beams=[design.beams[0].replace(steer_deg=(130, 10))])
    export(design, path := tmp_path / f"array{FORMATS[name].suffix}", name)
    found = import_file(path, frequency_hz=3e9).design
    assert found.layout.frames == pytest.approx(design.layout.frames, abs=1e-8)
    if name != "positions":
        assert found.beams[0].steer_deg == pytest.approx((130, 10), abs=1.5)
        assert import_file(path, design).design.weights == pytest.approx(design.weights, abs=1e-6)
    assert "cannot turn" in FORMATS["hfss-array"].warnings(design)[0]
