"""`auto` beside other tools, and at growing sizes. Needs the `peers` extra, and a Unix for the memory figures.

python -m tests.benchmarks.solver [--seconds S] [--only peers|sizes]
"""

import argparse
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product

from threadpoolctl import threadpool_limits

from tests.benchmarks import peers
from tests.designs import design_of, grid, pencil
from workbench import load_example, optimize
from workbench.pattern.measure.evaluation import measure
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.problem.ranking import rank
from workbench.synthesis.runs.run import Run

GENERAL = {"scipy `differential_evolution`": peers.scipy_de, "pymoo GA": peers.pymoo_ga}
CASES = {
    "dual-pencil-flat": GENERAL,
    "switched-pencil-flat": GENERAL,
    "cosecant-pencil": GENERAL,
    "thin-half-all-planes": GENERAL | {"phased-array-modeling GA": peers.thinning_ga},
    "panel-hardware": GENERAL | {"phased-array-modeling Taylor": peers.rounded_taylor},
}
CODES = "6-bit amplitude, 5-bit phase"
SHARED = {"per": "element", "shared": True}


def margin_text(evaluation):
    return f"{evaluation.margin_db:+.2f} dB" + (f", {len(evaluation.faults)} missed" if evaluation.faults else "")


def compare_with_peers(seconds):
    print(
        "| Case | Peer | Peer's margin | `auto`'s margin | Peer got there in | `auto` in | Sooner |\n"
        + "|---" * 7
        + "|"
    )
    for case, rivals in CASES.items():
        design, updates = load_example(case).replace(excitation=None), []
        own = optimize(design, seconds=seconds, workers=1, on_update=updates.append).evaluation
        for name, search in rivals.items():
            with threadpool_limits(1):
                excitation, found_s = search(design, seconds)
            theirs = measure(design, excitation, whole_sky=False)
            # As good in both ways: limits held no worse, and a margin no lower.
            equal = [
                each.seconds
                for each in updates
                if rank(each.evaluation, 1) <= rank(theirs, 1) and each.evaluation.margin_db >= theirs.margin_db
            ]
            times = (
                f"{equal[0]:.3f} s | {found_s / equal[0]:.{0 if found_s > 10 * equal[0] else 1}f}×"
                if equal
                else "never | "
            )
            print(
                f"| {case} | {name} | {margin_text(theirs)} | {margin_text(own)} | {found_s:.1f} s | {times} |",
                flush=True,
            )


def sized_design(side, kind):
    if kind == "half thinned":
        beam, feed = {"hpbw_deg": 130 / side}, {"switch": SHARED | {"min_off": side * side // 2}}
    else:
        beam = {"hpbw_deg": 152 / side, "steer_deg": [30, 40]}
        feed = {
            "amplitude": SHARED | {"bits": 6, "step_db": 0.5},
            "phase": SHARED | {"bits": 5},
            "steering": "phase_shifters",
        }
    if kind.startswith("masked"):
        quiet = {"around_deg": [35, 190], "off_axis_deg": [0, 8], "at_most_db": -55}
        beam = {"steer_deg": [30, 40], "sidelobe_regions": [{"off_axis_deg": [210 / side, 180]}], "masks": [quiet]}
    return design_of(
        grid(side, side), pencil(planes_deg="all", **beam), feed=feed, element={"kind": "cosine", "exponent": 1}
    )


def measure_size(side, kind, seconds):
    """In a process of its own, so that the peak memory is this run's."""
    updates, stopped_at = [], []
    run = Run(sized_design(side, kind), "auto", Budget(seconds=seconds + 0.5), on_update=updates.append)

    def stop_when_due():
        if run.seconds >= seconds and not stopped_at:
            stopped_at.append(time.perf_counter())
            run.stop()

    evaluation = run.complete(stop_when_due).evaluation
    stop_s, sll_db = time.perf_counter() - stopped_at[0], evaluation.beams["pencil"].sll_db
    near_s = next(
        each.seconds
        for each in updates
        if not each.evaluation.faults and each.evaluation.margin_db > evaluation.margin_db - 1
    )
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    times = f"{updates[0].seconds:.2f} s | {near_s:.1f} s | {stop_s:.2f} s"
    return f"| {side * side:,} | {kind} | {sll_db:.1f} dB | {times} | {peak_mb:.0f} MB |"


def measure_sizes(seconds):
    print(
        "| Elements | Feed | Sidelobes | First answer | Within 1 dB of the last | Stops in | Peak memory |\n"
        + "|---" * 7
        + "|"
    )
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for side, kind in [*product((18, 57, 141), (CODES, "half thinned")), (100, f"masked, {CODES}")]:
            print(pool.submit(measure_size, side, kind, seconds).result(), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--only", choices=["peers", "sizes"])
    options = parser.parse_args()
    # Sizes go first: a child process starts with its parent's peak memory on record.
    if options.only != "peers":
        measure_sizes(options.seconds)
    if options.only != "sizes":
        compare_with_peers(options.seconds)


if __name__ == "__main__":
    main()
