"""The examples, each with a picture and a line on what it shows."""

from collections.abc import Callable
from functools import cache, partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from workbench.exchange.store.examples import Example, gallery, load_example, planes_mark
from workbench.gui.start.thumbnails import SIZE, Thumbnail, picture, thumbnail_of
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import Theme
from workbench.gui.widgets.parts import scrolled
from workbench.gui.widgets.screens import fitted
from workbench.gui.widgets.text import Label
from workbench.model.design import Design

_COLUMNS = 2


class Gallery(QDialog):
    manual_page = "window#examples"

    def __init__(self, parent: QWidget, workspace: Workspace, open_design: Callable[[Design], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Examples")
        self._workspace, self._open_design = workspace, open_design
        self.cards: dict[str, Card] = {}
        page, buttons = QWidget(), QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        grid = QGridLayout(page)
        for section in gallery():
            grid.addWidget(Label(section.title, name="heading"), grid.rowCount(), 0, 1, _COLUMNS)
            grid.addWidget(Label(section.note, "muted", wrap=True), grid.rowCount(), 0, 1, _COLUMNS)
            first_row = grid.rowCount()
            for at, example in enumerate(section.examples):
                card = self.cards[example.name] = Card(example)
                card.clicked.connect(partial(self._open, example.name))
                grid.addWidget(card, first_row + at // _COLUMNS, at % _COLUMNS)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.addWidget(scrolled(page))
        column.addWidget(buttons)
        self.resize(fitted(QSize(1120, 780), parent))
        self._unpictured = list(self.cards)
        self.finished.connect(self._unpictured.clear)
        self._picture_next()

    def _picture_next(self) -> None:
        """One at a time and from the top, so that the gallery opens at once."""
        waiting = self._unpictured

        def show(made: tuple[Design, Thumbnail]) -> None:
            if waiting:  # or else the dialog is gone
                self.cards[waiting.pop(0)].show_design(*made, self._workspace.theme)
                if waiting:
                    self._picture_next()

        self._workspace.jobs.start(partial(_pictured, waiting[0]), show)

    def _open(self, name: str) -> None:
        self.accept()
        self._open_design(load_example(name))


class Card(QPushButton):
    def __init__(self, example: Example) -> None:
        super().__init__(autoDefault=False)
        self.setObjectName("card")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(max(SIZE.height(), 6 * self.fontMetrics().height()) + 14)
        self.setAccessibleDescription(example.line)
        self.picture, self.title, self.mark = QLabel(), Label(wrap=True, name="title"), Label(tone="caution")
        self.picture.setFixedSize(SIZE)
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 6, 8, 6)
        grid.setHorizontalSpacing(12)
        grid.setVerticalSpacing(1)
        grid.addWidget(self.picture, 0, 0, 5, 1)
        for row, label in enumerate((self.title, Label(example.line, "muted", wrap=True), self.mark), 1):
            grid.addWidget(label, row, 1)
        for row in 0, 4:
            grid.setRowStretch(row, 1)

    def show_design(self, design: Design, thumbnail: Thumbnail, theme: Theme) -> None:
        self.setAccessibleName(design.name)
        self.title.setText(design.name)
        self.mark.say(f"⚠ {mark}" if (mark := planes_mark(design)) else "")
        self.picture.setPixmap(picture(thumbnail, theme, self.devicePixelRatioF()))


@cache
def _pictured(name: str) -> tuple[Design, Thumbnail]:
    design = load_example(name)
    return design, thumbnail_of(design)
