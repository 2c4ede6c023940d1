import pytest

from workbench.model.design import Design
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.measure.layout_warnings import layout_warnings


def design_of(array, steer_deg=(0, 0)):
    return Design.parse(
        {"array": array, "beams": [{"name": "b", "shape": "pencil", "steer_deg": steer_deg, "sll_db": -9}]}
    )


@pytest.mark.parametrize(
    ("lattice", "dx", "dy", "steer_deg", "has_lobe"),
    [
        ("rectangular", 0.5, 0.5, (80, 0), False),
        ("rectangular", 0.7, 0.7, (40, 0), True),
        ("triangular", 0.7, 0.6, (40, 0), False),
        ("triangular", 0.9, 0.8, (50, 30), True),
    ],
)
def test_a_lattice_lobe_is_reported_where_the_beam_repeats(lattice, dx, dy, steer_deg, has_lobe):
    design = design_of({"kind": "grid", "columns": 8, "rows": 8, "dx": dx, "dy": dy, "lattice": lattice}, steer_deg)
    texts = layout_warnings(design).texts
    assert len(texts) == has_lobe
    for text in texts:
        where_deg = [float(part.split("°")[0]) for part in text.split("= ")[1:]]
        lobe_uv = design.beams[0].replace(steer_deg=where_deg).steer_uv
        assert Aperture.of_beam(design, 0).power_towards(lobe_uv) == pytest.approx(64**2, rel=1e-3)


def test_sparse_rings_and_overlaps():
    assert (
        "1.50 λ apart" in layout_warnings(design_of({"kind": "rings", "rings": [{"count": 6, "radius": 1.5}]})).texts[0]
    )
    found = layout_warnings(design_of({"kind": "points", "positions": [[0, 0], [0.5, 0], [0.6, 0]]}))
    assert found.overlapping.tolist() == [1, 2] and "2 and 3 are 0.100 λ apart" in found.texts[0]
    assert layout_warnings(design_of({"kind": "points", "positions": [[0, 0]]})).texts == ()
