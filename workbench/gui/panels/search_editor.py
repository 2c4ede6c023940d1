"""What to search for, and how."""

from collections.abc import Callable
from functools import partial
from typing import Any

from workbench.exchange.first_designs.starter import USUAL_TOLERANCES
from workbench.gui.objectives import OBJECTIVES
from workbench.gui.panels.editor import Editor
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField, FlagField, NumberField
from workbench.gui.widgets.parameter_form import KindForm
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.synthesis.lanes.budget import DEFAULT_SECONDS, Budget
from workbench.synthesis.optimizers.registry import OPTIMIZERS
from workbench.synthesis.runs.run import MOST_WORKERS

_FIRST_BUDGETS = {"seconds": DEFAULT_SECONDS, "generations": 1000, "evaluations": 100_000}
_MOST_SEED = 2**32 - 1
_FOLDED = "seed", "workers", "resume", "method"

_RARE_ERRORS = "position_wl", "failed_percent"


class SearchEditor(Editor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        add, self._searches = self.form.add_row, workspace.searches
        tip = "What is made best while every limit is held. All but the first hold the sidelobe goal as a limit too."
        add("Objective", tip, objective=ChoiceField({key: each.title for key, each in OBJECTIVES.items()}))
        self._add_yield_rows()
        self.form.add_heading("run", "Run")
        tip = "How long a run may go on. The same seed and count of generations always give the same result."
        add("Budget", tip, amount=NumberField(), measure=ChoiceField({key: key for key in _FIRST_BUDGETS}))
        self.more = self.form.add_fold("more", "Seed, threads and other optimizers", *_FOLDED)
        add("Seed", "Fixes the run's random numbers", seed=NumberField(whole=True))
        add("Threads", "How many cores one run uses", workers=NumberField(whole=True, empty="every core", start=1))
        tip = "Start from the excitation on screen, and never return a worse one"
        add("", tip, resume=FlagField("Continue from the current excitation"))
        self.form.add_heading("method", "Optimizer")
        self.method = KindForm("", "The search method", list(OPTIMIZERS.values()))
        self.page.insertWidget(1, self.method)
        self.more.turned.connect(self.method.setVisible)
        self.more.set_open(False)
        self.bind("objective", "Change objective", lambda design, objective: design.replace(objective=objective))
        self._bind_recipe("measure", "budget", lambda key: Budget.parse({key: _FIRST_BUDGETS[key]}))
        self._bind_recipe("amount", "budget", lambda amount: Budget.parse({self.fields["measure"].value(): amount}))
        self._bind_recipe("seed", "seed", lambda seed: _within(seed, 0, _MOST_SEED))
        self._bind_recipe(
            "workers", "workers", lambda count: None if count is None else _within(count, 1, MOST_WORKERS)
        )
        self._bind_recipe("resume", "resume", bool)
        self.method.edited.connect(self._take_method)
        self._searches.changed.connect(self.invalidate)

    def redraw(self) -> None:
        recipe = self._searches.recipe
        ((measure, amount),) = recipe.budget.model_dump(exclude_none=True).items()
        self.form.set_values(objective=self.workspace.shown.objective, measure=measure, amount=amount)
        self.form.set_values(seed=recipe.seed, workers=recipe.workers, resume=recipe.resume)
        if recipe.method.name != self.method.choice.value().name:  # Another part of the window chose it.
            self.more.set_open(True)
        self.method.set_value(recipe.method)
        goal = self.workspace.shown.tolerances
        self.form.set_values(has_tolerances=goal is not None, **(goal.model_dump() if goal else {}))
        self.form.set_rows_visible(goal is not None, *USUAL_TOLERANCES)
        for key in _RARE_ERRORS:  # A file can state these, and nothing may act on the verdict unseen.
            self.form.set_rows_visible(bool(goal and getattr(goal, key)), key)

    def _add_yield_rows(self) -> None:
        add, tip = self.form.add_row, "The standard deviation at each element"
        add("", "Leave the slack that random errors will use up", has_tolerances=FlagField("Allow for build errors"))
        add("Amplitude error", tip, amplitude_db=NumberField("dB", 0.1))
        add("Phase error", tip, phase_deg=NumberField("°"))
        add("Position error", tip, position_wl=NumberField("λ", 0.005))
        add("Failed elements", "This share fails in each build", failed_percent=NumberField("%"))
        add("Yield", "The share of builds that must hold the goal and the limits", yield_percent=NumberField("%"))
        self.bind(
            "has_tolerances",
            "Change tolerances",
            lambda design, is_on: design.replace(tolerances=USUAL_TOLERANCES if is_on else None),
        )
        for key in *USUAL_TOLERANCES, *_RARE_ERRORS:
            self.bind(key, "Change tolerances", partial(_with_tolerance, key))

    def _bind_recipe(self, key: str, part: str, convert: Callable[[Any], Any]) -> None:
        def take() -> None:
            self.invalidate()
            self._searches.set_recipe(self._searches.recipe._replace(**{part: convert(self.fields[key].value())}))

        self.fields[key].edited.connect(lambda: self.form.attempt(key, take))

    def _take_method(self) -> None:
        self.invalidate()
        if method := self.method.parameters.checked_value():
            self._searches.set_recipe(self._searches.recipe._replace(method=method))


def _with_tolerance(key: str, design: Design, value: float) -> Design:
    return design.replace(tolerances=design.tolerances and design.tolerances.replace(**{key: value}))


def _within(value: int, least: int, most: int) -> int:
    if not least <= value <= most:
        raise InputError(f"should be from {least:,} to {most:,}, not {value}")
    return value
