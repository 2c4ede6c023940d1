"""The array as it is built: its port data and measured parts, its reflections, and the correction of its codes."""

from workbench.exchange.contents.delivered_weights import has_real_parts
from workbench.gui.shell.tools import add_tool
from workbench.gui.shell.window import MainWindow
from workbench.model.design import Design


def install(window: MainWindow) -> None:
    tip = "Port patterns, S-parameters, dipoles and measured parts; active reflection and cross-polarization"
    add_tool(window, "Tools", "Coupling and &Measured Parts…", "coupling.coupling_dialog:CouplingDialog", tip)
    tip = "Compare the ideal pattern, and that of the array as built before and after its codes are corrected"
    add_tool(window, "Tools", "C&orrect Codes…", "coupling.correction_dialog:CorrectionDialog", tip, _has_real_data)


def _has_real_data(design: Design) -> bool:
    return bool(design.coupling) or has_real_parts(design)
