"""Where a design comes from when there is no file: the job that is wanted, or an example."""

from PySide6.QtCore import QByteArray

from workbench.gui.shell.window import MainWindow
from workbench.gui.start.first_run import FirstRun
from workbench.gui.widgets.banner import Notice
from workbench.gui.widgets.dialogs import show_once


def install(window: MainWindow) -> None:
    first_run = FirstRun(window)

    def ask_for_job() -> None:
        from workbench.gui.start.new_dialog import NewDialog

        show_once(NewDialog(window, window.workspace, first_run.solve))

    def show_gallery() -> None:
        from workbench.gui.start.gallery import Gallery

        show_once(Gallery(window, window.workspace, window.files.open_design))

    add = window.commands.add
    add("File", "&New…", ask_for_job, "Ctrl+N", "Say what is wanted, and get a solved design", "new")
    add("File", "E&xamples…", show_gallery, "Ctrl+G", "Open a solved design from the gallery")


def point_to_new(window: MainWindow) -> None:
    """At the first start, when the window shows an example that nobody asked for."""
    if not window.preferences.get("geometry", QByteArray()):
        text = "This is a solved example. To design an array of your own, start with New."
        window.workspace.noticed.emit(Notice(text, "New Design…", window.commands.actions["New"].trigger))
