"""The search's three forms of the main lobe agree with the measurement's, where a shoulder decides and where not."""

import numpy as np
import pytest

from tests.designs import grid, pencil, tapered
from workbench import evaluate
from workbench.pattern.sampling import lobe_rule
from workbench.pattern.views.beam_cut import beam_cut
from workbench.synthesis.caching import kernel_cache
from workbench.synthesis.kernels import figures
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.optimizers.design_space import DesignSpace
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.conditions import Problem
from workbench.synthesis.problem.samples.adaptive_grid import Density
from workbench.synthesis.problem.sampling import LobeOutline, SampledProblem
from workbench.synthesis.runs.run import Run
from workbench.synthesis.solvers.annealer import Annealer
from workbench.synthesis.solvers.relaxation import Relaxation

X = np.linspace(-1, 1, 32)


def line(seed, has_shoulder):
    """A narrow beam on a weak, wide one has a shoulder. Amplitudes are states, so that annealing keeps them."""
    rng = np.random.default_rng(seed)
    wide = rng.uniform(0.5, 1) * np.exp(-((X / rng.uniform(0.12, 0.2)) ** 2))
    amplitude = np.exp(-((X / 0.55) ** 2)) + wide if has_shoulder else np.exp(-rng.uniform(1, 1.5) * X**2)
    design = tapered(grid(len(X)), amplitude, pencil(steer_deg=(rng.uniform(-25, 25), 0)))
    coded = design.replace(feed=design.feed.with_control("amplitude", bits=10), excitation=None)
    return coded.replace(excitation=coded.wiring.snap(design.settings))


@pytest.mark.parametrize("has_shoulder", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_every_form_finds_the_measured_sidelobe_level(seed, has_shoulder):
    design = line(seed, has_shoulder)
    exact, lobes = evaluate(design).beams["pencil"], beam_cut(design, 0, 0.0).lobes
    assert (lobes.first_null_deg[0, 0] < lobes.sidelobe_deg[0] < lobes.first_null_deg[0, 1]) == has_shoulder

    space = DesignSpace(Run(design, "de", Budget(generations=1)).lanes[0], "cosecant")
    walked = space.figures(space.sampled.point(design.excitation)[None])[0, 0]
    assert walked[figures.SLL] == pytest.approx(exact.sll_db, abs=0.1)
    assert walked[figures.HPBW] == pytest.approx(exact.hpbw_deg, abs=0.02)

    # The constraints need an outline that ends between the skirt and the first sidelobe.
    outline = LobeOutline.usual(1, 3.0 if has_shoulder else 1.4)
    sampled = SampledProblem(Problem.of(design), FeedColumns(design), outline, Density(40, 3))
    values = sampled.columns.values(design.settings)
    relaxation, annealer = Relaxation(sampled), Annealer(sampled, np.random.default_rng(0))
    relaxation.load(values, 0, is_free=False)
    annealer.load(values, False, 0.0)
    for solver in relaxation, annealer:
        assert solver.estimate.shortfall_db - 20 == pytest.approx(exact.sll_db, abs=0.1)


def test_kernels_are_compiled_anew_if_the_rule_changes(monkeypatch):
    before = kernel_cache._toolchain.__wrapped__()
    monkeypatch.setattr(lobe_rule, "SHOULDER_ALLOWANCE", 1.4)
    assert kernel_cache._toolchain.__wrapped__() != before
