"""Beamformer chips: fitting them, and mapping elements to their channels."""

from workbench.gui.shell.tools import add_tool
from workbench.gui.shell.window import MainWindow


def install(window: MainWindow) -> None:

    tip = "Feed the array from beamformer chips, and map its elements to their channels"
    add_tool(window, "Tools", "Beamformer &Chips…", "chips.chips_dialog:ChipsDialog", tip)
