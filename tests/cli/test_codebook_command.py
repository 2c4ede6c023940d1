import json
from pathlib import Path

import pytest

from tests.cli.killing import run_until_killed
from tests.codebooks import scanner
from tests.designs import grid
from tests.reference import read_elements
from workbench.cli import main
from workbench.exchange.store.design_file import save


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_JOURNAL_DIR", str(tmp_path / "journal"))
    monkeypatch.chdir(tmp_path)
    mask = {"off_axis_deg": [0, 2], "around_deg": [45, 0], "at_most_db": -9}
    save(scanner(grid(8), planes_deg=[0], masks=[mask]), "design.json")
    return tmp_path


@pytest.mark.thorough
def test_a_killed_book_resumes_and_is_taken_as_a_design_is(folder, capsys):
    names = ["a", "b", "c", "d", "e", "jammed"]
    rows = (f"{name},{azimuth},0\n" for name, azimuth in zip(names, (-30, -20, -10, 0, 10, 45), strict=True))
    (folder / "aims.csv").write_text("name,az_deg,el_deg\n" + "".join(rows))
    command = ["codebook", "design.json", "--directions", "aims.csv", "-o", "book.json"]
    command += ["--optimizer", "de", "--generations", "2", "--workers", "1"]
    run_until_killed(command, journal_entries=2)
    assert not Path("book.json").exists()
    assert main(command) == 1
    printed = capsys.readouterr()
    assert "Resuming: " in printed.err and "Flagged: jammed" in printed.out and not list(folder.glob("journal/*"))

    assert main(["evaluate", "book.json", "--json"]) == 1
    of_book = json.loads(capsys.readouterr().out)
    main(["evaluate", "design.json", "--json"])
    of_design = json.loads(capsys.readouterr().out)
    assert of_book.keys() == of_design.keys() and list(of_book["beams"]) == names
    assert of_book["beams"]["jammed"].keys() == of_design["beams"]["pencil"].keys()
    assert main(["export", "book.json", "-o", "elements.csv", "--format", "elements"]) == 1
    assert "'jammed'" in capsys.readouterr().err
    assert list(read_elements((folder / "elements.csv").read_text())) == names


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give either --directions"),
        ("--azimuth -30:30", "--azimuth: should be one angle or FIRST:LAST:STEP"),
        ("--azimuth -30:30:0", "--azimuth: the step should be above 0"),
        ("--elevation 20:-20:5", "--elevation: the first angle, 20°, is above the last"),
        ("--azimuth nan", "--azimuth: should be from -90° to 90°"),
        ("--azimuth -30:30 --crossover 0", "--crossover: should be from"),
        ("--azimuth 0 --seconds -1", "--seconds: "),
        ("--azimuth 0 --workers 0", "workers: should be from 1"),
        ("--directions absent.csv", "absent.csv: cannot be read"),
        ("--azimuth 0 -o design.json", "is the design file itself"),
    ],
)
def test_bad_input_writes_nothing(arguments, message, capsys):
    assert main(["codebook", "design.json", "-o", "book.json", *arguments.split()]) == 2
    assert message in capsys.readouterr().err and not Path("book.json").exists()
