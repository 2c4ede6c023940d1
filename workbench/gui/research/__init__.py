"""Studies, trade-off curves and the papers' presets, in the window."""

from importlib import import_module
from typing import Any

from workbench.gui.shell.window import MainWindow


def install(window: MainWindow) -> None:
    window.commands.add_submenu("Tools", "&Studies")
    for text, module, name, tip in (
        ("Compare &Optimizers…", "study_dialog", "StudyDialog", "Seeded runs of several optimizers, with statistics"),
        ("Trade-off &Curve…", "tradeoff_dialog", "TradeoffDialog", "Solve the design at several values of one limit"),
        ("&Papers…", "presets_dialog", "PresetsDialog", "Open a paper's case, or overlay its published excitation"),
    ):
        window.commands.add("Studies", text, lambda where=(module, name): _show(window, *where), tip=tip)  # type: ignore[misc]


def show_dialog(window: MainWindow, kind: type) -> Any:
    """A window has one of each kind. It does not block the window, and keeps its results when it is closed."""
    dialog: Any = window.findChild(kind) or kind(window)
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()
    return dialog


def _show(window: MainWindow, module: str, name: str) -> None:
    show_dialog(window, getattr(import_module(f"{__name__}.{module}"), name))
