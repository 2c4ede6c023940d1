import numpy as np
import pytest
from matplotlib.path import Path

from tests.designs import design_of, grid, rings
from tests.placement_designs import ELL, movable
from workbench.model.errors import InputError
from workbench.model.layout.area import Area, capacity
from workbench.model.placement.rules import Placement


def points(*positions):
    return {"kind": "points", "positions": positions}


@pytest.mark.parametrize(
    ("array", "rules", "said"),
    [
        (grid(25, 20), {"radius_wl": 4}, "500 elements do not fit: a disc of radius 4 λ holds at most 258 .* 5.65 λ"),
        (grid(25), {"box_wl": (10, 0)}, "a line of 10 λ holds at most 21 .* they need 12 λ"),
        (grid(21), {"box_wl": (10, 0), "keep_outs": [{"radius_wl": 1}]}, "less its keep-outs, holds at most 18"),
        (grid(3), {"radius_wl": 1, "keep_outs": [{"radius_wl": 2}]}, "has no room"),
        (grid(6), {"radius_wl": 3, "most_elements": 5}, "most_elements: is 5, but .* keeps all 6"),
        (grid(6), {"radius_wl": 3, "symmetry": "quarter_turn"}, "6 elements cannot .* 5 or 8 can"),
        (grid(6), {"box_wl": (9, 0), "symmetry": "third_turn"}, "a line cannot"),
        (grid(6), {"radius_wl": 3, "pinned_wl": [(0, 0), (0.3, 0)]}, "pins 1 and 2 are 0.3000 λ apart"),
        (grid(6), {"radius_wl": 3, "pinned_wl": [(4, 0)]}, "pin 1 is 1.0000 λ outside the radius"),
        (grid(6), {"radius_wl": 3, "pinned_wl": [(1, 0)], "symmetry": "half_turn"}, "pin 1 has no twin"),
        (grid(1), {"radius_wl": 3, "pinned_wl": [(1, 0), (2, 0)]}, "pins 2 elements, but there are only 1"),
        (grid(6), {"radius_wl": 3, "pinned_wl": [(1, 0)], "moves": "rings"}, "needs moves: 'points'"),
        (grid(6), {"box_wl": (9, 0), "moves": "rings"}, "no room for rings"),
        (grid(6), {"most_elements": 6}, "needs radius_wl, box_wl or outline_wl"),
        (grid(6), {"outline_wl": [(0, 0), (4, 4), (4, 0), (0, 4)]}, "side 1 crosses side 3"),
        (grid(6), {"radius_wl": 3, "keep_outs": [{}]}, r"keep_outs\[0\]: give either"),
        (points((0, 0, 1), (1, 0)), {"radius_wl": 3}, "have heights"),
    ],
)
def test_rules_that_cannot_be_met_are_refused_with_the_numbers(array, rules, said):
    with pytest.raises(InputError, match=said):
        movable(array, **rules)


def test_a_control_per_ring_needs_rings():
    with pytest.raises(InputError, match=r"feed\.amplitude\.per"):
        movable(rings(2), fields={"feed": {"amplitude": {"per": "ring", "shared": True}}})


def test_a_start_may_be_too_large_if_the_fewest_are_wanted():
    assert movable(grid(25, 20), fields={"objective": "fewest_elements"}).placement.capacity < 500


@pytest.mark.parametrize("seed", range(8))
def test_capacity_never_refuses_a_real_packing_and_is_not_far_above_it(seed):
    rng = np.random.default_rng(seed)
    outline = [{"radius_wl": 6}, {"box_wl": (12, 9)}, {"outline_wl": (2 * np.array(ELL)).tolist()}][seed % 3]
    area = Area.parse(outline | {"keep_outs": [{"center_wl": (-1, -1), "radius_wl": rng.uniform(0.2, 3)}]})
    spacing, (row, column) = rng.uniform(0.3, 0.6), np.mgrid[-60:60, -60:60].reshape(2, -1)
    lattice = spacing * np.c_[column + row / 2, row * 3**0.5 / 2]
    packed = max(np.count_nonzero(area.depth_wl(lattice + shift) <= 0) for shift in rng.random((5, 2)))
    assert packed <= capacity(area, spacing) <= 1.25 * packed


def test_depth_agrees_with_an_independent_point_in_polygon_and_with_its_own_slope():
    xy, area = np.random.default_rng(0).uniform(-4, 4, (500, 2)), Area.parse({"outline_wl": ELL})
    ((_, depth, slope),) = area.trespasses(xy)
    assert np.array_equal(depth < 0, Path(ELL).contains_points(xy))
    assert np.allclose(area.depth_wl(xy - depth[:, None] * slope), 0)
    assert area.depth_wl(np.array([[2, 1.5], [0, 0], [6, -7]])) == pytest.approx([0.5, -(2**0.5), 5])


def test_faults_name_the_elements_and_offenders_list_them():
    rules = {"radius_wl": 2, "keep_outs": [{"center_wl": (0, 1), "radius_wl": 0.5}], "pinned_wl": [(-1, 0)]}
    design = movable(points((0, 0), (0.4, 0), (3, 0), (0, 1.2), (0, -1)), **rules)
    assert list(design.placement.faults(design.layout)) == [
        "placement: elements 1 and 2 are 0.4000 λ apart, under 0.5 λ",
        "placement: element 3 is 1.0000 λ outside the radius",
        "placement: element 4 is 0.3000 λ in keep-out 1",
        "placement: no element is at the pin (-1, 0)",
    ]
    assert design.placement.offenders(design.layout.xy_wl).tolist() == [0, 1, 2, 3]


def test_scaling_reaches_every_length():
    def rules(k):
        keep_outs = [{"center_wl": (k, 0), "radius_wl": k / 2}, {"polygon_wl": [(0, 0), (0, k), (-k, k)]}]
        lengths = {"least_spacing_wl": k, "box_wl": (8 * k, 6 * k), "pinned_wl": [(2 * k, k)], "keep_outs": keep_outs}
        return Placement.parse({"moves": "points"} | lengths)

    assert rules(1).scaled(2) == rules(2)


@pytest.mark.parametrize(
    ("rules", "field", "cause"),
    [
        ({"moves": "rings", "radius_wl": 0.2}, "placement", "no room for a ring"),
        ({"moves": "rings", "outline_wl": [[1, 1], [9, 1], [9, 9]]}, "placement", "no room for a ring"),
        ({"outline_wl": [[1, 1], [9, 1], [9, 9]], "symmetry": "half_turn"}, "placement.symmetry", "its twins"),
    ],
)
def test_an_area_must_have_room_about_the_origin(rules, field, cause):
    with pytest.raises(InputError, match=cause) as caught:
        design_of(grid(2, 2), placement={"moves": "points", "least_spacing_wl": 0.5} | rules)
    assert caught.value.field == field


def test_the_smallest_ring_may_just_fit():
    assert design_of(grid(2), placement={"moves": "rings", "least_spacing_wl": 0.5, "radius_wl": 0.25}).placement
