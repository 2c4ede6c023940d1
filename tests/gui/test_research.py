"""The dialogs for studies, trade-off curves and the papers."""

import json
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from tests.gui.user import wait_until
from workbench import evaluate, load_preset
from workbench.gui.research.presets_dialog import PresetsDialog
from workbench.gui.research.study_dialog import StudyDialog
from workbench.gui.research.tradeoff_dialog import TradeoffDialog
from workbench.synthesis.experiments import executors


@pytest.fixture(autouse=True)
def journal(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_JOURNAL_DIR", str(tmp_path / "journal"))


@pytest.fixture
def on_a_thread(monkeypatch):
    monkeypatch.setattr(executors, "LocalPool", lambda _: ThreadPoolExecutor(1))


def opened(user, command, kind, **values):
    user.command(command)
    dialog = user.dialog(kind)
    for key, value in values.items():
        user.enter(dialog.form.fields[key], value)
    return dialog


def choose_case(user, title):
    dialog = opened(user, "Papers", PresetsDialog)
    dialog.cases.setCurrentItem(dialog.cases.findItems(title, Qt.MatchFlag.MatchExactly)[0])
    return dialog


def test_a_study_is_shown_saved_and_loaded(user, on_a_thread, tmp_path):
    dialog = opened(user, "Compare Optimizers", StudyDialog, runs=2, budget=300)
    user.click(dialog.contenders.copy_button)
    user.enter(dialog.contenders.forms["de-2"].fields["population"], 10)
    user.click(dialog.start_button)
    assert user.shown_cells(dialog.summary, "optimizer") == ["de", "jade", "pso", "de-2"]
    assert dialog.convergence.sketch.texts == ["de", "jade", "pso", "de-2"]
    user.click(dialog.save_button)
    user.choose_file(tmp_path / "study.json", "Everything")
    saved = json.loads((tmp_path / "study.json").read_text())
    assert saved["optimizers"]["de-2"]["population"] == 10
    assert user.shown_cells(dialog.summary, "mean") == [f"{row['mean']:.3f}" for row in saved["summary"]]
    user.document.path = tmp_path / "open.json"
    user.command("Save")
    user.click(dialog.save_button)
    chooser = user.dialog(QFileDialog)
    chooser.setOption(QFileDialog.Option.DontConfirmOverwrite)
    user.choose_file(tmp_path / "open.json", "Everything")
    assert "the design file itself" in dialog.banner.message.text()
    assert "beams" in json.loads((tmp_path / "open.json").read_text())
    for page in dialog.boxes, dialog.p_values, dialog.runs:
        dialog.tabs.setCurrentWidget(page)
        user.settle()
    assert dialog.boxes.sketch.is_drawn and not dialog.boxes.sketch.texts
    assert user.shown_cells(dialog.p_values, "p_vs_de")[1] == f"{saved['summary'][1]['p_vs_de']:.3g}"
    assert user.shown_cells(dialog.runs, "seed") == ["1", "2"] * 4
    dialog.summary.selectRow(2)
    user.click(dialog.load_button)
    assert user.design.found_by.optimizer == "pso"
    user.command("Undo")
    assert user.design.excitation is None


@pytest.mark.thorough
def test_a_cancelled_study_goes_on_and_closing_the_window_ends_it(user):
    dialog = opened(user, "Compare Optimizers", StudyDialog, runs=1000, budget=300, workers=1)
    dialog.start_button.click()
    wait_until(lambda: dialog.progress.value() >= 3)
    user.click(dialog.cancel_button)
    done = sum(map(int, user.shown_cells(dialog.summary, "runs")))
    assert f"Cancelled after {done} of 3,000 runs" in dialog.count.text()
    dialog.start_button.click()
    wait_until(lambda: dialog.batch.recalled)
    assert dialog.batch.recalled == done


def test_bad_settings_are_shown_and_nothing_starts(user):
    dialog = opened(user, "Compare Optimizers", StudyDialog, runs=0)
    user.click(dialog.start_button)
    assert "greater than or equal to 1" in dialog.form.error.text()
    user.enter(dialog.form.fields["runs"], 2)
    user.enter(dialog.form.fields["workers"], 0)
    user.click(dialog.start_button)
    assert "from 1 to" in dialog.form.error.text()
    user.enter(dialog.contenders.forms["de"].fields["population"], 2)
    user.click(dialog.start_button)
    assert dialog.banner.message.text().startswith("de.population")
    assert dialog.outcome is None


@pytest.mark.thorough
def test_a_click_on_a_tradeoff_curve_loads_that_design(user, on_a_thread):
    dialog = opened(
        user, "Trade-off Curve", TradeoffDialog, quantity="phase_bits", values="2, 40", unit="generations", budget=5
    )
    user.click(dialog.start_button)
    assert "phase_bits = 40" in dialog.form.error.text().lower()
    user.enter(dialog.form.fields["values"], "2:4:2")
    user.click(dialog.start_button)
    plot = dialog.plots["sll_db"]
    user.click_at(SimpleNamespace(canvas=plot), 3.8, sum(plot.view.viewRange()[1]) / 2)
    assert user.design.feed.phase.bits == 4
    measured = [beam.directivity_dbi for beam in evaluate(user.design).beams.values()]
    assert list(map(float, user.shown_cells(dialog.table, "directivity_dbi")[2:])) == pytest.approx(measured, abs=0.006)


def test_a_case_opens_with_its_optimizer_and_takes_an_overlay(user):
    dialog = choose_case(user, "Ring taper, free beamwidth")
    user.click(dialog.open_button)
    user.command("Optimize")
    user.await_runs()
    assert float(user.figures()["Sidelobe level"][1].split()[0]) == pytest.approx(-43.95, abs=0.05)
    assert "Fitness: -43.9" in user.note
    dialog = choose_case(user, "Ring taper, free beamwidth")
    dialog.table.selectRow(1)
    user.click(dialog.overlay_button)
    assert "published, ga" in user.panel("Cut").canvas.sketch.texts


def test_a_published_excitation_loads_only_where_it_reproduces(user):
    dialog = choose_case(user, "Half thinned")
    assert not dialog.load_button.isEnabled()
    dialog = choose_case(user, "Ring-switched pencil pair")
    user.click(dialog.load_button)
    assert user.figures()["Sidelobe level"][1] == "-22.76 dB"


def test_a_case_sets_up_its_study(user):
    user.click(choose_case(user, "Steered cosecant-squared and pencil pair").study_button)
    trials, _ = user.dialog(StudyDialog).plan()
    assert [trial.method.name for trial in trials] == ["de", "ga", "pso", "firefly"] * 20
    assert (trials[0].budget.generations, trials[0].method.crossover_rate) == (2000, 0.2)
    assert (trials[0].design, trials[0].method.fitness) == (load_preset("cosecant-pencil").design, "cosecant")
    assert user.figures()["Deviation Δ"][1].endswith(" dB")
