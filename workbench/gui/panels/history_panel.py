"""The results of the runs so far, to be pinned, compared or restored."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from workbench.gui.panel import Panel
from workbench.gui.state.searches import Search
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import Theme
from workbench.gui.widgets.dialogs import show_once
from workbench.gui.widgets.parts import button, strip
from workbench.gui.widgets.table import Column, Entry, TableView
from workbench.gui.widgets.text import readout
from workbench.pattern.measure.checks import figure_text, figure_title
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.verdict import scope_text
from workbench.synthesis.runs.run import Result


class HistoryPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, margin=2)
        self.table, self.hint = TableView("History"), readout()
        self.table.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.restore_button = button(
            "Restore", "Go back to the design as this run left it. It can be undone.", self._restore
        )
        self.compare_button = button("Compare", "Set the selected results beside the design on screen", self._compare)
        self.remove_button = button(
            "Remove", "Take the selected runs off this list and off the convergence plot", self._remove
        )
        self.column.addWidget(strip(self.hint, self.restore_button, self.compare_button, self.remove_button))
        self.column.addWidget(self.table, 1)
        self._listed: list[tuple[Search, Result]] = []
        self.table.entered.connect(self._take_pins)
        self.table.doubleClicked.connect(lambda index: self._restore() if index.column() else None)
        self.table.selectionModel().selectionChanged.connect(self._enable_buttons)
        workspace.searches.changed.connect(self.invalidate)

    def redraw(self) -> None:
        self._listed = [(search, search.result) for search in reversed(self.workspace.searches.all) if search.result]
        results, theme = [result for _, result in self._listed], self.workspace.theme
        figures = [result.evaluation for result in results]
        pinned = [int(any(pin.design is result.design for pin in self.document.pins)) for result in results]
        shown = [theme.accent if result.design is self.workspace.shown else None for result in results]
        verdicts = [theme.good if each.meets_spec else theme.bad for each in figures]
        columns = [
            Column("pin", "Pin", pinned, "Lay this result over the cuts", editable=True, ticks=True),
            Column("run", "Run", [search.label for search, _ in self._listed], left=True, colours=shown),
            Column("spec", "Spec", list(map(_met_text, figures)), colours=verdicts),
            Column("margin", "Margin (dB)", [each.margin_db for each in figures], "Sidelobe goal minus obtained", 2),
            Column("gain", "Dir. (dBi)", [each.directivity_dbi for each in figures], "The least directivity", 2),
            Column("net", "Gain (dBi)", [each.net_gain_dbi for each in figures], "The least, net of attenuators", 2),
            Column("off", "Off", [each.off for each in figures], "The least number of elements off in any beam"),
            Column("seconds", "Time (s)", [result.seconds for result in results], "Searching time", 1),
            Column("bound", "Bound", [result.bound_text.partition(":")[0] for result in results], left=True),
            Column("design", "Design", [result.design.name for result in results], left=True, colours=theme.muted),
        ]
        says_nothing = {
            "off": not any(each.off for each in figures),
            "bound": not any(result.bound_text for result in results),
            "design": all(result.design.name == self.workspace.shown.name for result in results),
        }
        self.table.set_columns([column for column in columns if not says_nothing.get(column.key)])
        self.hint.setText(
            "The one on screen is in blue." if any(shown) else "" if results else "Each run's result is kept here."
        )
        self._enable_buttons()

    def _selected(self) -> list[tuple[Search, Result]]:
        return [self._listed[row] for row in self.table.selected_rows() if row < len(self._listed)]

    def _enable_buttons(self) -> None:
        self.restore_button.setEnabled(len(self._selected()) == 1)
        self.compare_button.setEnabled(bool(self._selected()))
        self.remove_button.setEnabled(bool(self._selected()))

    def _take_pins(self, entries: list[Entry]) -> None:
        for row, _, text in entries:
            search, result = self._listed[row]
            self.document.unpin(*(pin for pin in self.document.pins if pin.design is result.design))
            if text == "1":
                self.document.pin(search.label, result.design)

    def _restore(self) -> None:
        for _, result in self._selected()[:1]:
            self.workspace.searches.restore(result)

    def _remove(self) -> None:
        self.workspace.searches.forget(*(search for search, _ in self._selected()))

    def _compare(self) -> None:
        compared = {search.label: result.evaluation for search, result in self._selected()}
        measurement = self.workspace.measurement
        if measurement.evaluation and measurement.covers_sky:  # noqa: SIM102
            if not any(each.design is self.workspace.shown for each in compared.values()):
                compared = {"On screen": measurement.evaluation} | compared
        show_once(ComparisonDialog(self.window(), compared, self.workspace.theme))


class ComparisonDialog(QDialog):
    """The figures of several results side by side. One that misses its own design's limit is marked."""

    def __init__(self, parent: QWidget, compared: dict[str, Evaluation], theme: Theme) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare Results")
        tables = {label: _figure_texts(evaluation) for label, evaluation in compared.items()}
        titles = list(dict.fromkeys(title for table in tables.values() for title in table))
        columns = [Column("figure", "", titles, left=True)]
        for label, table in tables.items():
            texts = [table.get(title, "") for title in titles]
            columns.append(Column(label, label, texts, colours=[theme.bad if "✗" in text else None for text in texts]))
        self.table, buttons = TableView("Comparison"), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.table.set_columns(columns)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.addWidget(self.table)
        column.addWidget(buttons)
        self.resize(min(300 + 140 * len(tables), 1200), min(110 + self.table.rowHeight(0) * len(titles), 640))


def _met_text(evaluation: Evaluation) -> str:
    return f"met{scope_text(evaluation.design, evaluation.beams)}" if evaluation.meets_spec else "not met"


def _figure_texts(evaluation: Evaluation) -> dict[str, str]:
    texts = {"Specification": ("" if evaluation.meets_spec else "✗ ") + _met_text(evaluation)}
    texts["Sidelobe margin"] = figure_text("margin_db", evaluation.margin_db)
    for check in evaluation.checks:
        if not check.beam:
            texts[check.title] = ("" if check.passed else "✗ ") + check.obtained_text
    for name, figures in evaluation.beams.items():
        for key in evaluation.shown_keys(name):
            texts[f"{name}: {figure_title(key)}"] = figure_text(key, figures.value(key))
        for check in evaluation.checks:
            if check.beam == name and (not check.passed or f"{name}: {check.title}" not in texts):
                texts[f"{name}: {check.title}"] = ("" if check.passed else "✗ ") + check.obtained_text
    return texts
