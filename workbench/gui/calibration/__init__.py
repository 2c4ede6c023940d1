"""Calibration in the window: one page that plans, reads, fits and solves again."""

from workbench.gui.shell.tools import add_tool, show_tool
from workbench.gui.shell.window import MainWindow
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.shifters import is_same_hardware

_PAGE = "calibration.page:CalibrationPage"


def install(window: MainWindow) -> None:
    tip = "Find each channel's gain and phase from power readings, on a real array or on a practice bench"
    add_tool(window, "Tools", "Ca&librate…", _PAGE, tip)
    open_book = window.files.open_book
    window.files.open_book = lambda book, path: (
        _open_plan(window, book) if isinstance(book, CalibrationPlan) else open_book(book, path)
    )


def _open_plan(window: MainWindow, plan: CalibrationPlan) -> None:
    """With its design, unless the open one has the same hardware."""
    if is_same_hardware(plan.target, window.workspace.document.design):
        show_tool(window, _PAGE).open_plan(plan)
    else:
        window.files.open_design(plan.target, then=lambda: show_tool(window, _PAGE).open_plan(plan))
