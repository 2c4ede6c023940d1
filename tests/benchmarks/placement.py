"""Placement beside scipy's global optimizers, and its time and memory on large arrays. Needs Linux or macOS.

python tests/benchmarks/placement.py peers [CASE ...] [--seconds S]
python tests/benchmarks/placement.py sizes [COUNT ...] [--seconds S]

Times are processor seconds on one thread. Every result is measured exactly.
"""

import argparse
import contextlib
import math
import multiprocessing
import resource
import sys
import time
from typing import ClassVar

import numpy as np
from scipy.optimize import differential_evolution, dual_annealing
from scipy.spatial.distance import pdist

from workbench.model.design import Design
from workbench.pattern.field import moving
from workbench.pattern.measure.evaluation import evaluate
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.lane import Method
from workbench.synthesis.optimizers.auto import Auto
from workbench.synthesis.placement.search import drive
from workbench.synthesis.placement.sidelobe_map import SidelobeMap
from workbench.synthesis.runs.blas import single_threaded_blas
from workbench.synthesis.runs.run import Run
from workbench.synthesis.solvers.work import SLICE_SECONDS

SPACING_WL = 0.5
PEER_RINGS = 6
PEER_POPULATION = 60


def case(count, sll_db, regions, steer_deg=0, moves="points", **area):
    beam = {"name": "pencil", "shape": "pencil", "sll_db": sll_db, "steer_deg": [steer_deg, 0]}
    beam |= {"sidelobe_regions": regions} | ({"planes_deg": [0]} if "box_wl" in area else {})
    array = {"kind": "rings", "rings": [{"count": count, "radius": 1}]}
    placement = {"moves": moves, "least_spacing_wl": SPACING_WL} | area
    return Design.parse({"array": array, "beams": [beam], "placement": placement})


def beyond(angle_deg):
    return [{"off_axis_deg": [angle_deg, 180]}]


def beside(low_deg, high_deg):
    return [{"plane_deg": 0, "theta_deg": ends} for ends in ([-90, low_deg], [high_deg, 90])]


# (design, seconds). But for the scanned line, each goal is the level of the best public layout known for the case.
CASES = {
    "rings": (case(142, -27.67, beyond(7.8), moves="rings", radius_wl=4.7), 30),
    "disc-100": (case(100, -28.97, beyond(10.37), radius_wl=4.5), 30),
    "disc-500": (case(500, -35.34, beyond(5.164), radius_wl=9), 60),
    "line-132": (case(132, -25.81, beside(-0.815, 0.815), box_wl=(90.5, 0)), 30),
    "line-scanned": (case(40, -15, beside(42, 48.2), 45, box_wl=(30, 0)), 20),
}


class OneLane(Method):
    """`auto`'s search for positions, on one lane."""

    name: ClassVar[str] = "auto"
    places_elements: ClassVar[bool] = True

    def lane_count(self, workers, budget):
        return 1

    def drive(self, lane):
        return drive(lane, Auto())


class OutOfTime(Exception):
    pass


class PeerProblem:
    """The highest sidelobe of variables in the unit cube, by the same quick sums that the product uses.

    Lines and rings keep their rules by construction. In a disc the spacing is a penalty, and the start a spiral that
    keeps it; only layouts that keep it count as results.
    """

    def __init__(self, design, seconds):
        self.design, self.rules, self.count, self.seconds = design, design.placement, len(design.layout), seconds
        self.is_line = self.rules.line_axis is not None
        size_wl = np.ptp(self.rules.bounds_wl(), axis=0)
        self.samples = SidelobeMap(design, self.count).samples(size_wl, 10 if self.is_line else 4)
        if self.is_line or self.rules.moves == "rings":
            self.start = np.full(self.count + 1 if self.is_line else 3 * PEER_RINGS + 1, 0.5)
        else:
            rank = np.arange(self.count)
            self.start = np.concatenate([(rank + 0.5) / self.count, rank * (3 - 5**0.5) / 2 % 1])
        self.best_db, self.best, self.best_at, self.began = math.inf, self.start, 0.0, time.process_time()

    def array(self, x):
        return self._rings(x) if self.rules.moves == "rings" else {"kind": "points", "positions": self._xy(x).tolist()}

    def _shared_out(self, shares, slack_wl):
        return SPACING_WL * np.arange(len(shares) - 1) + slack_wl * np.cumsum(shares[:-1]) / (shares.sum() + 1e-9)

    def _rings(self, x):
        radii = SPACING_WL + self._shared_out(x[-PEER_RINGS - 1 :], self.rules.radius_wl - PEER_RINGS * SPACING_WL)
        counts = (0.3 + 0.7 * x[:PEER_RINGS]) * np.pi / np.arcsin(SPACING_WL / 2 / radii)
        counts = np.maximum(counts * min((self.count - 1) / counts.sum(), 1), 1).astype(int)
        rings = zip(
            radii.tolist(), counts.tolist(), (360 * x[PEER_RINGS : -PEER_RINGS - 1] / counts).tolist(), strict=True
        )
        listed = [{"radius": radius, "count": count, "turn_deg": turn} for radius, count, turn in rings]
        return {"kind": "rings", "center_element": True, "rings": listed}

    def _xy(self, x):
        if self.is_line:
            length_wl = self.rules.box_wl[0]
            places = self._shared_out(x, length_wl - SPACING_WL * (self.count - 1)) - length_wl / 2 + 0j
        elif self.rules.moves == "rings":
            rings = [
                each["radius"]
                * np.exp(2j * np.pi * (np.arange(each["count"]) / each["count"] + each["turn_deg"] / 360))
                for each in self._rings(x)["rings"]
            ]
            places = np.concatenate([[0], *rings])
        else:
            places = self.rules.radius_wl * np.sqrt(x[: self.count]) * np.exp(2j * np.pi * x[self.count :])
        return np.column_stack([places.real, places.imag])

    def __call__(self, x):
        if (spent := time.process_time() - self.began) > self.seconds:
            raise OutOfTime
        xy, samples = self._xy(x), self.samples
        equal, wound = np.full((1, len(xy)), 1 / len(xy)), xy[:, [0, 0]] if self.is_line else xy
        lattice = moving.on_lattice(wound[None], equal, samples.step, samples.lattice.shape[1:])[0][0]
        edges = moving.scattered(xy[None], equal, samples.offsets)[0][0]
        worst = max(((lattice**2).sum(0) * samples.lattice).max(), ((edges**2).sum(0) * samples.weights).max())
        overlap_wl = 0 if self.is_line or self.rules.moves == "rings" else (SPACING_WL - pdist(xy)).clip(0).sum()
        if (level_db := 10 * math.log10(worst)) < self.best_db and not overlap_wl:
            self.best_db, self.best, self.best_at = level_db, x.copy(), spent
        return level_db + 10 * overlap_wl


def by_evolution(problem):
    """scipy's default population, 15 for each variable, would not get through a few generations."""
    spread = 0.5 if len(problem.start) <= problem.count + 1 else 0.2 / problem.count**0.5
    first = problem.start + spread * np.random.default_rng(1).uniform(-1, 1, (PEER_POPULATION, len(problem.start)))
    bounds = [(0, 1)] * len(problem.start)
    differential_evolution(problem, bounds, init=first.clip(0, 1), x0=problem.start, maxiter=10**9, tol=0, rng=1)


def by_annealing(problem):
    dual_annealing(problem, [(0, 1)] * len(problem.start), x0=problem.start, maxiter=10**9, maxfun=1e12, rng=1)


def own_course(design, seconds):
    """(processor seconds, margin) of each improvement. The run is stopped once that much processor time is spent."""
    course, began = [], time.process_time()

    def note(result):
        course.append((time.process_time() - began, result.evaluation.margin_db))

    # The counted budget paces the search as for so many seconds, however busy the machine is.
    run = Run(design, OneLane(), Budget(generations=round(seconds / SLICE_SECONDS)), workers=1, on_update=note)
    run.complete(lambda: time.process_time() - began > seconds and run.stop())
    return course


def compare(names, seconds):
    print(f"{'case':14}{'optimizer':24}{'margin':>9}{'reached':>10}{'auto there':>12}{'sooner':>8}")
    own_course(CASES["line-scanned"][0], 0.3)  # Imports are not timed.
    for name in names or CASES:
        design, allowed = CASES[name][0], seconds or CASES[name][1]
        course = own_course(design, allowed)
        print(f"{name:14}{'auto':24}{course[-1][1]:6.2f} dB{course[-1][0]:8.1f} s", flush=True)
        for title, search in ("differential_evolution", by_evolution), ("dual_annealing", by_annealing):
            problem = PeerProblem(design, allowed)
            with contextlib.suppress(OutOfTime), single_threaded_blas():
                search(problem)
            evaluation = evaluate(design.replace(array=problem.array(problem.best)))
            assert not evaluation.feed_faults, evaluation.feed_faults
            at = next((spent for spent, margin_db in course if margin_db >= evaluation.margin_db), math.nan)
            figures = f"{evaluation.margin_db:6.2f} dB{problem.best_at:8.1f} s{at:10.2f} s{allowed / at:7.0f}×"
            print(f"{'':14}{title:24}{figures}", flush=True)


def measure_size(count, seconds):
    """In a disc that is a third full, with the sidelobes counted from 0.95 over its radius."""
    radius_wl = 0.45 * math.sqrt(count)
    course = own_course(case(count, 0, beyond(math.degrees(math.asin(0.95 / radius_wl))), radius_wl=radius_wl), seconds)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    (first_s, first_db), (last_s, last_db) = course[0], course[-1]
    print(
        f"{count:8,}{-first_db:8.1f} dB{first_s:6.1f} s{-last_db:8.1f} dB{last_s:6.1f} s{megabytes:6.0f} MB", flush=True
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["peers", "sizes"])
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seconds", type=float, help="in place of each case's own budget, or 60 for the sizes")
    options = parser.parse_args()
    if options.what == "peers":
        return compare(options.cases, options.seconds)
    print(f"{'elements':>8}{'first layout':>19}{'best layout':>19}{'memory':>9}")
    for count in map(int, options.cases or (200, 2000, 10_000)):  # Each in a process of its own, for its memory.
        process = multiprocessing.get_context("spawn").Process(target=measure_size, args=(count, options.seconds or 60))
        process.start()
        process.join()


if __name__ == "__main__":
    main()
