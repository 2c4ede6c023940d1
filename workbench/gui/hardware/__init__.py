"""From design to hardware: parts, tolerances and the frequency sweep."""

from workbench.gui.hardware.commands import HardwareCommands
from workbench.gui.shell.window import MainWindow


def install(window: MainWindow) -> None:
    HardwareCommands(window)
