"""`workbench coupling` and `workbench correct`, and the manual's way from a simulator's exports to codes."""

import csv
import json
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.coupled import line_of
from workbench import evaluate, load, load_example, save
from workbench.cli import main

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(autouse=True)
def plain(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(line_of(1), "plain.json")


def rows_of(name):
    return list(csv.DictReader(Path(name).read_text("utf-8").splitlines()))


def test_dipoles_are_fitted_shown_reported_and_removed(capsys):
    assert main(shlex.split("coupling plain.json --dipoles --tuned -o a.json --ports ports.csv --json")) == 0
    printed = json.loads(capsys.readouterr().out)["beams"]["pencil"]["ports"][0]
    assert printed["vswr"] == float(rows_of("ports.csv")[0]["vswr"]) == pytest.approx(73.13 / 50, abs=1e-3)
    main(["export", "a.json", "-o", "a.pdf"])
    assert "a VSWR of 1.46" in " ".join(page.extract_text() for page in PdfReader("a.pdf").pages)
    assert main(shlex.split("coupling a.json --remove dipoles -o a.json")) == 0
    assert load("a.json") == load("plain.json") and "The dipoles were removed" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("coupling plain.json --tuned", "--tuned: needs --dipoles"),
        ("coupling plain.json --dipoles --ground-wl -1", "--ground-wl: should be greater"),
        ("coupling plain.json --scan scan.csv", "has no S-parameters"),
        ("coupling plain.json --polarization x", "--polarization: needs port patterns or dipoles"),
        ("coupling plain.json --dipoles --ports a.csv --scan a.csv", "a.csv: is another of the outputs"),
        ("coupling plain.json --dipoles --cuts out", "out: is another of the outputs"),
        ("correct plain.json --cuts out", "out: is another of the outputs"),
        ("correct plain.json", "nothing to correct"),
        ("export plain.json --format nec", "dipoles"),
    ],
)
def test_bad_input_writes_nothing(line, message, capsys):
    assert main([*shlex.split(line), "-o", "out"]) == 2
    assert message in capsys.readouterr().err and [path.name for path in Path().iterdir()] == ["plain.json"]


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
@pytest.mark.thorough
def test_the_manuals_whole_way(tmp_path):
    runpy.run_path(str(DOCS / "make_coupling_examples.py"))["main"](tmp_path, False)
    block = re.search(r"```sh\n(.*?)```", (DOCS / "guide-simulator.md").read_text("utf-8"), re.S)[1]
    for line in block.replace("--seconds 5", "--generations 40 --workers 1").splitlines():
        assert main(shlex.split(line)[1:]) == 0, line
    sidelobes = [row for row in rows_of("overlay.csv") if float(row["angle_deg"]) <= 0]
    uncorrected, corrected = (max(float(row[f"{key}_db"]) for row in sidelobes) for key in ("uncorrected", "corrected"))
    assert corrected < -33 and uncorrected > -27


@pytest.mark.parametrize("name", ["port-patterns", "s-parameters", "coupled-dipoles", "measured-parts", "heights"])
def test_the_examples_meet_their_specifications(name):
    assert evaluate(load_example(name)).meets_spec
