"""The strip below the plots in which errors and notices are shown. It blocks nothing."""

import traceback
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFrame, QHBoxLayout, QPushButton

from workbench.gui.widgets.text import Label, shortened
from workbench.model.errors import InputError


class Notice(NamedTuple):
    """Not an error, but too important for the status bar. `offer` is the text of a button that calls `act`."""

    text: str
    offer: str = ""
    act: Callable[[], object] | None = None


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.message, self.details = Label(wrap=True), ""
        self.notice: Notice | None = None
        self._topic = ""
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.copy_button, self.offer_button, dismiss = (
            QPushButton("Copy Details"),
            QPushButton(),
            QPushButton("Dismiss"),
        )
        self.copy_button.setToolTip("Copy the technical details, for a bug report")
        self.copy_button.clicked.connect(lambda: QApplication.clipboard().setText(self.details))
        self.offer_button.clicked.connect(self._take_offer)
        dismiss.setToolTip("Hide this message")
        dismiss.clicked.connect(self.hide)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 4, 4, 4)
        row.addWidget(self.message, 1)
        for button in self.copy_button, self.offer_button, dismiss:
            row.addWidget(button)
        self.hide()

    def show_error(self, error: BaseException | str, topic: str = "") -> None:
        self._topic = topic
        if isinstance(error, InputError | str):
            self._show(str(error))
        else:
            text = f"Something went wrong, but your design is safe. {type(error).__name__}: {error}"
            self._show(text, details="".join(traceback.format_exception(error)))

    def show_notice(self, notice: Notice) -> None:
        self._show(notice.text, notice=notice)

    def withdraw_notice(self) -> None:
        """A notice speaks of the design as it was."""
        if self.notice:
            self.hide()

    def withdraw_error(self, topic: str) -> None:
        """A fault of the program stays until it is dismissed."""
        if topic == self._topic and not (self.notice or self.details):
            self.hide()

    def _show(self, text: str, details: str = "", notice: Notice | None = None) -> None:
        self.details, self.notice = details, notice
        self.message.setText(shortened(text, 500))
        self.copy_button.setVisible(bool(details))
        self.offer_button.setText(notice.offer if notice else "")
        self.offer_button.setVisible(bool(notice and notice.act))
        self.setProperty("notice", notice is not None)
        self.style().unpolish(self)
        self.style().polish(self)
        self.show()

    def _take_offer(self) -> None:
        self.hide()
        if self.notice and self.notice.act:
            self.notice.act()
