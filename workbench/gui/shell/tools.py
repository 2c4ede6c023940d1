"""Commands that show a dialog. Its module is loaded when it is first wanted, so that the window starts quickly."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from workbench.gui.base_dialogs.form_dialog import FormDialog
from workbench.gui.shell.window import MainWindow
from workbench.gui.widgets.dialogs import show_once
from workbench.model.design import Design


def add_tool(
    window: MainWindow, menu: str, text: str, dialog: str, tip: str, applies: Callable[[Design], object] | None = None
) -> None:
    """`dialog` names a class under `workbench.gui`, as `module:Class`. It is made from the window and its workspace."""
    window.commands.add(menu, text, lambda: show_tool(window, dialog), tip=tip, applies=applies)


def show_tool(window: MainWindow, dialog: str) -> Any:
    """One that ends in OK is made anew each time. Any other stays beside the window, and keeps what it holds."""
    kind = resolve_name(f"workbench.gui.{dialog}")
    if issubclass(kind, FormDialog):
        return show_once(kind(window, window.workspace))
    kept = window.findChild(kind) or kind(window, window.workspace)
    kept.show()
    kept.raise_()
    kept.activateWindow()
    return kept
