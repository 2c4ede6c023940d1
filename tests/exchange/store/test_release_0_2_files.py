"""Files that release 0.2.0 wrote. Every release must open them: change nothing in tests/fixtures/release-0.2."""

import json
from pathlib import Path

import pytest

from tests.exchange.store.test_version_1_files import assert_holds
from workbench import evaluate, export, load, save
from workbench.cli import main

FIXTURES = Path(__file__).parents[2] / "fixtures" / "release-0.2"
FIGURES = json.loads((FIXTURES / "figures.json").read_text("utf-8"))


def assert_same_figures(found, recorded):
    assert found["meets_spec"] == recorded["meets_spec"]
    for name, figures in recorded["beams"].items():
        assert {key: found["beams"][name][key] for key in figures} == pytest.approx(figures, abs=0.02)


def data_lines(path):
    return [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]


@pytest.mark.parametrize("name", FIGURES)
def test_a_design_opens_whole_with_the_same_figures(name, tmp_path):
    design = load(path := FIXTURES / "designs" / f"{name}.json")
    assert_same_figures(evaluate(design).to_dict(), FIGURES[name])
    save(design, again := tmp_path / "again.json")
    assert_holds(json.loads(again.read_text("utf-8")), json.loads(path.read_text("utf-8")))


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("exports/*.chip-*")), ids=lambda path: path.name)
def test_chips_are_sent_the_same_bytes(path, tmp_path):
    name, format, _ = path.name.split(".")
    export(load(FIXTURES / "designs" / f"{name}.json"), tmp_path / path.name, format)
    assert data_lines(tmp_path / path.name) == data_lines(path)


@pytest.mark.parametrize(
    "path", sorted([*FIXTURES.glob("exports/*.elements.*"), *FIXTURES.glob("exports/*.feed.*")]), ids=lambda p: p.name
)
def test_an_export_is_read_back_with_the_same_figures(path, capsys):
    name = path.name.partition(".")[0]
    main(["evaluate", str(FIXTURES / "designs" / f"{name}.json"), "--excitations", str(path), "--json"])
    assert_same_figures(json.loads(capsys.readouterr().out), FIGURES[name])
