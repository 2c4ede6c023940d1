"""The process around the window: Qt's event loop as asyncio's, garbage collection and the last resort for errors."""

import asyncio
import gc
import signal
import sys
from pathlib import Path
from types import TracebackType

import qasync
from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from workbench.gui.assembly import build_window
from workbench.gui.shell.preferences import preferences_folder
from workbench.gui.start import point_to_new
from workbench.model.codebook import Codebook
from workbench.model.design import Design

# A worker that wants the GIL holds up the GUI thread this long each time that Qt calls into Python.
_SWITCH_INTERVAL_S = 0.0003


def prepare_application() -> tuple[QApplication, GarbageCollector]:
    """Keep the collector alive: it collects on the GUI thread only, since freeing Qt objects on a worker crashes."""
    application = QApplication.instance() or QApplication(["workbench"])
    assert isinstance(application, QApplication)
    application.setApplicationName("Array Workbench")
    application.setDesktopFileName("array-workbench")
    application.setStyle("Fusion")
    # Quitting while the workers live would abort, so the window says when it is over.
    application.setQuitOnLastWindowClosed(False)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    # The cores belong to the workers. Waking BLAS's own threads for the small sums of a plot costs milliseconds.
    threadpool_limits(1, "blas")
    return application, GarbageCollector(interval=0.5)


def settle_memory() -> None:
    """What is loaded by now stays for good, and need not slow each collection."""
    gc.freeze()


def run_window(opened: Design | Codebook, path: Path | None) -> int:
    application, _collector = prepare_application()
    with qasync.QEventLoop(application) as loop:
        asyncio.set_event_loop(loop)
        if isinstance(opened, Codebook):
            window = build_window(opened.design_of(0), preferences_folder())
            loop.call_soon(window.files.open_book, opened, path or Path())
        else:
            window = build_window(opened, preferences_folder(), path)

        def show_fault(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
            sys.__excepthook__(kind, error, trace)
            window.workspace.show_error(error)

        sys.excepthook = show_fault
        signal.signal(signal.SIGINT, lambda *_: loop.call_soon(window.close))
        window.finished.connect(loop.stop)
        if path is None:
            point_to_new(window)
        window.appear()
        settle_memory()
        loop.call_later(0.2, window.workspace.searches.warm_up.start)
        loop.call_soon(window.autosave.offer_recovery)
        loop.run_forever()
    sys.excepthook = sys.__excepthook__
    return 0
