"""`workbench chips` and `workbench play`, and the examples on their pages."""

import shlex
import subprocess

import pytest
from pypdf import PdfReader

from tests.adar1000 import Board, miss_deg, table_rows
from tests.chip_designs import XY_WL, book_of, panel, panel_codes
from tests.receiver import STRICT, Receiver, needs_receiver
from tests.test_docs import blocks
from workbench import load, save
from workbench.cli import main
from workbench.exchange.chips.fitting import fit_chips
from workbench.exchange.store.codebook_file import save_codebook


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(panel(), "panel.json")


def run(line):
    return main(shlex.split(line))


@pytest.mark.thorough
def test_fit_export_and_report(tmp_path, capsys):
    assert run("chips panel.json --path transmit --per-select 2 -o fitted.json") == 0
    assert "gain law is assumed" in capsys.readouterr().out
    assert run("export fitted.json --format chip-registers -o writes.csv") == 0
    board = Board([(at // 8, at // 4 % 2, at % 4) for at in range(30)])
    board.send_rows(table_rows((tmp_path / "writes.csv").read_text()))
    assert miss_deg(board.weights("transmit"), XY_WL, 15, -90) < 0.4
    save(fit_chips(panel(beams=panel().beams[:1]), path="transmit"), "one.json")
    assert run("export one.json -o report.pdf") == 0
    text = " ".join(page.extract_text() for page in PdfReader("report.pdf").pages)
    assert "8 x ADAR1000, transmit path" in text and "29, 30, spare, spare" in text and "has met a real chip" in text
    assert run("chips fitted.json --remove -o bare.json") == 0 and load("bare.json") == panel()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("chips panel.json --chip ADAR9 -o out", "choose ADAR1000"),
        ("chips panel.json --map none.csv -o out", "none.csv: cannot be read"),
        ("chips panel.json --per-select 0 -o out", "per_select"),
        ("export panel.json --format chip-memory -o out", "none are fitted"),
        ("play panel.json", "--port: is needed"),
        ("play panel.json --port out --baud 5", "baud"),
        ("play panel.json --port out", "cannot be opened"),
    ],
)
def test_bad_input(tmp_path, capsys, line, message):
    assert run(line) == 2 and message in capsys.readouterr().err and not (tmp_path / "out").exists()


@needs_receiver
def test_play(tmp_path, capsys, monkeypatch):
    with Receiver(tmp_path) as receiver:
        assert run(f"play panel.json --port {receiver.port} --beam down --beam right --dwell 0 --cycles 2") == 0
        assert receiver.beams == [panel_codes("down"), panel_codes("right")] * 2
        assert capsys.readouterr().out.startswith("Applied beam 3: down\n")
        monkeypatch.setattr("workbench.cli.commands.play._print_sent", lambda _: receiver.pull_cable())
        assert run(f"play panel.json --port {receiver.port} --loop --dwell 0") == 3
        assert "the connection is lost" in capsys.readouterr().err


@needs_receiver
def test_a_book_is_played_but_too_large_for_the_memory(tmp_path, capsys):
    save_codebook(book_of(fit_chips(panel()), 122), "book.json")
    assert run("export book.json --format chip-memory -o out") == 2 and not (tmp_path / "out").exists()
    assert "122 beams do not fit the 121 positions" in capsys.readouterr().err
    with Receiver(tmp_path) as receiver:
        assert run(f"play book.json --port {receiver.port} --beam 'beam 121'") == 1
        assert [beam["number"] for beam in receiver.beams] == [121]
    assert "misses the specification: 'beam 5'" in capsys.readouterr().err


@needs_receiver
def test_the_saved_receiver_needs_no_library_and_is_not_overwritten(tmp_path):
    assert run("play --save-receiver firmware") == 0
    subprocess.run(["cc", *STRICT, "-ffreestanding", "-c", "firmware/beam_link.c"], check=True)
    (tmp_path / "firmware" / "beam_link.c").write_text("mine")
    assert run("play --save-receiver firmware") == 2 and (tmp_path / "firmware" / "beam_link.c").read_text() == "mine"


def test_the_manuals_python_examples():
    names = {}
    for block in blocks("chips.md", "python") + blocks("link.md", "python"):
        exec(block, names)
    assert [len(codes.writes) for codes in names["heard"]] == [30 * 3 + 9 * 3] * 4
