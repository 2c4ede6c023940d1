import errno
import os
import random
import subprocess
import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QApplication, QComboBox, QLabel, QLineEdit, QSlider

from tests.gui.samples import FLAT, PENCIL, grid, rings
from tests.gui.user import LEFT, PLAIN, wait_until
from workbench.exchange.formats.registry import FORMATS
from workbench.exchange.store.design_file import load, save
from workbench.gui.panels.beam_bar import BeamBar
from workbench.gui.panels.editor import Editor
from workbench.gui.theme import DARK
from workbench.gui.widgets.table import Column, TableView


def save_as(user, path):
    user.command("Save As")
    user.choose_file(path)


def test_save_open_recent_files_and_the_unsaved_mark(start, tmp_path):
    user = start()
    user.fill("Array", name="Mine")
    assert user.window.isWindowModified()
    user.command("Save")
    user.choose_file(tmp_path / "mine")
    assert load(tmp_path / "mine.json") == user.design and not user.window.isWindowModified()
    user.command("Undo")
    assert user.window.isWindowModified()
    user.command("Redo")
    user.window.files.open_design(grid())
    user.command("Open")
    user.choose_file(tmp_path / "mine.json")
    assert user.design.name == "Mine" and "mine.json" in user.window.windowTitle()
    user.window.close()
    user = start()
    recent = user.window.commands.menus["Open Recent"]
    recent.aboutToShow.emit()
    recent.actions()[0].trigger()
    user.settle()
    assert user.design.name == "Mine"


def test_what_is_still_being_typed_is_saved(user, tmp_path):
    save_as(user, tmp_path / "design.json")
    field = user.panel("Beam").fields["sll_db"]
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, "-31")
    user.press("Ctrl+S", field)
    assert load(tmp_path / "design.json").beams[0].sll_db == -31


@pytest.mark.parametrize(("key", "text"), [("sll_db", "-31"), ("name", "search")])
def test_undo_and_redo_work_while_the_focus_is_still_in_the_field(user, key, text):
    field = user.panel("Beam").fields[key]
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text)
    user.press("Return", field)
    edited = user.design
    user.press("Ctrl+Z", field)
    assert user.design == rings() != edited and text not in field.text()
    user.press("Ctrl+Shift+Z", field)
    assert user.design == edited


def test_a_bad_file_leaves_the_open_design_as_it_was(user, tmp_path):
    user.fill("Array", name="Mine")
    save(grid(), tmp_path / "bad.json")
    (tmp_path / "bad.json").write_text((tmp_path / "bad.json").read_text().replace("columns", "colums"))
    user.command("Open")
    user.choose_file(tmp_path / "bad.json")
    assert "array.colums: unknown key" in user.error and user.dialog() is None
    assert user.design == rings(name="Mine") and user.document.undo_stack.canUndo()


def test_a_failed_save_leaves_the_file_whole_and_the_design_open(user, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    save_as(user, tmp_path / "design.json")
    user.fill("Array", name="Mine")
    monkeypatch.setattr(os, "fsync", fail)
    user.window.close()
    user.answer("Save")
    assert "No space left" in user.error and user.window.isVisible() and user.window.isWindowModified()
    assert user.design.name == "Mine" and load(tmp_path / "design.json") == rings()


@pytest.mark.parametrize("answer", ["Save", "Discard", "Cancel"])
def test_closing_asks_about_unsaved_changes(user, tmp_path, answer):
    save_as(user, tmp_path / "design.json")
    user.fill("Array", name="Mine")
    user.window.autosave.write_now()
    user.settle()
    user.window.close()
    user.answer(answer)
    wait_until(lambda: answer == "Cancel" or user.has_finished)
    assert user.window.isVisible() == bool(list(tmp_path.glob("preferences/autosave/*"))) == (answer == "Cancel")
    assert (load(tmp_path / "design.json").name == "Mine") == (answer == "Save")


def test_tables_are_exported_and_never_over_the_design(user, tmp_path):
    for name in "elements", "feed", "json":
        assert "not solved" in user.begin_export(name).warnings.text()
        user.export(name, tmp_path / name)
        written = (tmp_path / name).with_suffix(FORMATS[name].suffix)
        assert written.read_text(encoding="utf-8") == FORMATS[name].render(user.design)
    save_as(user, tmp_path / "design.json")
    user.begin_export("json")._write(tmp_path / "design.json", "")
    user.settle()
    assert "design file itself" in user.dialog().form.error.text() and load(tmp_path / "design.json") == rings()


def test_a_dropped_file_is_opened(user, tmp_path):
    save(grid(), tmp_path / "dropped.json")
    (content := QMimeData()).setUrls([QUrl.fromLocalFile(tmp_path / "dropped.json")])
    QApplication.sendEvent(user.window, QDragEnterEvent(QPointF(), Qt.DropAction.CopyAction, content, LEFT, PLAIN))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(), Qt.DropAction.CopyAction, content, LEFT, PLAIN))
    user.settle()
    assert user.design == grid()


EDIT_AND_WAIT = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from workbench.cli import main
from workbench.gui.state.warm_up import BackgroundCompiler

def edit():
    window = next(each for each in application.topLevelWidgets() if hasattr(each, "workspace"))
    window.document.edit("Rename", window.document.design.replace(name="Unsaved"))

BackgroundCompiler.start = lambda self: None  # A killed parent would leave the child behind.
application = QApplication([])
QTimer.singleShot(0, edit)
main(sys.argv[1:])
"""


@pytest.mark.thorough
def test_unsaved_work_is_recovered_after_a_kill(start, tmp_path):
    save(grid(), tmp_path / "design.json")
    user = start()
    with subprocess.Popen([sys.executable, "-c", EDIT_AND_WAIT, "design.json"]) as child:
        try:
            wait_until(lambda: child.poll() or list(tmp_path.glob("preferences/autosave/*.json")))
            user.window.autosave.offer_recovery()
            assert user.dialog() is None, "a living window's copy is its own"
        finally:
            child.kill()
    (orphan,) = tmp_path.glob("preferences/autosave/*.json")
    user.window.autosave.offer_recovery()
    user.answer("Recover")
    assert user.design == grid(name="Unsaved") and user.window.isWindowModified()
    assert user.document.path == tmp_path / "design.json" and load(user.document.path) == grid()
    assert [load(path).name for path in tmp_path.glob("preferences/autosave/*.json")] == ["Unsaved"]
    assert not orphan.exists()


@pytest.mark.parametrize(
    "damage",
    [
        bytes(range(256)) * 9,
        b"[General]\ntheme=purple\ngeometry=7\ndocks=@ByteArray(\\0\\0\\0\\xff\\0\\0\\0\\x1\\xfd\\xff)\n"
        b"[recent]\n0=a, b",
        b"[General]\ntheme=@Variant(\\0\\0\\0\\x7f\\0\\0\\0\\x18PySide::PyObjectWrapper\\0\\0\\0\\0\\x2no)",
    ],
    ids=["noise", "wrong values", "broken object"],
)
def test_corrupt_settings_and_autosave_do_not_stop_the_start(start, tmp_path, damage):
    (tmp_path / "preferences" / "autosave").mkdir(parents=True)
    for name in "window.ini", "autosave/old.json", "autosave/old.origin":
        (tmp_path / "preferences" / name).write_bytes(damage)
    user = start()
    user.window.autosave.offer_recovery()
    assert user.dialog() is None and "could not be recovered" in user.note
    assert user.window.docks["Layout"].isVisible() and user.window.preferences.recent_files == []


def test_the_window_works_with_nowhere_to_keep_its_settings(start, tmp_path):
    (tmp_path / "preferences").write_text("a file, not a folder")
    user = start()
    user.fill("Array", name="Mine")
    user.window.autosave.write_now()
    user.settle()
    assert "Autosave failed" in user.note and user.design.name == "Mine"


def test_docks_and_the_theme_are_remembered_and_docks_can_be_reset(start):
    user = start()
    user.command("Rearrange Panels")
    assert user.window.docks["Feed"].titleBarWidget() is None
    user.window.docks["Layout"].close()
    user.window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, user.window.docks["Feed"])
    user.command("Dark Theme")
    assert user.panel("Cut").canvas.grab().toImage().pixelColor(3, 3).name() == DARK.surface
    user.window.close()
    user = start()
    window = user.window
    assert user.workspace.theme is DARK and not window.docks["Layout"].isVisible()
    assert window.dockWidgetArea(window.docks["Feed"]) == Qt.DockWidgetArea.RightDockWidgetArea
    user.command("Reset Panels")
    assert window.docks["Layout"].isVisible() and window.docks["Feed"] in window.tabifiedDockWidgets(
        window.docks["Array"]
    )


def test_panels_are_reached_by_keyboard_and_no_keys_clash(user):
    user.press("Alt+3", user.window)
    assert user.window.panel("Beam").isAncestorOf(QApplication.focusWidget())
    user.press("Ctrl+3", user.window)
    assert user.window.current_plot.title == "Sky map"
    keys = [each.toString() for action in user.window.commands.actions.values() for each in action.shortcuts()]
    assert len(keys) == len(set(keys)) and not user.window.windowIcon().isNull()


def test_every_field_has_a_tooltip_and_takes_the_focus(user):
    for panel in user.all_panels():
        for kind in QAbstractSpinBox, QComboBox, QSlider, QLineEdit, QAbstractButton:
            for field in panel.findChildren(kind):
                if isinstance(field.parent(), QAbstractSpinBox) or type(field) is QAbstractButton:
                    continue
                if not field.objectName().startswith("Scroll"):
                    assert field.toolTip() and field.focusPolicy() & Qt.FocusPolicy.TabFocus, (panel, field)


@pytest.mark.parametrize(
    "design", [rings(), grid(name="x" * 200, beams=[FLAT | {"name": f"{n}" * 90} for n in range(16)])]
)
@pytest.mark.thorough
def test_nothing_is_clipped_on_a_small_screen(start, design):
    user = start(design)
    for title in [*user.window.docks, "Polar", "Sky map", "3D", "Cut"]:
        panel = user.panel(title)
        assert user.window.size().toTuple() == (1366, 700)
        assert not isinstance(panel, Editor) or not panel.scroller.horizontalScrollBar().isVisible(), title
        for button in panel.findChildren(QAbstractButton):
            if button.isVisible() and button.icon().isNull():
                assert button.width() >= button.fontMetrics().horizontalAdvance(button.text()), button.text()
    toolbar = user.window.toolbar
    assert all(toolbar.widgetForAction(action).isVisible() for action in toolbar.actions() if action.isVisible())


def test_names_stay_text(start):
    name = "=<b>R&D</b>"
    user = start(rings(name="<h1>[*]", beams=[PENCIL | {"name": name}]))
    buttons = user.window.findChild(BeamBar).buttons
    assert "R&&D" in buttons.tabText(0) and "&lt;b&gt;" in buttons.tabToolTip(0)
    for panel in user.all_panels():
        assert all(label.textFormat() == Qt.TextFormat.PlainText for label in panel.findChildren(QLabel))
    table = user.panel("Figures").table
    table.selectAll()
    table.copy(headings=True)
    assert QApplication.clipboard().text().startswith(f"'{name}\t")


def test_a_table_takes_fewer_columns_while_its_scroll_bars_come_and_go(qtbot):
    qtbot.addWidget(table := TableView("Any"))
    table.resize(400, 200)
    table.show()
    chance = random.Random(1)
    for _ in range(400):
        columns, rows = chance.randint(1, 12), chance.choice([1, 3, 5, 8, 9, 90, 400])
        table.set_columns([Column(str(at), "Heading", [0.5] * rows) for at in range(columns)])
        if chance.random() < 0.5:
            table.selectRow(chance.randrange(rows))
        if chance.random() < 0.3:
            table.resize(chance.randint(200, 600), chance.randint(100, 300))
        if chance.random() < 0.5:
            QApplication.processEvents()
        assert (table.horizontalHeader().count(), table.verticalHeader().count()) == (columns, rows)
