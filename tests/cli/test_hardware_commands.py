import csv
import json
from pathlib import Path

import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench import load, save
from workbench.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    design = design_of(grid(10), pencil(sll_db=-12, steer_deg=[30, 0]), feed={"amplitude": PER_ELEMENT})
    save(design.replace(frequency_hz=1e10, excitation=design.settings), "d.json")
    Path("xy.csv").write_text("0,0\n15,0\n0,30\n")


@pytest.fixture
def run(capsys):
    return lambda arguments: (main(arguments.split()), *capsys.readouterr())


def test_import(run):
    status, printed, _ = run("import xy.csv -o new.json --unit millimetres --frequency 9.993081933GHz")
    assert status == 0 and "3 elements, 0.5 × 1 λ" in printed and "Note: There is no header" in printed
    assert load("new.json").layout.xy_wl.round(6).tolist() == [[0, 0], [0.5, 0], [0, 1]]


@pytest.mark.parametrize("name", ["elements", "feed", "json", "hfss-sources", "hfss-array", "cst", "matlab"])
def test_every_export_evaluates_as_its_design(name, run):
    assert run(f"export d.json -o out --format {name}")[0] == 0
    assert run("evaluate d.json --excitations out --json")[:2] == run("evaluate d.json --json")[:2]


def test_export_warns_of_a_missed_specification(run):
    save(load("d.json").replace(beams=[pencil(sll_db=-40)]), "d.json")
    status, _, warning = run("export d.json -o ports.csv --format hfss-sources --template P{element}")
    assert (status, Path("ports.csv").read_text().split()[1]) == (1, "P1,1W,0deg")
    assert "the specification is not met: pencil: sll_db" in warning


def test_parts(run):
    assert "PE43711, 7 bits, steps of 0.25 dB, normal logic, LSB first" in run("parts")[1]
    status, printed, _ = run("parts d.json --attenuator pe43711 --phase-shifter HMC647 -o fitted.json")
    assert status == 0 and printed.splitlines()[1].split()[:4] == ["Attenuators", "10", "0", "70"]
    assert (load("fitted.json").feed.amplitude.step_db, load("fitted.json").feed.phase.part.name) == (0.25, "HMC647")


def test_tolerance(run):
    status, printed, _ = run("tolerance d.json --trials 20 --phase-deg 10 --failed-percent 10 --json -o bands.csv")
    result = json.loads(printed)
    assert (status, result["failing"], result["figures"][0]["nominal"]) == (0, 1, pytest.approx(-12.97, abs=0.01))
    peak = next(row for row in csv.DictReader(Path("bands.csv").read_text().splitlines()) if row["angle_deg"] == "30")
    assert (peak["nominal_db"], float(peak["p50_db"])) == ("0", pytest.approx(-1, abs=0.2))
    status, printed, _ = run("tolerance d.json --trials 20 --phase-deg 10 --failed-percent 10 --least-yield 90")
    assert status == 1 and f"Yield {result['yield']:.1%} in 20 trials" in printed


def test_sweep(run):
    status, printed, _ = run("sweep d.json --band 10GHz 12.5e9 --points 2 --json -o sweep.csv")
    assert status == 0 and [point["squint_deg"] for point in json.loads(printed)] == [0, 0, -6.422, 0]
    assert len(Path("sweep.csv").read_text().splitlines()) == 5
    assert "-6.42°" in run("sweep d.json --band-percent 50 --points 2")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("import xy.csv -o out", "xy.csv: --unit: is needed"),
        ("import xy.csv -o out --unit m", "xy.csv: --frequency: is needed"),
        ("import xy.csv -o out --unit yard", "--unit: 'yard' is not a known unit"),
        ("import xy.csv -o out --unit m --frequency nan", "--frequency: should be a number"),
        ("import xy.csv -o out --unit wl --encoding klingon", "--encoding: cannot be read as 'klingon'"),
        ("import xy.csv -o xy.csv --unit wl", "is the imported file itself"),
        ("evaluate d.json --excitations xy.csv --unit wl", "holds no amplitudes or phases"),
        ("parts d.json --attenuator HMC647 -o out", "'HMC647' is not in the catalogue"),
        ("tolerance d.json --phase-deg -1 -o out", "phase_deg: should be greater than or equal to 0"),
        ("tolerance d.json -o d.json", "is the design file itself"),
        ("sweep d.json --band 11GHz 9GHz -o out", "--band: should rise"),
    ],
)
def test_bad_input_writes_nothing(arguments, message, run):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, printed, error = run(arguments)
    assert (status, printed, error.count("\n")) == (2, "", 1) and message in error
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
