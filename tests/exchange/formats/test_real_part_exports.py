"""Heights, groups, measured parts, warnings and names in what is written, and in reading it back."""

import csv
import io
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from openpyxl import load_workbook
from scipy.io import loadmat

from tests.designs import PER_ELEMENT, design_of, grid, pencil, randomly_excited
from workbench import export, import_file, save
from workbench.cli import main
from workbench.cli.console import joined_lists, prepare_console

RNG = np.random.default_rng(4)
ATTENUATOR = np.column_stack([-2 * np.arange(8) - 1 + RNG.normal(0, 0.3, 8), 4.0 * np.arange(8)])
SHIFTER = np.column_stack([RNG.normal(-4, 0.5, 8), 45 * np.arange(8) + RNG.normal(0, 5, 8)])
CALIBRATION = RNG.normal(0, (1, 20), (6, 2))
POSITIONS = np.column_stack([design_of(grid(3, 2)).layout.xy_wl, [0, 0.3, 0.7, 0.1, 0.4, 0.8]])
BUILT = randomly_excited(
    design_of(
        {"kind": "points", "positions": POSITIONS.tolist(), "groups": [1, 1, 2, 2, 5, 5]},
        pencil(steer_deg=[20, 0]),
        feed={
            "amplitude": {"per": "group", "shared": True, "bits": 3, "step_db": 2, "measured": ATTENUATOR.tolist()},
            "phase": PER_ELEMENT | {"bits": 3, "measured": SHIFTER.tolist()},
        },
        calibration=CALIBRATION.tolist(),
        frequency_hz=299_792_458,
    ),
    1,
)
NAMES = "Süd 30° ≥ λ/2", "=1+1"
NAMED = design_of(grid(2), *(pencil(name=name) for name in NAMES), feed={"switch": PER_ELEMENT}, name="Réseau")


def table(design, path, format):
    export(design, path, format)
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8"))))


def test_real_values_stand_beside_the_nominal_ones(tmp_path):
    rows = table(BUILT, tmp_path / "table.csv", "elements")
    for row, position, channel in zip(rows, POSITIONS, CALIBRATION, strict=True):
        gain_db, phase_deg = ATTENUATOR[int(row["attenuator_code"])] + SHIFTER[int(row["phase_code"])] + channel
        assert float(row["real_gain_db"]) == pytest.approx(gain_db, abs=1e-5)
        assert (float(row["real_phase_deg"]) - phase_deg + 1) % 360 == pytest.approx(1, abs=1e-5)
        assert (float(row["z_wl"]), float(row["z_mm"])) == pytest.approx((position[2], 1000 * position[2]))
    first = table(BUILT, tmp_path / "feed.csv", "feed")[2]
    assert (first["drives"], rows[-1]["group"]) == ("group 5", "5")
    assert float(first["pencil real gain_db"]) == pytest.approx(ATTENUATOR[int(first["pencil code"]), 0], abs=1e-5)


@pytest.mark.parametrize(
    "format", ["elements", "feed", "json", "workbook", "matlab", "hfss-sources", "hfss-array", "cst"]
)
def test_an_export_of_measured_parts_reads_back_as_the_same_settings(format, tmp_path):
    export(BUILT, tmp_path / "file", format)
    design = import_file(tmp_path / "file", BUILT.replace(excitation=None)).design
    assert design.weights == pytest.approx(BUILT.weights)


@pytest.mark.parametrize("format", ["elements", "matlab"])
def test_heights_and_groups_read_back_as_a_new_design(format, tmp_path):
    ideal = BUILT.replace(calibration=None, feed={"phase": PER_ELEMENT}, excitation=None)
    export(ideal, tmp_path / "file", format)
    design = import_file(tmp_path / "file").design
    assert np.array(design.array.positions) == pytest.approx(POSITIONS) and design.array.groups == ideal.array.groups
    assert design.weights == pytest.approx(ideal.weights) and design.beams[0].steer_deg == pytest.approx((20, 0))


@pytest.mark.parametrize("format", ["elements", "feed", "json", "c-header", "matlab", "workbook"])
def test_codes_that_do_not_steer_never_leave_without_the_warning(format, tmp_path, capsys):
    design = design_of(grid(4), pencil(name="*/ up", steer_deg=[20, 0]), feed={"phase": PER_ELEMENT | {"bits": 4}})
    save(design, tmp_path / "design.json")
    main(["export", str(tmp_path / "design.json"), "-o", str(path := tmp_path / "codes"), "--format", format])
    assert "Warning: the codes do not steer '*/ up'" in capsys.readouterr().err
    told = {
        "feed": lambda: next(csv.DictReader(io.StringIO(path.read_text())))["warning"],
        "json": lambda: json.loads(path.read_text())["warnings"][0],
        "c-header": lambda: path.read_text().partition("*/")[0],
        "matlab": lambda: loadmat(path, appendmat=False)["warnings"][0, 0][0],
        "workbook": lambda: load_workbook(io.BytesIO(path.read_bytes())).active["A2"].value,
    }
    assert format == "elements" or "separate, exact steering" in " ".join(told[format]().replace("*", "").split())


def test_names_survive_for_scripts_and_for_excel(tmp_path):
    assert table(NAMED, tmp_path / "plain.csv", "elements")[0]["beam"] == NAMES[0]
    export(NAMED, tmp_path / "marked.csv", bom=True)
    assert (tmp_path / "marked.csv").read_bytes() == b"\xef\xbb\xbf" + (tmp_path / "plain.csv").read_bytes()
    export(NAMED, tmp_path / "book.xlsx")
    cells = load_workbook(tmp_path / "book.xlsx")["Element table"]["A"]
    assert [(cell.value, cell.data_type) for cell in cells[1::2]] == [(name, "s") for name in NAMES]
    export(NAMED, tmp_path / "named.mat")
    assert [each[0] for each in loadmat(tmp_path / "named.mat")["beams"][0]] == list(NAMES)
    for name in "marked.csv", "book.xlsx", "named.mat":
        assert [beam.name for beam in import_file(tmp_path / name).design.beams] == list(NAMES)


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs GNU Octave")
def test_octave_loads_the_names_whole_and_saves_what_is_read(tmp_path):
    export(NAMED, tmp_path / "named.mat")
    script = "load named.mat; printf('%s|', name, beams{:}); pos = [0 1 2 3; 0 0 1 1]; save -v7 own.mat pos"
    run = subprocess.run(["octave-cli", "--norc", "--eval", script], cwd=tmp_path, capture_output=True, check=True)
    assert run.stdout.decode().split("|")[:3] == ["Réseau", *NAMES]
    assert import_file(tmp_path / "own.mat", unit="wl").design.layout.xy_wl.tolist() == [[0, 0], [1, 0], [2, 1], [3, 1]]


def test_a_western_console_spells_out_what_it_cannot_show(monkeypatch):
    monkeypatch.setattr("sys.stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252", newline=""))
    prepare_console()
    print("θ ≤ 30°, −3 dB ≥ λ/2, Łódź é")
    console.flush()
    assert console.buffer.getvalue().decode("cp1252") == "theta <= 30°, -3 dB >= lambda/2, ?ódz é\n"


def test_a_list_of_columns_may_start_with_a_dash():
    assert joined_lists(["a.txt", "--columns", "-,x,y", "-o", "b"]) == ["a.txt", "--columns=-,x,y", "-o", "b"]


def test_a_c_header_keeps_each_channels_place_when_a_group_is_left_out(tmp_path):
    export(BUILT, tmp_path / "codes.h")
    listed = (tmp_path / "codes.h").read_text().partition("array_attenuator_codes")[2].partition("};")[0]
    codes = [int(code, 16) for code in re.findall(r"0x\w+", listed)]
    rows = table(BUILT, tmp_path / "feed.csv", "feed")[:3]
    assert len(codes) == 5 and [codes[int(row["channel"]) - 1] for row in rows] == [
        int(row["pencil code"]) for row in rows
    ]
