"""From design to hardware: parts, imports, export options, tolerances and the frequency sweep."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from workbench.gui.window import MainWindow


def install(window: "MainWindow") -> None:
    from workbench.gui.hardware.commands import HardwareCommands

    HardwareCommands(window)
