import asyncio
import gc
import os

import pytest

os.environ["QT_QPA_PLATFORM"] = "offscreen"
pytest.importorskip("PySide6")


@pytest.fixture
def qt_loop(qapp, tmp_path_factory):
    """asyncio on Qt's event loop, which here turns only while a test waits."""
    import qasync
    from PySide6.QtCore import QSettings

    # Qt's file dialog keeps settings of its own.
    QSettings.setPath(QSettings.Format.NativeFormat, QSettings.Scope.UserScope, str(tmp_path_factory.getbasetemp()))
    qapp.setStyle("Fusion")
    qapp.setQuitOnLastWindowClosed(False)
    gc.disable()  # A collection on a worker thread would crash Qt.
    gc.freeze()
    loop = qasync.QEventLoop(qapp, already_running=True)
    asyncio.set_event_loop(loop)
    yield loop
    asyncio.events._set_running_loop(None)
    asyncio.set_event_loop(None)
    gc.unfreeze()
    gc.enable()


@pytest.fixture
def start(qtbot, qt_loop, tmp_path, monkeypatch):
    """Opens a window on a design and gives its `User`. Each window is closed, and its jobs awaited, afterwards."""
    from tests.gui.user import User

    monkeypatch.setenv("WORKBENCH_CONFIG_DIR", str(tmp_path / "preferences"))
    monkeypatch.setattr("workbench.gui.shell.window._NOTE_MS", 0)  # A note stays, however slow the machine is.
    monkeypatch.chdir(tmp_path)
    users = []

    def start(design=None):
        users.append(User(design, tmp_path / "preferences"))
        return users[-1]

    yield start
    faults = [user.window.banner.details for user in users if user.window.banner.details and not user.expects_fault]
    for user in users:
        user.leave()
    assert not faults, faults[0]


@pytest.fixture
def user(start):
    """A window on a small, unsolved dual-beam ring array with quantized controls."""
    return start()
