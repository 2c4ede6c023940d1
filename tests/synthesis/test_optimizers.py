"""The papers' optimizers as wholes: on standard functions, on designs, and beside a user's own."""

import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil, random_design
from tests.reference import assert_obeys_feed, read_elements
from workbench import InputError, Optimizer, load_example, make_optimizer, optimize, register_optimizer
from workbench.exchange.formats.codes.element_table import element_table
from workbench.synthesis.optimizers.space import SearchSpace

NAMES = "de-rbm-2sx", "jade", "degl", "clpso", "pso", "firefly", "ga"
EVALUATIONS = 40_000


# In ten dimensions, on the usual ranges, with the optimum off the centre so that drifting there earns nothing.
def sphere(points):
    return ((200 * (points - 0.4)) ** 2).sum(axis=1)


def rastrigin(points):
    x = 10.24 * (points - 0.4)
    return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


@cache
def reached(name, function, **parameters):
    space = SearchSpace(10, function, lambda: space.evaluations / EVALUATIONS)
    search = make_optimizer(name, parameters).search(space, np.random.default_rng(1))
    while space.evaluations < EVALUATIONS:
        next(search)
    return space.best_cost


# Random search with this budget stops near 3,000 on the sphere and 60 on Rastrigin's function.
@pytest.mark.parametrize(
    ("name", "on_sphere", "on_rastrigin"),
    [
        ("de-rbm-2sx", 1e-20, 25),
        ("jade", 1e-20, 1e-6),
        ("degl", 1e-20, 20),
        ("clpso", 1e-5, 0.5),
        ("pso", 1e-12, 8),
        ("firefly", 1e-2, 20),
        ("ga", 10, 3),
    ],
)
def test_convergence(name, on_sphere, on_rastrigin):
    assert reached(name, sphere) < on_sphere
    assert reached(name, rastrigin) < on_rastrigin


def test_clpso_trades_speed_on_one_basin_for_success_among_many():
    assert reached("pso", sphere) < reached("clpso", sphere)
    assert reached("clpso", rastrigin, outside="skip") < 0.5 < reached("pso", rastrigin)


def test_fireflies_with_constant_randomness_do_not_converge():
    assert reached("firefly", sphere, randomness_left=1.0) > 100


@pytest.mark.parametrize(("seed", "name"), list(enumerate(NAMES * 2, 200)))
@pytest.mark.thorough
def test_any_design_with_exactly_the_evaluations_allowed(seed, name):
    design, method = random_design(seed), make_optimizer(name, {"population": 7})
    result = optimize(design, method, evaluations=100)
    assert result.evaluations == (100 if design.feed.controls() or design.feed.spacing else 0)
    assert_obeys_feed(result.design, read_elements(element_table(result.design)))


@pytest.mark.parametrize("name", NAMES)
def test_the_seed_decides_the_result(name):
    design, method = load_example("taper-wide"), make_optimizer(name, {"islands": 2})
    one, two, other = (
        optimize(design, method, generations=5, seed=seed, workers=workers).design.excitation
        for seed, workers in [(3, 1), (3, 2), (4, 2)]
    )
    assert one == two != other


def test_skipped_particles_still_spend_the_budget():
    method = make_optimizer("clpso", {"outside": "skip"})
    assert optimize(load_example("thin-half"), method, evaluations=500).evaluations == 500


@pytest.mark.parametrize(
    ("name", "parameters", "field"),
    [
        ("de-rbm-2sx", {"own_below": 0.6}, "own_below"),
        ("jade", {"learning_rate": 2}, "learning_rate"),
        ("degl", {"population": 10, "radius": 5}, "radius"),
        ("degl", {"least_weight": 0.9, "most_weight": 0.2}, "least_weight"),
        ("pso", {"population": 3}, "population"),
        ("clpso", {"gap": 3}, "gap"),
        ("firefly", {"randomness_left": 0}, "randomness_left"),
        ("ga", {"elites": 50}, "elites"),
        ("ga", {"fitness": "best"}, "fitness"),
    ],
)
def test_bad_parameters_are_named(name, parameters, field):
    with pytest.raises(InputError) as caught:
        make_optimizer(name, parameters)
    assert caught.value.field == field


def test_a_built_in_name_cannot_be_taken():
    class Impostor(Optimizer):
        name = "jade"

    with pytest.raises(InputError, match="built-in"):
        register_optimizer(Impostor)


@pytest.mark.thorough
def test_the_manuals_optimizer_runs_in_a_study_and_as_a_plugin(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "optimizers.md").read_text(encoding="utf-8")
    definition, use = re.findall(r"```python\n(.*?)```", manual.partition("## Your own optimizer")[2], re.DOTALL)

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
        return subprocess.run(
            [sys.executable, *arguments], capture_output=True, text=True, env=environment, cwd=tmp_path
        )

    # The script has no `if __name__ == "__main__"`, which spawned workers would otherwise need.
    (tmp_path / "script.py").write_text(definition + use)
    assert python("script.py").stdout.split()[::2] == ["climb", "jade"]
    (tmp_path / "climb.py").write_text(definition)
    (tmp_path / "climb-1.dist-info").mkdir()
    (tmp_path / "climb-1.dist-info" / "METADATA").write_text("Name: climb\nVersion: 1\n")
    (tmp_path / "climb-1.dist-info" / "entry_points.txt").write_text(
        "[array_workbench.optimizers]\nclimb = climb:Climb\nbroken = climb:Missing\n"
    )
    helped = python("-m", "workbench", "optimize", "--help")
    assert "climb" in helped.stdout
    assert "climb:Missing was left out" in helped.stderr


@pytest.mark.parametrize("name", ["auto", "de", "pso"])
@pytest.mark.parametrize("planes", ["all", [0]])
def test_a_difference_beam_whose_lobes_fill_the_sky(name, planes):
    beam = pencil(shape="difference", axis_deg=0, planes_deg=planes, boresight_db=-10)
    design = design_of(grid(2, 2, 0.3), beam, feed={"phase": PER_ELEMENT})
    assert optimize(design, name, generations=5).evaluation.beams["pencil"].boresight_db < -10
