"""A doubt that an import leaves is part of the design."""

import zipfile

import pytest

from tests.coupled import line_of
from workbench import evaluate, export, load, make_codebook, play, save
from workbench.cli import main
from workbench.exchange.formats.registry import FORMATS
from workbench.model.codebook import Aim
from workbench.model.doubts import with_doubts
from workbench.model.edits.coupling_edits import without_data
from workbench.model.edits.revision import with_beam, with_frequency

FEED = {"phase": {"per": "element", "shared": False, "bits": 6}, "steering": "phase_shifters"}
BEAM = {"name": "b", "shape": "pencil", "sll_db": -8, "planes_deg": [0]}
SURE = line_of(4, feed=FEED, calibration=[(0.1, 1.0)] * 4).replace(beams=[BEAM])
DOUBTED = with_doubts(SURE, "calibration", ["the channels may be\nswapped"])
SAID = "a doubt about the calibration: the channels may be swapped"


def test_it_qualifies_the_verdict_and_is_saved(tmp_path):
    save(DOUBTED, tmp_path / "a.json")
    evaluation = evaluate(with_beam(load(tmp_path / "a.json"), 0, steer_deg=(5, 0)))
    assert evaluation.meets_spec and evaluation.verdict_text.endswith(", with a doubt about the calibration")
    assert evaluation.warnings.count(SAID) == 1 and evaluation.to_dict()["doubts"] == [SAID]
    assert "doubt" not in evaluate(SURE).verdict_text


def test_it_goes_when_its_data_go():
    assert without_data(DOUBTED, "calibration").doubts == with_doubts(DOUBTED, "calibration").doubts == ()
    assert with_frequency(DOUBTED, 4e9).code_warnings == []


@pytest.mark.parametrize("name", [name for name, writer in FORMATS.items() if writer.applies(DOUBTED)])
def test_it_goes_with_every_export(name, tmp_path, capsys):
    save(DOUBTED, tmp_path / "a.json")
    path = tmp_path / f"out{FORMATS[name].suffix}"
    assert main(["export", str(tmp_path / "a.json"), "-o", str(path), "--format", name]) == 0
    assert SAID in capsys.readouterr().err
    if name == "workbook":
        with zipfile.ZipFile(path) as book:
            assert any(SAID.encode() in book.read(each) for each in book.namelist())
    elif name in ("elements", "feed", "json", "c-header", "hfss-array", "cst"):
        assert "a doubt about the calibration" in path.read_text("utf-8")
        if name != "c-header":
            assert main(["import", str(path), "--into", str(tmp_path / "a.json"), "-o", str(tmp_path / "b.json")]) == 0


def test_it_goes_with_a_codebook_and_over_the_link(tmp_path):
    book = make_codebook(DOUBTED, [Aim.at("a", 0, 0), Aim.at("b", 10, 0)], generations=1, workers=1)
    assert book.meets_spec and book.verdict_text.endswith("with a doubt about the calibration")
    assert book.warnings.count(SAID) == 1
    for name in "beams", "codes", "elements", "feed", "json":
        export(book, tmp_path / "out", name)
        assert SAID in (tmp_path / "out").read_text("utf-8")
    sent = []
    play(book, sent.append, dwell_s=0)
    assert [SAID in codes.warnings for codes in sent] == [True, True]
