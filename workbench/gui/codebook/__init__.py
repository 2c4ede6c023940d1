"""Codebooks in the window: making one, its maps, and its beams in the main plots."""

from typing import Any

from workbench.gui.shell.tools import add_tool, show_tool
from workbench.gui.shell.window import MainWindow

_DIALOG = "codebook.dialog:CodebookDialog"


def install(window: MainWindow) -> None:
    tip = "Make a table of many beams from the design's first beam, and see what it covers"
    add_tool(window, "Beams", "Code&book…", _DIALOG, tip)
    window.files.open_book = lambda book, path: show_dialog(window).open_book(book, path)


def show_dialog(window: MainWindow) -> Any:
    return show_tool(window, _DIALOG)
