"""The window shows a control only where it applies."""

from itertools import pairwise

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QSlider,
    QWidget,
)

from tests.gui.samples import grid
from tests.gui.user import turn_events
from workbench.exchange.store.examples import OPENING_EXAMPLE, load_example

# Release 0.2.0 had 58 items in its menus, 13 more in their submenus, and 46 controls.
MOST_MENU_ITEMS, MOST_WITH_SUBMENUS, MOST_CONTROLS = 37, 43, 33


def items(menu, deep=False):
    menu.aboutToShow.emit()
    shown = [action for action in menu.actions() if action.isVisible() and not action.isSeparator()]
    return shown + [item for action in shown if deep and action.menu() for item in items(action.menu(), deep)]


def controls(window):
    kinds = QAbstractButton, QAbstractSpinBox, QComboBox, QLineEdit, QSlider
    shown = (each for each in window.findChildren(QWidget) if each.isVisible() and isinstance(each, kinds))
    return [each for each in shown if not isinstance(each.parent(), QAbstractSpinBox)]


def test_the_start_stays_sparse(start):
    window = start(load_example(OPENING_EXAMPLE)).window
    menus = [action.menu() for action in window.menuBar().actions()]
    counts = [sum(len(items(menu, deep)) for menu in menus) for deep in (False, True)] + [len(controls(window))]
    assert counts[0] <= MOST_MENU_ITEMS and counts[1] <= MOST_WITH_SUBMENUS and counts[2] <= MOST_CONTROLS


def test_seeds_and_other_optimizers_are_one_click_away(user):
    panel = user.panel("Optimizer")
    assert not panel.fields["seed"].isVisible() and not panel.method.isVisible()
    user.click(panel.more)
    assert panel.fields["seed"].isVisible() and panel.method.isVisible()


def test_export_groups_the_formats_and_offers_those_that_apply(start):
    user = start(grid(feed={"amplitude": {"per": "element", "shared": True}}))
    formats = user.begin_export("elements").formats
    texts = [formats.item(row).text() for row in range(formats.count())]
    assert texts[0] == "To set the hardware" and texts.index("To lay out the board") < texts.index(
        "    DXF drawing (.dxf)"
    )
    assert not any(word in text for text in texts for word in ("C header", "Chip", "NEC"))


def test_dividing_into_subarrays_asks_which_controls_they_share(start):
    user = start(grid())
    for shared in "amplitude", "phase":
        user.click(user.panel("Array").fields["divide"])
        for name in "amplitude", "phase":
            user.enter(user.dialog().more.fields[name], name == shared)
        user.dialog().accept()
        user.settle()
        assert [name for name, each in user.design.feed.controls().items() if each.per == "group"] == [shared]


def test_the_links_dialog_says_what_the_device_must_speak_and_saves_the_receiver(user, tmp_path, monkeypatch):
    monkeypatch.setattr("workbench.gui.link.link_dialog.list_ports", dict)
    user.command("Live Link")
    dialog = user.dialog()
    assert any("own serial protocol" in label.text() for label in dialog.findChildren(QLabel))
    for _ in range(2):
        user.click(dialog.save_button)
        user.choose_file(tmp_path)
        assert "beam_link_receive" in (tmp_path / "beam_link.c").read_text()
        (tmp_path / "print_beams.c").write_text("my own")
    assert "print_beams.c: exists" in dialog.form.error.text()


def backward_steps(container):
    """The steps of the Tab key that go up within a column, or left within a row."""
    container.window().activateWindow()
    turn_events()
    container.setFocus()
    QTest.keyClick(container, Qt.Key.Key_Tab)
    chain, widget = [], container.window()
    while (widget := widget.nextInFocusChain()) is not container.window():
        takes_tab = widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy()
        if takes_tab and widget.isVisible() and container.isAncestorOf(widget):
            chain.append((widget, QRect(widget.mapTo(container, QPoint()), widget.size())))
    steps = [
        (container.windowTitle() or type(container).__name__, name_of(first), name_of(second))
        for (first, before), (second, after) in pairwise(chain + chain[:1])
        if after.left() < before.right()
        and (after.bottom() < before.top() or (after.right() < before.left() and after.top() < before.bottom()))
    ]
    return steps if len(steps) > 1 else []  # One step leads from the end back to the start.


def name_of(widget):
    return widget.accessibleName() or getattr(widget, "text", str)() or type(widget).__name__


def test_the_tab_key_follows_the_reading_order(user, monkeypatch):
    monkeypatch.setattr("workbench.gui.link.link_dialog.list_ports", dict)
    user.fill("Optimizer", seed=2)
    wrong = [step for title in (*user.window.docks, "Cut", "Sky map") for step in backward_steps(user.panel(title))]
    menus = user.window.commands.menus
    dialogs = [
        action for menu in ("Tools", "Beams") for action in items(menus[menu], True) if action.text().endswith("…")
    ]
    for action in *dialogs, *map(user.window.commands.actions.get, ("New", "Export", "Apply Taper")):
        action.trigger()
        user.settle()
        if dialog := user.dialog():
            wrong += backward_steps(dialog)
            dialog.reject()
    assert not wrong, str(wrong)
