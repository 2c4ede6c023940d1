import pytest

from workbench.model.design import Design
from workbench.model.ring_generators import FixedArcSpacing
from workbench.model.tapers import TAPERS, Chebyshev, CircularTaylor, Gaussian, Hamming, Taylor, Uniform, with_taper
from workbench.pattern.evaluation import evaluate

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


def test_the_gaussian_edge_is_as_asked():
    amplitude = tapered(GRID | {"columns": 9, "rows": 1}, Gaussian(edge_db=-20)).settings.amplitude[0]
    assert amplitude[[0, 4, 8]] == pytest.approx([0.1, 1, 0.1])


@pytest.mark.parametrize("taper", TAPERS)
def test_a_single_element_stays_at_full_amplitude(taper):
    for array in GRID | {"columns": 1, "rows": 1}, {"kind": "points", "positions": [[1, 2]]}:
        assert tapered(array, taper()).settings.amplitude.tolist() == [[1]]
