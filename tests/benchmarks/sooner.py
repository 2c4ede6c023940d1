"""How much sooner a good result comes: than with another install, and from a neighbour than from scratch.

    python tests/benchmarks/sooner.py scratch --against PYTHON [--seconds S] [EXAMPLE ...]
    python tests/benchmarks/sooner.py neighbour [--against PYTHON] [--seconds S] [EXAMPLE ...]

PYTHON is the interpreter of another install, such as the last release. A good result holds every limit. From scratch it
is also within 0.5 dB of margin, or 0.1 dB of gain, of the poorer of the two installs' last results, on every core. From
a neighbour it is within 0.1 dB of the last result from scratch, on one core.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import workbench

FROM_SCRATCH = ["eirp-panel", "jammer-sector", "measured-parts", "yield", "radar-fan", "flat-top-panel", "footprint"]
FROM_SCRATCH += ["panel-hardware", "thin-large", "place-disc"]
EDITS = {
    "jammer-sector": ("aim by 2°", "goal by 1 dB", "mask by 2°", "a failed element"),
    "eirp-panel": ("goal by 1 dB", "a failed element"),
    "measured-parts": ("aim by 2°", "a failed element"),
    "radar-fan": ("a failed element",),
    "footprint": ("a failed element",),
    "large-panel": ("aim by 2°", "mask by 2°"),
}


def unsolved(name):
    """An example; or, as `large-panel`, the one with a quiet sector on 40 × 40 elements."""
    design = workbench.load_example("jammer-sector" if name == "large-panel" else name).replace(excitation=None)
    if name != "large-panel":
        return design
    beam = design.beams[0].replace(sll_db=-30, sidelobe_regions=[{"off_axis_deg": [5, 180]}])
    return design.replace(array=design.array.replace(columns=40, rows=40), beams=[beam])


def edited(design, edit):
    beam = design.beams[0]
    if edit == "a failed element":
        return design.replace(failed_elements=[len(design.layout) // 3])
    if edit == "mask by 2°":
        theta_deg, phi_deg = beam.masks[0].around_deg
        return design.replace(beams=[beam.replace(masks=[beam.masks[0].replace(around_deg=(theta_deg + 2, phi_deg))])])
    aimed = {"steer_deg": (beam.steer_deg[0] + 2, beam.steer_deg[1])}
    return design.replace(beams=[beam.replace(**aimed if edit == "aim by 2°" else {"sll_db": beam.sll_db - 1})])


class History(list):
    """(seconds, objective) of each result that holds its limits."""

    def __init__(self):
        self.began = time.perf_counter()

    def note(self, result):
        found = result.evaluation
        if not found.faults:
            self.append((time.perf_counter() - self.began, found.margin_db if found.gain_db is None else found.gain_db))


def searched(design, seconds, workers):
    workbench.optimize(design, generations=1)  # Loading the kernels is not timed.
    history = History()
    workbench.optimize(design, seconds=seconds, workers=workers, on_update=history.note)
    return history


def searched_by(python, design, seconds, workers):
    with tempfile.TemporaryDirectory() as folder:
        workbench.save(design, path := Path(folder, "design.json"))
        command = [python, "-P", __file__, "child", str(path), "--seconds", str(seconds), "--workers", str(workers)]
        return json.loads(subprocess.check_output(command))


def seconds_to(history, good):
    return next((seconds for seconds, objective in history if objective >= good), math.inf)


def last(history):
    return history[-1][1] if history else -math.inf


def from_scratch(options):
    print("| Example | Other install | This one | Sooner | Their last | Our last |\n|---" + "|---:" * 5 + "|")
    for name in options.names or FROM_SCRATCH:
        design = unsolved(name)
        theirs, ours = (searched_by(each, design, options.seconds, 0) for each in (options.against, sys.executable))
        good = min(last(theirs), last(ours)) - (0.5 if design.objective == "margin" else 0.1)
        before, now = seconds_to(theirs, good), seconds_to(ours, good)
        row = f"{before:.2f} s | {now:.2f} s | {before / now:.1f}× | {last(theirs):.2f} dB | {last(ours):.2f} dB"
        print(f"| `{name}` | {row} |", flush=True)
        yield before / now


def from_neighbour(options):
    print("| Example | Edit | From a neighbour | One measurement | From scratch | Sooner | Than the other install |")
    print("|---|---" + "|---:" * 5 + "|")
    for name in options.names or EDITS:
        solved = workbench.optimize(unsolved(name), seconds=options.seconds, workers=1)
        for edit in EDITS[name]:
            design = edited(solved.design.replace(excitation=None), edit)
            scratch, near = searched(design, options.seconds, 1), History()
            good, drafted, measuring = last(scratch) - 0.1, [], 0
            follower = workbench.Follower(solved, seconds=options.seconds)
            for result in follower.step(design, on_draft=lambda _, at=drafted: at.append(time.perf_counter())):
                measuring = measuring or time.perf_counter() - drafted[0]
                near.note(result)
                if last(near) >= good:
                    break
            now, before = seconds_to(near, good), seconds_to(scratch, good)
            theirs = options.against and seconds_to(searched_by(options.against, design, options.seconds, 1), good)
            other = f"{min(theirs, options.seconds) / now:.1f}×" if theirs else ""
            other = f"over {other}" if theirs == math.inf else other
            times = f"{now:.2f} s | {measuring:.2f} s | {before:.2f} s"
            print(f"| `{name}` | {edit} | {times} | {before / now:.1f}× | {other} |", flush=True)
            yield before / now


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("start", choices=["scratch", "neighbour", "child"])
    parser.add_argument("names", nargs="*")
    parser.add_argument("--against")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--workers", type=int, help=argparse.SUPPRESS)
    options = parser.parse_intermixed_args()
    if options.start == "child":
        print(json.dumps(searched(workbench.load(options.names[0]), options.seconds, options.workers or None)))
        return
    if options.start == "scratch" and not options.against:
        parser.error("name the other install's Python with --against")
    ratios = list((from_scratch if options.start == "scratch" else from_neighbour)(options))
    reached = [ratio for ratio in ratios if 0 < ratio < math.inf]
    mean = statistics.geometric_mean(reached) if reached else math.nan
    print(f"{mean:.1f} times sooner in the geometric mean, over the {len(reached)} of {len(ratios)} that both reached.")


if __name__ == "__main__":
    main()
