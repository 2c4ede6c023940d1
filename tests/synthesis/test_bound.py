import numpy as np
import pytest

from tests.designs import design_of, grid, pencil, random_design, rings
from workbench import load_example, optimize
from workbench.synthesis.auto.bounding import prove_bound
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.runs.run import Run

SHARED = {"per": "element", "shared": True}


def bound_of(design):
    proving = prove_bound(Run(design, "auto", Budget(generations=1)).lanes[0], lambda *_: iter(()))
    while True:
        try:
            next(proving)
        except StopIteration as end:
            return end.value


def chebyshev_fnbw_deg(elements, sll_db, steer_sine=0.0):
    x0 = np.cosh(np.arccosh(10 ** (-sll_db / 20)) / (elements - 1))
    sine = 2 * np.arccos(np.cos(np.pi / (2 * elements - 2)) / x0) / np.pi
    return float(np.degrees(np.arcsin(steer_sine + sine) - np.arcsin(steer_sine - sine)))


@pytest.mark.parametrize(("elements", "sll_db", "steer_deg"), [(8, -25, 0), (16, -40, 0), (21, -30, 5)])
def test_dolphs_optimum_is_reached_proven_and_ends_the_run(elements, sll_db, steer_deg):
    fnbw_deg = chebyshev_fnbw_deg(elements, sll_db, np.sin(np.radians(steer_deg)))
    design = design_of(grid(elements), pencil(fnbw_deg=fnbw_deg, steer_deg=[steer_deg, 0]), feed={"amplitude": SHARED})
    result = optimize(design, seconds=600)
    assert result.evaluation.beams["pencil"].sll_db == pytest.approx(sll_db, abs=0.015)
    assert sll_db - 0.02 < result.bound.level_db <= sll_db
    assert result.bound_text.startswith("optimal")
    assert result.seconds < 600


def test_a_quantized_feed_is_within_a_gap():
    design = design_of(grid(16), pencil(fnbw_deg=chebyshev_fnbw_deg(16, -30)), feed={"amplitude": SHARED | {"bits": 3}})
    result = optimize(design, generations=15)
    gap_db = result.evaluation.beams["pencil"].sll_db + 30
    assert float(result.bound.text(result.evaluation).split()[1]) == pytest.approx(gap_db, abs=0.03)
    assert bool(result.bound_text) == (gap_db < 1.5 or result.bound.objective_db < 0)
    assert "the attenuators' steps" in result.bound.assumptions


@pytest.mark.parametrize(
    "case", ["thin-half", "dual-flat-flat", "switched-pencil-pencil", "panel-hardware", "thin-fewest"]
)
def test_nothing_is_claimed_without_a_valid_relaxation(case):
    assert bound_of(load_example(case)) is None


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.few_seeds
def test_no_design_found_beats_its_bound(seed):
    rng, base = np.random.default_rng(seed), random_design(seed)
    beam = pencil(fnbw_deg=rng.uniform(45, 70), planes_deg=[[0], [0, 30], "all"][seed % 3], zero_phase=seed % 4 > 0)
    beam |= [{}, {"directivity_dbi": 13}, {"hpbw_deg": 22}, {"nulls": [{"direction_deg": [50, 0], "depth_db": -40}]}][
        rng.integers(4)
    ]
    feed = base.feed.replace(spacing=None, amplitude=base.feed.amplitude or SHARED)
    if seed % 4 == 0:
        per_ring = {"per": "ring", "shared": True}
        base, feed = design_of(rings(4)), {"amplitude": per_ring, "phase": per_ring}
    design = base.replace(beams=[beam], feed=feed, objective="margin")
    bound = bound_of(design)
    for optimizer, generations in ("auto", 8), ("de", 100):
        evaluation = optimize(design, optimizer, generations=generations).evaluation
        if bound and all(check.excess <= 0 for check in evaluation.checks if check.is_limit):
            assert evaluation.beams["pencil"].sll_db >= bound.level_db - 1e-3
