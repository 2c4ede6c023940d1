"""The search's quick figures stay close to the exact ones, with a stored basis and without."""

import numpy as np
import pytest

from tests.designs import random_design, random_job, randomly_excited
from workbench import evaluate, load, load_example
from workbench.exchange.store.examples import RESOURCES
from workbench.synthesis.kernels import figures
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.optimizers.design_space import DesignSpace
from workbench.synthesis.problem import candidate_problem
from workbench.synthesis.runs.run import Run

CLOSE = {
    "sll_db": (figures.SLL, 0.05),
    "hpbw_deg": (figures.HPBW, 0.01),
    "fnbw_deg": (figures.FNBW, 0.02),
    "ripple_db": (figures.RIPPLE, 0.02),
    "deviation_db": (figures.MEAN_DEVIATION, 0.05),
    "off": (figures.OFF, 0),
}


def space_of(design, fitness="objective"):
    return DesignSpace(Run(design, "de", Budget(generations=1)).lanes[0], fitness)


@pytest.mark.parametrize("stored", [True, False])
@pytest.mark.parametrize("case", ["dual-pencil-flat", "dual-flat-flat", "switched-pencil-flat"])
def test_quick_figures(case, stored, monkeypatch):
    if not stored:
        monkeypatch.setattr(candidate_problem, "_MOST_STORED_TERMS", 0)
    design = load(RESOURCES / "published" / f"{case}.json")
    space = space_of(design, fitness="cosecant")
    assert space.sampled.is_stored == stored
    quick = space.figures(space.sampled.point(design.excitation)[None])[0]
    for got, exact in zip(quick, evaluate(design).beams.values(), strict=True):
        for key, (column, tolerance) in CLOSE.items():
            assert got[column] == pytest.approx(getattr(exact, key) or 0, abs=tolerance), key


@pytest.mark.parametrize("seed", range(30))
def test_an_excitation_has_a_point(seed):
    design = randomly_excited(random_design(seed), seed)
    space = space_of(design)
    back = space.sampled.excitation(space.sampled.point(design.excitation), space.scratch)
    gain = np.abs(design.wiring.weights(back)).max(axis=1, keepdims=True) / np.abs(design.weights).max(
        axis=1, keepdims=True
    )
    np.testing.assert_allclose(design.wiring.weights(back), gain * design.weights, atol=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_population_optimizers_read_the_same_conditions(seed):
    design = randomly_excited(random_job(seed).replace(tolerances=None), seed)
    space = space_of(design)
    point = space.sampled.point(design.excitation)
    quick, exact = space.figures(point[None])[0], evaluate(design)
    for got, beam in zip(quick, design.beams, strict=True):
        if beam.sidelobe_regions:
            over_db = got[figures.SLL] - exact.beams[beam.name].sll_db
            # A difference beam also pays for what fills its null across the axis.
            assert over_db > -0.6 and (over_db < 0.6 or beam.shape == "difference")
        missed = [
            c for c in exact.checks if c.beam == beam.name and c.key.startswith(("mask", "null")) and c.excess > 1
        ]
        assert got[figures.EXCESS] > 0 or not missed
    if exact.gain_db is not None and all(beam.has_widths for beam in design.beams):
        assert -quick[:, figures.GAIN_LOSS].max() == pytest.approx(exact.gain_db, abs=0.001)


def test_every_point_has_just_enough_elements_off():
    space = space_of(load_example("thin-half"))
    for point in np.ones(440), np.random.default_rng(1).uniform(0.4, 1, 440):
        assert (~space.sampled.excitation(point, space.scratch).on).sum() == 220
        assert space.figures(point[None])[0, 0, figures.OFF] == 220
