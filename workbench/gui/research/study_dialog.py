"""Compare optimizers on the open design."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import Any, get_args

from PySide6.QtWidgets import QTabWidget

from workbench.exchange.store.experiment_files import write_results, write_table
from workbench.exchange.store.presets import Preset
from workbench.gui.plots.canvas import Canvas
from workbench.gui.plots.saving import ask_to_save_plot
from workbench.gui.research.batch_dialog import BatchDialog
from workbench.gui.research.contenders import Contenders
from workbench.gui.research.study_plots import draw_boxes, draw_convergence
from workbench.gui.research.study_tables import p_value_columns, run_columns, summary_columns
from workbench.gui.saving import Writers
from workbench.gui.shell.window import MainWindow
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField
from workbench.gui.widgets.parts import button, filled, strip
from workbench.gui.widgets.table import TableView
from workbench.synthesis.experiments.batch import Ending
from workbench.synthesis.experiments.study_plan import DEFAULT_RUNS, Study, labelled
from workbench.synthesis.experiments.study_result import StudyResult
from workbench.synthesis.experiments.trial import Trial
from workbench.synthesis.problem.fitness import Fitness

_MOST_SUMMARY_ROWS = 7


class StudyDialog(BatchDialog):
    def __init__(self, window: MainWindow, workspace: Workspace) -> None:
        super().__init__(window, workspace, "Study")
        tip = "What every run minimises and is scored by: the design's objective, or a paper's function"
        self.form.add_row("Fitness", tip, fitness=ChoiceField({name: name for name in get_args(Fitness)}))
        self.add_run_rows("Of each optimizer", DEFAULT_RUNS, "evaluations")
        self.contenders = Contenders()
        filled(self.settings, self.contenders, None)
        self.summary, self.p_values, self.runs = TableView("Summary"), TableView("Rank-sum test"), TableView("Runs")
        self.convergence, self.boxes = (Canvas(name, self.workspace.theme) for name in ("Convergence", "Box plot"))
        self.tabs = QTabWidget()
        for page in self.convergence, self.boxes, self.p_values, self.runs:
            self.tabs.addTab(page, page.accessibleName())
        self.convergence.show_grid()
        self.load_button = button("Load Best Design", "Of the selected optimizer, or of all", self.load_best)
        self.plot_button = button("Save Plot…", "As PNG or SVG", self._ask_to_save_plot)
        filled(self.results, self.summary, self.tabs, strip(None, self.load_button, self.plot_button), grow=[self.tabs])
        self.tabs.currentChanged.connect(self.redraw)
        self.redraw()
        # It takes a second, which the window must not wait for when the p-values are first shown.
        self.workspace.jobs.start(partial(import_module, "scipy.stats"))

    def take_preset(self, preset: Preset) -> None:
        self.form.set_values(fitness=preset.fitness, unit="generations", budget=preset.generations, runs=DEFAULT_RUNS)
        self.contenders.set_chosen(labelled(preset.optimizers))

    def plan(self) -> tuple[Sequence[Trial], Callable[[Sequence[Ending]], Any]]:
        study = Study.of(
            self.workspace.shown, self.contenders.chosen(), fitness=self.form.entered("fitness"), **self.run_fields()
        )
        return study.trials, partial(StudyResult, study)

    def redraw(self) -> None:
        result, theme, page = self.outcome, self.workspace.theme, self.tabs.currentWidget()
        self.heading.setText(
            f"{result.study.design.name}. Cost: {result.cost_title}; lower is better."
            if result
            else "Tick the optimizers to compare on the open design, and press Start."
        )
        self.summary.setVisible(result is not None)
        self.load_button.setEnabled(bool(result and result.best()))
        self.plot_button.setEnabled(self.load_button.isEnabled() and isinstance(page, Canvas))
        if result:
            self.summary.set_columns(summary_columns(result, theme))
            self.summary.show_rows(min(len(result.outcomes), _MOST_SUMMARY_ROWS))
        if page is self.convergence:
            draw_convergence(self.convergence, result, theme)
        elif page is self.boxes:
            draw_boxes(self.boxes, result, theme)
        elif page is self.p_values:
            self.p_values.set_columns(p_value_columns(result, theme) if result else [])
        else:
            self.runs.set_columns(run_columns(result) if result else [])

    def writers(self) -> Writers:
        result = self.outcome
        return {
            "Summary table": (".csv", lambda path: write_table(path, result.summary_rows())),
            "Table of runs": (".csv", lambda path: write_table(path, result.run_rows())),
            "Convergence table": (".csv", lambda path: write_table(path, result.convergence_rows())),
            "Everything": (".json", lambda path: write_results(path, [], result.to_dict())),
        }

    def load_best(self) -> None:
        labels = [list(self.outcome.outcomes)[row] for row in self.summary.selected_rows()]
        if best := self.outcome.best(*labels):
            self.load_design(best.design, "Load the study's best")

    def _ask_to_save_plot(self) -> None:
        plot = self.tabs.currentWidget()
        ask_to_save_plot(self.workspace, plot, plot.accessibleName())
