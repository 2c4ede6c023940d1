"""The menu entries. Each dialog's module is loaded when it is first wanted."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog

from workbench.exchange.coupling.takes import natural_order
from workbench.exchange.formats.registry import READERS, suffixes_read
from workbench.gui.shell.window import MainWindow
from workbench.gui.widgets.dialogs import show_once
from workbench.model.codebook import Codebook

_Mode = QFileDialog.FileMode
_TOUCHSTONE = ".s*p", ".ts"


class ExchangeCommands(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self._export_answers: dict[str, Any] = {}
        add = window.commands.add
        add(
            "File",
            "&Export…",
            self.ask_to_export,
            "Ctrl+E",
            "Write the codes, a report or a simulator's file",
            "export",
        )
        window.commands.add_submenu("File", "&Import")
        add(
            "Import", "&Files…", self._ask_for_files, "Ctrl+I", "Read a layout, an excitation, patterns or measurements"
        )
        tip = "A pattern for each port, or a Touchstone file for each state or channel"
        add("Import", "F&older…", partial(self._ask, "Import Folder", _Mode.Directory), tip=tip)
        tip = "Use a simulated or measured element pattern"
        add("Import", "&Element Pattern…", partial(self._ask_for_files, is_pattern=True), tip=tip)
        window.files.openers |= dict.fromkeys(set(suffixes_read()) - {".json"}, self._show_import)
        window.files.import_paths = self._show_import

    def _ask_for_files(self, is_pattern: bool = False) -> None:
        filters = {each.title: each.suffixes for each in READERS if each.gives == "pattern" or not is_pattern}
        if is_pattern:
            filters = {"Element patterns": tuple(suffixes_read("pattern"))} | filters
        else:
            filters = {"Files that are read": (*suffixes_read(), *_TOUCHSTONE)} | filters | {"Touchstone": _TOUCHSTONE}
        kinds = [f"{name} ({' '.join(f'*{each}' for each in suffixes)})" for name, suffixes in filters.items()]
        title, mode = ("Load Element Pattern", _Mode.ExistingFile) if is_pattern else ("Import", _Mode.ExistingFiles)
        self._ask(title, mode, ";;".join([*kinds, "All files (*)"]), "element" if is_pattern else None)

    def _ask(self, title: str, mode: QFileDialog.FileMode, kinds: str = "", take: str | None = None) -> None:
        dialog = QFileDialog(self._window, title, str(self._workspace.folder), kinds)
        dialog.setFileMode(mode)
        dialog.accepted.connect(
            lambda: self._show_import(*natural_order(list(map(Path, dialog.selectedFiles()))), take=take)
        )
        show_once(dialog)

    def _show_import(self, *paths: Path, take: str | None = None) -> None:
        from workbench.gui.files.import_dialog import ImportDialog

        self._workspace.folder = paths[0].absolute().parent
        open_new = partial(self._window.files.open_design, modified=True)
        dialog = ImportDialog(self._window, self._workspace, list(paths), open_new, take)
        dialog.accepted.connect(lambda: self._open_book(dialog.imported.codebook if dialog.imported else None))
        show_once(dialog)

    def _open_book(self, book: Codebook | None) -> None:
        if book:
            self._window.files.open_book(book, None)

    def ask_to_export(self) -> None:
        from workbench.gui.files.export_dialog import DesignExportDialog

        show_once(DesignExportDialog(self._window, self._workspace, self._export_answers))
