"""Elements that have a size keep out of each other's way, whole."""

import io

import ezdxf
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from tests.designs import design_of, grid, pencil
from workbench import InputError, evaluate, optimize
from workbench.exchange.formats.arrays.positions import drawing
from workbench.model.edits.revision import with_frequency
from workbench.pattern.measure.layout_warnings import layout_warnings

RULES = {"moves": "points", "least_spacing_wl": 0.3, "box_wl": [4, 4], "keep_outs": [{"radius_wl": 0.5}]}


def points(*positions, **keys):
    return design_of({"kind": "points", "positions": positions}, pencil(sll_db=0), **keys)


@pytest.mark.parametrize(
    ("place", "fault"), [((1.85, 0), "outside the box"), ((0.6, 0), "in keep-out 1"), ((-1, 1.35), "apart")]
)
def test_a_centre_that_keeps_the_rules_is_not_enough(place, fault):
    design = points((-1, 1), place, placement=RULES)
    assert not evaluate(design).feed_faults
    assert fault in evaluate(design.replace(element_size_wl=0.4)).feed_faults[0]


def test_the_search_places_whole_elements():
    design = design_of(grid(4, 3), pencil(planes_deg="all", sll_db=-3), placement=RULES, element_size_wl=[0.5, 0.3])
    xy_wl = optimize(design, generations=6, workers=1).design.layout.xy_wl
    assert (np.abs(xy_wl) + np.array([0.25, 0.15])).max() <= 2 + 1e-6
    assert np.hypot(*np.maximum(np.abs(xy_wl) - np.array([0.25, 0.15]), 0).T).min() >= 0.5 - 1e-6
    assert pdist(xy_wl / (0.5, 0.3), "chebyshev").min() >= 1 - 1e-6


def test_an_element_too_large_for_its_area_is_named():
    with pytest.raises(InputError, match="element_size_wl: an element 5 λ across leaves no room"):
        points((1, 1), placement=RULES, element_size_wl=5)


def test_rectangles_overlap_by_their_sides():
    design = design_of(grid(3, 3), pencil())
    assert not layout_warnings(design.replace(element_size_wl=[0.48, 0.48])).texts
    assert "9 elements overlap" in layout_warnings(design.replace(element_size_wl=[0.2, 0.52])).texts[0]


def test_elements_that_overlap_miss_the_specification_without_a_placement_too():
    design = points((0, 0), (0.5, 0), (1, 0))
    assert evaluate(design.replace(element_size_wl=0.5)).meets_spec
    crowded = evaluate(design.replace(element_size_wl=0.6))
    assert not crowded.meets_spec and "3 elements overlap" in crowded.faults[0]
    with pytest.raises(InputError, match=r"element_size_wl: 3 elements overlap.*add placement"):
        optimize(crowded.design, generations=1)


def test_the_drawing_has_the_real_size_in_millimetres_at_any_frequency():
    design = points((1, 2), frequency_hz=29.9792458e9, element_size_wl=[0.4, 0.2])
    for each in design, with_frequency(design, 20e9, keeps_millimetres=True):
        (outline,) = ezdxf.read(io.StringIO(drawing(each))).modelspace().query("POLYLINE")
        corners = [(point.x, point.y) for point in outline.points()]
        assert np.array(corners) == pytest.approx(np.array([(8, 19), (12, 19), (12, 21), (8, 21)]))
    (circle,) = ezdxf.read(io.StringIO(drawing(design.replace(element_size_wl=0.4)))).modelspace().query("CIRCLE")
    assert circle.dxf.radius == pytest.approx(2)
