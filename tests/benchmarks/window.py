"""How quick the window is: `python -m tests.benchmarks.window [follow]`. It uses the display if there is one.

The comparison of sky maps needs the `peers` extra.
"""

import asyncio
import os
import platform
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
    os.environ["QT_QPA_PLATFORM"] = "offscreen"

import numpy as np
import qasync
from PySide6.QtCore import Qt, QTimer

from workbench.exchange.first_designs.flat_arrays import ScanningPanel
from workbench.exchange.store.examples import OPENING_EXAMPLE, load_example
from workbench.gui.application import prepare_application, settle_memory
from workbench.gui.assembly import build_window
from workbench.gui.follow.following import Following
from workbench.gui.panel import Panel
from workbench.gui.plots.canvas import Canvas
from workbench.gui.state.searches import Recipe
from workbench.model.edits.hand_edits import with_settings
from workbench.model.edits.revision import with_array, with_beam, with_beams
from workbench.pattern.field.antenna import Aperture, sky_map
from workbench.pattern.measure.evaluation import evaluate
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.optimizers.registry import DEFAULT_OPTIMIZER, make_optimizer
from workbench.synthesis.runs.run import core_count, optimize

HEARTBEAT_MS = 10
FIRST_PAINT = """
import sys
from PySide6.QtCore import QTimer
from workbench.cli import main
from workbench.gui.plots.canvas import Canvas

def paint(canvas, event, usual=Canvas.paintEvent):
    usual(canvas, event)
    if canvas.accessibleName() == "Cut" and canvas.sketch.is_drawn:
        print("numba" in sys.modules, flush=True)
        QTimer.singleShot(0, canvas.window().close)

Canvas.paintEvent = paint
main([])
"""
cut_paints = []


def note_paint(canvas, event, usual=Canvas.paintEvent):
    usual(canvas, event)
    if canvas.accessibleName() == "Cut":
        cut_paints.append((time.perf_counter(), canvas.parent().scene))


def panel(columns, rows):
    """The example panel at another size, with a second beam."""
    design = load_example("panel-hardware").replace(excitation=None, found_by=None)
    design = with_array(design, design.array.replace(columns=columns, rows=rows))
    design = with_beams(design, [design.beams[0], design.beams[0].replace(name="other", steer_deg=(-10, 40))])
    return design.replace(excitation=design.settings)


def time_start():
    """From starting Python to the first painted pattern, with no kernels cached."""
    seconds = []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as folder:
            environment = os.environ | {"WORKBENCH_CONFIG_DIR": folder, "WORKBENCH_CACHE_DIR": folder}
            began = time.perf_counter()
            with subprocess.Popen(
                [sys.executable, "-c", FIRST_PAINT], stdout=subprocess.PIPE, env=environment
            ) as child:
                has_numba = child.stdout.readline().strip().decode()
                seconds.append(time.perf_counter() - began)
                child.communicate()
    print(f"first pattern: median {np.median(seconds):.2f} s, worst {max(seconds):.2f} s; numba loaded: {has_numba}")


async def settled(window, measured=True):
    panels, workspace = window.findChildren(Panel), window.workspace
    await asyncio.sleep(0.005)
    while any(each.pending for each in panels) or (measured and workspace.measurement.pending):
        await asyncio.sleep(0.005)


class Heartbeat:
    """A stall is how late a timer fires."""

    def __enter__(self):
        self._beats, self._timer = [], QTimer(interval=HEARTBEAT_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(lambda: self._beats.append(time.perf_counter()))
        self._timer.start()
        return self

    def __exit__(self, *_):
        self._timer.stop()

    def __str__(self):
        late_ms = np.maximum(1000 * np.diff(self._beats) - HEARTBEAT_MS, 0)
        return f"stalls: 99th percentile {np.percentile(late_ms, 99):.0f} ms, worst {late_ms.max():.0f} ms"


async def time_redraws(window, design, repeats):
    workspace, change = window.workspace, partial(window.document.change, "Edit")
    window.document.open(design)
    await settled(window)
    acts = {
        "beam switch": lambda _: workspace.next_beam(),
        "steering": lambda step: change(lambda old: with_beam(old, 0, steer_deg=(1 + step / 2, 40))),
        "attenuator": lambda step: change(lambda old: with_settings(old, 0, "amplitude", 5, 0.3 + 0.4 * (step % 2))),
        "geometry": lambda step: change(lambda old: with_array(old, resized(old.array, 1.02 ** (step % 2 * 2 - 1)))),
    }
    medians = []
    with Heartbeat() as heartbeat:
        for name, act in acts.items():
            times_ms = []
            for step in range(repeats):
                before, began = window.panel("Cut").scene, time.perf_counter()
                cut_paints.clear()
                act(step)
                while not (ends := [at for at, scene in cut_paints if scene is not None and scene is not before]):
                    await asyncio.sleep(0.002)
                times_ms.append(1000 * (ends[0] - began))
                await settled(window, measured=False)
            medians.append(f"{name} {np.median(times_ms):.1f}")
        await settled(window)
    print(f"{len(design.layout):,} elements, to redrawn cut (median ms): {', '.join(medians)}; {heartbeat}")


def resized(array, factor):
    if array.kind == "grid":
        return array.replace(dx=array.dx * factor)
    return array.replace(rings=[*array.rings[:-1], array.rings[-1].replace(radius=array.rings[-1].radius * factor)])


async def time_stalls(window, design, optimizer):
    searches, method = window.workspace.searches, make_optimizer(optimizer)
    method = method.replace(islands=core_count()) if hasattr(method, "islands") else method
    window.document.open(design)
    window.show_dock("Convergence")
    await settled(window)
    await window.workspace.jobs.call(method.prepare)
    with Heartbeat() as heartbeat:
        search = searches.start(Recipe(method, Budget.parse({"seconds": 8})))
        while searches.running:
            await asyncio.sleep(0.5)
            window.workspace.next_beam()
    print(
        f"{len(design.layout):,} elements, {optimizer} on every core, {len(search.improvements)} updates; {heartbeat}"
    )


async def time_following(window, what):
    """A drag of 20° in two seconds, at 60 moves a second, on a 16 × 16 panel of 6-bit parts with a quiet sector."""

    def moved(design, by_deg):
        sector = {"around_deg": (-20 - by_deg * (what == "sector"), 0), "off_axis_deg": (0, 4), "at_most_db": -40}
        return with_beam(design, 0, masks=[sector], steer_deg=(30 - by_deg * (what == "aim"), 0))

    document, following = window.document, window.findChild(Following)
    start = moved(ScanningPanel().design(), 0)
    document.open((await window.workspace.jobs.call(partial(optimize, start, generations=40))).design)
    await settled(window)
    following.turn(True)
    async with asyncio.timeout(120):
        while not following.process.is_ready:
            await asyncio.sleep(0.05)
    results, gesture = [], object()
    note = following.found.connect(lambda _, design, __: results.append((time.perf_counter(), design)))
    cut_paints.clear()
    with Heartbeat() as heartbeat:
        began, began_work = time.perf_counter(), time.thread_time()
        while (seconds := time.perf_counter() - began) < 2:
            document.change("Drag", partial(moved, by_deg=round(10 * seconds, 1)), gesture)
            await asyncio.sleep(max(began + seconds + 1 / 60 - time.perf_counter(), 0))
        let_go, frames_ms = time.perf_counter(), 1000 * np.diff([at for at, _ in cut_paints])
        work_ms, drawn = 1000 * (time.thread_time() - began_work) / len(cut_paints), [each for _, each in cut_paints]
        while following.is_busy:
            await asyncio.sleep(0.005)
    settle_s = time.perf_counter() - let_go
    following.disconnect(note)
    following.turn(False)
    await settled(window)
    during = [evaluate(design) for at, design in results if at < let_go]
    quiet_db = np.median([-40 + each.beams["pencil"].masks_db[0] for each in during] or [np.nan])
    seen_db = np.median([max(each.level_db.max() for each in scene.cut.limits) for scene in drawn if scene])
    print(
        f"following the {what}: frames median {np.median(frames_ms):.0f} ms, 99th percentile "
        f"{np.percentile(frames_ms, 99):.0f} ms, {work_ms:.0f} ms of processor each; {heartbeat}; "
        f"{len(during) / 2:.1f} results a second, "
        f"{sum(each.meets_spec for each in during)} of {len(during)} met, sector median {quiet_db:.1f} dB, "
        f"and {seen_db:.1f} dB in the frames; "
        f"settled {settle_s:.2f} s after letting go: {window.workspace.measurement.evaluation.verdict_text}"
    )


def time_sky_map(design, size=257):
    try:
        from phased_array import array_factor_uv
    except ImportError:
        print("sky map: install the 'peers' extra to compare")
        return
    aperture, ours, theirs = Aperture.of_beam(design, 0), [], []
    for _ in range(21):
        began = time.perf_counter()
        axis, level_db = sky_map(aperture, size)
        ours.append(time.perf_counter() - began)
    u, v = np.meshgrid(axis, axis)
    for _ in range(3):
        began = time.perf_counter()
        field = array_factor_uv(u, v, *aperture.xy_wl.T, aperture.weights, 2 * np.pi)
        theirs.append(time.perf_counter() - began)
    power = np.abs(field) ** 2 * design.element.power(u, v)
    compared = level_db > -60
    error_db = np.abs(10 * np.log10(power[compared] / power[compared].max()) - level_db[compared]).max()
    print(
        f"sky map, {len(design.layout):,} elements, {size}²: {1000 * np.median(ours):.1f} ms against "
        f"{1000 * np.median(theirs):.0f} ms, {np.median(theirs) / np.median(ours):.0f} times; "
        f"they differ by {error_db:.4f} dB at most above -60 dB"
    )


async def time_window(window, only_following):
    window.resize(1366, 768)
    window.reset_docks()
    window.show()
    settle_memory()
    for what in "sector", "aim":
        await time_following(window, what)
    if not only_following:
        await time_edits_and_runs(window)
    await window.workspace.jobs.shut_down()


async def time_edits_and_runs(window):
    opening, thousand = load_example(OPENING_EXAMPLE), panel(40, 25)
    for design, repeats in (opening, 40), (thousand, 40), (panel(160, 125), 6):
        await time_redraws(window, design, repeats)
    for optimizer in dict.fromkeys(("de", DEFAULT_OPTIMIZER)):
        for design in opening, thousand:
            await time_stalls(window, design, optimizer)


if __name__ == "__main__":
    application, collector = prepare_application()
    print(f"{platform.platform()}, {core_count()} cores, Qt platform {application.platformName()}")
    if not (only_following := sys.argv[1:] == ["follow"]):
        time_start()
    Canvas.paintEvent = note_paint
    with tempfile.TemporaryDirectory() as folder, qasync.QEventLoop(application) as loop:
        asyncio.set_event_loop(loop)
        loop.run_until_complete(time_window(build_window(load_example(OPENING_EXAMPLE), Path(folder)), only_following))
    for design in () if only_following else (load_example(OPENING_EXAMPLE), panel(40, 25)):
        time_sky_map(design)
