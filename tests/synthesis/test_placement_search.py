import numpy as np
import pytest
from matplotlib.path import Path
from scipy.spatial.distance import cdist, pdist

from tests.designs import design_of, grid, pencil
from tests.placement_designs import beyond, movable, random_rules
from tests.reference import closed_form_directivity_dbi, plain_cut_figures, plain_power, uv_of
from workbench import evaluate
from workbench.model.sky.direction import steering_phasors, unit_vector
from workbench.pattern.field import moving
from workbench.pattern.field.antenna import Antenna
from workbench.synthesis.auto.guards import LimitGuards
from workbench.synthesis.optimizers.auto import Auto
from workbench.synthesis.placement.drive import Drive
from workbench.synthesis.placement.full_cost import FullCost
from workbench.synthesis.placement.ring_model import RingModel
from workbench.synthesis.placement.sidelobe_cost import SidelobeCost
from workbench.synthesis.placement.sidelobe_map import SidelobeMap
from workbench.synthesis.problem.conditions import Problem
from workbench.synthesis.runs.run import optimize

TWINS = {
    "left_right": [lambda z: -z.conj()],
    "up_down": [np.conj],
    "quadrants": [np.conj, np.negative],
    "half_turn": [np.negative],
    "third_turn": [lambda z: z * np.exp(2j * np.pi / 3)],
    "quarter_turn": [lambda z: z * 1j],
}


class OneLane(Auto):
    def lane_count(self, workers, budget):
        return 1


def solved(design, generations=3, **options):
    return optimize(design, OneLane(), generations=generations, workers=1, **options)


def assert_keeps_the_rules(design):
    rules, xy = design.placement, design.layout.xy_wl
    assert pdist(xy).min() > rules.least_spacing_wl - 1e-6
    assert np.hypot(*xy.T).max() < (rules.radius_wl or np.inf) + 1e-6
    assert (2 * np.abs(xy) < np.add(rules.box_wl or np.inf, 2e-6)).all()
    assert len(xy) <= (rules.most_elements or len(xy))
    around = xy[:, None] + 2e-6 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    if rules.outline_wl:
        assert all(Path(rules.outline_wl).contains_points(each).any() for each in around)
    for keep_out in rules.keep_outs:
        if keep_out.polygon_wl:
            assert not any(Path(keep_out.polygon_wl).contains_points(each).all() for each in around)
        else:
            assert cdist([keep_out.center_wl], xy).min() > keep_out.radius_wl - 1e-6
    for pin in rules.pinned_wl:
        assert cdist([pin], xy).min() < 1e-7
    places = xy @ [1, 1j]
    for twin in TWINS.get(rules.symmetry, ()):
        assert np.abs(twin(places)[:, None] - places).min(axis=1).max() < 1e-6
    assert design.array.kind == rules.moves


def plain_sidelobe_db(design, number):
    """Beyond a cone about broadside, or in the one listed plane."""
    beam, xy, weights = design.beams[number], design.layout.xy_wl, design.weights[number]
    exponent = getattr(design.element, "exponent", None)
    if not beam.sidelobe_regions:
        return plain_cut_figures(xy, weights, beam, beam.planes_deg[0], exponent=exponent)["sll_db"]
    first = np.sin(np.radians(beam.sidelobe_regions[0].off_axis_deg[0]))
    sine, turn = np.meshgrid(np.linspace(first, 1, 70), np.linspace(0, np.pi, 300))
    power = plain_power(xy, weights, (sine * np.cos(turn)).ravel(), (sine * np.sin(turn)).ravel(), exponent)
    return 10 * np.log10(power.max() / abs(weights.sum()) ** 2)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.few_seeds
def test_every_result_keeps_its_rules_and_has_the_figures_of_a_plain_sum(seed):
    streamed = []
    result = solved(random_rules(seed), seed=seed, on_update=streamed.append)
    design, figures = result.design, result.evaluation.beams
    assert streamed
    assert_keeps_the_rules(design)
    for each in streamed[1:]:  # The first may be the start.
        assert_keeps_the_rules(each.design)
    assert len(design.layout) == 25 or design.placement.moves == "rings"
    assert not result.evaluation.feed_faults
    assert figures["a"].sll_db == pytest.approx(plain_sidelobe_db(design, 0), abs=0.03)
    exponent = getattr(design.element, "exponent", None)
    for beam, weights in zip(design.beams, design.weights, strict=True):
        wanted_dbi = closed_form_directivity_dbi(design.layout.xy_wl, weights, uv_of(beam.steer_deg), exponent)
        assert figures[beam.name].directivity_dbi == pytest.approx(wanted_dbi, abs=0.01)


def test_a_counted_budget_is_repeatable_with_any_number_of_workers():
    first, second = (optimize(movable(), generations=2, workers=workers).design for workers in (1, 2))
    assert first.array == second.array
    assert first.array != solved(movable(), 2, seed=2).design.array


def test_a_layout_made_for_a_scan_range_holds_there_and_a_broadside_one_does_not():
    beams = [
        pencil(name=f"{theta}", steer_deg=(theta, 0), planes_deg=[0], hpbw_deg=4.2 + theta / 25) for theta in (0, 40)
    ]
    alone, both = (solved(movable(grid(20), *each, box_wl=(15, 0)), 10).design for each in (beams[:1], beams))
    steered = both.replace(array=alone.array)
    assert plain_sidelobe_db(both, 1) < min(-14, plain_sidelobe_db(steered, 1) - 3)


def test_a_taper_and_positions_together_beat_positions_alone():
    feed = {"feed": {"amplitude": {"per": "element", "shared": True, "min": 0.2}}}
    equal, tapered = (solved(movable(None, beyond(28), fields=fields), 6).design for fields in ({}, feed))
    assert plain_sidelobe_db(tapered, 0) < plain_sidelobe_db(equal, 0) - 2


@pytest.mark.parametrize("moves", ["points", "rings"])
def test_the_fewest_elements_that_meet_the_goal(moves):
    design = movable(grid(8, 8), beyond(22, sll_db=-17), moves=moves, fields={"objective": "fewest_elements"})
    result = solved(design, 18)
    assert result.evaluation.meets_spec
    assert plain_sidelobe_db(result.design, 0) < -16.99
    assert len(result.design.layout) <= 22


def test_points_with_switches_keep_their_number_and_are_switched_off():
    fields = {"objective": "fewest_elements", "feed": {"switch": {"per": "element", "shared": True}}}
    result = solved(movable(grid(20), pencil(sll_db=-15), box_wl=(14, 0), fields=fields), 12)
    assert result.evaluation.meets_spec
    assert len(result.design.layout) == 20
    assert result.evaluation.off >= 6
    assert_keeps_the_rules(result.design)


def test_a_null_and_a_mask_are_held_by_positions_alone():
    mask = {"plane_deg": 0, "theta_deg": [40, 50], "at_most_db": -30}
    beam = pencil(sll_db=-15, hpbw_deg=4.5, nulls=[{"direction_deg": [20, 0], "depth_db": -45}], masks=[mask])
    design = solved(movable(grid(24), beam, box_wl=(18, 0)), 45).design
    u = np.sin(np.radians([20, *np.linspace(40, 50, 200)]))
    level_db = 10 * np.log10(plain_power(design.layout.xy_wl, np.ones(24) / 24, u, 0 * u))
    assert level_db[0] < -44.99
    assert level_db[1:].max() < -29.99
    assert plain_sidelobe_db(design, 0) < -15


def test_a_gain_objective_spends_the_margin():
    designs = [movable(None, beyond(20, sll_db=-15), fields={"objective": each}) for each in ("margin", "directivity")]
    low, strong = (solved(each, generations).evaluation for each, generations in zip(designs, (4, 25), strict=True))
    assert strong.meets_spec
    assert strong.directivity_dbi > low.directivity_dbi + 0.3


def test_the_whole_costs_slope_is_its_own():
    free = {"per": "element", "shared": False}
    fields = {"objective": "directivity", "feed": {"amplitude": free, "phase": free, "steering": "phase_shifters"}}
    design = movable(
        grid(3, 3), beyond(45, steer_deg=(20, 30)), fields=fields | {"element": {"kind": "cosine", "exponent": 1}}
    )
    drive, rng = (
        Drive(design, design.settings, False, Problem.of(design).cases + Problem.of(design).cases_between),
        np.random.default_rng(0),
    )
    cost = FullCost(design, design.layout.xy_wl, LimitGuards(design, Problem.of(design), 1.0), 1.0)
    point = np.append(design.layout.xy_wl, drive.start) + rng.normal(0, 0.05, 36)

    def function(point):
        weights, back = drive.weights(point[18:])
        value, by_place, by_weight = cost(point[:18].reshape(9, 2), weights, drive.steering_uv)
        return value, np.append(by_place, back(by_weight))

    for step in rng.normal(0, 3e-4, (3, 36)):
        assert function(point + step)[0] - function(point - step)[0] == pytest.approx(
            2 * function(point)[1] @ step, rel=0.02
        )


@pytest.mark.parametrize(
    ("array", "rules"),
    [
        (grid(21, pitch=0.7), {"box_wl": (10, 0)}),
        (grid(11, 8), {"radius_wl": 2.5}),
        (grid(2), {"radius_wl": 2, "pinned_wl": [(1, 1), (0, -1)]}),
        (grid(1), {"radius_wl": 2}),
    ],
)
def test_layouts_with_little_or_no_freedom(array, rules):
    design = solved(movable(array, **rules), 6).design
    assert not list(design.placement.faults(design.layout))


def test_a_packing_that_is_not_found_is_said_and_not_passed():
    evaluation = solved(movable(grid(7, 3), radius_wl=1), 10).evaluation
    assert not evaluation.meets_spec
    assert "found no layout that keeps the placement's rules" in evaluation.obstacle_text


def test_continuing_never_returns_a_worse_layout():
    first = solved(movable(), 4)
    assert solved(first.design, 1, resume=True, seed=5).evaluation.margin_db >= first.evaluation.margin_db


@pytest.mark.parametrize("count", [7, 1300])
@pytest.mark.parametrize("kind", ["lattice", "scattered", "complex"])
def test_sums_and_their_slopes_are_those_of_a_plain_sum(count, kind):
    rng = np.random.default_rng(0)
    xy, weights = rng.uniform(-4, 4, (2, count, 2)), rng.random((2, count))
    weights = weights * np.exp(1j * rng.random((2, count))) if kind == "complex" else weights
    if kind == "lattice":
        sign, row, column = np.indices((2, 5, 4)).reshape(3, -1)
        offsets = np.array([(1 - 2 * sign) * (column + 0.5) * 0.1, (row + 0.5) * 0.2])
        field, back = moving.on_lattice(xy, weights, (0.1, 0.2), (5, 4))
    else:
        offsets = rng.uniform(-1, 1, (2, 1200))
        field, back = moving.scattered(xy, weights, offsets)
    slope = rng.normal(size=field.shape).astype(np.float32)
    terms, pull = np.exp(2j * np.pi * xy[1] @ offsets), [1, -1j] @ slope[1].reshape(2, -1)
    assert np.allclose([1, 1j] @ field[1].reshape(2, -1), weights[1] @ terms, atol=1e-4 * count)
    by_place = (2j * np.pi * weights[1, :, None] * (terms * pull) @ offsets.T).real
    by_weight = (terms @ pull).conj() if kind == "complex" else (terms @ pull).real
    assert np.allclose(back(slope)[1], np.c_[by_place, by_weight], atol=1e-3 * np.abs(by_place).max())


@pytest.mark.parametrize("line_axis", [None, 0])
@pytest.mark.parametrize("element", [{"kind": "isotropic"}, {"kind": "cosine", "exponent": 1.3}, {"kind": "3gpp"}])
def test_a_moving_field_is_that_of_the_antenna_at_the_new_places(element, line_axis):
    rng, ratio, steering_uv = np.random.default_rng(0), 1.2, np.array([0.3, -0.2])
    xy, weights = rng.uniform(-2, 2, (12, 2)) * [1, line_axis is None], rng.normal(size=(12, 2)) @ [1, 1j]
    steering_uv[1] *= line_axis is None
    towards = unit_vector((rng.uniform(0, 89, 50), rng.uniform(0, 360, 50)))
    before = design_of(grid(4, 3), element=element)
    fast = Antenna.of(before, None, ratio).moving(ratio, 3.0, line_axis)
    fast.aim(towards, np.ones(50, bool))
    field, mean_power = fast.forward(xy, weights, steering_uv)
    moved = Antenna.of(before.replace(array={"kind": "points", "positions": xy.tolist()}), None, ratio)
    steered = weights * steering_phasors(xy, steering_uv)
    assert [1, 1j] @ field == pytest.approx(moved.fields.driven(steered)(towards)[0], abs=1e-4)
    assert mean_power == pytest.approx(np.vdot(steered, moved.overlap @ steered).real, rel=5e-3)


def test_the_quick_sidelobe_cost_is_the_measured_level():
    regions = [{"off_axis_deg": [25, 180]}]
    beam = pencil(planes_deg="all", steer_deg=(20, 30), sidelobe_regions=regions)
    xy = design_of(grid(5, 5, 0.6)).layout.xy_wl + np.random.default_rng(0).uniform(-0.04, 0.04, (25, 2))
    fields = {"element": {"kind": "cosine", "exponent": 1}}
    rules = {"moves": "points", "least_spacing_wl": 0.5, "radius_wl": 2}
    design = design_of({"kind": "points", "positions": xy.tolist()}, beam, placement=rules, **fields)
    cost = SidelobeCost(SidelobeMap(design, 25).samples(np.ptp(xy, axis=0), 20), None, 8)
    cost(xy[None], np.ones((1, 25)))
    exact = evaluate(design).beams["pencil"]  # The cost refers to the aim, and the measurement to the peak.
    assert cost.worst_db[0] - 20 == pytest.approx(exact.sll_db + exact.pointing_loss_db, abs=0.05)


def test_the_ring_models_slope_is_its_costs():
    offsets = np.linspace(0.2, 1, 40)
    model = RingModel(offsets, np.ones(40), (0.5, 2.0), 0.5, (2, 30), 0.2, np.ones(1), np.full(1, 2.0))
    point = np.array([[0.6, 1.05, 2.1, 0.8, 1.0, 1.4, 0.9, 0.7, 0.5]])
    nudged = [(model(point + step)[0] - model(point - step)[0])[0] / 2e-6 for step in 1e-6 * np.eye(9)]
    assert model(point)[1][0] == pytest.approx(nudged, rel=0.02, abs=0.005)
