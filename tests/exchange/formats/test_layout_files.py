"""Layouts and weights as other programs and people write them."""

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import savemat
from scipy.signal.windows import chebwin

from tests.designs import PER_ELEMENT, design_of, grid
from tests.exchange.pattern_files import report
from workbench import InputError, evaluate, import_file

ONE_METRE = {"frequency_hz": 299_792_458}
XYZ = np.array([[0, 0, 0], [1.5, 0, 0.1], [0, 1, -0.1], [2, 2.5, 0.05]])
TWELVE = design_of(grid(4, 3), feed={"amplitude": PER_ELEMENT, "phase": PER_ELEMENT})


def listed(header, row):
    return "\n".join([header, *(row.format(*xyz, n=n) for n, xyz in enumerate(XYZ, 1))])


SURVEYS = [
    ("name E N U", "a{n} {} {} {}"),
    ("N,E (m),N (m),H (m)", "{n},{},{},{}"),
    ("Northing;Easting;Elevation", "{1};{0};{2}"),
    ("east_m,north_m,up_m", "{},{},{}"),
    ("x,y,height", "{},{},{}"),
    ("Port Label   Data File   X   Y   Z", "p{n} f{n} {} {} {}"),
    ("Element No. X Position Y Position Z Position", "{n} {} {} {}"),
    ("x m y m z m", "{} {} {}"),
    ("Name    X    Y    Z    Turn Angle", "Ant {n}    {}    {}    {}    30"),
    ("x,y,z,comment", "{},{},{}"),
]


@pytest.mark.parametrize(("header", "row"), SURVEYS)
def test_headings_of_surveys_and_of_two_words(header, row, read):
    assert read(listed(header, row), unit="m", **ONE_METRE).design.layout.xyz_wl == pytest.approx(XYZ)


@pytest.mark.parametrize(
    ("header", "row"), [("Feed Port x y z turn", "p{n} {} {} {} 30"), ("port,x,y,z,turn", "{},{},{},30")]
)
def test_rows_that_do_not_line_up_are_never_guessed_at(header, row, read):
    with pytest.raises(InputError, match=r"line 2: has \d cells, but the header has \d; .*--columns"):
        read(listed(header, row), unit="wl")
    columns = ["-", "x", "y", "z", "-"] if " " in header else ["x", "y", "z", "-"]
    assert read(listed(header, row), unit="wl", columns=columns).design.layout.xyz_wl == pytest.approx(XYZ)


def test_heights_are_kept_and_steered_for_or_dropped_on_request(read):
    text = listed("x_wl,y_wl,z_wl,amplitude", "{},{},{},1")
    design = read(text).design
    weights = np.exp(-2j * np.pi * XYZ[:, 2])
    overlap = np.sinc(2 * np.linalg.norm(XYZ[:, None] - XYZ, axis=-1))
    wanted_dbi = 10 * np.log10(16 / (weights.conj() @ overlap @ weights).real)
    assert evaluate(design).beams["pencil"].directivity_dbi == pytest.approx(wanted_dbi, abs=0.01)
    flat = read(text, flatten=True).design.layout
    assert flat.z_wl is None and flat.xy_wl == pytest.approx(XYZ[:, :2])


def test_weights_on_heights_are_radiated_as_they_are(read):
    phase_deg = -360 * XYZ @ [0.3, 0, np.sqrt(0.91)]
    design = read(report(["x_wl", "y_wl", "z_wl", "phase_deg"], *XYZ.T, phase_deg)).design
    assert design.weights[0] == pytest.approx(np.exp(1j * np.radians(phase_deg)), abs=1e-5)


def test_an_upright_panel_is_turned_but_a_line_with_heights_is_not(read):
    panel = report(["y_wl", "z_wl"], [0, 1, 0, 1], [0, 0, 1, 1])
    assert read(panel).design.layout.z_wl is None and read(panel, keep_axes=True).design.layout.z_wl is not None
    arc = read(report(["x_wl", "z_wl"], [-1, 0, 1], [0, 0.4, 0])).design
    assert arc.layout.z_wl.tolist() == [0, 0.4, 0]


@pytest.mark.parametrize(
    ("name", "plane_deg"), [("x_wl", 0), ("y (wl)", 90), ("z_position_wl", 0), ("Position (λ)", 0)]
)
@pytest.mark.filterwarnings("ignore:This window")
def test_a_line_is_measured_in_its_own_plane(name, plane_deg, read):
    design = read(report([name, "weight_norm"], np.arange(8) / 2, chebwin(8, 30))).design
    figures = evaluate(design).beams["pencil"]
    assert design.beams[0].planes_deg == (plane_deg,)
    assert (figures.sll_db, figures.hpbw_deg, figures.fnbw_deg) == pytest.approx((-30, 16.44, 44.85), abs=0.02)


@pytest.mark.parametrize(
    ("array", "axis", "aim_u", "axis_deg"),
    [(grid(8, 8), 0, 0, 0), (grid(16, 4), 1, 0.3, 90), (grid(12), 0, -0.4, 0), (grid(2, 2), 0, 0, 0)],
)
def test_two_halves_in_opposition_are_a_difference_beam(array, axis, aim_u, axis_deg, read):
    xy = design_of(array).layout.xy_wl
    beam = read(
        report(["x_wl", "y_wl", "phase_deg"], *xy.T, 180 * (xy[:, axis] < 0) - 360 * aim_u * xy[:, 0])
    ).design.beams[0]
    assert (beam.shape, beam.axis_deg) == ("difference", pytest.approx(axis_deg, abs=0.3))
    assert beam.steer_uv == pytest.approx((aim_u, 0), abs=1e-3)


@pytest.mark.parametrize("array", [grid(2, 1, 2), grid(2, 2, 1.5), grid(6, 6, 1.2)])
def test_a_grating_lobe_is_no_twin(array, read):
    xy = design_of(array).layout.xy_wl
    assert read(report(["x_wl", "y_wl", "phase_deg"], *xy.T, -36 * xy[:, 0])).design.beams[0].shape == "pencil"


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("failed", "0 1 0 1"),
        ("flagged", "False True False True"),
        ("Ready", "1 0 1 0"),
        ("Dead", " x  x"),
        ("status", "OK failed ok Dead"),
    ],
)
def test_flags_for_failed_elements(name, cells, read):
    text = f"x_wl,y_wl,{name}\n" + "".join(f"{at},0,{cell}\n" for at, cell in enumerate(cells.split(" ")))
    assert read(text).design.failed_elements == (2, 4)
    assert read(text, design_of(grid(2))).design.failed_elements == (2, 4)
    alone = text.replace("x_wl,y_wl", "element,-")
    assert read(alone, design_of(grid(4))).design.failed_elements == (2, 4)


def test_every_column_is_read_or_listed(read):
    notes = read("x_wl,y_wl,amplitude,att_db_ref,x_error,status,,Index 2\n0,0,1,0,0,3,7,1").notes
    assert "Columns not read: att_db_ref, x_error, status, column 7, Index 2." in notes


@pytest.mark.parametrize(
    ("heading", "value", "style", "wanted"),
    [
        ("amplitude (%)", 0.5, "0%", 0.5),
        ("amplitude", 0.5, "0.0%", 0.5),
        ("amplitude (%)", 50, '0"%"', 0.5),
        ("amplitude (%)", 50, "General", 0.5),
        ("power (%)", 0.25, "0%", 0.5),
    ],
)
def test_percent_in_a_workbook(heading, value, style, wanted, tmp_path):
    book = Workbook()
    for row in [["element", heading], *([n, value] for n in range(1, 13))]:
        book.active.append(row)
        book.active.cell(book.active.max_row, 2).number_format = style
    book.save(tmp_path / "weights.xlsx")
    assert import_file(tmp_path / "weights.xlsx", TWELVE).design.weights[0] == pytest.approx([wanted] * 12)


@pytest.mark.parametrize("name", ["Port{0}_T1", "Port{0}_T{0}", "{0}"])
def test_sources_listed_from_a_to_z_with_a_terminated_one(name, read):
    lines = sorted(
        f"{name.format(k)},{'' if k == 5 else f'{k / 12}V'},0deg,{int(k == 5)},50ohm,0ohm" for k in range(1, 13)
    )
    imported = read("\n".join(["Source,Magnitude,Phase,Terminated,Resistance,Reactance", *lines]), TWELVE)
    assert imported.design.weights[0] == pytest.approx([k / 12 * (k != 5) for k in range(1, 13)])
    assert "Columns not read: Resistance, Reactance." in imported.notes


def test_named_elements_without_positions_go_by_their_numbers(read):
    text = "Element,Amplitude (linear)\n" + "".join(sorted(f"E{k},{k / 12}\n" for k in range(1, 13)))
    assert read(text, TWELVE).design.weights[0] == pytest.approx(np.arange(1, 13) / 12)
    with pytest.raises(InputError, match="their order is not the elements'"):
        read(text.replace("E9,", "Spare,"), TWELVE)


W = np.array([1, 0.5j, -0.25, 0.75])


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"pos": XYZ.T, "w": W, "fc": 299_792_458.0}, {"unit": "m"}),
        ({"positions_mm": 1000 * XYZ, "weights": W, "notes": "text"}, ONE_METRE),
        ({"x": XYZ[:, 0], "y": XYZ[:, 1], "z": XYZ[:, 2], "amp": abs(W), "phase_rad": np.angle(W)}, {"unit": "wl"}),
        ({"array": {"P": XYZ, "A": W}, "Q": XYZ + 1}, {"unit": "wl", "variables": ["array.P", "weights=array.A"]}),
    ],
)
def test_another_programs_mat_variables(variables, options, tmp_path):
    savemat(tmp_path / "array.mat", variables, do_compression=True)
    design = import_file(tmp_path / "array.mat", **options).design
    assert design.layout.xyz_wl == pytest.approx(XYZ) and design.weights[0] == pytest.approx(W)


def test_mat_variables_of_unknown_names_are_listed(tmp_path):
    savemat(tmp_path / "array.mat", {"P": XYZ, "Q": W})
    with pytest.raises(InputError, match=r"--variables: is needed: .* P \(4 × 3\), Q \(1 × 4\)"):
        import_file(tmp_path / "array.mat")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"MATLAB 7.3 MAT-file" + bytes(200), "a version 7.3 .mat file"),
        (b"\x89HDF\r\n\x1a\n", "an HDF5 file"),
        (b"%PDF-1.7\n1 0 obj", "a PDF document"),
        ("CM dipole\nCE\nGW 1 9 0 0 0 0 0 1 0.001\n", "a NEC input deck"),
        ("TICRA\n++++\n1\n1 3 2 7\n0 0\n", "a GRASP grid"),
        ("##File Type: Electric near field\n0 0 0\n", "a FEKO near field"),
        ("  0\nSECTION\n  2\nHEADER\n", "a CAD drawing"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(content, name, read):
    with pytest.raises(InputError, match=rf"is {name}.*, which is not read; \w"):
        read(content)
