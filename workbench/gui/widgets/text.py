"""Text that stays text: Qt would otherwise read a user's names as markup or as mnemonics."""

import html

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QLabel, QSizePolicy


class Label(QLabel):
    """Plain text. A tone (good, bad, caution or muted) colours it."""

    def __init__(self, text: str = "", tone: str = "", wrap: bool = False, name: str = "") -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setObjectName(name)
        self.setProperty("tone", tone)

    def minimumSizeHint(self) -> QSize:
        # One long word must not widen the window.
        return QSize(1, self.fontMetrics().height()) if self.wordWrap() else super().minimumSizeHint()

    def say(self, text: str, tone: str | None = None) -> None:
        """Show the text, or hide the label if there is none."""
        self.setText(text)
        self.setVisible(bool(text))
        if tone is not None and tone != self.property("tone"):
            self.setProperty("tone", tone)
            self.style().unpolish(self)
            self.style().polish(self)


def readout() -> Label:
    """A line whose changing text never moves what is around it."""
    label = Label(tone="muted")
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    label.setFixedHeight(label.fontMetrics().height() + 4)
    return label


def tip_text(text: str) -> str:
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>" if text else ""


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def menu_text(text: str, most: int = 60) -> str:
    return shortened(text, most).replace("&", "&&")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
