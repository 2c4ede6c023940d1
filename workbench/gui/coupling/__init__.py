"""The array as it is built: its port data and measured parts, its reflections, and the correction of its codes."""

from functools import cache

from PySide6.QtWidgets import QDialog

from workbench.gui.shell.window import MainWindow
from workbench.model.design import Design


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
    tip = "Compare the ideal pattern, and that of the array as built before and after its codes are corrected"
    window.commands.add("Tools", "C&orrect Codes…", lambda: _bring_up(correction()), tip=tip, applies=_has_real_data)


def _has_real_data(design: Design) -> bool:
    has_measured_parts = any(getattr(control, "measured", None) for control in design.feed.controls().values())
    return bool(design.coupling or design.calibration or has_measured_parts)


def _bring_up(dialog: QDialog) -> None:
    dialog.show()
    dialog.raise_()
