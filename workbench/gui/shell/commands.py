"""The commands of the menus and the toolbar, whoever adds them."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from workbench.gui.icons import icon
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import commit_typing
from workbench.model.design import Design
from workbench.model.errors import InputError

KEYS_ONLY = ""  # in place of a menu, for a command whose control is on screen already
_MENUS = "&File", "&Edit", "&View", "&Beams", "&Run", "&Tools", "&Help"


class Commands:
    """`menus` and `actions` are keyed by their text, without the mnemonic's mark and the ellipsis."""

    def __init__(self, window: QMainWindow, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace
        self.menus = {_key(text): window.menuBar().addMenu(text) for text in _MENUS}
        self.actions: dict[str, QAction] = {}
        self.presented: list[QAction] = []  # those whose keys work in the presentation view too
        self._icon_names: dict[QAction, str] = {}
        self._end_of: dict[str, QAction] = {}
        self._conditions: dict[QAction, Callable[[Design], object]] = {}
        workspace.theme_changed.connect(self._recolour)
        workspace.changed.connect(self._offer_what_applies)

    def add(
        self,
        menu: str,
        text: str,
        act: Callable[[], object],
        keys: str = "",
        tip: str = "",
        icon_name: str = "",
        applies: Callable[[Design], object] | None = None,
    ) -> QAction:
        """Add a command to a menu. What is being typed is entered first, and an `InputError` from `act` is shown.

        With `applies`, the command is offered only while that holds for the design on screen.
        """

        def trigger() -> None:
            self._workspace.withdraw_error()
            commit_typing()
            try:
                act()
            except InputError as error:
                self._workspace.show_error(error)

        action = self.actions[_key(text)] = QAction(text, self._window, shortcut=QKeySequence(keys), statusTip=tip)
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip((tip or _key(text)) + (f" ({shortcut})" if keys else ""))
        action.triggered.connect(trigger)
        if menu == KEYS_ONLY:
            self._window.addAction(action)
        else:
            self.menus[menu].insertAction(self._end_of.get(menu), action)  # type: ignore[arg-type]
        if applies:
            self._conditions[action] = applies
            self._offer_what_applies()
        if icon_name:
            self._icon_names[action] = icon_name
            action.setIconVisibleInMenu(False)
            self._recolour()
        return action

    def add_submenu(self, menu: str, text: str) -> None:
        self.menus[_key(text)] = submenu = QMenu(text, self._window)
        self.menus[menu].insertMenu(self._end_of.get(menu), submenu)  # type: ignore[arg-type]

    def add_separator(self, menu: str) -> None:
        self.menus[menu].insertSeparator(self._end_of.get(menu))  # type: ignore[arg-type]

    def keep_last(self, menu: str, action: QAction) -> None:
        """Commands that are added later go above this one."""
        self._end_of[menu] = self.menus[menu].insertSeparator(action)

    def _offer_what_applies(self) -> None:
        for action, applies in self._conditions.items():
            action.setVisible(bool(applies(self._workspace.shown)))

    def _recolour(self) -> None:
        theme = self._workspace.theme
        for action, name in self._icon_names.items():
            action.setIcon(icon(name, theme.on_accent if name == "optimize" else theme.text))


def _key(text: str) -> str:
    return text.replace("&", "").removesuffix("…")
