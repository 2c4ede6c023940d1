"""The main window: its panels, and an orderly end. `assembly.build_window` gives it its commands."""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QVBoxLayout, QWidget

from workbench.gui.icons import icon
from workbench.gui.panels.run_status import PreparingStrip, RunStatus
from workbench.gui.plots.balloon_plot import BalloonPlot
from workbench.gui.plots.cuts.cartesian_cut import CartesianCut
from workbench.gui.plots.cuts.polar_cut import PolarCut
from workbench.gui.plots.sky_plot import SkyPlot
from workbench.gui.shell.autosave import Autosave
from workbench.gui.shell.beam_cycle import BeamCycle
from workbench.gui.shell.commands import Commands
from workbench.gui.shell.docks import arrange_docks, make_docks, show_title_bars
from workbench.gui.shell.file_commands import FileCommands
from workbench.gui.shell.page import Page
from workbench.gui.shell.preferences import Preferences
from workbench.gui.shell.presentation import Presentation
from workbench.gui.state.searches import Recipe, Search
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import DARK, LIGHT, THEMES, apply_theme
from workbench.gui.widgets.banner import Banner
from workbench.gui.widgets.fields import commit_typing
from workbench.gui.widgets.screens import screen_of
from workbench.model.design import Design
from workbench.model.errors import InputError

_PLOTS = CartesianCut, PolarCut, SkyPlot, BalloonPlot
_DOCKS_VERSION = 1
_FIRST_SIZE = QSize(1600, 950)
# A window manager adds its frame and title bar only once the window is shown.
_FRAME_ROOM = QSize(16, 56)
_NOTE_MS = 12_000


class MainWindow(QMainWindow):
    """It needs a running qasync loop. `finished` comes once it has closed and its jobs have ended."""

    closing = Signal()
    finished = Signal()

    def __init__(self, design: Design, preferences_folder: Path, path: Path | None = None) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.preferences, self.workspace = Preferences(preferences_folder), Workspace(design, self)
        self.document = self.workspace.document
        self.document.path = path
        self._may_close = self._is_rearranging = self._fills_screen = False
        self._ending: asyncio.Future[None] | None = None
        self._choose_theme()
        self.files = FileCommands(self, self.workspace, self.preferences)
        self.autosave = Autosave(self, self.workspace, preferences_folder / "autosave")
        self.banner, self.plots = Banner(), QTabWidget()
        self._plot_pages = {plot.title: Page(partial(plot, self.workspace)) for plot in _PLOTS}
        self._build_centre()
        self.docks = make_docks(self, self.workspace)
        self.commands, self.toolbar = Commands(self, self.workspace), self.addToolBar("Toolbar")
        self.toolbar.setObjectName("main")
        self.cycle = BeamCycle(self.workspace)
        self.run_status = RunStatus(self.workspace)
        self.statusBar().addPermanentWidget(self.run_status)
        self.setWindowIcon(icon("array-workbench"))
        self._connect()
        self._restore_places()
        self._show_title()
        self._turn_to_plot()
        if path:
            self.files.remember(path)

    @property
    def current_plot(self) -> Any:
        return self.panel(self.plots.tabText(self.plots.currentIndex()))

    def appear(self) -> None:
        """Show the window: at the first start on a small screen, maximized."""
        if self._fills_screen:
            self.showMaximized()
        else:
            self.show()

    def panel(self, title: str) -> Any:
        """A docked panel or a plot."""
        return self.page(title).panel

    def page(self, title: str) -> Page:
        page = self._plot_pages.get(title) or self.docks[title].widget()
        assert isinstance(page, Page)
        return page

    def add_plot(self, plot: Any, applies: Callable[[], bool]) -> None:
        """Its tab is there only while it applies."""
        page = self._plot_pages[plot.title] = Page(partial(plot, self.workspace))
        page.setParent(self)
        page.hide()

        def offer() -> None:
            if applies() and self.plots.indexOf(page) < 0:
                self.plots.addTab(page, plot.title)
            elif not applies() and self.plots.indexOf(page) >= 0:
                if self.plots.currentWidget() is page:
                    self.plots.setCurrentIndex(0)
                self.plots.removeTab(self.plots.indexOf(page))

        self.workspace.changed.connect(offer)
        offer()

    def add_under_plots(self, widget: QWidget) -> None:
        self._centre.addWidget(widget)

    def show_plot(self, title: str) -> None:
        self.plots.setCurrentWidget(self._plot_pages[title])

    def show_dock(self, title: str, focus: bool = False) -> None:
        self.docks[title].show()
        self.docks[title].raise_()
        if focus:
            self.panel(title).setFocus()
            self.panel(title).focusNextChild()

    def reset_docks(self) -> None:
        arrange_docks(self, self.docks)
        self.show_title_bars()

    def show_title_bars(self) -> None:
        show_title_bars(self, self.docks, self._is_rearranging)

    def set_rearranging(self, is_rearranging: bool) -> None:
        self._is_rearranging = is_rearranging
        self.show_title_bars()

    def optimize(self, recipe: Recipe) -> Search | None:
        try:
            search = self.workspace.searches.start(recipe)
        except InputError as error:
            self.workspace.show_error(error)
            return None
        if not self.docks["Convergence"].isHidden():
            self.show_dock("Convergence")
        return search

    def present(self) -> None:
        cycle, shared = self.commands.actions["Cycle Beams"], self.commands.presented
        view = Presentation(self, self.workspace, type(self.current_plot), type(self.panel("Layout")), cycle, shared)
        view.setGeometry(screen_of(self).geometry())
        view.showFullScreen()
        view.activateWindow()

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        commit_typing()
        if not self._may_close and any(work.is_unsaved for work in self.files.work):
            event.ignore()
            self.files.unless_any_unsaved(self.close_without_asking)
        elif self._ending is None:
            self.preferences.set("geometry", self.saveGeometry())
            self.preferences.set("docks", self.saveState(_DOCKS_VERSION))
            self.preferences.set("lengths", "mm" if self.workspace.view.millimetres else "wavelengths")
            self.preferences.flush()
            self.cycle.set_running(False)
            self.closing.emit()
            for child in self.findChildren(QWidget):
                if child.isWindow() and not isinstance(child, QDockWidget):
                    child.hide()
            self._ending = asyncio.ensure_future(self._end())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            self.files.open_path(*paths)

    async def _end(self) -> None:
        try:
            await self.workspace.jobs.shut_down()
            self.workspace.searches.warm_up.stop()
            self.autosave.end()
        finally:
            self.finished.emit()

    def _choose_theme(self) -> None:
        system = DARK if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT
        self.workspace.look(theme=THEMES.get(self.preferences.get("theme", ""), system))
        apply_theme(self.workspace.theme, self)

    def _change_theme(self) -> None:
        self.preferences.set("theme", self.workspace.theme.name)
        apply_theme(self.workspace.theme, self)

    def _build_centre(self) -> None:
        for title, page in self._plot_pages.items():
            self.plots.addTab(page, title)
        self.setCentralWidget(centre := QWidget())
        column = self._centre = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.plots, 1)
        # What comes and goes is below the plots, or it would move their tabs and tools from under the pointer.
        column.addWidget(PreparingStrip(self.workspace.searches))
        column.addWidget(self.banner)

    def _turn_to_plot(self) -> None:
        self.current_plot.show()
        # The focus follows the eye: F1 looks there, and in a plot's field it would take the digits that switch beams.
        self.current_plot.canvas.setFocus()

    def _connect(self) -> None:
        self.workspace.theme_changed.connect(self._change_theme)
        self.workspace.failed.connect(self.banner.show_error)
        self.workspace.mended.connect(self.banner.withdraw_error)
        self.workspace.searches.began.connect(self.banner.withdraw_notice)
        self.workspace.noticed.connect(self.banner.show_notice)
        self.document.edited.connect(self.banner.withdraw_notice)
        self.plots.currentChanged.connect(self._turn_to_plot)
        self.tabifiedDockWidgetActivated.connect(lambda dock: self.panel(dock.objectName()).setFocus())
        self.workspace.noted.connect(lambda text: self.statusBar().showMessage(text, _NOTE_MS))
        # Docks know that they are tabs only once the window has laid them out.
        docks_moved = QTimer(self, singleShot=True, interval=0)
        docks_moved.timeout.connect(self.show_title_bars)
        for dock in self.docks.values():
            dock.visibilityChanged.connect(lambda: docks_moved.start())
        self.document.opened.connect(self.banner.hide)
        self.document.opened.connect(self.statusBar().clearMessage)
        self.document.changed.connect(self._show_title)
        self.document.modified_changed.connect(self._show_title)

    def _restore_places(self) -> None:
        if not self.restoreGeometry(self.preferences.get("geometry", QByteArray())):
            self.resize((screen_of(self).availableSize() - _FRAME_ROOM).boundedTo(_FIRST_SIZE))
            self._fills_screen = self.size() != _FIRST_SIZE
        self.reset_docks()
        self.restoreState(self.preferences.get("docks", QByteArray()), _DOCKS_VERSION)
        self.show_title_bars()
        self.workspace.look(millimetres=self.preferences.get("lengths", "") == "mm")

    def _show_title(self) -> None:
        name = self.document.design.name + (f" ({self.document.path.name})" if self.document.path else "")
        self.setWindowTitle(name.replace("[*]", "[*][*]") + "[*] – Array Workbench")
        if self.isWindowModified() != self.document.is_modified:
            self.setWindowModified(self.document.is_modified)
