import csv
import os
import subprocess
import sys
import threading

import pytest

from tests.gui.samples import PENCIL, grid, rings
from tests.gui.user import wait_until
from workbench.cli import main
from workbench.exchange.store.design_file import load, save
from workbench.model.excitation import Excitation
from workbench.pattern.measure.evaluation import evaluate
from workbench.synthesis.optimizers.registry import OPTIMIZERS
from workbench.synthesis.runs.run import Run


def test_edit_optimize_stop_switch_and_export(user, tmp_path, monkeypatch):
    user.type_in_cell(user.panel("Array").rings.table, 4, "count", 32)
    user.fill("Beam", sll_db=-22)
    assert (len(user.design.layout), user.design.beams[0].sll_db) == (92, -22)

    seen = set()
    user.workspace.changed.connect(lambda: seen.add(user.workspace.shown.excitation))
    # The search is held at each improvement until the window has shown it, or it could be over them within a frame.
    keep, held = Run._keep_if_best, threading.Lock()

    def keep_and_wait(run, *found):
        with held:
            keep(run, *found)
            while len(seen - {None}) < 3 and run.best.design.excitation not in seen and not run.stopping.wait(0.002):
                pass

    monkeypatch.setattr(Run, "_keep_if_best", keep_and_wait)
    search = user.start_run()
    wait_until(lambda: len(seen - {None}) >= 3 and len(search.improvements) >= 3)
    assert user.design.excitation is None and user.window.docks["Convergence"].isVisible()
    run = search.run
    user.stop_runs()
    assert user.design.excitation == run.best.design.excitation

    user.press("2", user.window)
    assert user.panel("Cut").scene.cut.beam.name == "flat"
    excitation = user.panel("Excitation")
    user.enter(excitation.by_ring, False)
    user.export("elements", tmp_path / "table")
    with (tmp_path / "table.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["beam"] == "flat"]
    for key in "element", "attenuator_code", "phase_code":
        assert [row[key] for row in rows] == user.shown_cells(excitation.table, key)
    for key in "amplitude", "phase_deg", "x_wl", "attenuation_db":
        shown = [float(text) for text in user.shown_cells(excitation.table, key)]
        assert [float(row[key]) for row in rows] == pytest.approx(shown, abs=6e-3)
    columns = ([[float(row[key]) for row in rows]] * 2 for key in ("amplitude", "phase_deg", "on"))
    from_file = evaluate(user.design.replace(excitation=Excitation(*columns))).beams["flat"]
    assert user.figures()["Sidelobe level"][1] == f"{from_file.sll_db:.2f} dB"
    assert user.figures()["Ripple"][1] == f"{from_file.ripple_db:.2f} dB"


def test_closing_mid_run_stops_the_run_and_ends_every_job(user):
    run = user.start_run().run
    wait_until(lambda: user.workspace.shown is not user.design)
    user.window.close()
    user.answer("Discard")
    wait_until(lambda: user.has_finished)
    assert run.stopping.is_set() and not user.workspace.jobs.busy and not user.workspace.searches.running


CLOSE_MID_RUN = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from workbench.cli import main

def step():
    window = next((each for each in application.topLevelWidgets() if hasattr(each, "workspace")), None)
    searches = window.workspace.searches
    if searches.warm_up.progress if sys.argv[1] == "warming" else any(run.best for run in searches.running.values()):
        print("closing", flush=True)
        timer.stop()
        window.close_without_asking()
    elif not searches.running:
        window.commands.actions["Optimize"].trigger()

application, timer = QApplication([]), QTimer(interval=20)
timer.timeout.connect(step)
timer.start()
sys.exit(main([]))
"""


@pytest.mark.parametrize("moment", ["warming", "running"])
@pytest.mark.thorough
def test_the_program_exits_cleanly_when_closed_mid_run(moment, tmp_path):
    environment = os.environ | {"WORKBENCH_CONFIG_DIR": str(tmp_path)}
    if moment == "warming":
        environment["WORKBENCH_CACHE_DIR"] = str(tmp_path / "cache")
    command = [sys.executable, "-c", CLOSE_MID_RUN, moment]
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=900)
    assert (ended.returncode, ended.stdout) == (0, "closing\n")
    assert "Traceback" not in ended.stderr and "QThread" not in ended.stderr


def test_the_window_and_the_command_find_the_same_excitation(user, tmp_path):
    save(rings(), tmp_path / "in.json")
    main(["optimize", "in.json", "-o", "out.json", "--optimizer", "de", "--generations", "60", "--seed", "7"])
    panel = user.fill("Optimizer", measure="generations", amount=60, seed=7)
    user.enter(panel.method.choice, OPTIMIZERS["de"])
    user.command("Optimize")
    user.await_runs()
    assert user.design == load(tmp_path / "out.json")


def test_a_single_element_and_a_dark_beam_show_undefined_figures(start):
    user = start(grid(1, 1, beams=[PENCIL]))
    assert user.figures()["Sidelobe level"][1] == "no sidelobes"
    assert user.figures()["Azimuth width"][1] == "no beam edge"
    user.click_at(user.panel("Layout"), 0, 0)
    assert user.figures()["Directivity"][1] == user.figures()["Sidelobe level"][1] == "no signal"
    for at in range(user.window.plots.count()):
        assert any(
            "Nothing is radiated" in text for text in user.panel(user.window.plots.tabText(at)).canvas.sketch.texts
        )
