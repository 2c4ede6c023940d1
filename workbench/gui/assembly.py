"""Builds the window, and lets each part of the program add its commands and dialogs to it.

Each part has `install(window: MainWindow) -> None`, which is called once the window is built. It should only add
commands, and leave heavy imports until one is used. What it may rely on:

    window.commands.add(menu, text, act, keys, tip)   a command in File, Edit, View, Beams, Run, Tools or Help;
                                                      `applies=` hides it for designs that have no use for it
    window.commands.add_submenu(menu, text), .add_separator(menu), .presented   the last: keys that work in F11 too
    shell.tools.add_tool(window, menu, text, dialog, tip)    a command that shows a dialog
    window.statusBar().addPermanentWidget(widget)     a lasting indicator
    window.closing                                    signalled once, before the jobs are stopped and awaited
    window.files.open_design(design, path, modified, then)   replace the design, asking about unsaved changes
    window.files.openers[".suffix"] = function        open or drop another kind of file
    window.files.import_paths, .open_book = function  the same for several files or a folder, and for a codebook
    window.files.work.append(work)                    something else to ask about before the window closes
    window.workspace
        .shown, .changed, .view.beam, .phi_deg        what is on screen, and the signal that it changed
        .beam_chosen(design, beam), .chosen           the same without a running search's results: for hardware
        .sequence                                     what Next Beam, Cycle and the presentation view step through
        .document.edit(text, design)                  an edit that can be undone; `model.edits` helps to make one
        .document.pin(label, design), .unpin(pin)     lay a design over the cuts
        .measurement.evaluation                       the exact figures of `shown`, or None while they are pending
        .jobs.start(work, on_done, on_error, stop)    blocking work, stopped and awaited on close
        .searches.recipe, .searches.start(recipe)     the chosen optimizer, budget and seed; a live run
        .show_error(error, topic), .withdraw_error(topic), .noticed.emit(Notice)   the banner
        .notify(text)                                 the status bar
        .theme, .theme_changed, .folder               colours; where file dialogs start

and the modules of `widgets` (forms, tables, dialogs that do not block), `plots.canvas` and `plots.saving`. F1 in a
widget with `manual_page = "page#heading"` opens the manual there.
"""

from pathlib import Path

from workbench.gui import (
    band,
    calibration,
    chips,
    codebook,
    coupling,
    curved,
    files,
    follow,
    hardware,
    link,
    manual,
    monopulse,
    placement,
    research,
    start,
)
from workbench.gui.shell import menus
from workbench.gui.shell.window import MainWindow
from workbench.model.design import Design

# In the order of their commands in the menus.
_PARTS = (
    start,
    menus,
    follow,
    monopulse,
    files,
    codebook,
    hardware,
    band,
    chips,
    coupling,
    curved,
    calibration,
    placement,
    research,
    link,
    manual,
)


def build_window(design: Design, preferences_folder: Path, path: Path | None = None) -> MainWindow:
    window = MainWindow(design, preferences_folder, path)
    for part in _PARTS:
        if part in (placement, research):
            window.commands.add_separator("Tools")
        part.install(window)
    menus.add_toolbar(window)
    return window
