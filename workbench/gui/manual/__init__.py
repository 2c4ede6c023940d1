"""The manual in the Help menu, and F1."""

from PySide6.QtWidgets import QApplication, QWidget

from workbench.gui.shell.commands import KEYS_ONLY
from workbench.gui.shell.keys import FocusKeys, ancestry
from workbench.gui.shell.window import MainWindow

# For panels and dialogs that have no `manual_page` of their own, by the name of their class.
PAGES = {
    "SearchEditor": "window#optimizer-and-runs",
    "FiguresPanel": "definitions#figures",
    "ConvergencePlot": "window#optimizer-and-runs",
    "HistoryPanel": "window#optimizer-and-runs",
    "PlotPanel": "window#plots",
    "ToleranceDialog": "hardware#tolerances",
    "PresetsDialog": "papers",
}


def install(window: MainWindow) -> None:
    def show_current_page() -> None:
        show_manual(window, page_for(QApplication.focusWidget()))

    add = window.commands.add
    add(KEYS_ONLY, "Help on This Panel", show_current_page, "F1", "Open the manual at the panel or dialog in use")
    add(
        "Help",
        "&Manual",
        lambda: show_manual(window, "README"),
        tip="Read and search the manual. F1 opens it at the panel in use.",
    )
    add("Help", "&Tutorial", lambda: show_manual(window, "guide-panel"), tip="One job, from New to its codes")
    add("Help", "&Keys", lambda: show_manual(window, "window#keys"))
    FocusKeys(window, window.commands.actions.values(), show_current_page)


def page_for(focused: QWidget | None) -> str:
    for widget in ancestry(focused):
        listed = (PAGES[kind.__name__] for kind in type(widget).__mro__ if kind.__name__ in PAGES)
        if page := getattr(widget, "manual_page", None) or next(listed, None):
            return page
    return "window"


def show_manual(window: MainWindow, place: str) -> None:
    """`place` is a page's name, or `page#heading`."""
    from workbench.gui.manual.viewer import ManualViewer

    # A dialog blocks every other child of the window, so the manual then opens as the dialog's own.
    owner = QApplication.activeModalWidget() or window
    viewer = next((each for each in owner.children() if isinstance(each, ManualViewer)), None)
    viewer = viewer or ManualViewer(owner, window.workspace)
    viewer.show()
    viewer.go_to(place)
    viewer.raise_()
    viewer.activateWindow()
