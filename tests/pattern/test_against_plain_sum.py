import numpy as np
import pytest
from scipy.optimize import minimize

from tests.designs import PER_ELEMENT, design_of, grid, pencil, random_design, randomly_excited
from tests.reference import assert_figures_confirmed, assert_obeys_feed, plain_power, read_elements
from workbench import evaluate
from workbench.exchange.formats.codes.element_table import element_table
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.sampling.cuts import Lines, cut_angles_deg, cut_power


@pytest.mark.parametrize("seed", range(20))
def test_any_excitation_of_any_design(seed):
    design = randomly_excited(random_design(seed), seed)
    tables = read_elements(element_table(design))
    assert_obeys_feed(design, tables)
    assert_figures_confirmed(evaluate(design), tables)


@pytest.mark.parametrize("radius_wl", [0.05, 3, 120])
def test_cuts_of_any_aperture(radius_wl):
    rng = np.random.default_rng(1)
    xy, weights = rng.uniform(-radius_wl, radius_wl, (200, 2)) + 7, np.exp(2j * np.pi * rng.random(200))
    lines = Lines.through([0, 33, 170], (0.3, -0.4))
    got = cut_power(Aperture.of(xy, weights, design_of(grid(1)).element), lines, 1801)
    np.testing.assert_allclose(got, plain_power(xy, weights, *lines.uv(cut_angles_deg(1801))), atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_worst_sidelobe_of_a_large_array_is_the_true_summit(seed):
    xy = np.random.default_rng(seed).uniform(-22, 22, (150, 2))
    design = design_of(
        {"kind": "points", "positions": xy.tolist()}, pencil(planes_deg="all"), feed={"phase": PER_ELEMENT}
    )
    axis = np.linspace(-1, 1, 1001)
    sky = np.abs(np.exp(2j * np.pi * np.outer(axis, xy[:, 0])) @ np.exp(2j * np.pi * np.outer(xy[:, 1], axis)))
    distance = np.hypot(axis[:, None], axis)
    sky[(distance < 0.03) | (distance > 1)] = 0
    start = axis[list(np.unravel_index(sky.argmax(), sky.shape))]

    def depth(uv):
        return -plain_power(xy, np.ones(150), *(uv / max(np.hypot(*uv), 1)))

    summit = -minimize(
        depth, start, method="Nelder-Mead", options={"initial_simplex": start + 1e-3 * np.eye(3, 2), "xatol": 1e-6}
    ).fun
    assert evaluate(design).beams["pencil"].sll_db == pytest.approx(10 * np.log10(summit / 150**2), abs=0.01)
