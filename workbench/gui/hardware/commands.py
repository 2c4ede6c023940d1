"""The menu entries. Each dialog's module is loaded when it is first wanted."""

from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QDialog

from workbench.gui.shell.window import MainWindow
from workbench.gui.widgets.dialogs import show_once


class HardwareCommands(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self._analyses: dict[type, QDialog] = {}
        add = window.commands.add
        add("Tools", "&Parts…", self._show_parts, tip="Pick the attenuator and the phase shifter, and count the parts")
        add("Tools", "&Tolerances…", self._show_tolerances, tip="Estimate the yield under random errors and failures")

    def _show_parts(self) -> None:
        from workbench.gui.hardware.parts_dialog import PartsDialog

        show_once(PartsDialog(self._window, self._workspace))

    def _show_tolerances(self) -> None:
        from workbench.gui.hardware.tolerance_dialog import ToleranceDialog

        self._show_analysis(ToleranceDialog)

    def _show_analysis(self, kind: Any) -> None:
        """It stays beside the window, and keeps its settings and its last result when it is closed."""
        if kind not in self._analyses:
            self._analyses[kind] = kind(self._window, self._workspace)
        self._analyses[kind].show()
        self._analyses[kind].raise_()
