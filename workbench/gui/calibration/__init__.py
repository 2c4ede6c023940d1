"""Calibration in the window: one page that plans, reads, fits and solves again."""

from functools import partial
from typing import TYPE_CHECKING

from workbench.gui.shell.window import MainWindow
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.shifters import is_same_hardware

if TYPE_CHECKING:
    from workbench.gui.calibration.page import CalibrationPage


def install(window: MainWindow) -> None:
    tip = "Find each channel's gain and phase from power readings, on a real array or on a practice bench"
    window.commands.add("Tools", "Ca&librate…", partial(show_page, window), tip=tip)
    open_book = window.files.open_book
    window.files.open_book = lambda book, path: (
        _open_plan(window, book) if isinstance(book, CalibrationPlan) else open_book(book, path)
    )


def _open_plan(window: MainWindow, plan: CalibrationPlan) -> None:
    """With its design, unless the open one has the same hardware."""
    if is_same_hardware(plan.target, window.workspace.document.design):
        show_page(window).open_plan(plan)
    else:
        window.files.open_design(plan.target, then=lambda: show_page(window).open_plan(plan))


def show_page(window: MainWindow) -> "CalibrationPage":
    """A window has one. It does not block the window, and keeps its readings when it is closed."""
    from workbench.gui.calibration.page import CalibrationPage

    page = window.findChild(CalibrationPage) or CalibrationPage(window)
    page.show()
    page.raise_()
    return page
