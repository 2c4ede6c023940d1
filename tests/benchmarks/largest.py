"""Processor time and peak memory of the commands on the largest designs that are accepted. Needs Linux or macOS.

python tests/benchmarks/largest.py [DESIGN ...] [--commands evaluate,auto,de]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import numpy as np

from workbench.model import size_limits

MOST_BYTES = 3e9
SEARCH = ["-o", "solved.json", "--workers", "2", "--optimizer"]
COMMANDS = {"evaluate": ["evaluate"], "auto": ["optimize", *SEARCH, "auto"], "de": ["optimize", *SEARCH, "de"]}


def rings(count, per_ring, radius_wl):
    return {
        "kind": "rings",
        "rings": [{"count": per_ring, "radius": radius_wl * (n + 1) / count} for n in range(count)],
    }


def beams(count=1, **fields):
    beam = {"shape": "pencil", "sll_db": -20} | fields
    return [beam | {"name": f"beam {n}", "steer_deg": [2 * n, 20 * n]} for n in range(count)]


def feed(per, *controls, **fields):
    return {name: {"per": per, "shared": name == "amplitude"} for name in controls} | fields


def designs():
    radius_wl, elements = size_limits.MOST_RADIUS_WL, size_limits.MOST_ELEMENTS
    panel = {"kind": "grid", "columns": 141, "rows": 141, "dx": 0.5, "dy": 0.5}
    widest = rings(size_limits.MOST_RINGS, elements // size_limits.MOST_RINGS, radius_wl)
    scattered = np.random.default_rng(1).uniform(-0.7 * radius_wl, 0.7 * radius_wl, (elements, 2)).tolist()
    demands = {
        "planes_deg": np.linspace(0, 177, size_limits.MOST_PLANES).tolist(),
        "nulls": [{"direction_deg": [50 + n / 2, 5 * n], "depth_db": -50} for n in range(size_limits.MOST_NULLS)],
        "directivity_dbi": 20,
    }
    every = "amplitude", "phase", "switch"
    spacing = {"min": 0.5, "max": 1, "keeps": "radii"}
    cut, shaped = {"planes_deg": [0, 90]}, {"shape": "flat_top", "coverage_deg": [-10, 10], "ripple_db": 1}
    # Each is about as large as a search allows in one way; the last two can only be evaluated.
    return {
        "panel": (panel, feed("element", *every), beams(4)),
        "panel-16-beams": (
            panel,
            feed("element", "amplitude", "phase"),
            beams(size_limits.MOST_BEAMS, **demands | cut),
        ),
        "free-spacing": (rings(12, 100, 237), feed("element", "switch", spacing=spacing), beams(4, **cut)),
        "dense-rings": (rings(60, 330, 60), feed("ring", "amplitude", "phase"), beams(3, **shaped)),
        "wide-sparse": (rings(4, 12, 120), feed("element", "amplitude", "phase"), beams()),
        "wide-points": ({"kind": "points", "positions": scattered}, feed("element", "amplitude"), beams(12, **cut)),
        "500-rings": (widest, feed("ring", "amplitude", "phase"), beams(1, **demands)),
        "500-rings-whole-sky": (widest, feed("ring", "amplitude"), beams()),
        "everything": (
            widest,
            feed("element", *every),
            beams(size_limits.MOST_BEAMS, **demands | {"planes_deg": "all"}),
        ),
    }


def measure(arguments, folder, patience_s):
    command = [sys.executable, "-m", "workbench", *arguments]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    watchdog = threading.Timer(patience_s, process.kill)
    watchdog.start()
    _, status, usage = os.wait4(process.pid, 0)
    watchdog.cancel()
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, peak_bytes


def main():
    cases = designs()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", metavar="DESIGN", nargs="*", default=list(cases), help=", ".join(cases))
    parser.add_argument("--commands", default=",".join(COMMANDS))
    parser.add_argument("--patience", metavar="S", type=float, default=600)
    parser.add_argument("--seconds", metavar="S", default="2", help="of each search")
    options = parser.parse_args()
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        for name in options.names:
            design = dict(zip(("array", "feed", "beams"), cases[name], strict=True))
            Path(folder, "d.json").write_text(json.dumps({"format": "array-workbench-design", "version": 1} | design))
            for command in options.commands.split(","):
                budget = [] if command == "evaluate" else ["--seconds", options.seconds]
                status, seconds, peak_bytes = measure([*COMMANDS[command], *budget, "d.json"], folder, options.patience)
                failed |= status not in (0, 1, 2) or peak_bytes > MOST_BYTES
                print(f"{name:20}{command:10}status {status:3}{seconds:7.1f} s{peak_bytes / 1e9:7.2f} GB", flush=True)
    return failed


if __name__ == "__main__":
    sys.exit(main())
