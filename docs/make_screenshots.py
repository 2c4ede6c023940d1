"""Take the screenshots in docs/images: `python docs/make_screenshots.py`. It needs no display."""

import asyncio
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import qasync

from workbench.exchange.examples import OPENING_EXAMPLE, load_example
from workbench.gui.application import prepare_application
from workbench.gui.panel import Panel
from workbench.gui.theme import DARK, LIGHT
from workbench.gui.window import MainWindow

IMAGES = Path(__file__).with_name("images")


async def until(holds: Callable[[], object]) -> None:
    await asyncio.sleep(0.2)
    while not holds():
        await asyncio.sleep(0.1)


async def shoot(window: MainWindow, name: str) -> None:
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
    window.grab().save(str(IMAGES / f"{name}.png"))


async def take_all(window: MainWindow) -> None:
    window.workspace.look(theme=LIGHT)
    window.resize(1440, 860)
    window.reset_docks()
    window.show()
    window.show_dock("Beam")
    await shoot(window, "window")
    window.workspace.look(theme=DARK)
    window.workspace.switch_beam(1)
    window.plots.setCurrentWidget(window.panel("3D"))
    window.show_dock("Feed")
    await shoot(window, "window-dark")
    await window.workspace.jobs.shut_down()


if __name__ == "__main__":
    application, collector = prepare_application()
    with tempfile.TemporaryDirectory() as folder, qasync.QEventLoop(application) as loop:
        asyncio.set_event_loop(loop)
        loop.run_until_complete(take_all(MainWindow(load_example(OPENING_EXAMPLE), Path(folder))))
