"""What port patterns cost: `python -m tests.benchmarks.ports [SIDE [FREQUENCIES]]`, for SIDE × SIDE ports.

With several frequencies the design has a band of 10%. Opening and solving run in a process of their own, whose peak
memory is given (not on Windows).
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import workbench
from tests.coupled import FEED, HERTZ, coupling_of, true_fields, write_touchstone, xyz_of
from tests.designs import design_of, grid, pencil

GENERATIONS = 400


def timed(title, work):
    start = time.process_time()
    outcome = work()
    print(f"{title:44}{time.process_time() - start:8.2f} s", flush=True)
    return outcome


def write_files(folder, xyz, ratios):
    """Over the whole sphere, at 2° by 4°."""
    theta, phi = np.radians(np.mgrid[0:181:2, 0:361:4])
    paths = [folder / f"port_{port + 1}.ffd" for port in range(len(xyz))]
    for path in paths:
        path.write_text(f"0 180 91\n0 360 91\nFrequencies {len(ratios)}\n")
    for ratio in ratios:
        for path, field in zip(paths, true_fields(xyz * ratio, theta, phi), strict=True):
            numbers = np.ascontiguousarray(field).view(float).ravel().tolist()
            with path.open("a") as file:
                file.write(f"Frequency {ratio * HERTZ:e}\n" + "%.4e %.4e %.4e %.4e\n" * theta.size % tuple(numbers))
    write_touchstone(folder / f"array.s{len(xyz)}p", [coupling_of(xyz * ratio) for ratio in ratios], ratios * 3)


def peak_memory(title):
    if sys.platform != "win32":
        import resource

        scale = 1e9 if sys.platform == "darwin" else 1e9 / 1024
        print(f"{title:44}{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / scale:8.2f} GB")


def solve(path):
    design = timed(f"Open the design, {Path(path).stat().st_size / 1e6:.1f} MB", lambda: workbench.load(path))
    timed("Evaluate", lambda: workbench.evaluate(design))
    result = timed(
        f"Solve, {GENERATIONS} generations", lambda: workbench.optimize(design, generations=GENERATIONS, workers=2)
    )
    print(result.evaluation.verdict_text, f"({result.evaluation.margin_db:+.2f} dB)")
    peak_memory("Peak memory to open and solve")


def main(side=16, frequencies=1):
    ratios = np.linspace(0.95, 1.05, frequencies) if frequencies > 1 else np.ones(1)
    band = {"band_hz": (ratios[[0, -1]] * HERTZ).tolist()} if frequencies > 1 else {}
    beam = pencil(steer_deg=[25, 0], planes_deg="all", sll_db=-25, hpbw_deg=150 / side)
    ideal = design_of(grid(side, side), beam, feed=FEED, frequency_hz=HERTZ, **band)
    timed("Evaluate, without port data", lambda: workbench.evaluate(ideal))
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name, "ports")).mkdir()
        write_files(folder, xyz_of(ideal), ratios)
        size_mb = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
        imported = timed(f"Import {side**2} ports, {size_mb:.0f} MB", lambda: workbench.import_file(folder, ideal))
        print(*imported.notes, *imported.doubts, sep="\n")
        peak_memory("Peak memory to import")
        workbench.save(imported.design, path := Path(name, "design.json"))
        del imported
        subprocess.run([sys.executable, "-m", "tests.benchmarks.ports", path], check=True)


if __name__ == "__main__":
    if sys.argv[1:] and not sys.argv[1].isdecimal():
        solve(sys.argv[1])
    else:
        main(*map(int, sys.argv[1:]))
