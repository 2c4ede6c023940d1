import numpy as np
import pytest

from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.generators.rings import FixedArcSpacing
from workbench.model.generators.tapers import (
    TAPERS,
    Bayliss,
    Chebyshev,
    CircularTaylor,
    Gaussian,
    Hamming,
    Taylor,
    Uniform,
    with_taper,
)
from workbench.pattern.measure.evaluation import evaluate

GRID = {"kind": "grid", "columns": 32, "rows": 20, "dx": 0.5, "dy": 0.5}


def tapered(array, taper):
    beam = {"name": "pencil", "shape": "pencil", "planes_deg": [0, 90], "sll_db": -20}
    design = Design.parse({"array": array, "feed": {"amplitude": {"per": "element", "shared": True}}, "beams": [beam]})
    return with_taper(design, 0, taper)


@pytest.mark.parametrize(
    ("array", "taper", "sll_db", "within_db"),
    [
        (GRID, Uniform(), -13.2, 0.1),
        (GRID, Chebyshev(sidelobes_db=-42), -42, 0.01),
        (GRID, Taylor(sidelobes_db=-35, near_lobes=5), -35, 0.5),
        (GRID, Hamming(), -41, 1),
        (FixedArcSpacing(rings=16).array(True), CircularTaylor(sidelobes_db=-30), -30, 1),
        (GRID | {"columns": 40, "rows": 40, "outline": "circle"}, CircularTaylor(sidelobes_db=-25), -25, 1),
    ],
)
def test_tapers_give_their_textbook_sidelobes(array, taper, sll_db, within_db):
    assert evaluate(tapered(array, taper)).beams["pencil"].sll_db == pytest.approx(sll_db, abs=within_db)


@pytest.mark.parametrize(("rows", "turn_deg"), [(1, 0), (1, 35), (8, 0)])
def test_a_line_or_a_grid_given_as_points_gets_its_true_taper(rows, turn_deg):
    place = 0.5 * (np.arange(16) + 1j * np.arange(rows)[:, None]).ravel() * np.exp(1j * np.radians(turn_deg))
    array = {"kind": "points", "positions": np.column_stack([place.real, place.imag]).round(4).tolist()}
    beam = {"name": "b", "shape": "pencil", "sll_db": -30, "planes_deg": [turn_deg]}
    design = Design.parse({"array": array, "feed": {"amplitude": {"per": "element", "shared": True}}, "beams": [beam]})
    assert evaluate(with_taper(design, 0, Chebyshev())).beams["b"].sll_db == pytest.approx(-30, abs=0.05)


def test_the_gaussian_edge_is_as_asked():
    amplitude = tapered(GRID | {"columns": 9, "rows": 1}, Gaussian(edge_db=-20)).settings.amplitude[0]
    assert amplitude[[0, 4, 8]] == pytest.approx([0.1, 1, 0.1])


@pytest.mark.parametrize("taper", [taper for taper in TAPERS if taper is not Bayliss])
def test_a_single_element_stays_at_full_amplitude(taper):
    for array in GRID | {"columns": 1, "rows": 1}, {"kind": "points", "positions": [[1, 2]]}:
        assert tapered(array, taper()).settings.amplitude.tolist() == [[1]]


def split(array, taper, **beam):
    beam = {"name": "delta", "shape": "difference", "axis_deg": 0, "sll_db": -20} | beam
    feed = {"amplitude": {"per": "element", "shared": True}, "phase": {"per": "element", "shared": False, "bits": 1}}
    return with_taper(Design.parse({"array": array, "feed": feed, "beams": [beam]}), 0, taper)


@pytest.mark.parametrize(
    ("level_db", "tabulated"),
    [
        (-20, (1.2247, 1.6962, 2.3698, 3.2473, 4.1854)),
        (-25, (1.4355, 1.8826, 2.4943, 3.3351, 4.2527)),
        (-30, (1.6413, 2.0708, 2.6275, 3.4314, 4.3276)),
        (-40, (2.0415, 2.4504, 2.9123, 3.6452, 4.4973)),
    ],
)
def test_the_bayliss_parameters_are_the_tabulated_ones(level_db, tabulated):
    assert Bayliss(sidelobes_db=level_db).parameters() == pytest.approx(tabulated, abs=2e-4)


def test_a_bayliss_line_has_its_zeros_where_they_are_tabulated():
    weights, position = Bayliss(sidelobes_db=-30, near_lobes=10).window(200), (np.arange(200) - 99.5) / 200
    zeros = 10.5 / np.hypot(1.6413, 10) * np.array([2.0708, 2.6275, 3.4314, 4.3276])
    fields = np.sin(2 * np.pi * np.outer([0.8, *zeros], position)) @ weights
    assert np.abs(fields[1:] / fields[0]).max() < 1e-4


@pytest.mark.parametrize(
    ("array", "beam", "level_db", "within_db"),
    [
        (GRID | {"rows": 1}, {"planes_deg": [0]}, -30, 0.7),
        (GRID, {"axis_deg": 90, "steer_deg": [20, 0]}, -25, 0.7),
        (
            {"kind": "points", "positions": [[3, y / 2] for y in range(40)]},
            {"axis_deg": 90, "planes_deg": [90]},
            -35,
            1,
        ),
        (FixedArcSpacing(rings=14).array(True), {"axis_deg": 30}, -30, 1),
    ],
)
def test_a_bayliss_taper_makes_the_beams_difference_pattern(array, beam, level_db, within_db):
    figures = evaluate(split(array, Bayliss(sidelobes_db=level_db, near_lobes=6), **beam)).beams["delta"]
    assert figures.sll_db == pytest.approx(level_db, abs=within_db)
    assert figures.boresight_db < -60 and figures.imbalance_db < 0.01


def test_a_bayliss_taper_says_what_it_lacks():
    with pytest.raises(InputError, match="phase shifters"):
        tapered(GRID, Bayliss())
    with pytest.raises(InputError, match="no extent along φ = 90°"):
        split(GRID | {"rows": 1}, Bayliss(), axis_deg=90)
