"""Trace a trade-off curve of the open design. A click on a point loads its design."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QTableView

from workbench.exchange.store.experiment_files import write_results, write_table
from workbench.gui.plots.canvas import Canvas
from workbench.gui.plots.saving import ask_to_save_plot
from workbench.gui.research.batch_dialog import BatchDialog
from workbench.gui.research.study_tables import cells_of
from workbench.gui.research.tradeoff_plots import draw_curve
from workbench.gui.saving import Writers
from workbench.gui.shell.window import MainWindow
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField, FlagField, TextField
from workbench.gui.widgets.parameter_form import KindForm
from workbench.gui.widgets.parts import button, filled, strip
from workbench.gui.widgets.table import Column, TableView
from workbench.gui.widgets.text import Label
from workbench.model.errors import InputError
from workbench.synthesis.experiments.batch import Batch, Ending
from workbench.synthesis.experiments.tradeoff import Tradeoff, TradeoffResult
from workbench.synthesis.experiments.trial import Trial
from workbench.synthesis.experiments.varied_values import QUANTITIES, parse_values, suggested_values
from workbench.synthesis.optimizers.registry import DEFAULT_OPTIMIZER, OPTIMIZERS, make_optimizer

_COLUMNS = {
    "sll_db": "Sidelobes (dB)",
    "sky_sll_db": "All sky (dB)",
    "directivity_dbi": "Directivity (dBi)",
    "eirp_db": "EIRP (dB)",
    "on": "Elements on",
    "holds_limits": "Limits held",
    "meets_spec": "Spec met",
}
_PLOTS = {"sll_db": "Sidelobes", "directivity_dbi": "Directivity", "eirp_db": "EIRP", "on": "Elements"}
_AIMS = {
    "margin": "the lowest sidelobes",
    "fewest_elements": "the fewest elements",
    "directivity": "the most directivity",
    "eirp": "the most EIRP",
}
_TABLE_ROWS = 5


class TradeoffDialog(BatchDialog):
    manual_page = "studies#trade-off-curves"

    def __init__(self, window: MainWindow, workspace: Workspace) -> None:
        super().__init__(window, workspace, "Trade-off Curve")
        add, quantities = self.form.add_row, ChoiceField({key: each.title for key, each in QUANTITIES.items()})
        add("Vary", "The value that is varied", quantity=quantities)
        add("Values", "A list such as 2, 3, 5; or FIRST:LAST; or FIRST:LAST:STEP", values=TextField())
        add("", "Leave the other beams as they are", beam=FlagField("Only in the beam on screen"))
        self.add_run_rows("At each point; the best is kept", 1, "seconds")
        self.form.add_heading("method", "Optimizer")
        self.method = KindForm("", "What solves each point", list(OPTIMIZERS.values()))
        self.method.set_value(make_optimizer(DEFAULT_OPTIMIZER))
        filled(self.settings, self.method, None)
        self.loaded: float | None = None
        self.plots = {key: Canvas(_COLUMNS[key], self.workspace.theme) for key in _PLOTS}
        self._savers, (sidelobes, *others) = {}, self.plots.values()
        for key, plot in self.plots.items():
            plot.show_grid()
            plot.clicked.connect(lambda value, _: self.load_nearest(value))
            save = partial(ask_to_save_plot, self.workspace, plot, _PLOTS[key])
            self._savers[key] = button(f"Save {_PLOTS[key]}…", "Save that plot as PNG or SVG", save)
        self.table = TableView("Points")
        self.table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        for signal in self.table.clicked, self.table.activated:
            signal.connect(lambda cell: self.load_nearest(self.outcome.rows()[cell.row()]["value"]))
        gains = filled(QHBoxLayout(), *others, grow=others)
        saving = strip(Label("Hollow: a limit is not held.", tone="muted"), None, *self._savers.values())
        filled(self.results, sidelobes, gains, self.table, saving, grow=[sidelobes, gains])
        quantities.edited.connect(self._suggest_values)
        self.workspace.document.opened.connect(self._suggest_quantity)
        self._suggest_quantity()
        self.redraw()

    def plan(self) -> tuple[Sequence[Trial], Callable[[Sequence[Ending]], Any]]:
        design, quantity = self.workspace.shown, self.form.entered("quantity")
        is_one_beam = self.form.entered("beam") and not QUANTITIES[quantity].control
        plan = Tradeoff.parse(
            {"design": design, "quantity": quantity, "values": parse_values(self.form.entered("values"))}
            | {"beam": design.beams[self.workspace.view.beam].name if is_one_beam else None}
            | {"optimizer": self.method.parameters.value(), **self.run_fields()}
        )
        try:
            trials = plan.trials
        except InputError as error:
            if error.field == "optimizer":
                raise
            raise (
                InputError(error.cause, "quantity") if error.field == quantity else InputError(str(error), "values")
            ) from None
        self.loaded = None
        return trials, partial(TradeoffResult, plan)

    def finished_outcome(self, outcome: TradeoffResult, batch: Batch) -> TradeoffResult:
        return outcome.share_solutions(batch.stopping.is_set)

    def redraw(self) -> None:
        result = self.outcome
        self.heading.setText(
            f"{result.plan.design.name}, for {_AIMS[result.objective]}. Click a point to load its design."
            if result
            else "Choose what to vary in the open design, and press Start."
        )
        unused = "eirp_db" if result and result.objective == "fewest_elements" else "on"
        for key, plot in self.plots.items():
            plot.setVisible(key != unused)
            self._savers[key].setVisible(key != unused)
            draw_curve(plot, result, key, self.loaded, self.workspace.theme)
        self.table.setVisible(result is not None)
        if result:
            rows = result.rows()
            self.table.set_columns(
                [
                    Column("value", "Value", [f"{row['value']:.10g}" for row in rows], result.title),
                    Column("beam", "Beam", cells_of(rows, "beam"), left=True),
                    *(Column(key, title, cells_of(rows, key), decimals=2) for key, title in _COLUMNS.items()),
                ]
            )
            self.table.show_rows(min(len(rows), _TABLE_ROWS))

    def writers(self) -> Writers:
        result = self.outcome
        return {
            "Table of points": (".csv", lambda path: write_table(path, result.rows())),
            "Everything": (".json", lambda path: write_results(path, [], result.to_dict())),
        }

    def load_nearest(self, value: float) -> None:
        points = self.outcome.points if self.outcome else []
        point = min(points, key=lambda point: abs(point.value - value), default=None)
        if point and point.outcome:
            self.load_design(point.outcome.design, f"Load the point at {point.value:g}")
            self.loaded = point.value
            self.redraw()

    def _suggest_quantity(self) -> None:
        suitable = [quantity for quantity in QUANTITIES if suggested_values(self.workspace.shown, quantity)]
        self.form.set_values(
            quantity="sll_db" if self.workspace.shown.objective in ("directivity", "eirp") else suitable[0]
        )
        self._suggest_values()

    def _suggest_values(self) -> None:
        quantity = self.form.entered("quantity")
        self.form.clear_error()
        self.form.set_values(values=suggested_values(self.workspace.shown, quantity))
        self.form.set_rows_visible(not QUANTITIES[quantity].control, "beam")
