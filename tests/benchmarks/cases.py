"""What a band costs against one frequency, and a cylinder against a flat panel. Needs Linux or macOS.

python -m tests.benchmarks.cases band [SIDE ...] [--seconds S]       square panels, by default of 256 and 2,500 elements
python -m tests.benchmarks.cases cylinder [COLUMNS ROWS] [--seconds S]

Each job runs in a process of its own, on two workers, until it meets its specification. Times are processor seconds.
"""

import argparse
import math
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from workbench import Design, make_array, make_optimizer
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.runs.run import Run

HERTZ = 10e9
EACH = {"per": "element", "shared": False}
FEED = {"amplitude": EACH | {"bits": 6, "step_db": 0.5}, "phase": EACH | {"bits": 6}, "steering": "phase_shifters"}


def panel(columns, rows, theta_deg, edge_deg, **beam):
    regions = [{"off_axis_deg": [edge_deg, 180]}]
    beam |= {
        "name": "pencil",
        "shape": "pencil",
        "steer_deg": [theta_deg, 0],
        "sll_db": -28,
        "sidelobe_regions": regions,
    }
    array = {"kind": "grid", "columns": columns, "rows": rows, "dx": 0.5, "dy": 0.5}
    fields = {"element": {"kind": "cosine", "exponent": 1}, "frequency_hz": HERTZ, "objective": "directivity"}
    return Design.parse({"array": array, "feed": FEED, "beams": [beam]} | fields)


def band_jobs(sides):
    """A quiet sector, and a beam that is steered no further than shifters can hold it over a tenth of the frequency."""
    for side in sides or (16, 50):
        quiet = {"around_deg": [40, 170], "off_axis_deg": [0, 4], "at_most_db": -45}
        design = panel(side, side, min(20, 300 / side), 200 / side, masks=[quiet])
        banded = design.replace(band_hz=[0.95 * HERTZ, 1.05 * HERTZ])
        yield {f"{side**2:,} elements": design, "over a 10% band": banded}


def cylinder_jobs(sizes):
    columns, rows = sizes or (100, 50)
    flat = panel(columns, rows, 20, 200 / min(rows, columns / math.pi))
    polarized = flat.replace(element={"kind": "cosine", "exponent": 1, "polarization": "linear"})
    curved = make_array(polarized, "cylinder", columns=columns, rows=rows, turn_deg=90)
    beam = flat.beams[0].replace(polarization="vertical")
    curved = curved.replace(beams=[beam], feed=FEED | {"switch": EACH})
    yield {f"{columns * rows:,} elements, flat": flat, "as a cylinder": curved}


def solve(design, seconds):
    """(processor seconds, megabytes, what was reached)"""
    make_optimizer("auto").prepare()
    run = Run(design, "auto", Budget(seconds=seconds), workers=2, on_update=lambda best: run.is_met and run.stop())
    began = time.process_time()
    got = run.complete().evaluation
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.process_time() - began, megabytes, f"{got.gain_db:.2f} dBi, {'met' if got.meets_spec else 'NOT MET'}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["band", "cylinder"])
    parser.add_argument("sizes", nargs="*", type=int)
    parser.add_argument("--seconds", type=float, default=120, help="the most that a job may take")
    options = parser.parse_args()
    for pair in (band_jobs if options.what == "band" else cylinder_jobs)(options.sizes):
        first = None
        for title, design in pair.items():
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                seconds, megabytes, reached = pool.submit(solve, design, options.seconds).result()
            ratios = (
                f"; {seconds / first[0]:.1f} times the time, {megabytes / first[1]:.1f} the memory" if first else ""
            )
            print(f"{title:24}{seconds:7.1f} s{megabytes:6.0f} MB  {reached}{ratios}", flush=True)
            first = first or (seconds, megabytes)


if __name__ == "__main__":
    main()
