"""The window shows a control only where it applies."""

from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QLineEdit, QSlider, QWidget

from tests.gui.samples import grid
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
