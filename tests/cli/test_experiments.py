"""`workbench study`, `tradeoff` and `papers`."""

import csv
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import workbench
from tests.cli.killing import run_until_killed
from tests.designs import PER_ELEMENT, design_of, grid, pencil
from tests.reference import plain_cut_figures
from workbench.cli import main
from workbench.cli.commands import papers
from workbench.exchange.store.journal import FileJournal
from workbench.synthesis.experiments import executors
from workbench.synthesis.optimizers.ga import GeneticAlgorithm

STUDY = ["study", "design.json", "--optimizers", "pso,ga", "--runs", "2", "--evaluations", "300"]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Trials run on a thread here, which spares each test the start of a process."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WORKBENCH_JOURNAL_DIR", str(tmp_path / "journal"))
    monkeypatch.setattr(executors, "LocalPool", lambda _: ThreadPoolExecutor(1))
    workbench.save(
        design_of(grid(8), pencil(name="=beam", fnbw_deg=42), feed={"amplitude": PER_ELEMENT}), "design.json"
    )


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))


def kept_runs():
    return list(Path("journal").glob("*.json"))


def test_a_study_writes_its_tables_and_its_best_design(capsys):
    outputs = ["-o", "summary.csv", "--runs-csv", "runs.csv", "--convergence-csv", "curves.csv", "--best", "best.json"]
    assert main([*STUDY, "--optimizers", "pso,few=ga", "--set", "few.population=10", *outputs]) == 0
    assert "Wilcoxon" in capsys.readouterr().out
    summary, runs = rows_of("summary.csv"), rows_of("runs.csv")
    assert [(row["optimizer"], row["generations"]) for row in runs] == [("pso", "7")] * 2 + [("few", "29")] * 2
    assert float(summary[1]["mean"]) == pytest.approx(sum(float(row["cost"]) for row in runs[2:]) / 2)
    assert summary[0]["p_vs_few"] == summary[1]["p_vs_pso"] != ""
    assert rows_of("curves.csv")[-1]["median"] == summary[1]["median"]
    best = min(runs, key=lambda row: float(row["cost"]))
    measured = workbench.evaluate(workbench.load("best.json")).beams["=beam"]
    assert measured.sll_db == pytest.approx(float(best["'=beam: sll_db"]), abs=0.001)
    assert not kept_runs()


@pytest.mark.thorough
def test_a_killed_study_resumes_to_the_same_results(capsys):
    command = [*STUDY, "--runs", "6", "--evaluations", "4000", "--workers", "1", "-o", "study.json"]
    run_until_killed(command, journal_entries=3)
    kept = kept_runs()
    kept[0].write_text('{"design": ')
    assert not Path("study.json").exists()

    def runs():
        assert main(command) == 0
        return [row | {"seconds": 0} for row in json.loads(Path("study.json").read_text())["runs"]]

    resumed = runs()
    assert f"Resuming: {len(kept) - 1} of 12" in capsys.readouterr().err
    assert resumed == runs()
    assert "Resuming" not in capsys.readouterr().err


def test_an_interrupted_study_leaves_older_results_alone(monkeypatch, capsys):
    def keep_one(journal, *entry):
        keep(journal, *entry)
        raise KeyboardInterrupt

    keep = FileJournal.keep
    monkeypatch.setattr(FileJournal, "keep", keep_one)
    Path("old.csv").write_text("old")
    assert main([*STUDY, "-o", "old.csv"]) == 130
    assert "Interrupted after 1 of 4 runs" in capsys.readouterr().err
    assert (Path("old.csv").read_text(), len(kept_runs())) == ("old", 1)
    monkeypatch.setattr(FileJournal, "keep", keep)
    assert main([*STUDY, "--fresh"]) == main([*STUDY, "--seed", "9"]) == 0
    assert "Resuming" not in capsys.readouterr().err


def test_failed_runs_give_status_1_and_only_they_are_repeated(monkeypatch, capsys):
    with monkeypatch.context() as patch:
        patch.setattr(GeneticAlgorithm, "mutated", lambda *_: 1 / 0)
        assert main([*STUDY, "-o", "study.json"]) == 1
    assert "ga, seed 2: ZeroDivisionError" in capsys.readouterr().err
    assert [row["runs"] for row in json.loads(Path("study.json").read_text())["summary"]] == [2, 0]
    assert main(STUDY) == 0
    assert "Resuming: 2 of 4" in capsys.readouterr().err


def test_a_journal_that_cannot_be_written_is_only_a_warning(capsys):
    Path("journal").write_text("in the way")
    assert main(STUDY) == 0
    assert "could not be kept" in capsys.readouterr().err


def test_a_tradeoff_saves_each_points_design():
    command = ["tradeoff", "design.json", "--vary", "steer_deg", "--values", "-10:10:20", "--optimizer", "de"]
    assert main([*command, "--generations", "20", "-o", "curve.csv", "--designs", "points"]) == 0
    rows = rows_of("curve.csv")
    assert [(row["value"], row["beam"]) for row in rows] == [("-10", "'=beam"), ("10", "'=beam")]
    design = workbench.load("points/steer_deg--10.json")
    assert design.beams[0].steer_deg == (-10, 0)
    assert workbench.evaluate(design).beams["=beam"].sll_db == pytest.approx(float(rows[0]["sll_db"]), abs=0.001)


@pytest.mark.thorough
def test_the_taper_papers_result_is_reproduced(capsys):
    assert main(["papers", "taper-free-width", "--runs", "1", "-o", "papers.csv", "--page", "page.md"]) == 0
    head, _, table = Path("page.md").read_text("utf-8").partition("\n## taper-free-width")
    manual = (Path(__file__).parents[2] / "docs" / "paper-results.md").read_text("utf-8")
    assert manual.startswith(head.replace("| 1 runs", "| 20 runs")) and "-39.82" in table
    levels_db = {(row["optimizer"], row["source"]): float(row["sll_db"]) for row in rows_of("papers.csv")}
    for key in ("de", "printed"), ("de", "remeasured"), ("de", "ours"), ("auto", "ours"):
        assert levels_db[key] == pytest.approx(-43.946, abs=0.05)
    assert levels_db["ga", "ours"] > -43
    assert "-39.82" in capsys.readouterr().out


def test_the_cosecant_case_is_checked_in_planes_that_were_not_optimized(monkeypatch):
    monkeypatch.setattr(papers, "load_preset", lambda name: workbench.load_preset(name).replace(generations=2))
    assert main(["papers", "cosecant-pencil", "--runs", "1", "--without-auto", "-o", "all.csv", "--designs", "."]) == 0
    row = next(row for row in rows_of("all.csv") if row["source"] == "ours, other planes")
    design = workbench.load("cosecant-pencil-de.json")
    cuts = [
        plain_cut_figures(design.layout.xy_wl, design.weights[0], design.beams[0], phi, step_deg=0.05)
        for phi in (2.7, 7.8, 12.1)
    ]
    assert float(row["ripple_db"]) == pytest.approx(max(cut["ripple_db"] for cut in cuts), abs=0.05)


def test_a_preset_fills_in_a_study():
    assert main(["study", "--preset", "thin-half", "--optimizers", "degl", "--runs", "1", "-o", "study.json"]) == 0
    written = json.loads(Path("study.json").read_text())
    assert (written["fitness"], written["runs"][0]["evaluations"]) == ("thinning-count", 50 * 51)
    assert written["optimizers"]["degl"]["most_weight"] == 1.15


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["study"], "give a design file"),
        (["study", "design.json"], "--optimizers: is missing"),
        ([*STUDY, "--optimizers", "de,annealing"], "no optimizer 'annealing'"),
        ([*STUDY, "--optimizers", "de,de"], "given twice"),
        ([*STUDY, "--set", "population=9"], "OPTIMIZER.KEY"),
        ([*STUDY, "--set", "ga.population=1"], "ga.population"),
        ([*STUDY, "--fitness", "mine"], "fitness: should be"),
        ([*STUDY, "--runs", "0"], "runs"),
        ([*STUDY, "-o", "design.json"], "the design file itself"),
        ([*STUDY, "-o", "a.csv", "--runs-csv", "a.csv"], "another of the outputs"),
        ([*STUDY, "-o", "nowhere/a.csv"], "folder does not exist"),
        (["tradeoff", "design.json", "--vary", "phase_bits", "--values", "1:3"], "no phase control"),
        (["papers", "taper"], "no preset 'taper'"),
    ],
)
def test_bad_input(arguments, message, capsys):
    assert main(arguments) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["design.json"]


def test_a_scheduler_that_does_not_answer(monkeypatch, capsys):
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert main([*STUDY, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}"]) == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err
