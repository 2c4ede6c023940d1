"""Save a plan's codes, or a calibration's report."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from workbench.exchange.files import check_not_source
from workbench.exchange.formats.registry import export
from workbench.exchange.store.plan_file import save_plan
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import ask_path_to_save, file_stem
from workbench.model.calibration.plan import CalibrationPlan
from workbench.pattern.calibration.result import CalibrationFit

Kinds = dict[str, tuple[str, Callable[[Path], object]]]  # by title: the suffix, and what writes it


def ask_to_save_plan(parent: QWidget, workspace: Workspace, plan: CalibrationPlan) -> None:
    formats = {"Codes, a row for each state": "codes", "Element table": "elements"}
    kinds: Kinds = {title: (".csv", partial(export, plan, format=name)) for title, name in formats.items()}
    if plan.design.chips:
        kinds["Chip register writes"] = ".csv", partial(export, plan, format="chip-registers")
    kinds |= {"C header": (".h", partial(export, plan)), "Plan, to open again": (".json", partial(save_plan, plan))}
    _ask_to_save(parent, workspace, "plan", kinds)


def ask_to_save_report(parent: QWidget, workspace: Workspace, fit: CalibrationFit) -> None:
    _ask_to_save(parent, workspace, "report", {"Report": (".pdf", partial(export, fit, format="report"))})


def _ask_to_save(parent: QWidget, workspace: Workspace, what: str, kinds: Kinds) -> None:
    def write(path: Path, kind: str) -> None:
        check_not_source(path, workspace.document.path)
        kinds[kind][1](path)

    def save(path: Path, kind: str) -> None:
        workspace.folder = path.parent
        workspace.jobs.start(partial(write, path, kind), lambda _: workspace.notify(f"Saved {path}"))

    suggested = workspace.folder / f"{file_stem(workspace.shown.name)}-calibration-{what}"
    ask_path_to_save(parent, f"Save {what.title()}", suggested, {key: each[0] for key, each in kinds.items()}, save)
