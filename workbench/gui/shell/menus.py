"""The window's own menus and its toolbar."""

from functools import partial

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMessageBox, QSizePolicy, QToolButton

from workbench.gui.panels.beam_bar import BeamBar
from workbench.gui.shell.commands import KEYS_ONLY
from workbench.gui.shell.window import MainWindow
from workbench.gui.theme import DARK, LIGHT
from workbench.gui.widgets.dialogs import show_once
from workbench.gui.widgets.parts import strip
from workbench.gui.widgets.text import Label, menu_text
from workbench.model.design import Design
from workbench.version import __version__


def install(window: MainWindow) -> None:
    Menus(window)


def add_toolbar(window: MainWindow) -> None:
    """Once every part has added its commands."""
    menus = window.findChild(Menus)
    assert menus
    menus.add_toolbar()


class Menus(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._workspace, self._commands = window, window.workspace, window.commands
        self.menus, self.actions, self.add = window.commands.menus, window.commands.actions, window.commands.add
        self._add_file_menu()
        self._add_edit_menu()
        self._add_view_menu()
        self._add_beam_and_run_menus()
        self._commands.keep_last("Help", self.add("Help", "&About Array Workbench", self._show_about))

    def _add_file_menu(self) -> None:
        files, menu, add = self._window.files, self.menus["File"], partial(self.add, "File")
        add("&Open…", files.ask_to_open, "Ctrl+O", "Open a design file", "open")
        self._commands.add_submenu("File", "Open &Recent")
        recent = self.menus["Open Recent"]
        recent.aboutToShow.connect(self._list_recent_files)
        recent.menuAction().setVisible(False)
        menu.aboutToShow.connect(lambda: recent.menuAction().setVisible(bool(self._window.preferences.recent_files)))
        menu.addSeparator()
        add("&Save", files.save, "Ctrl+S", "Save the design with its excitation", "save")
        add("Save &As…", files.save_as, "Ctrl+Shift+S", "Save the design under another name")
        menu.addSeparator()
        self.add(KEYS_ONLY, "Save Plot", lambda: self._window.current_plot.ask_to_save(), "Ctrl+Shift+E")
        add("&Quit", self._window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)
        self._commands.keep_last("File", self.actions["Quit"])

    def _add_edit_menu(self) -> None:
        stack = self._workspace.document.undo_stack
        undo = self.add("Edit", "&Undo", stack.undo, "Ctrl+Z", "Undo the last edit", "undo")
        redo = self.add("Edit", "&Redo", stack.redo, "Ctrl+Shift+Z", "Redo the edit that was undone", "redo")
        redo.setShortcuts([redo.shortcut(), QKeySequence("Ctrl+Y")])
        for action, can, text in (
            (undo, stack.canUndoChanged, stack.undoTextChanged),
            (redo, stack.canRedoChanged, stack.redoTextChanged),
        ):
            action.setEnabled(False)
            can.connect(action.setEnabled)
            text.connect(partial(_name_step, action, action.text()))
        self.menus["Edit"].addSeparator()
        tip = "Start the current beam from a classic taper"
        self.add("Edit", "Apply &Taper…", lambda: self._window.panel("Excitation").ask_for_taper(), "Ctrl+T", tip)

    def _add_view_menu(self) -> None:
        window, workspace, menu, add = self._window, self._workspace, self.menus["View"], partial(self.add, "View")
        for at in range(window.plots.count()):
            show = partial(window.plots.setCurrentIndex, at)
            self.add(KEYS_ONLY, f"{window.plots.tabText(at)} Plot", show, f"Ctrl+{at + 1}")
        for at, title in enumerate(window.docks, 1):
            self.add(KEYS_ONLY, f"{title} Panel", partial(window.show_dock, title, focus=True), f"Alt+{at}")
        add("&Present", window.present, "F11", "Show the pattern full screen, in large type")
        menu.addSeparator()
        tip = "Give every panel a bar by which to move, float or close it"
        rearrange: QAction = add("Re&arrange Panels", lambda: window.set_rearranging(rearrange.isChecked()), tip=tip)
        rearrange.setCheckable(True)
        add("&Reset Panels", window.reset_docks, tip="Put every panel back where it was at first")
        menu.addSeparator()
        dark = add("&Dark Theme", lambda: workspace.look(theme=LIGHT if workspace.theme is DARK else DARK), "Ctrl+D")
        dark.setCheckable(True)
        dark.setChecked(workspace.theme is DARK)
        workspace.theme_changed.connect(lambda: dark.setChecked(workspace.theme is DARK))

    def _add_beam_and_run_menus(self) -> None:
        workspace, searches = self._workspace, self._workspace.searches
        self.beam_actions = [
            self.add(KEYS_ONLY, f"Beam {beam + 1}", partial(workspace.switch_beam, beam), str(beam + 1))
            for beam in range(9)
        ]
        self.add("Beams", "&Next Beam", workspace.next_beam, "Ctrl+B", applies=self._has_beams_to_cycle)
        tip, run = "Switch from beam to beam by the clock", self._window.cycle.set_running
        cycle = self.add(
            "Beams", "&Cycle Beams", lambda: run(cycle.isChecked()), "Ctrl+L", tip, "cycle", self._has_beams_to_cycle
        )
        cycle.setCheckable(True)
        self.menus["Beams"].addSeparator()
        self.add(
            "Run",
            "&Optimize",
            self._optimize,
            "F5",
            "Search for the excitation; press again for a second run",
            "optimize",
        )
        tip = "Search on from the excitation on screen, and never return a worse one"
        self.add("Run", "&Continue", lambda: self._optimize(resume=True), "Ctrl+F5", tip)
        stop = self.add("Run", "&Stop", searches.stop, "Shift+F5", "End every run, and keep the best so far", "stop")
        stop.setEnabled(False)
        searches.changed.connect(lambda: stop.setEnabled(bool(searches.running)))
        self._commands.presented += self.beam_actions
        self._commands.presented += [self.actions[key] for key in ("Next Beam", "Optimize", "Stop", "Dark Theme")]

    def add_toolbar(self) -> None:
        bar = self._window.toolbar
        bar.setMovable(False)
        bar.setIconSize(QSize(18, 18))
        bar.toggleViewAction().setVisible(False)
        for group in ("New", "Open", "Save", "Export"), ("Undo", "Redo"), ("Optimize", "Stop", "Follow"):
            bar.addActions([self.actions[key] for key in group])
            bar.addSeparator()
        bar.addWidget(BeamBar(self._workspace))
        # To the left of its button, which must not move away under the pointer.
        dwell_row = strip(Label("Each beam for"), self._window.cycle.dwell)
        dwell_row.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        dwell, cycle = bar.addWidget(dwell_row), self.actions["Cycle Beams"]
        dwell.setVisible(False)
        cycle.changed.connect(lambda: dwell.setVisible(cycle.isChecked() and cycle.isVisible()))
        bar.addAction(cycle)
        for key in "New", "Export", "Optimize", "Stop", "Follow", "Cycle Beams":
            button = bar.widgetForAction(self.actions[key])
            assert isinstance(button, QToolButton)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setObjectName("primary" if key == "Optimize" else "")

    def _has_beams_to_cycle(self, design: Design) -> bool:
        return len(design.beams) > 1 or self._workspace.sequence is not None

    def _optimize(self, resume: bool = False) -> None:
        recipe = self._workspace.searches.recipe
        self._window.optimize(recipe._replace(resume=resume or recipe.resume))

    def _list_recent_files(self) -> None:
        menu, preferences = self.menus["Open Recent"], self._window.preferences
        menu.clear()
        for path in preferences.recent_files:
            text = f"{menu_text(path.name)}  ({menu_text(str(path.parent))})"
            menu.addAction(text, partial(self._window.files.open_path, path))
        menu.addSeparator()
        menu.addAction("Clear", lambda: preferences.set_recent_files([])).setEnabled(bool(preferences.recent_files))

    def _show_about(self) -> None:
        text = f"Array Workbench {__version__}\n\nLay out an antenna array, optimize its beams and export its codes."
        box = QMessageBox(QMessageBox.Icon.NoIcon, "About Array Workbench", text, parent=self._window)
        box.setIconPixmap(self._window.windowIcon().pixmap(64))
        show_once(box)


def _name_step(action: QAction, verb: str, step: str) -> None:
    action.setText(f"{verb} {menu_text(step)}".strip())
