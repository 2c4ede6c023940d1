"""Where a design comes from when there is no file: the job that is wanted, or an example."""

from workbench.gui.shell.window import MainWindow
from workbench.gui.start.first_run import FirstRun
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
