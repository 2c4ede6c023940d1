"""From design to hardware: parts and tolerances."""

from workbench.gui.shell.tools import add_tool
from workbench.gui.shell.window import MainWindow


def install(window: MainWindow) -> None:
    tip = "Pick the attenuator and the phase shifter, and count the parts"
    add_tool(window, "Tools", "&Parts…", "hardware.parts_dialog:PartsDialog", tip)
    tip = "Estimate the yield under random errors and failures"
    add_tool(window, "Tools", "&Tolerances…", "hardware.tolerance_dialog:ToleranceDialog", tip)
