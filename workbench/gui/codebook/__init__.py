"""Codebooks in the window: making one, its maps, and its beams in the main plots."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.gui.shell.window import MainWindow
from workbench.model.codebook import Codebook

if TYPE_CHECKING:
    from workbench.gui.codebook.dialog import CodebookDialog


def install(window: MainWindow) -> None:
    tip = "Make a table of many beams from the design's first beam, and see what it covers"
    window.commands.add("Beams", "Code&book…", partial(show_dialog, window), tip=tip)
    window.files.open_book = partial(_open_book, window)


def show_dialog(window: MainWindow) -> "CodebookDialog":
    """A window has one. It does not block the window, and keeps its book when it is closed."""
    from workbench.gui.codebook.dialog import CodebookDialog

    dialog = window.findChild(CodebookDialog) or CodebookDialog(window)
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()
    return dialog


def _open_book(window: MainWindow, book: Codebook, path: Path | None) -> None:
    show_dialog(window).open_book(book, path)
