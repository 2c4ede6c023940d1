"""Subpackages that add their own commands and dialogs to the window.

Each has `install(window: MainWindow) -> None`, which is called once the window is built. It should only add commands,
and leave heavy imports until one is used. What it may rely on:

    window.commands.add(menu, text, act, keys, tip)   a command in "File", "Edit", "View", "Run" or "Tools"
    window.files.open_design(design, path, modified, then)   replace the design, asking about unsaved changes
    window.files.openers[".suffix"] = function        open or drop another kind of file
    window.files.ask_export_options = function        asked for a format's options before it is written
    window.workspace
        .shown, .changed, .view.beam, .phi_deg        what is on screen, and the signal that it changed
        .document.edit(text, design)                  an edit that can be undone; `model.revision` helps to make one
        .document.pin(label, design), .unpin(pin)     lay a design over the cuts
        .measurement.evaluation                       the exact figures of `shown`, or None while they are pending
        .jobs.start(work, on_done, on_error, stop)    blocking work, stopped and awaited on close
        .searches.recipe, .searches.start(recipe)     the chosen optimizer, budget and seed; a live run
        .show_error(error), .notify(text)             the banner; the status bar
        .theme, .theme_changed, .folder               colours; where file dialogs start

and the modules of `widgets` (forms, tables, dialogs that do not block), `plots.canvas` and `plots.saving`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from workbench.gui.window import MainWindow

EXTENSIONS: list[str] = [
    # The name of a subpackage of workbench.gui on each line.
    "hardware",
    "research",
]


def install_extensions(window: "MainWindow") -> None:
    for name in EXTENSIONS:
        import_module(f"workbench.gui.{name}").install(window)
