"""Solve a new design, and then offer the step that it most needs."""

from PySide6.QtCore import QObject

from workbench.exchange.first_designs.starter import USUAL_TOLERANCES
from workbench.gui.shell.window import MainWindow
from workbench.gui.state.searches import COUNTED_RECIPE, Search
from workbench.gui.widgets.banner import Notice
from workbench.model.design import Design
from workbench.synthesis.lanes.budget import Budget

# The default jobs are met within the first. A yield on several beams takes the second.
_RECIPE, _LONGER_RECIPE = COUNTED_RECIPE, COUNTED_RECIPE._replace(budget=Budget.parse({"generations": 320}))
# With less room than this under the goal, the usual errors fail most builds.
_THIN_MARGIN_DB = 0.5


class FirstRun(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self._search: Search | None = None
        self._workspace.searches.changed.connect(self._offer_next_step)

    def solve(self, design: Design) -> None:
        self._window.files.open_design(design, modified=True, then=self._start)

    def _start(self) -> None:
        self._window.show_dock("Beam")
        self._search = self._window.optimize(_RECIPE)

    def _offer_next_step(self) -> None:
        if self._search is None or self._search.run:
            return
        search, self._search = self._search, None
        if (result := search.result) is None or result.design is not self._workspace.document.design:
            return
        margin_db = result.evaluation.margin_db
        if not result.evaluation.meets_spec and search.recipe is _RECIPE and not search.was_stopped:
            self._workspace.notify("The specification is not met yet, so a longer search follows. Stop ends it.")
            self._search = self._window.optimize(_LONGER_RECIPE)
        elif not result.evaluation.meets_spec:
            text = "The specification is not met yet. Search on, or ease what Figures names as being in the way."
            self._workspace.noticed.emit(Notice(text, "Search On", self._search_on))
        elif result.design.tolerances is None and margin_db is not None and margin_db < _THIN_MARGIN_DB:
            text = "The sidelobes stand right at their goal, so small errors in a real build will lift them over it."
            self._workspace.noticed.emit(Notice(text, "Allow for Build Errors", self._allow_for_errors))

    def _search_on(self) -> None:
        self._window.optimize(self._workspace.searches.recipe._replace(resume=True))

    def _allow_for_errors(self) -> None:
        if self._workspace.try_change("Change tolerances", lambda design: design.replace(tolerances=USUAL_TOLERANCES)):
            self._window.show_dock("Optimizer")
            self._search = self._window.optimize(_RECIPE)
