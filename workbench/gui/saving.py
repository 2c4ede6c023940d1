"""Ask where to save something that has several kinds of file, and write it off the GUI thread."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from workbench.exchange.files import check_not_source
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import ask_path_to_save

Writers = Mapping[str, tuple[str, Callable[[Path], object]]]  # a kind of file's title: its suffix, and what writes it


def ask_to_save(
    parent: QWidget,
    workspace: Workspace,
    title: str,
    stem: str,
    writers: Writers,
    on_error: Callable[[Exception], object] | None = None,
) -> None:
    """The open design's own file is never replaced."""

    def write(path: Path, kind: str) -> None:
        check_not_source(path, workspace.document.path)
        writers[kind][1](path)

    def save(path: Path, kind: str) -> None:
        workspace.folder = path.parent
        workspace.jobs.start(partial(write, path, kind), lambda _: workspace.notify(f"Saved {path}"), on_error)

    ask_path_to_save(parent, title, workspace.folder / stem, {kind: each[0] for kind, each in writers.items()}, save)
