"""The command on an X server of its own, worked from outside with xdotool."""

import csv
import os
import re
import shutil
import subprocess
import sys
import time

import pytest

from tests.gui.samples import rings
from tests.gui.user import PATIENCE_S
from workbench.exchange.store.design_file import load, save

pytestmark = pytest.mark.skipif(not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool")

MAIN = "Rings.*Array Workbench"
# The program says what it is doing, so that each key waits for the state that it needs and not for a time.
LAUNCH = """
import os, runpy
from pathlib import Path
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from workbench.gui import assembly
from workbench.gui.state import searches

def tell(window):
    active, workspace = QApplication.activeWindow(), window.workspace
    is_busy = workspace.jobs.busy or workspace.measurement.pending
    is_ready = active and not is_busy and QApplication.activeModalWidget() in (None, active)
    solved = "unsolved" if not window.document.design.found_by else "solved" if window.isWindowModified() else "saved"
    Path("told").write_text(f"{solved}: {active.windowTitle()}" if is_ready else "")
    os.replace("told", "state")

def build_and_watch(*arguments):
    window = build(*arguments)
    timer = QTimer(window, interval=50)
    timer.timeout.connect(lambda: tell(window))
    timer.start()
    return window

build, assembly.build_window = assembly.build_window, build_and_watch
searches.FIRST_RECIPE = searches.FIRST_RECIPE._replace(budget=searches.Budget(generations=3))
runpy.run_module("workbench", run_name="__main__")
"""


@pytest.fixture
def display():
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1366x768x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


def test_from_launch_to_export(display, tmp_path):
    environment = os.environ | {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb", "QT_QPA_PLATFORMTHEME": "none"}
    environment["WORKBENCH_CONFIG_DIR"] = environment["XDG_CONFIG_HOME"] = str(tmp_path / "preferences")

    def xdotool(*words):
        return subprocess.run(["xdotool", *words], env=environment, capture_output=True, text=True).stdout.split()

    def until(holds):
        deadline = time.monotonic() + PATIENCE_S
        while not (found := holds()):
            assert time.monotonic() < deadline and program.poll() is None
            time.sleep(0.1)
        return found

    def await_state(state):
        until(lambda: re.match(state, (tmp_path / "state").read_text()))

    def focus(state, title):
        xdotool("windowfocus", "--sync", until(lambda: xdotool("search", "--onlyvisible", "--name", f"^{title}$"))[0])
        await_state(f"{state}: {title}$")

    (tmp_path / "state").touch()
    save(rings(), tmp_path / "design.json")
    command = [sys.executable, "-c", LAUNCH, "design.json"]
    with subprocess.Popen(command, env=environment, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as program:
        try:
            focus("unsolved", MAIN)
            xdotool("key", "F5")
            await_state("solved")
            xdotool("key", "ctrl+s")
            await_state("saved")
            xdotool("key", "2", "ctrl+e")
            focus("saved", "Export")
            xdotool("key", "Return")
            focus("saved", "Export As")
            xdotool("type", "codes.csv")
            xdotool("key", "Return")
            until((tmp_path / "codes.csv").exists)
            focus("saved", MAIN)
            xdotool("key", "ctrl+q")
            assert program.wait(PATIENCE_S) == 0 and "Traceback" not in program.stderr.read()
        finally:
            program.kill()
    design = load(tmp_path / "design.json")
    with (tmp_path / "codes.csv").open() as file:
        codes = [int(row["attenuator_code"]) for row in csv.DictReader(file)]
    assert codes == design.feed.amplitude.codes(design.settings.amplitude).ravel().tolist()
