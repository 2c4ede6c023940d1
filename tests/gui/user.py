"""Works the window as a person does, with the mouse and the keyboard."""

import gc
import time

import numpy as np
from PySide6.QtCore import QByteArray, QEvent, QPointF, Qt
from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit, QMessageBox

from tests.gui.samples import rings
from workbench.gui.assembly import build_window
from workbench.gui.files.export_dialog import ExportDialog
from workbench.gui.panel import Panel
from workbench.gui.state.searches import Recipe
from workbench.gui.widgets.fields import ChoiceField, FlagField, commit_typing
from workbench.gui.widgets.form import Fold
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.optimizers.registry import make_optimizer

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
# Long enough for the kernels to be compiled on a busy machine. It only keeps a broken test from hanging.
PATIENCE_S = 300


def turn_events():
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(holds):
    deadline = time.monotonic() + PATIENCE_S
    turn_events()
    while not holds():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.002)
        turn_events()


class User:
    def __init__(self, design, preferences_folder, size=(1366, 700)):
        self.window = build_window(design or rings(), preferences_folder)
        self.workspace, self.document = self.window.workspace, self.window.document
        self.expects_fault = self.has_finished = False
        self.window.finished.connect(lambda: setattr(self, "has_finished", True))
        if not self.window.preferences.get("docks", QByteArray()):
            self.window.resize(*size)
            self.window.reset_docks()
        self.window.show()
        self.window.activateWindow()
        self.settle()

    @property
    def design(self):
        return self.document.design

    @property
    def error(self):
        """What the banner says."""
        banner = self.window.banner
        return banner.message.text() if banner.isVisible() and not banner.notice else ""

    @property
    def notice(self):
        banner = self.window.banner
        return banner.message.text() if banner.isVisible() and banner.notice else ""

    @property
    def note(self):
        return self.window.statusBar().currentMessage()

    def settle(self):
        """Wait until everything is measured and drawn, and, unless a run goes on, until every job has ended."""
        turn_events()
        panels, workspace = self.window.findChildren(Panel), self.workspace

        def is_settled():
            is_working = workspace.jobs.busy and not workspace.searches.running
            return not (is_working or workspace.measurement.pending or any(panel.pending for panel in panels))

        wait_until(is_settled)
        for _ in range(4):  # Nested layouts take a turn each.
            turn_events()

    def leave(self):
        for dialog in self.window.findChildren(QDialog):
            dialog.reject()
        commit_typing()
        self.window.close_without_asking()
        wait_until(lambda: self.has_finished)
        self.window.deleteLater()
        turn_events()
        gc.collect()

    def panel(self, title):
        """Bring a panel or a plot to the front."""
        if title in self.window.docks:
            self.window.show_dock(title)
        else:
            self.window.show_plot(title)
        self.settle()
        return self.window.panel(title)

    def all_panels(self):
        """Each is brought to the front once, since the window builds it only then."""
        plots = self.window.plots
        for title in [*self.window.docks, *map(plots.tabText, range(plots.count()))]:
            self.panel(title)
        return self.window.findChildren(Panel)

    def command(self, name):
        action = self.window.commands.actions[name]
        assert action.isEnabled()
        action.trigger()
        self.settle()

    def press(self, keys, widget=None):
        QTest.keySequence(widget or self.window.focusWidget() or self.window, keys)
        self.settle()

    def click(self, button):
        assert button.isVisible() and button.isEnabled()
        button.trigger() if isinstance(button, QAction) else QTest.mouseClick(button, LEFT)
        self.settle()

    def enter(self, field, value):
        """Type text, pick a choice or set a tick. A folded part of the form is opened first."""
        for fold in () if field.isVisible() else field.window().findChildren(Fold):
            if fold.isVisible() and not fold.is_open:
                self.click(fold)
        assert field.isVisible() and field.isEnabled()
        if isinstance(field, ChoiceField):
            field.setCurrentIndex(field._values.index(value))
        elif isinstance(field, FlagField):
            if field.isChecked() != value:
                QTest.keyClick(field, Qt.Key.Key_Space)
        else:
            field.setFocus()
            field.selectAll()
            QTest.keyClick(field, Qt.Key.Key_Delete)
            QTest.keyClicks(field, str(value))
            field.clearFocus() if field.hasFocus() else QTest.keyClick(field, Qt.Key.Key_Return)
        self.settle()

    def fill(self, title, **values):
        panel = self.panel(title)
        for key, value in values.items():
            self.enter(panel.fields[key.replace("__", ".")], value)
        return panel

    def cell(self, table, row, key):
        return table.model().index(row, list(table.columns).index(key))

    def type_in_cell(self, table, row, key, text):
        table.setFocus()
        table.setCurrentIndex(self.cell(table, row, key))
        table.edit(table.currentIndex())
        editor = next(each for each in table.findChildren(QLineEdit) if each.isVisible())
        QTest.keyClicks(editor, str(text))
        QTest.keyClick(editor, Qt.Key.Key_Return)
        self.settle()

    def shown_cells(self, table, key):
        return [self.cell(table, row, key).data() for row in range(table.model().rowCount())]

    def figures(self):
        """What the Figures panel shows: (wanted, obtained, verdict) by title."""
        table = self.window.panel("Figures").table
        titles, *others = (self.shown_cells(table, key) for key in table.columns)
        return dict(zip(titles, zip(*others, strict=True), strict=True))

    def pixel(self, plot, x, y):
        point = plot.canvas.mapFromScene(plot.canvas.view.mapViewToScene(QPointF(float(x), float(y))))
        assert plot.canvas.viewport().rect().contains(point)
        return point

    def hover(self, plot, x, y):
        at, none = QPointF(self.pixel(plot, x, y)), Qt.MouseButton.NoButton
        QApplication.sendEvent(plot.canvas.viewport(), QMouseEvent(QEvent.Type.MouseMove, at, at, none, none, PLAIN))
        turn_events()

    def click_at(self, plot, x, y):
        QTest.mouseClick(plot.canvas.viewport(), LEFT, PLAIN, self.pixel(plot, x, y))
        self.settle()

    def drag(self, plot, start, end, steps=4):
        first, *others = (self.pixel(plot, *point) for point in np.linspace(start, end, steps + 1))
        QTest.mousePress(plot.canvas.viewport(), LEFT, PLAIN, first)
        for point in others:
            QTest.mouseMove(plot.canvas.viewport(), point)
            turn_events()
        QTest.mouseRelease(plot.canvas.viewport(), LEFT, PLAIN, others[-1])
        self.settle()

    def dialog(self, kind=QDialog):
        """The open dialog, or None."""
        return next((each for each in self.window.findChildren(kind) if each.isVisible()), None)

    def choose_file(self, path, kind=None):
        dialog = self.dialog(QFileDialog)
        if kind:
            dialog.selectNameFilter(chosen := next(each for each in dialog.nameFilters() if each.startswith(kind)))
            dialog.filterSelected.emit(chosen)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        self.window.activateWindow()  # as a window manager would
        self.settle()

    def begin_export(self, name):
        """Open the export dialog, unless it is open, and choose a format."""
        if not self.dialog(ExportDialog):
            self.command("Export")
        self.dialog(ExportDialog).choose(name)
        self.settle()
        return self.dialog(ExportDialog)

    def export(self, name, path):
        dialog = self.begin_export(name)
        wait_until(dialog.ok.isEnabled)
        self.click(dialog.ok)
        self.choose_file(path)
        wait_until(lambda: not self.dialog(ExportDialog) or dialog.isEnabled())

    def answer(self, text):
        next(button for button in self.dialog(QMessageBox).buttons() if button.text() == text).click()
        self.settle()

    def start_run(self, seed=1, population=80, **budget):
        """Press Optimize with differential evolution chosen; by default it goes on until it is stopped."""
        method = make_optimizer("de", {"population": population})
        recipe = Recipe(method, Budget.parse(budget or {"seconds": 3600}), seed, workers=1)
        self.workspace.searches.set_recipe(recipe)
        self.window.commands.actions["Optimize"].trigger()
        return next(reversed(self.workspace.searches.all), None)  # None if the design is refused

    def await_runs(self):
        wait_until(lambda: not self.workspace.searches.running)
        self.settle()

    def stop_runs(self):
        self.window.commands.actions["Stop"].trigger()
        self.await_runs()
