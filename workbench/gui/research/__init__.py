"""Studies, trade-off curves and the papers' presets, in the window."""

from workbench.gui.shell.tools import add_tool
from workbench.gui.shell.window import MainWindow

STUDY_DIALOG = "research.study_dialog:StudyDialog"


def install(window: MainWindow) -> None:
    window.commands.add_submenu("Tools", "&Studies")
    tip = "Seeded runs of several optimizers, with statistics"
    add_tool(window, "Studies", "Compare &Optimizers…", STUDY_DIALOG, tip)
    tip = "Solve the design at several values of one limit"
    add_tool(window, "Studies", "Trade-off &Curve…", "research.tradeoff_dialog:TradeoffDialog", tip)
    tip = "Open a paper's case, or overlay its published excitation"
    add_tool(window, "Studies", "&Papers…", "research.presets_dialog:PresetsDialog", tip)
