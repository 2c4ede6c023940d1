"""Take the screenshots in docs/images: `python docs/make_screenshots.py [NAME ...]`, with names from `TAKES`.

It needs no display. Budgets are counted, so that a busy machine takes the same pictures.
"""

import asyncio
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import qasync
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QWidget

from workbench.exchange.store.examples import OPENING_EXAMPLE, load_example
from workbench.gui.application import prepare_application
from workbench.gui.assembly import build_window
from workbench.gui.calibration.page import CalibrationPage
from workbench.gui.codebook import show_dialog
from workbench.gui.hardware.tolerance_dialog import ToleranceDialog
from workbench.gui.objectives import standing_text
from workbench.gui.panel import Panel
from workbench.gui.shell.window import MainWindow
from workbench.gui.start.new_dialog import NewDialog
from workbench.gui.theme import DARK, LIGHT

IMAGES = Path(__file__).with_name("images")


async def until(holds: Callable[[], object]) -> None:
    await asyncio.sleep(0.2)
    while not holds():
        await asyncio.sleep(0.1)


async def settle(window: MainWindow) -> None:
    workspace = window.workspace
    await until(
        lambda: (
            not (
                workspace.jobs.busy
                or workspace.measurement.pending
                or any(panel.pending for panel in window.findChildren(Panel))
            )
        )
    )


async def shoot(window: MainWindow, name: str, dialog: QWidget | None = None) -> None:
    await settle(window)
    window.statusBar().clearMessage()  # It may hold a run's duration, which differs each time.
    (dialog or window).grab().save(str(IMAGES / f"{name}.png"))


async def enter(window: MainWindow, field: Any, text: str) -> None:
    """Type or choose as a reader does, so that a renamed choice fails here and not in a guide."""
    if isinstance(field, QComboBox):
        field.setCurrentIndex([field.itemText(at) for at in range(field.count())].index(text))
    else:
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        QTest.keyClick(field, Qt.Key.Key_End)  # so that no text is left selected
    await settle(window)


async def fill(window: MainWindow, title: str, **entries: str) -> Any:
    window.show_dock(title)
    await settle(window)
    panel: Any = window.panel(title)
    for key, text in entries.items():
        await enter(window, panel.fields[key], text)
    return panel


async def optimize(window: MainWindow) -> None:
    window.commands.actions["Optimize"].trigger()
    await check_met(window)


async def check_met(window: MainWindow) -> None:
    await settle(window)
    figures = window.workspace.measurement.evaluation
    assert figures and figures.meets_spec, "each guide promises that the specification is met"
    print(figures.verdict_text, standing_text(figures), figures.yield_percent or "", flush=True)


async def fill_new(window: MainWindow, job: str, **entries: str) -> NewDialog:
    window.document.open(load_example(OPENING_EXAMPLE))  # so that New has no unsaved design to ask about
    window.show_plot("Cut")
    window.resize(1366, 768)
    window.reset_docks()
    window.commands.actions["New"].trigger()
    page = next(each for each in window.findChildren(NewDialog) if each.isVisible())
    next(card for card in page.jobs.buttons() if card.accessibleName() == job).click()
    for key, text in entries.items():
        await enter(window, page.fields[key], text)
    return page


async def take_panel(window: MainWindow) -> None:
    """The steps of guide-panel.md, in its order."""
    page = await fill_new(window, "Scanning panel", frequency_ghz="9.4", attenuator="ADRF5730", shifter="HMC642")
    await shoot(window, "panel-new", page)
    page.accept()
    await check_met(window)
    await fill(window, "Optimizer", measure="generations", amount="60")

    beam = await fill(window, "Beam")
    beam.fields["add_null"].click()
    for column, text in (1, "-24"), (3, "-38"):
        await settle(window)
        nulls = beam.nulls.table.model()
        nulls.setData(nulls.index(0, column), text, Qt.ItemDataRole.EditRole)
    await optimize(window)
    window.show_dock("Excitation")
    await shoot(window, "panel-solved")

    (await fill(window, "Optimizer")).fields["has_tolerances"].click()
    await optimize(window)
    window.commands.actions["Tolerances"].trigger()
    tolerances: Any = window.findChild(ToleranceDialog)
    tolerances.run()
    await shoot(window, "panel-tolerances", tolerances)
    tolerances.reject()


async def take_window(window: MainWindow) -> None:
    window.resize(1440, 860)
    window.reset_docks()
    window.document.open(load_example("jammer-sector"))
    window.show_plot("Sky map")
    window.show_dock("Beam")
    await shoot(window, "window")
    window.document.open(load_example(OPENING_EXAMPLE))
    window.workspace.look(theme=DARK)
    window.workspace.switch_beam(1)
    window.show_plot("3D")
    window.show_dock("Feed")
    await shoot(window, "window-dark")


async def take_codebook(window: MainWindow) -> None:
    window.document.open(load_example("scanning-panel"))
    dialog = show_dialog(window)
    for key, text in {"unit": "generations", "budget": "12"}.items():
        await enter(window, dialog.settings.fields[key], text)
    dialog.make()
    await settle(window)
    assert dialog.book
    print(dialog.book.verdict_text, flush=True)
    dialog.view.select(len(dialog.book) // 3)
    await shoot(window, "codebook", dialog)
    dialog.reject()


async def take_band(window: MainWindow) -> None:
    (await fill_new(window, "Scanning panel", band="9 to 11 GHz")).accept()
    await check_met(window)
    window.show_dock("Feed")
    window.show_dock("Excitation")  # Convergence would show this machine's seconds.
    window.show_plot("Band")
    await shoot(window, "band")


async def take_curved(window: MainWindow) -> None:
    (await fill_new(window, "Circular or conformal array")).accept()
    await check_met(window)
    window.show_dock("Excitation")
    window.show_plot("Sky map")
    await shoot(window, "curved")


async def take_calibration(window: MainWindow) -> None:
    window.document.open(load_example("scanning-panel"))
    window.commands.actions["Calibrate"].trigger()
    page: Any = window.findChild(CalibrationPage)
    for button in page.read, page.read, page.use:
        await until(button.isEnabled)
        button.click()
    await shoot(window, "calibration", page)
    page.reject()


TAKES = {
    "window": take_window,
    "panel": take_panel,
    "band": take_band,
    "curved": take_curved,
    "calibration": take_calibration,
    "codebook": take_codebook,
}


async def take(names: list[str], folder: Path) -> None:
    os.environ["WORKBENCH_JOURNAL_DIR"] = str(folder / "journal")
    window = build_window(load_example(OPENING_EXAMPLE), folder)
    window.show()
    for name in names:
        window.workspace.look(theme=LIGHT)
        await TAKES[name](window)
    await window.workspace.jobs.shut_down()


if __name__ == "__main__":
    application, collector = prepare_application()
    with tempfile.TemporaryDirectory() as folder, qasync.QEventLoop(application) as loop:
        asyncio.set_event_loop(loop)
        loop.run_until_complete(take(sys.argv[1:] or list(TAKES), Path(folder)))
