"""The rules for moving the elements, and how far a layout scans."""

from functools import partial

from PySide6.QtCore import Qt

from workbench.gui.shell.docks import make_dock
from workbench.gui.shell.tools import add_tool
from workbench.gui.shell.window import MainWindow

_TITLE = "Placement"


def install(window: MainWindow) -> None:
    """The Placement tab stands beside the other editors once it is asked for, or a design has rules."""

    def follow_design() -> None:
        if window.document.design.placement:
            _show_rules(window, focus=False)
        elif _TITLE in window.docks:
            window.docks[_TITLE].hide()

    tip, show_rules = "Let the optimizer move the elements, within your rules", partial(_show_rules, window)
    window.commands.add("Tools", "Place &Elements", show_rules, tip=tip, applies=lambda design: not design.is_spherical)
    tip = "How far the beam steers before its goal fails; grating lobes"
    add_tool(window, "Tools", "Scan &Range…", "placement.scan_dialog:ScanDialog", tip)
    window.document.opened.connect(follow_design)
    follow_design()


def _show_rules(window: MainWindow, focus: bool = True) -> None:
    from workbench.gui.placement.rules_editor import RulesEditor

    if (dock := window.docks.get(_TITLE)) is None:
        dock = window.docks[_TITLE] = make_dock(window, _TITLE, RulesEditor, window.workspace)
    if dock.isHidden() or window.dockWidgetArea(dock) == Qt.DockWidgetArea.NoDockWidgetArea:
        window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
        window.tabifyDockWidget(window.docks["Array"], dock)
    window.show_dock(_TITLE, focus)
    window.show_title_bars()
