"""The window's own menus and its toolbar."""

from functools import partial

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMessageBox, QSizePolicy, QToolButton

from workbench.exchange.formats.registry import FORMATS
from workbench.gui.panels.beam_bar import BeamBar
from workbench.gui.shell.window import MainWindow
from workbench.gui.theme import DARK, LIGHT
from workbench.gui.widgets.dialogs import show_once
from workbench.gui.widgets.parts import strip
from workbench.gui.widgets.text import Label, menu_text
from workbench.version import __version__


def install(window: MainWindow) -> None:
    Menus(window)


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
        self._add_toolbar()

    def _add_file_menu(self) -> None:
        files, menu, add = self._window.files, self.menus["File"], partial(self.add, "File")
        add("&Open…", files.ask_to_open, "Ctrl+O", "Open a design file", "open")
        self._commands.add_submenu("File", "Open &Recent")
        self.menus["Open Recent"].aboutToShow.connect(self._list_recent_files)
        menu.addSeparator()
        add("&Save", files.save, "Ctrl+S", "Save the design with its excitation", "save")
        add("Save &As…", files.save_as, "Ctrl+Shift+S", "Save the design under another name")
        menu.addSeparator()
        add("&Export…", files.ask_to_export, "Ctrl+E", "Export the excitation and its codes", "export")
        self._commands.add_submenu("File", "Ex&port As")
        self._exports = {
            name: self.add("Export As", f"{menu_text(each.title)}…", partial(files.ask_to_export, name))
            for name, each in FORMATS.items()
        }
        self.menus["Export As"].aboutToShow.connect(self._offer_exports)
        add("Save Plo&t…", lambda: self._window.current_plot.ask_to_save(), "Ctrl+Shift+E", "Save the pattern plot")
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
            add(f"{window.plots.tabText(at)} Plot", partial(window.plots.setCurrentIndex, at), f"Ctrl+{at + 1}")
        menu.addSeparator()
        for at, title in enumerate(window.docks, 1):
            add(f"{title} Panel", partial(window.show_dock, title, focus=True), f"Alt+{at}")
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
            self.add("Beams", f"Beam {beam + 1}", partial(workspace.switch_beam, beam), str(beam + 1))
            for beam in range(9)
        ]
        self.add("Beams", "&Next Beam", workspace.next_beam, "Ctrl+B")
        self.menus["Beams"].addSeparator()
        tip = "Switch from beam to beam by the clock"
        cycle = self.add(
            "Beams", "&Cycle Beams", lambda: self._window.cycle.set_running(cycle.isChecked()), "Ctrl+L", tip, "cycle"
        )
        cycle.setCheckable(True)
        self.add(
            "Beams", "&Present", self._window.present, "F11", "Show the pattern full screen, in large type", "present"
        )
        self.menus["Beams"].addSeparator()
        workspace.document.edited.connect(self._name_beams)
        self._name_beams()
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

    def _add_toolbar(self) -> None:
        bar = self._window.toolbar
        bar.setMovable(False)
        bar.setIconSize(QSize(18, 18))
        bar.toggleViewAction().setVisible(False)
        for group in ("New", "Examples", "Open", "Save", "Export"), ("Undo", "Redo"), ("Optimize", "Stop"):
            bar.addActions([self.actions[key] for key in group])
            bar.addSeparator()
        for key in "Export", "Optimize", "Stop":
            button = bar.widgetForAction(self.actions[key])
            assert isinstance(button, QToolButton)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setObjectName("primary" if key == "Optimize" else "")
        bar.addWidget(BeamBar(self._workspace))
        cycle = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        cycle.setDefaultAction(self.actions["Cycle Beams"])
        cycle_row = strip(cycle, Label("every"), self._window.cycle.dwell)
        cycle_row.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        cycling = bar.addWidget(cycle_row)
        bar.addAction(self.actions["Present"])

        def offer_cycling() -> None:
            cycling.setVisible(len(self._workspace.shown.beams) > 1 or self._workspace.sequence is not None)

        offer_cycling()
        self._workspace.changed.connect(offer_cycling)

    def _optimize(self, resume: bool = False) -> None:
        recipe = self._workspace.searches.recipe
        self._window.optimize(recipe._replace(resume=resume or recipe.resume))

    def _name_beams(self) -> None:
        beams = self._workspace.shown.beams
        for at, action in enumerate(self.beam_actions):
            action.setVisible(at < len(beams))
            action.setText(menu_text(beams[at].name) if at < len(beams) else "")

    def _offer_exports(self) -> None:
        for name, action in self._exports.items():
            action.setVisible(FORMATS[name].applies(self._workspace.shown))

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
