"""The command on an X server of its own, worked from outside with xdotool."""

import csv
import os
import shutil
import subprocess
import sys
import time

import pytest

from tests.gui.samples import rings
from tests.gui.user import PATIENCE_S
from workbench.exchange.store.design_file import load, save

pytestmark = pytest.mark.skipif(not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool")

# With a counted budget the run ends by itself, and no key depends on how far it has come.
LAUNCH = """
import runpy
from workbench.gui.state import searches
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

    def focus(title):
        xdotool("windowfocus", "--sync", until(lambda: xdotool("search", "--onlyvisible", "--name", title))[0])
        time.sleep(0.3)

    def is_solved():
        xdotool("key", "ctrl+s", "sleep", "0.3")
        found_by = load(tmp_path / "design.json").found_by
        return found_by and found_by.generations == 3

    save(rings(), tmp_path / "design.json")
    command = [sys.executable, "-c", LAUNCH, "design.json"]
    with subprocess.Popen(command, env=environment, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as program:
        try:
            focus("Rings.*Array Workbench")
            xdotool("key", "F5")
            until(is_solved)
            xdotool("key", "2", "ctrl+e")
            focus("^Export$")
            until(lambda: xdotool("key", "Return", "sleep", "1", "search", "--onlyvisible", "--name", "^Export As$"))
            focus("^Export As$")
            xdotool("type", "codes.csv")
            xdotool("key", "Return")
            until((tmp_path / "codes.csv").exists)
            focus("Rings.*Array Workbench")
            xdotool("key", "ctrl+s", "sleep", "0.3", "key", "ctrl+q")
            assert program.wait(PATIENCE_S) == 0 and "Traceback" not in program.stderr.read()
        finally:
            program.kill()
    design = load(tmp_path / "design.json")
    with (tmp_path / "codes.csv").open() as file:
        codes = [int(row["attenuator_code"]) for row in csv.DictReader(file)]
    assert codes == design.feed.amplitude.codes(design.settings.amplitude).ravel().tolist()
