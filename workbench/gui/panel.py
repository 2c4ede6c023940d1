"""The base of everything that draws itself from the workspace."""

import sys

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from workbench.gui.state.workspace import Workspace


class Panel(QWidget):
    """Changes that come close together cause one `redraw`, and none while the panel is hidden."""

    # The pattern is drawn at once. The other panels follow a frame later, so that they do not hold it up.
    delay_ms = 25
    # While the window follows a drag, the pattern comes first. Slow panels differ, so as not to fall in one frame.
    following_delay_ms = 150

    def __init__(self, workspace: Workspace, margin: int = 0) -> None:
        super().__init__()
        self.workspace, self.document = workspace, workspace.document
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(margin, margin, margin, margin)
        self.column.setSpacing(4)
        self._is_outdated = True
        self._due = QTimer(self, singleShot=True, interval=self.delay_ms)
        self._due.timeout.connect(self._redraw_if_seen)
        workspace.changed.connect(self.invalidate)

    @property
    def pending(self) -> bool:
        return self._due.isActive()

    def redraw(self) -> None:
        raise NotImplementedError

    def invalidate(self) -> None:
        self._is_outdated = True
        if self.isVisible() and not self._due.isActive():
            self._due.start(self.following_delay_ms if self.document.is_provisional else self.delay_ms)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        try:
            self._redraw_if_seen()
        except Exception as error:  # One that leaves an overridden method can crash PySide.
            sys.excepthook(type(error), error, error.__traceback__)

    def _redraw_if_seen(self) -> None:
        if self._is_outdated and self.isVisible():
            self._is_outdated = False
            self.redraw()
