"""The rules for moving the elements, and how far a layout scans."""

from workbench.gui.placement.commands import PlacementCommands
from workbench.gui.shell.window import MainWindow


def install(window: MainWindow) -> None:
    PlacementCommands(window)
