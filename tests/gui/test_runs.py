import threading
from typing import ClassVar, Literal

import pytest
from pydantic import Field

from tests.gui.samples import grid, rings
from tests.gui.user import wait_until
from workbench.gui.panels.run_status import PreparingStrip
from workbench.gui.state.searches import Recipe
from workbench.gui.widgets.parameter_form import ParameterForm
from workbench.model.value import Flag, Number, Value, Whole
from workbench.pattern.measure.evaluation import Evaluation
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.lane import Method
from workbench.synthesis.optimizers.registry import OPTIMIZERS
from workbench.synthesis.problem.ranking import rank
from workbench.synthesis.runs.run import Result


def test_the_optimizer_its_parameters_the_budget_and_the_seed_are_chosen(user):
    panel = user.fill("Optimizer", measure="generations", amount=15, seed=9, workers=1)
    for method in [*OPTIMIZERS.values(), OPTIMIZERS["de"]]:
        user.enter(panel.method.choice, method)
        assert user.workspace.searches.recipe.method == method()
    form = panel.method.parameters
    user.enter(form.fields["strategy"], "best/1/exp")
    user.enter(form.fields["population"], 2)
    assert "6" in form.error.text() and form.error.isVisible()
    user.enter(form.fields["population"], 20)
    user.fill("Optimizer", amount=0)
    assert panel.form.error.isVisible() and panel.fields["amount"].text() == "15"
    user.command("Optimize")
    user.await_runs()
    found = user.design.found_by
    assert (found.optimizer, found.seed, found.generations) == ("de", 9, 15)
    assert (found.parameters["strategy"], found.parameters["population"]) == ("best/1/exp", 20)


def test_the_form_is_built_from_any_fields(qtbot):
    class Knobs(Value):
        size: Whole = Field(3, ge=1, le=9, description="How many.")
        level_db: Number | None = None
        polish: Flag = True
        rule: Literal["a", "b"] | None = None

    qtbot.addWidget(form := ParameterForm(Knobs()))
    assert form.value() == Knobs() and "At least 1, at most 9" in form.fields["size"].toolTip()
    form.set_value(chosen := Knobs(size=9, level_db=-3.5, polish=False, rule="b"))
    assert form.value() == chosen and form.fields["level_db"].text() == "-3.5 dB"


def test_runs_go_at_once_share_the_plot_and_the_best_is_kept(user):
    first, second = user.start_run(), user.start_run()
    wait_until(lambda: first.improvements and second.improvements)
    assert len(user.workspace.searches.running) == 2 and second.recipe.seed == 2
    user.stop_runs()
    assert {first.label, second.label} <= set(user.panel("Convergence").canvas.sketch.texts)
    best = min(rank(search.result.evaluation, 1) for search in (first, second))
    assert rank(user.workspace.measurement.evaluation, 1) == best


def test_a_result_never_overwrites_an_edit(user):
    search = user.start_run()
    wait_until(lambda: search.improvements)
    user.fill("Beam", sll_db=-33)
    edited = user.design
    user.stop_runs()
    assert user.design is user.workspace.shown is edited and "History" in user.note
    assert search.result.design.beams[0].sll_db == -20


def test_opening_another_design_stops_the_run_and_keeps_its_result_apart(user):
    search = user.start_run()
    wait_until(lambda: user.window.files.is_unsaved)  # The best so far is on screen.
    user.window.files.open_design(grid())
    user.answer("Discard")
    user.await_runs()
    assert user.design.name == "Grid" and user.design.excitation is None and search.result


def test_continue_never_returns_a_worse_excitation(user):
    user.start_run(generations=150)
    user.await_runs()
    before = rank(user.workspace.measurement.evaluation)
    user.fill("Optimizer", amount=1)
    user.command("Continue")
    user.await_runs()
    assert user.design.found_by.continued and rank(user.workspace.measurement.evaluation) <= before


def test_results_are_listed_pinned_compared_restored_and_removed(user):
    results = []
    for generations in 2, 80:
        search = user.start_run(generations=generations)
        user.await_runs()
        results.insert(0, search.result)
    history = user.panel("History")
    assert user.shown_cells(history.table, "margin") == [f"{each.evaluation.margin_db:.2f}" for each in results]
    history.table.setCurrentIndex(user.cell(history.table, 1, "pin"))
    user.press("Space", history.table)
    assert "#1 de, seed 1" in user.panel("Cut").canvas.sketch.texts
    history.table.selectRow(1)
    user.click(history.compare_button)
    table = user.dialog().table
    row = user.shown_cells(table, "figure").index("pencil: Directivity")
    for key, result in zip(("On screen", "#1 de, seed 1"), results, strict=True):
        assert user.shown_cells(table, key)[row] == f"{result.evaluation.beams['pencil'].directivity_dbi:.2f} dBi"
    user.dialog().reject()
    user.click(history.restore_button)
    assert user.design is results[1].design
    user.command("Undo")
    user.click(history.remove_button)
    assert user.design is results[0].design and user.shown_cells(history.table, "run") == ["#2 de, seed 1"]


def test_the_bound_and_the_obstacle_are_shown(user, monkeypatch):
    monkeypatch.setattr(Result, "bound_text", "within 0.4 dB of the limit", raising=False)
    monkeypatch.setattr(Result, "bound_assumptions", "continuous amplitudes", raising=False)
    monkeypatch.setattr(Evaluation, "obstacle_text", "The ripple is in the way", raising=False)
    user.start_run(generations=2)
    user.await_runs()
    figures = user.panel("Figures")
    assert "0.4 dB" in figures.bound.text() and "continuous amplitudes" in figures.bound.toolTip()
    assert "ripple is in the way" in figures.notes.text()
    user.fill("Beam", fnbw_deg=50)
    assert not figures.bound.isVisible()


class Faulty(Method):
    name: ClassVar[str] = "faulty"

    def lane_count(self, workers, budget):
        return 2

    def drive(self, lane):
        yield
        raise ZeroDivisionError("in a worker")


def test_an_exception_in_a_worker_is_shown_and_the_window_lives_on(user):
    user.expects_fault = True
    user.workspace.searches.start(Recipe(Faulty(), Budget(seconds=3600)))
    user.await_runs()
    assert "ZeroDivisionError: in a worker" in user.error and "Traceback" in user.window.banner.details
    assert user.design == rings()
    user.workspace.jobs.start(lambda: [][0])
    user.settle()
    assert "IndexError" in user.error
    user.start_run(generations=5)
    user.await_runs()
    assert user.design.found_by.optimizer == "de"


def test_a_failed_measurement_shows_no_figures(user, monkeypatch):
    user.expects_fault = True
    monkeypatch.setattr("workbench.gui.state.measurement.measure", lambda *_, **__: 1 / 0)
    user.fill("Beam", sll_db=-30)
    assert user.panel("Figures").verdict.text() == "Could not be measured"
    assert user.figures()["Sidelobe level"] == ("≤ -30.00 dB", "…", "")


def test_work_is_stopped_and_awaited_on_close(user):
    stopping, ended = threading.Event(), []
    user.workspace.jobs.start(lambda: ended.append(stopping.wait()), lambda _: pytest.fail(), stop=stopping.set)
    user.window.close()
    wait_until(lambda: user.has_finished)
    assert ended == [True]


def test_a_run_that_waits_for_its_kernels_shows_their_progress_by_the_plot(user, monkeypatch):
    monkeypatch.setattr("workbench.synthesis.runs.run.COMPILER.progress", lambda *_: (3, 40))
    user.start_run()
    strip = user.window.findChild(PreparingStrip)
    wait_until(strip.isVisible)
    assert (strip.bar.value(), strip.bar.maximum()) == (3, 40)
    user.stop_runs()
    assert not strip.isVisible()
