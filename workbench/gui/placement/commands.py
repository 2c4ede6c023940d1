"""The menu entries. The Placement tab stands beside the other editors once it is asked for, or a design has rules."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDialog

from workbench.gui.shell.docks import make_dock
from workbench.gui.shell.window import MainWindow

_TITLE = "Placement"


class PlacementCommands(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self._scan: QDialog | None = None
        add = window.commands.add
        tip = "Let the optimizer move the elements, within your rules"
        add("Tools", "Place &Elements", self._show_rules, tip=tip, applies=lambda design: not design.is_spherical)
        add(
            "Tools", "Scan &Range…", self._show_scan, tip="How far the beam steers before its goal fails; grating lobes"
        )
        window.document.opened.connect(self._follow_design)
        self._follow_design()

    def _follow_design(self) -> None:
        if self._window.document.design.placement:
            self._show_rules(focus=False)
        elif _TITLE in self._window.docks:
            self._window.docks[_TITLE].hide()

    def _show_rules(self, focus: bool = True) -> None:
        from workbench.gui.placement.rules_editor import RulesEditor

        window = self._window
        if (dock := window.docks.get(_TITLE)) is None:
            dock = window.docks[_TITLE] = make_dock(window, _TITLE, RulesEditor, self._workspace)
        if dock.isHidden() or window.dockWidgetArea(dock) == Qt.DockWidgetArea.NoDockWidgetArea:
            window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
            window.tabifyDockWidget(window.docks["Array"], dock)
        window.show_dock(_TITLE, focus)
        window.show_title_bars()

    def _show_scan(self) -> None:
        from workbench.gui.placement.scan_dialog import ScanDialog

        self._scan = self._scan or ScanDialog(self._window, self._workspace)
        self._scan.show()
        self._scan.raise_()
