"""Keys that must reach the window from wherever the focus is."""

from collections.abc import Callable, Collection

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QWidget

from workbench.gui.widgets.tab_order import order_tabs_as_read

_TAB_KEYS = Qt.Key.Key_Tab, Qt.Key.Key_Backtab
_KEPT_BY_FIELDS = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo


class FocusKeys(QObject):
    """Watches the focused widget alone: a filter on the whole application would call Python for every event."""

    def __init__(self, window: QWidget, actions: Collection[QAction], on_help: Callable[[], object]) -> None:
        super().__init__(window)
        self._window, self._actions, self._on_help = window, actions, on_help
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_F1:
            self._on_help()  # A dialog blocks the window's own shortcuts.
            return True
        if event.type() == QEvent.Type.KeyPress and event.key() in _TAB_KEYS and isinstance(watched, QWidget):
            order_tabs_as_read(watched.window())  # Now, since rows and panels come and go.
        # On X11 a text field claims Emacs's keys, Ctrl+E, Ctrl+B and Ctrl+D among them.
        return event.type() == QEvent.Type.ShortcutOverride and self._is_command(event)

    def _is_command(self, event: QKeyEvent) -> bool:
        if not event.modifiers() & Qt.KeyboardModifier.ControlModifier or any(map(event.matches, _KEPT_BY_FIELDS)):
            return False
        return any(QKeySequence(event.keyCombination()) in action.shortcuts() for action in self._actions)

    def _follow(self, old: QWidget | None, new: QWidget | None) -> None:
        if old is not None:
            old.removeEventFilter(self)
        if new is not None and self._window in ancestry(new):
            new.installEventFilter(self)


def ancestry(widget: QWidget | None) -> list[QWidget]:
    """The widget and those that hold it, through dialogs too."""
    return [] if widget is None else [widget, *ancestry(widget.parentWidget())]
