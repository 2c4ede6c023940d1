"""The papers' fitness functions, against the papers' numbers and against sums done by hand."""

import numpy as np
import pytest

from tests.designs import randomly_excited
from tests.reference import plain_cut_figures, plain_power
from workbench import evaluate, load_preset, make_optimizer, optimize
from workbench.exchange.store.presets import preset_names
from workbench.synthesis.experiments.study_plan import labelled
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.optimizers.design_space import DesignSpace
from workbench.synthesis.problem.fitness import FUNCTIONS, Figures, Wanted, exact_fitness
from workbench.synthesis.runs.run import Run


def fitness_of(case, **figures):
    """Figures that are not given are 0."""
    preset = load_preset(case)
    zeros = [0] * len(preset.design.beams)
    got = Figures(*(np.array([figures.get(key, zeros)], float) for key in Figures._fields[:-1]))
    return FUNCTIONS[preset.fitness](got, Wanted(preset.design)).item()


@pytest.mark.parametrize(("optimizer", "wanted"), [("firefly", 23.377), ("pso", 31.005)])
def test_the_switched_pencil_pair_on_the_papers_grid(optimizer, wanted):
    """The swarm's is printed as 31.165."""
    design = load_preset("switched-pencil-pencil").published[optimizer]
    cuts = [
        plain_cut_figures(design.layout.xy_wl, weights, beam, 0, step_deg=0.1)
        for weights, beam in zip(design.weights, design.beams, strict=True)
    ]
    on_grid = {key: [cut[key] for cut in cuts] for key in cuts[0]}
    assert fitness_of("switched-pencil-pencil", **on_grid) == pytest.approx(wanted, abs=0.001)


PENCILS, FLAT = {"fnbw_deg": [30, 30.5]}, {"sll_db": [-26, -28], "fnbw_deg": [28, 60]}


@pytest.mark.parametrize(
    ("case", "figures", "wanted"),
    [
        ("taper-fixed-width", {"sll_db": [-22], "fnbw_deg": [14]}, -22),
        ("taper-fixed-width", {"sll_db": [-22], "fnbw_deg": [15]}, -22 + 100 * 0.2**2),
        ("taper-free-width", {"sll_db": [-44], "fnbw_deg": [25]}, -44),
        ("switched-pencil-flat", {"sll_db": [-30, -18], "hpbw_deg": [6, 29], "ripple_db": [0, 0.6]}, 4 + 9 + 20 * 0.25),
        ("dual-pencil-pencil", PENCILS | {"sll_db": [-38, -37]}, -64 - 4),
        ("dual-pencil-pencil", PENCILS | {"sll_db": [-38, -34.5]}, -64 + 0.25 + 0.25),
        ("dual-pencil-pencil", PENCILS | {"sll_db": [-38, -33]}, 4 + 0.25),
        ("dual-pencil-pencil", {"sll_db": [-38, -37], "fnbw_deg": [28, 30]}, 4),
        ("dual-pencil-flat", FLAT | {"ripple_db": [0, 0.5]}, -1 - 9 + 0.25),
        ("dual-pencil-flat", FLAT | {"ripple_db": [0, 2]}, 4e6),
        ("thin-half", {"sll_db": [-22], "hpbw_deg": [4], "off": [230]}, -11 + 2 * 0.25),
        ("thin-half", {"sll_db": [-22], "hpbw_deg": [4.5], "off": [217]}, -11 + 2 * 9),
        ("thin-fewest", {"sll_db": [-26], "hpbw_deg": [5], "off": [220], "elements": [440]}, 2 + 0.5 + 0.25),
    ],
)
def test_by_hand(case, figures, wanted):
    assert fitness_of(case, **figures) == pytest.approx(wanted)


def test_the_cosecant_fitness_and_its_deviation_against_a_plain_sum():
    design = randomly_excited(load_preset("cosecant-pencil").design, 1)
    xy, theta = design.layout.xy_wl, np.radians(np.linspace(-90, 90, 3601))
    deviations, squares = [], 0
    for phi_deg in 0, 5, 10:
        phi = np.radians(phi_deg)
        power = plain_power(xy, design.weights[0], np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi))
        degrees = slice(2200, 2801, 20)  # 20°, 21°, … 50°
        template = (np.sin(np.radians(20)) / np.sin(theta[degrees])) ** 2
        deviations.append(np.abs(10 * np.log10(power[degrees] / power.max() / template)).sum())
        for weights, beam in zip(design.weights, design.beams, strict=True):
            squares += (plain_cut_figures(xy, weights, beam, phi_deg, step_deg=0.05)["sll_db"] + 20) ** 2
    evaluation = evaluate(design)
    assert evaluation.to_dict()["beams"]["cosecant"]["deviation_db"] == pytest.approx(max(deviations), abs=0.01)
    assert exact_fitness("cosecant", evaluation) == pytest.approx(sum(deviations) + squares, abs=0.1)


@pytest.mark.parametrize("case", preset_names())
def test_every_preset_searches_on_nearly_its_exact_fitness(case):
    preset = load_preset(case)
    method = next(iter(labelled(preset.optimizers).values())).replace(fitness=preset.fitness)
    run = Run(preset.design, method, Budget(generations=1))
    space = DesignSpace(run.lanes[0], preset.fitness)
    search = method.search(space, run.lanes[0].rng)
    for _ in range(10):
        next(search)
    evaluation = run.lanes[0].offer(space.sampled.excitation(space.best_point, space.scratch))
    assert space.best_cost == pytest.approx(exact_fitness(preset.fitness, evaluation), rel=0.02, abs=0.1)


def test_a_run_streams_and_keeps_its_best_by_the_fitness():
    # This function pays for a wider beam, which the design's own objective would never accept.
    design, updates = load_preset("thin-half").design, []
    method = make_optimizer("degl", {"fitness": "thinning-count"})
    result = optimize(design, method, generations=50, on_update=updates.append)
    streamed, got = [update.fitness for update in updates], result.evaluation.beams["pencil"]
    assert streamed == sorted(streamed, reverse=True)
    assert result.fitness == streamed[-1] == pytest.approx(0.5 * got.sll_db + 2 * (got.hpbw_deg - 4.5) ** 2)
    assert got.hpbw_deg > 4.55
    assert optimize(result.design, method, generations=1, resume=True).fitness <= result.fitness


@pytest.mark.parametrize("fitness", FUNCTIONS)
def test_a_dark_beam_is_the_worst(fitness):
    design = load_preset("thin-fewest").design
    dark = design.replace(excitation=type(design.settings)(*np.ones((3, 1, 440)) * [[[1]], [[0]], [[0]]]))
    assert exact_fitness(fitness, evaluate(design)) < exact_fitness(fitness, evaluate(dark)) < np.inf
