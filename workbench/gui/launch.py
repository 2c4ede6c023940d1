"""Start the window, or say plainly why it cannot start. Qt is imported only once that is known to be worth trying."""

import ctypes
import os
import sys
from pathlib import Path
from typing import Any

from workbench.exchange.store.codebook_file import load_design_or_book
from workbench.exchange.store.examples import OPENING_EXAMPLE, load_example
from workbench.model.errors import InputError

_WITHOUT_WINDOW = "The commands 'workbench optimize', 'evaluate' and 'export' work without a window."
_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libdbus-1-3 libfontconfig1 libglib2.0-0 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 "
    "libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-xkb1"
)
_USES_X11 = sys.platform not in ("win32", "darwin")


def launch(path: str | None) -> int:
    """Raises `InputError` if the file is bad or no window can be opened."""
    opened = load_example(OPENING_EXAMPLE) if path is None else load_design_or_book(path)
    if _USES_X11 and not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        raise InputError(_no_display_advice("neither DISPLAY nor WAYLAND_DISPLAY is set"))
    os.environ["QT_API"], os.environ["PYQTGRAPH_QT_LIB"] = "pyside6", "PySide6"
    try:
        _start_qt()
        from workbench.gui.application import run_window
    except ImportError as error:
        raise InputError(_import_advice(error)) from None
    return run_window(opened, None if path is None else Path(path).absolute())


def _start_qt() -> None:
    from PySide6.QtCore import QtMsgType, qInstallMessageHandler
    from PySide6.QtWidgets import QApplication

    def explain_instead_of_aborting(kind: QtMsgType, _: Any, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            print(f"workbench: {_platform_advice(message)}", file=sys.stderr, flush=True)
            os._exit(2)  # Qt aborts as soon as this returns.

    if QApplication.instance() is None:
        qInstallMessageHandler(explain_instead_of_aborting)
        QApplication(["workbench"])
        qInstallMessageHandler(None)


def _platform_advice(message: str) -> str:
    from PySide6.QtCore import QLibraryInfo

    if not _USES_X11 or os.environ.get("QT_QPA_PLATFORM", "xcb") not in ("", "xcb", "wayland"):
        return f"Qt cannot start; check QT_QPA_PLATFORM.\n{message.strip()}\n{_WITHOUT_WINDOW}"
    # Qt blames libxcb-cursor0 whatever is missing. The system's loader names the real one.
    plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath)) / "platforms" / "libqxcb.so"
    try:
        ctypes.CDLL(str(plugin))
    except OSError as error:
        return _library_advice(error)
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    return _no_display_advice(f"the display '{display}' does not answer" if display else "DISPLAY is not set")


def _no_display_advice(cause: str) -> str:
    remedy = "Start it from a desktop, or log in with 'ssh -X'."
    return f"the window needs a display, but {cause}.\n{remedy}\n{_WITHOUT_WINDOW}"


def _import_advice(error: ImportError) -> str:
    if _USES_X11 and not isinstance(error, ModuleNotFoundError):
        return _library_advice(error)
    remedy = "pip install --force-reinstall PySide6-Essentials pyqtgraph qasync"
    return f"the window cannot load Qt ({error}).\nInstall it with: {remedy}\n{_WITHOUT_WINDOW}"


def _library_advice(error: Exception) -> str:
    remedy = f"On Debian or Ubuntu: sudo apt install {_DEBIAN_PACKAGES}"
    return f"the window needs a system library that is missing ({error}).\n{remedy}\n{_WITHOUT_WINDOW}"
