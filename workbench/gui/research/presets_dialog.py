"""The papers' cases: open one with its own optimizer, rerun its study, or look at its published excitation."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialog, QListWidget

from workbench.exchange.store.presets import Preset, load_preset, preset_names
from workbench.gui.research import STUDY_DIALOG
from workbench.gui.shell.tools import show_tool
from workbench.gui.shell.window import MainWindow
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.parts import beside, button, stacked, strip
from workbench.gui.widgets.table import Column, TableView
from workbench.gui.widgets.text import Label
from workbench.model.design import Design
from workbench.pattern.measure.checks import FIGURE_TITLES, figure_text
from workbench.synthesis.experiments.study_plan import labelled
from workbench.synthesis.lanes.budget import Budget


class PresetsDialog(QDialog):
    def __init__(self, window: MainWindow, workspace: Workspace) -> None:
        super().__init__(window)
        self.setWindowTitle("Papers")
        self._main, self._workspace = window, workspace
        self._presets = [load_preset(name) for name in preset_names()]
        self.cases, self.table = QListWidget(), TableView("Optimizers and printed results")
        self.cases.setAccessibleName("Cases")
        self.cases.addItems([preset.design.name for preset in self._presets])
        self.cases.setFixedWidth(self.cases.sizeHintForColumn(0) + 30)
        self.table.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self._paper, self._setup, self._notes = Label(wrap=True), Label(wrap=True), Label(tone="muted", wrap=True)
        self.open_button = button("Open Case", "With the selected optimizer ready for Optimize", self.open_case)
        self.study_button = button(
            "Set Up Study…", "Open the case, and its comparison of optimizers", self.set_up_study
        )
        tip = "the excitation that the paper prints for the selected optimizer, where it reproduces"
        self.load_button = button("Load Published", f"Open the case with {tip}", self.load_published)
        self.overlay_button = button("Overlay Published", f"Draw over the open design's cuts {tip}", self.overlay)
        details = self._paper, self._setup, Label("Printed results", name="heading"), self.table, self._notes
        actions = self.open_button, self.study_button, self.load_button, self.overlay_button
        closing = strip(*actions, None, button("Close", "Close this dialog", self.reject))
        self.setLayout(beside(self.cases, stacked(*details, None, closing)))
        self.cases.currentRowChanged.connect(self._show_case)
        self.table.selectionModel().selectionChanged.connect(self._show_choice)
        self.cases.setCurrentRow(0)
        self.resize(1000, 400)

    @property
    def preset(self) -> Preset:
        return self._presets[self.cases.currentRow()]

    @property
    def label(self) -> str:
        """Of the selected optimizer."""
        return list(self.preset.optimizers)[min(self.table.selected_rows(), default=0)]

    def open_case(self) -> None:
        self._open(self.preset.design)

    def load_published(self) -> None:
        self._open(self.preset.published[self.label])

    def set_up_study(self) -> None:
        preset = self.preset
        self._open(preset.design, lambda: show_tool(self._main, STUDY_DIALOG).take_preset(preset))

    def overlay(self) -> None:
        document, design = self._workspace.document, self.preset.published[self.label]
        if all(pin.design != design for pin in document.pins):
            document.pin(f"published, {self.label}", design)
        self.accept()

    def _open(self, design: Design, then: Callable[[], object] = lambda: None) -> None:
        preset, searches = self.preset, self._workspace.searches
        method = labelled(preset.optimizers)[self.label].replace(fitness=preset.fitness)
        budget = Budget.parse({"generations": preset.generations})

        def take_recipe() -> None:
            searches.set_recipe(searches.recipe._replace(method=method, budget=budget, resume=False))
            then()

        self.accept()
        self._main.files.open_design(design, then=take_recipe)

    def _show_case(self) -> None:
        preset = self.preset
        population = next(iter(preset.optimizers.values()))["population"]
        self._paper.setText(preset.paper)
        self._setup.setText(f"Fitness: {preset.fitness}. Population {population}, {preset.generations} generations.")
        self._notes.setText(preset.notes)
        self.table.set_columns(_printed_columns(preset))
        self.table.show_rows(len(preset.optimizers))
        self.table.selectRow(0)
        self._show_choice()

    def _show_choice(self) -> None:
        printed = self.preset.printed.get(self.label)
        for action in self.load_button, self.overlay_button:
            action.setEnabled(bool(printed and printed.excitation))


def _printed_columns(preset: Preset) -> list[Column]:
    """A cell has a value for each beam."""
    printed = [preset.printed.get(label) for label in preset.optimizers]
    columns = [Column("optimizer", "Optimizer", list(preset.optimizers), left=True)]
    for key in next(iter(preset.printed.values())).figures:
        values = [[value for value in each.figures[key] if value is not None] if each else [] for each in printed]
        texts = [
            " / ".join(figure_text(key, round(value) if key == "off" else value) for value in own) for own in values
        ]
        columns.append(Column(key, FIGURE_TITLES[key], texts, "As printed, which is not always as measured"))
    return columns
