"""The array as it is built: its port data and measured parts, its reflections, and the correction of its codes."""

from functools import cache

from PySide6.QtWidgets import QDialog

from workbench.gui.shell.window import MainWindow


def install(window: MainWindow) -> None:
    # Each stays beside the window, and keeps its settings when it is closed.
    @cache
    def coupling() -> QDialog:
        from workbench.gui.coupling.coupling_dialog import CouplingDialog

        return CouplingDialog(window, window.workspace)

    @cache
    def correction() -> QDialog:
        from workbench.gui.coupling.correction_dialog import CorrectionDialog

        return CorrectionDialog(window, window.workspace)

    tip = "Port patterns, S-parameters, dipoles and measured parts; active reflection and cross-polarization"
    window.commands.add("Tools", "Array as &Built…", lambda: _bring_up(coupling()), tip=tip)
    tip = "Compare the ideal pattern, the real one with ideal codes, and the real one with corrected codes"
    window.commands.add("Tools", "C&orrect Codes…", lambda: _bring_up(correction()), tip=tip)


def _bring_up(dialog: QDialog) -> None:
    dialog.show()
    dialog.raise_()
