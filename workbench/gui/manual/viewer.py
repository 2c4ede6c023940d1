"""The manual's own window: the list of pages, a search and the page."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QKeySequence, QShortcut, QTextCursor, QTextDocument
from PySide6.QtWidgets import QGridLayout, QLineEdit, QListWidget, QTextBrowser, QWidget

from workbench.gui.manual.pages import ManualPage, pages
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import Theme, faded
from workbench.gui.widgets.parts import strip, tool_button
from workbench.gui.widgets.screens import fitted

_PICTURE_WIDTH = 720
_LIST_WIDTH = 250


class ManualViewer(QWidget):
    manual_page = "README"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Manual – Array Workbench")
        self._workspace, self._names = workspace, list(pages())
        self.search, self.contents, self.text = QLineEdit(), QListWidget(), _PageView()
        self.search.setPlaceholderText("Search the manual")
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        self.contents.addItems([page.title for page in pages().values()])
        self.contents.setAccessibleName("Pages")
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.currentRowChanged.connect(self._open_listed)
        self.text.anchorClicked.connect(self._follow)
        self.text.sourceChanged.connect(self._note_page)
        back = tool_button("← Back", "The page before (Alt+Left)", self.text.backward)
        back.setShortcut(QKeySequence(QKeySequence.StandardKey.Back))
        back.setEnabled(False)
        self.text.backwardAvailable.connect(back.setEnabled)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        QShortcut(QKeySequence("Esc"), self).activated.connect(self.close)
        grid, tools = QGridLayout(self), strip(back, self.search)
        for widget in tools, self.contents:
            widget.setFixedWidth(_LIST_WIDTH)
        grid.addWidget(tools, 0, 0)
        grid.addWidget(self.contents, 1, 0)
        grid.addWidget(self.text, 0, 1, 2, 1)
        self.resize(fitted(QSize(1070, 800), parent))
        self._recolour()
        workspace.theme_changed.connect(self._recolour)

    @property
    def page_name(self) -> str:
        return self.text.page.path.stem

    def go_to(self, place: str) -> None:
        name, _, heading = place.partition("#")
        url = QUrl.fromLocalFile(pages().get(name, pages()["README"]).path)
        if heading:
            url.setFragment(heading)
        self._follow(url)
        self.text.setFocus()

    def _follow(self, link: QUrl) -> None:
        url = self.text.resolved(link)
        if url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)
        elif _page_at(url):
            self.text.setSource(url, QTextDocument.ResourceType.HtmlResource)

    def _open_listed(self, row: int) -> None:
        if row >= 0:
            self._follow(QUrl.fromLocalFile(pages()[self._names[row]].path))

    def _note_page(self) -> None:
        with QSignalBlocker(self.contents):
            self.contents.setCurrentRow(self._names.index(self.page_name))
        self._highlight()

    def _filter(self, wanted: str) -> None:
        """Only the pages that hold the text stay in the list."""
        holding = [name for name, page in pages().items() if wanted.casefold() in page.text.casefold()]
        for row, name in enumerate(self._names):
            self.contents.setRowHidden(row, name not in holding)
        if holding and self.page_name not in holding:
            self._open_listed(self._names.index(holding[0]))
        self._highlight()
        self.text.moveCursor(QTextCursor.MoveOperation.Start)
        self.text.find(wanted)

    def _find_next(self) -> None:
        """On this page, or else on the next one that holds the text."""
        if self.text.find(self.search.text()):
            return
        count, here = len(self._names), self.contents.currentRow()
        rows = [(here + step) % count for step in range(1, count + 1)]
        if listed := [row for row in rows if not self.contents.isRowHidden(row)]:
            self._open_listed(listed[0])
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self.text.find(self.search.text())

    def _highlight(self) -> None:
        marks, found = [], QTextCursor(self.text.document())
        while self.search.text() and not (found := self.text.document().find(self.search.text(), found)).isNull():
            mark: Any = QTextBrowser.ExtraSelection()
            mark.cursor = found
            mark.format.setBackground(faded(self._workspace.theme.caution, 0.3))
            marks.append(mark)
        self.text.setExtraSelections(marks)

    def _recolour(self) -> None:
        self.text.document().setDefaultStyleSheet(_style_sheet(self._workspace.theme))
        if not self.text.source().isEmpty():
            self.text.reload()


class _PageView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page")
        self.document().setDocumentMargin(18)
        self.page = pages()["README"]  # `source` lags behind while a page is being loaded

    def resolved(self, link: QUrl) -> QUrl:
        return QUrl.fromLocalFile(self.page.path).resolved(link)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        url = self.resolved(QUrl(name))
        if page := _page_at(url):
            self.page = page
            return page.html()
        picture, pixel_ratio = QImage(url.toLocalFile()), self.devicePixelRatioF()
        if picture.width() > _PICTURE_WIDTH:
            smoothly = Qt.TransformationMode.SmoothTransformation
            picture = picture.scaledToWidth(round(_PICTURE_WIDTH * pixel_ratio), smoothly)
            picture.setDevicePixelRatio(pixel_ratio)
        return picture


def _page_at(url: QUrl) -> ManualPage | None:
    return next((page for page in pages().values() if page.path == Path(url.toLocalFile())), None)


def _style_sheet(theme: Theme) -> str:
    return f"""
    a {{ color: {theme.accent}; }}
    h2, h3 {{ margin-top: 22px; }}
    li {{ margin-bottom: 4px; }}
    table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 10px; }}
    th, td {{ border: 1px solid {theme.border}; padding: 4px 8px; }}
    th {{ background-color: {theme.window}; text-align: left; }}
    pre {{ background-color: {theme.window}; white-space: pre-wrap; }}
    """
