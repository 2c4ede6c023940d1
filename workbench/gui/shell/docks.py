"""Which panel is docked where."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from workbench.gui.panels.array_editor import ArrayEditor
from workbench.gui.panels.beam_editor import BeamEditor
from workbench.gui.panels.excitation_panel import ExcitationPanel
from workbench.gui.panels.feed_editor import FeedEditor
from workbench.gui.panels.figures_panel import FiguresPanel
from workbench.gui.panels.history_panel import HistoryPanel
from workbench.gui.panels.search_editor import SearchEditor
from workbench.gui.plots.convergence import ConvergencePlot
from workbench.gui.plots.layout.layout_plot import LayoutPlot
from workbench.gui.shell.page import Page
from workbench.gui.state.workspace import Workspace

Area = Qt.DockWidgetArea
PanelKind = Callable[[Workspace], QWidget]
# The docks of one group are tabs of each other.
_GROUPS: tuple[tuple[Area, dict[str, PanelKind]], ...] = (
    (
        Area.LeftDockWidgetArea,
        {"Array": ArrayEditor, "Feed": FeedEditor, "Beam": BeamEditor, "Optimizer": SearchEditor},
    ),
    (Area.RightDockWidgetArea, {"Layout": LayoutPlot}),
    (Area.RightDockWidgetArea, {"Figures": FiguresPanel}),
    (
        Area.BottomDockWidgetArea,
        {"Excitation": ExcitationPanel, "Convergence": ConvergencePlot, "History": HistoryPanel},
    ),
)


def make_docks(window: QMainWindow, workspace: Workspace) -> dict[str, QDockWidget]:
    window.setCorner(Qt.Corner.BottomLeftCorner, Area.LeftDockWidgetArea)
    window.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
    window.setTabPosition(Area.AllDockWidgetAreas, QTabWidget.TabPosition.North)
    return {title: make_dock(window, title, panel, workspace) for _, each in _GROUPS for title, panel in each.items()}


def make_dock(window: QMainWindow, title: str, kind: PanelKind, workspace: Workspace) -> QDockWidget:
    def build() -> QWidget:
        panel = kind(workspace)
        panel.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        return panel

    dock, page = QDockWidget(title, window), Page(build)
    dock.setObjectName(title)
    dock.setWidget(page)
    dock.visibilityChanged.connect(page.set_seen)
    return dock


def show_title_bars(window: QMainWindow, docks: dict[str, QDockWidget], all_of_them: bool) -> None:
    """The buttons of a title bar, and any bar on a tab, take room only while panels are being rearranged."""
    features = QDockWidget.DockWidgetFeature
    to_rearrange = features.DockWidgetMovable | features.DockWidgetFloatable | features.DockWidgetClosable
    for dock in docks.values():
        dock.setFeatures(to_rearrange if all_of_them or dock.isFloating() else features.NoDockWidgetFeatures)
        is_tab = not dock.isFloating() and any(not other.isHidden() for other in window.tabifiedDockWidgets(dock))
        if (blank := dock.titleBarWidget()) is None and is_tab and not all_of_them:
            dock.setTitleBarWidget(QWidget())
        elif blank is not None and (all_of_them or not is_tab):
            dock.setTitleBarWidget(None)  # type: ignore[arg-type]
            blank.deleteLater()


def arrange_docks(window: QMainWindow, docks: dict[str, QDockWidget]) -> None:
    """As they are at the first start. A dock that another part added stays a tab beside the editors, if it is open."""
    listed = {title for _, panels in _GROUPS for title in panels}
    added = [dock for title, dock in docks.items() if title not in listed and not dock.isHidden()]
    for dock in docks.values():
        dock.setFloating(False)
        window.removeDockWidget(dock)
    for area, panels in _GROUPS:
        first, *others = (docks[title] for title in panels)
        window.addDockWidget(area, first)
        for dock in others:
            window.tabifyDockWidget(first, dock)
        for dock in first, *others:
            dock.show()
        first.raise_()
    for dock in added:
        window.tabifyDockWidget(docks["Array"], dock)
        dock.show()
    docks["Array"].raise_()
    width, height, em = window.width(), window.height(), window.fontMetrics().horizontalAdvance("M")
    sides = [max(28 * em, round(0.17 * width)), max(34 * em, round(0.25 * width))]
    window.resizeDocks([docks["Array"], docks["Layout"]], sides, Qt.Orientation.Horizontal)
    window.resizeDocks([docks["Excitation"]], [round(0.3 * height)], Qt.Orientation.Vertical)
    window.resizeDocks([docks["Layout"], docks["Figures"]], [height * 9 // 20] * 2, Qt.Orientation.Vertical)
