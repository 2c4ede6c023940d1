"""The strip above the plots in which errors are shown. It blocks nothing."""

import traceback

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFrame, QHBoxLayout, QPushButton

from workbench.gui.widgets.text import Label, shortened
from workbench.model.errors import InputError


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.message, self.details = Label(wrap=True), ""
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.copy_button, dismiss = QPushButton("Copy Details"), QPushButton("Dismiss")
        self.copy_button.setToolTip("Copy the technical details, for a bug report")
        self.copy_button.clicked.connect(lambda: QApplication.clipboard().setText(self.details))
        dismiss.setToolTip("Hide this message")
        dismiss.clicked.connect(self.hide)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 4, 4, 4)
        row.addWidget(self.message, 1)
        row.addWidget(self.copy_button)
        row.addWidget(dismiss)
        self.hide()

    def show_error(self, error: BaseException | str) -> None:
        if isinstance(error, InputError | str):
            text, self.details = str(error), ""
        else:
            text = f"Something went wrong, but your design is safe. {type(error).__name__}: {error}"
            self.details = "".join(traceback.format_exception(error))
        self.message.setText(shortened(text, 500))
        self.copy_button.setVisible(bool(self.details))
        self.show()
