"""A dialog that ends in OK and Cancel."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractSpinBox, QDialog, QDialogButtonBox, QLineEdit, QVBoxLayout, QWidget

from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.parts import stacked


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, title: str, action: str = "OK") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.workspace = workspace
        self.body = QVBoxLayout()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.ok = buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self.ok.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(stacked(self.body, buttons, grow=[self.body]))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Return in a field enters its value. It must not also accept what the user has not yet seen the effect of.
        is_return = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_return and isinstance(self.focusWidget(), QAbstractSpinBox | QLineEdit):
            self.ok.setFocus()
        else:
            super().keyPressEvent(event)
