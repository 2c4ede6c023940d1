"""`auto` beside cvxpy with Clarabel on convex jobs, one core each. Needs the `peers` extra.

python -m tests.benchmarks.convex [CASE ...] [--seconds S]

cvxpy gets the coarsest lattice of directions on which its answer is true within 0.05 dB, and only that solve is timed.
Times are processor seconds.
"""

import argparse
import time

import numpy as np
from threadpoolctl import threadpool_limits

from tests.designs import design_of, grid, pencil
from workbench import make_optimizer, optimize
from workbench.model.excitation import Excitation
from workbench.pattern.measure.evaluation import measure
from workbench.synthesis.problem.columns import PHASE, FeedColumns
from workbench.synthesis.problem.samples import sky_samples

TRUE_WITHIN_DB = 0.05
DENSITIES = 8, 11, 14, 18, 24
SHARED, COSINE = {"per": "element", "shared": True}, {"kind": "cosine", "exponent": 1}


def beyond(angle_deg, **fields):
    return pencil(planes_deg="all", sidelobe_regions=[{"off_axis_deg": [angle_deg, 180]}], **fields)


def quiet(around_deg, radius_deg, level_db):
    return [{"around_deg": around_deg, "off_axis_deg": [0, radius_deg], "at_most_db": level_db}]


CASES = {
    "subarrays": design_of(
        grid(16, 16) | {"groups": [1 + at % 16 // 2 + at // 32 * 8 for at in range(256)]},
        beyond(11, sll_db=-25),
        feed={"amplitude": {"per": "group", "shared": True}},
        element=COSINE,
    ),
    "eirp": design_of(
        grid(12, 12), beyond(13, sll_db=-23), feed={"amplitude": SHARED}, element=COSINE, objective="eirp"
    ),
    "quiet-sector": design_of(
        grid(8, 8),
        beyond(22, sll_db=-21, masks=quiet([50, 0], 8, -32)),
        feed={"amplitude": SHARED, "phase": SHARED},
        element=COSINE,
        objective="directivity",
    ),
}


def cone_program(design, density):
    """The excitation, the objective that the program claims in dB, and the processor seconds taken."""
    import cvxpy as cp

    began_at, columns, beam = time.process_time(), FeedColumns(design), design.beams[0]
    is_complex, count = bool(columns.settings[PHASE]), len(design.layout)
    weights, level = cp.Variable(columns.count, complex=is_complex), cp.Variable()

    def sizes(region):
        # Real weights give the same level in opposite directions, and a fair peer would use that.
        uv, _ = sky_samples.in_region(columns, region, beam.steer_uv, density, not is_complex)
        return cp.abs(columns.basis(0, *uv)[0].T / count @ weights)

    at_aim = columns.basis(0, *np.array([beam.steer_uv]).T)[0, :, 0] / count @ weights
    at_aim, limits = (cp.real(at_aim), [cp.imag(at_aim) == 0]) if is_complex else (cp.real(at_aim), [weights >= 0])
    goal = level if design.objective == "margin" else 10 ** (beam.sll_db / 20) * at_aim
    limits += [sizes(region) <= goal for region in beam.sidelobe_regions]
    limits += [sizes(mask) <= 10 ** (mask.at_most_db / 20) * at_aim for mask in beam.masks]
    if design.objective == "eirp":
        cost, limits = -at_aim, [*limits, weights <= 1]
    else:
        powers, axes = np.linalg.eigh(columns.overlap(0))
        radiated = cp.norm((axes * np.sqrt(powers.clip(0))).conj().T / count @ weights)
        cost, limits = level if design.objective == "margin" else radiated, [*limits, at_aim == 1]
    value = cp.Problem(cp.Minimize(cost), limits).solve(solver=cp.CLARABEL, max_threads=1)
    found = weights.value[columns.column_of] / np.abs(weights.value).max()
    excitation = design.wiring.snap(Excitation(np.abs(found), np.angle(found, deg=True), np.ones(count, bool)))
    claimed_db = 20 * np.log10(abs(value)) * (1 if design.objective == "eirp" else -1) + beam.sll_db * (
        design.objective == "margin"
    )
    return excitation, claimed_db, time.process_time() - began_at


def objective_db(evaluation):
    return evaluation.margin_db if evaluation.gain_db is None else evaluation.gain_db


def improvements(design, seconds):
    """(processor seconds, evaluation) of each."""
    updates, began_at = [], time.process_time()

    def record(best):
        updates.append((time.process_time() - began_at, best.evaluation))

    optimize(design, seconds=seconds, workers=1, on_update=record)
    return updates


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    make_optimizer("auto").prepare()
    print(
        "| Case | Samples a lobe | cvxpy | in | `auto` | is within 0.01 dB of cvxpy in | Sooner |\n" + "|---" * 7 + "|"
    )
    for case in options.cases:
        design = CASES[case]
        updates = improvements(design, options.seconds)
        for density in DENSITIES:
            with threadpool_limits(1):
                excitation, claimed_db, seconds = cone_program(design, density)
            theirs = measure(design, excitation)
            untrue_db = max(
                claimed_db - objective_db(theirs), *(each.excess for each in theirs.checks if each.is_limit)
            )
            if untrue_db <= TRUE_WITHIN_DB:
                break
        equal = [at for at, each in updates if not each.faults and objective_db(each) > objective_db(theirs) - 0.01]
        times = f"{equal[0]:.2f} s | {seconds / equal[0]:.0f}×" if equal else "never | "
        figures = f"{objective_db(theirs):.3f} dB | {seconds:.1f} s | {objective_db(updates[-1][1]):.3f} dB"
        print(f"| {case} | {density} | {figures} | {times} |", flush=True)


if __name__ == "__main__":
    main()
