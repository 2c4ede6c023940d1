"""Import and export: the menu entries and their dialogs. Each dialog's module is loaded when it is first wanted."""

from functools import partial
from pathlib import Path
from typing import Any

from workbench.exchange.coupling.takes import natural_order
from workbench.exchange.formats.registry import READERS, suffixes_read
from workbench.gui.shell.window import MainWindow
from workbench.gui.widgets.dialogs import FileMode, ask_paths, show_once

_TOUCHSTONE = ".s*p", ".ts"


def install(window: MainWindow) -> None:
    add, remembered, show_import = window.commands.add, dict[str, Any](), partial(_show_import, window)

    def ask_to_export() -> None:
        from workbench.gui.files.export_dialog import DesignExportDialog

        show_once(DesignExportDialog(window, window.workspace, remembered))

    def ask_to_import(title: str, mode: FileMode, kinds: str = "", take: str | None = None) -> None:
        ask_paths(window, title, window.workspace.folder, mode, partial(show_import, take=take), kinds)

    add("File", "&Export…", ask_to_export, "Ctrl+E", "Write the codes, a report or a simulator's file", "export")
    window.commands.add_submenu("File", "&Import")
    tip = "Read a layout, an excitation, patterns or measurements"
    add("Import", "&Files…", partial(ask_to_import, "Import", FileMode.ExistingFiles, _kinds(None)), "Ctrl+I", tip)
    tip = "A pattern for each port, or a Touchstone file for each state or channel"
    add("Import", "F&older…", partial(ask_to_import, "Import Folder", FileMode.Directory), tip=tip)
    ask = partial(ask_to_import, "Load Element Pattern", FileMode.ExistingFile, _kinds("pattern"), "element")
    add("Import", "&Element Pattern…", ask, tip="Use a simulated or measured element pattern")
    window.files.openers |= dict.fromkeys(set(suffixes_read()) - {".json"}, show_import)
    window.files.import_paths = show_import


def _kinds(gives: str | None) -> str:
    """As a Qt name filter."""
    filters = {each.title: each.suffixes for each in READERS if gives in (None, each.gives)}
    if gives:
        filters = {"Element patterns": tuple(suffixes_read(gives))} | filters
    else:
        filters = {"Files that are read": (*suffixes_read(), *_TOUCHSTONE)} | filters | {"Touchstone": _TOUCHSTONE}
    return ";;".join(f"{name} ({' '.join(f'*{each}' for each in suffixes)})" for name, suffixes in filters.items())


def _show_import(window: MainWindow, *paths: Path, take: str | None = None) -> None:
    from workbench.gui.files.import_dialog import ImportDialog

    def open_book() -> None:
        if dialog.imported and dialog.imported.codebook:
            window.files.open_book(dialog.imported.codebook, None)

    window.workspace.folder = paths[0].absolute().parent
    open_new = partial(window.files.open_design, modified=True)
    dialog = ImportDialog(window, window.workspace, natural_order(paths), open_new, take)
    dialog.accepted.connect(open_book)
    show_once(dialog)
