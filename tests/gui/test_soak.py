"""Two thousand random actions on one window. Which they are, and what each run finds, does not depend on the clock."""

import gc
import random
import threading
from collections import Counter
from dataclasses import replace
from functools import partial

import pytest
from PySide6.QtCore import QObject, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractSlider, QApplication, QComboBox, QDialog

from tests.gui.samples import rings
from tests.gui.user import LEFT, PLAIN, turn_events, wait_until
from workbench import load_example
from workbench.gui.shell.presentation import Presentation
from workbench.gui.state.searches import MOST_KEPT
from workbench.gui.widgets.fields import FlagField, NumberField, TextField
from workbench.gui.widgets.table import Entry, TableView
from workbench.model.design import Design
from workbench.pattern.measure.evaluation import Evaluation, evaluate
from workbench.synthesis.runs.run import Run

TEXTS = "", "0", "1", "2", "3", "5", "8", "0.3", "0.5", "0.7", "-1", "-25", "-40", "1e9", "nan", "<b>", "0, 4"
COMMANDS = "Undo", "Undo", "Redo", "Next Beam", "Beam 1", "Cut Plot", "Cut Plot", "Polar Plot", "Sky map Plot"


class PausedRun:
    """A counted run, which stands still at its first result until it is ended."""

    def __init__(self, search):
        self.search, self._goes_on = search, threading.Event()
        run, record = search.run, search.run.on_update

        def pause(best):
            record(best)
            while not (self._goes_on.is_set() or run.stopping.wait(0.002)):
                pass

        run.on_update = pause
        wait_until(lambda: run.best or not search.run)

    def end(self):
        self._goes_on.set()
        wait_until(lambda: not self.search.run)


class Monkey:
    def __init__(self, user):
        self.user, self.window, self.random = user, user.window, random.Random()
        self.paused, self.runs_with_results = [], 0

    def act(self, seed):
        self.random.seed(seed)  # So one action's draws cannot shift those of the next.
        deeds = {
            self.use_field: 50,
            self.use_table: 10,
            self.use_plot: 20,
            self.command: 15,
            self.run: 4,
            self.rarely: 1,
        }
        self.random.choices(list(deeds), list(deeds.values()))[0]()
        if isinstance(dialog := QApplication.activeModalWidget(), QDialog):
            dialog.accept()
        # Searches on a huge design would take the test's whole time.
        if len(self.user.design.beams) > 5 or abs(self.user.design.layout.xy_wl).max() > 12:
            self.user.document.undo_stack.undo()
        if self.random.random() < 0.25:  # Several actions within one frame are a test too.
            turn_events()

    def front(self, *titles):
        self.window.show_dock(title := self.random.choice(titles))
        return self.window.panel(title)

    def use_field(self):
        panel = self.front("Array", "Feed", "Beam", "Beam")
        panel.redraw()
        field = self.random.choice([each for each in panel.fields.values() if each.isVisibleTo(panel)])
        if isinstance(field, NumberField | TextField):
            field.selectAll()
            QTest.keyClick(field, Qt.Key.Key_Delete)
            QTest.keyClicks(field, self.random.choice(TEXTS))
            field.editingFinished.emit()
        elif isinstance(field, QComboBox):
            field.setCurrentIndex(self.random.randrange(field.count()))
        elif isinstance(field, QAbstractSlider):
            field.setValue(self.random.randint(field.minimum(), field.maximum()))
        elif isinstance(field, FlagField | QAbstractButton):
            field.click()

    def use_table(self):
        panel = self.front("Array", "Beam", "Excitation", "History")
        panel.redraw()
        for table in panel.findChildren(TableView):
            keys = [key for key, column in table.columns.items() if column.editable]
            if table.isVisibleTo(panel) and keys and (rows := table.model().rowCount()):
                table.selectRow(row := self.random.randrange(rows))
                table.entered.emit([Entry(row, self.random.choice(keys), self.random.choice(TEXTS))])
        if panel is self.window.panel("History"):
            self.random.choice([panel.restore_button, panel.compare_button, panel.remove_button]).click()

    def use_plot(self):
        plot = self.random.choice([self.window.panel("Layout"), self.window.current_plot])
        if tools := getattr(plot, "tool_actions", None):
            self.random.choice(list(tools.values())).trigger()
        elif hasattr(plot, "null_tool") and self.random.random() < 0.2:
            plot.null_tool.trigger()
        viewport = plot.canvas.viewport()
        points = [viewport.rect().center() for _ in range(2)]
        for point in points:
            point.setX(self.random.randrange(viewport.width()))
            point.setY(self.random.randrange(viewport.height()))
        QTest.mouseMove(viewport, points[0])
        QTest.mousePress(viewport, LEFT, PLAIN, points[0])
        QTest.mouseMove(viewport, end := self.random.choice(points))
        QTest.mouseRelease(viewport, LEFT, PLAIN, end)

    def command(self):
        self.window.commands.actions[self.random.choice(COMMANDS)].trigger()

    def run(self):
        chance = self.random.random()
        if len(self.paused) == 2 or (self.paused and chance < 0.7):
            self.end_runs(stop=self.random.random() < 0.5)
        elif chance < 0.2:  # Stopped before it has begun.
            self.begin_run()
            self.end_runs(stop=True)
        else:
            self.paused.append(PausedRun(self.begin_run()))

    def begin_run(self):
        """A design that would take long to search, or that is refused, gives way to the first one."""
        earlier, design = [None, *self.user.workspace.searches.all], self.user.design
        start = partial(self.user.start_run, self.random.randrange(100), population=6, generations=2)
        is_small = len(design.layout) <= 200 and abs(design.layout.xy_wl).max() <= 5
        is_plain = not (design.band_hz or design.is_spherical or design.coupling)
        if not (is_small and is_plain) or (search := start()) in earlier:
            self.user.document.edit("Start afresh", rings())
            search = start()
        return search

    def end_runs(self, stop):
        if stop:
            self.user.workspace.searches.stop()
        while self.paused:
            (paused := self.paused.pop()).end()
            self.runs_with_results += paused.search.result is not None
        wait_until(lambda: not self.user.workspace.searches.running)

    def rarely(self):
        name = self.random.choice(["Dark Theme", "Reset Panels", "Apply Taper", "Present", "3D Plot"])
        self.window.commands.actions[name].trigger()
        turn_events()
        for view in self.window.findChildren(Presentation):
            view.close()


def census(user):
    user.workspace.searches.stop()
    user.await_runs()
    gc.collect()
    return Counter(type(each).__name__ for each in user.window.findChildren(QObject))


def alive(kind):
    return sum(type(each) is kind for each in gc.get_objects())


@pytest.mark.thorough
def test_random_actions_neither_crash_nor_leak_and_can_all_be_undone(user):
    user.start_run(generations=1)
    user.await_runs()
    # A panel is built when it is first wanted, which is no leak. Some are wanted only for some designs.
    for name in "wide-null", "cylinder", "monopulse":
        user.document.open(load_example(name))
        user.all_panels()
    user.document.open(rings())
    monkey, stack, designs_before = Monkey(user), user.document.undo_stack, alive(Design)
    objects_before = census(user)
    for step in range(2000):
        monkey.act(seed=step)
        assert not user.window.banner.details, f"at step {step}: {user.window.banner.details}"
    monkey.end_runs(stop=True)
    objects_after = census(user)
    assert stack.count() > 200 and monkey.runs_with_results > 3
    shown = replace(user.workspace.measurement.evaluation, advice="")  # A search adds its advice to the verdict.
    assert shown.to_dict() == evaluate(user.design).to_dict()
    assert objects_after.total() < objects_before.total() + 30, objects_after - objects_before
    assert alive(Run) == 0 and alive(Evaluation) < MOST_KEPT + 20

    while stack.canUndo():
        stack.undo()
    user.settle()
    assert user.design == rings() and not user.window.isWindowModified()

    user.workspace.searches.forget(*user.workspace.searches.all)
    user.document.open(rings())
    census(user)
    assert alive(Design) < designs_before + 30
