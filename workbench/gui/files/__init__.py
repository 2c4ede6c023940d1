"""Import and export: the menu entries and their dialogs."""

from workbench.gui.files.commands import ExchangeCommands
from workbench.gui.shell.window import MainWindow


def install(window: MainWindow) -> None:
    ExchangeCommands(window)
