"""Beamformer chips: fitting them, and mapping elements to their channels."""

from workbench.gui.shell.window import MainWindow
from workbench.gui.widgets.dialogs import show_once


def install(window: MainWindow) -> None:
    def show_chips() -> None:
        from workbench.gui.chips.chips_dialog import ChipsDialog

        show_once(ChipsDialog(window, window.workspace))

    tip = "Feed the array from beamformer chips, and map its elements to their channels"
    window.commands.add("Tools", "Beamformer &Chips…", show_chips, tip=tip)
