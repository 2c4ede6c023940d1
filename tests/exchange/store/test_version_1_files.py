"""Files that the first release wrote. Every release must open them: add to tests/fixtures/v1, but change nothing."""

import json
from pathlib import Path

import pytest

from tests.reference import assert_figures_confirmed, read_elements
from workbench.cli import main
from workbench.exchange.formats.codes.element_table import element_table
from workbench.exchange.store.design_file import load
from workbench.exchange.store.journal import FileJournal
from workbench.pattern.measure.evaluation import evaluate
from workbench.synthesis.experiments.trial import Outcome

FIXTURES = Path(__file__).parents[2] / "fixtures" / "v1"
FIGURES = json.loads((FIXTURES / "figures.json").read_text("utf-8"))

# The first release did not count a pencil's shoulders, so these may since have risen. A plain sum checks them instead.
SHOULDERED = {"sll_db", "sky_sll_db"}


def assert_same_figures(found, recorded):
    assert found["beams"].keys() == recorded["beams"].keys()
    for name, figures in recorded["beams"].items():
        now = {key: found["beams"][name][key] for key in figures}
        for key in SHOULDERED & figures.keys() if "pointing_loss_db" in figures else ():
            assert figures[key] is None or now[key] > figures[key] - 0.02
            now[key] = figures[key]
        assert now == pytest.approx(figures, abs=0.02)


def assert_holds(whole, written):
    if isinstance(written, dict):
        for key, value in written.items():
            assert_holds(whole[key], value)
    elif isinstance(written, list):
        for kept, value in zip(whole, written, strict=True):
            assert_holds(kept, value)
    else:
        assert (whole["name"] if isinstance(whole, dict) else whole) == written  # A part may be written as its name.


@pytest.mark.parametrize("name", FIGURES)
def test_a_design_opens_whole_with_the_same_figures(name):
    design = load(path := FIXTURES / "designs" / f"{name}.json")
    head = {"format": "array-workbench-design", "version": 1}
    assert_holds(head | design.model_dump(mode="json"), json.loads(path.read_text("utf-8")))
    assert_same_figures(found := evaluate(design).to_dict(), FIGURES[name])
    assert found["meets_spec"] == FIGURES[name]["meets_spec"]
    if design.element.kind != "table" and not design.failed_elements:
        assert_figures_confirmed(evaluate(design), read_elements(element_table(design)))


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("exports/*")), ids=lambda path: path.name)
def test_an_export_is_read_back_with_the_same_figures(path, capsys):
    name = path.name.partition(".")[0]
    main(["evaluate", str(FIXTURES / "designs" / f"{name}.json"), "--excitations", str(path), "--json"])
    assert_same_figures(json.loads(capsys.readouterr().out), FIGURES[name])


def test_a_finished_run_of_a_study_is_recalled(tmp_path, monkeypatch):
    (tmp_path / "run-finished.json").write_bytes((FIXTURES / "journal" / "run-finished.json").read_bytes())
    monkeypatch.setenv("WORKBENCH_JOURNAL_DIR", str(tmp_path))
    outcome = Outcome.parse(FileJournal().recall("finished"))
    assert outcome.end.generations == 5
    assert_same_figures(evaluate(outcome.design).to_dict(), outcome.figures)
