"""From design to hardware: parts and tolerances."""

from workbench.gui.hardware.commands import HardwareCommands
from workbench.gui.shell.window import MainWindow


def install(window: MainWindow) -> None:
    HardwareCommands(window)
