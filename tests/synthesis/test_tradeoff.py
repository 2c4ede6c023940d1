from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.signal.windows import chebwin

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from tests.reference import assert_figures_confirmed, assert_obeys_feed, read_elements
from workbench import InputError, evaluate, load_example, make_optimizer, tradeoff
from workbench.exchange.formats.codes.element_table import element_table
from workbench.synthesis.experiments.tradeoff import Tradeoff, TradeoffResult
from workbench.synthesis.experiments.trial import Outcome, Step, cost
from workbench.synthesis.experiments.varied_values import QUANTITIES, parse_values, suggested_values, varied

LINE = design_of(grid(8), pencil(fnbw_deg=42), feed={"amplitude": PER_ELEMENT})


def traced(*arguments, **options):
    with ThreadPoolExecutor(1) as executor:
        return tradeoff(*arguments, executor=executor, **options)


def test_width_against_sidelobes_follows_dolphs_curve():
    levels_db = np.array([-20, -25, -30])
    x0 = np.cosh(np.arccosh(10 ** (-levels_db / 20)) / 7)
    widths_deg = 2 * np.degrees(np.arcsin(2 * np.arccos(np.cos(np.pi / 14) / x0) / np.pi))
    rows = traced(LINE, "fnbw_deg", widths_deg, generations=10).rows()
    assert [row["sll_db"] for row in rows] == pytest.approx(levels_db, abs=0.1)
    assert all(row["holds_limits"] for row in rows)
    assert rows[0]["directivity_dbi"] > rows[1]["directivity_dbi"] > rows[2]["directivity_dbi"]


def test_more_bits_are_never_worse_and_each_point_is_its_own_design():
    result = traced(LINE, "amplitude_bits", range(1, 8), "ga", evaluations=60)
    levels_db = [row["sll_db"] for row in result.rows()]
    assert levels_db == sorted(levels_db, reverse=True)
    assert any(point.found_at < point.value for point in result.points)
    for point, level_db in zip(result.points, levels_db, strict=True):
        design = point.outcome.design
        evaluation, tables = evaluate(design), read_elements(element_table(design))
        assert design.feed.amplitude.bits == point.value
        assert evaluation.beams["pencil"].sll_db == pytest.approx(level_db, abs=0.001)
        assert_obeys_feed(design, tables)
        assert_figures_confirmed(evaluation, tables)


def test_each_value_changes_what_it_names():
    dual, cosecant = load_example("switched-pencil-flat"), load_example("cosecant-pencil")
    assert varied(dual, "phase_bits", 3.0).feed.phase.bits == 3
    assert [beam.ripple_db for beam in varied(dual, "ripple_db", 2).beams] == [None, 2]
    assert [beam.hpbw_deg for beam in varied(dual, "hpbw_deg", 7, "pencil").beams] == [7, 29.2]
    assert varied(design_of(grid(8), pencil(hpbw_deg=[10, 12])), "hpbw_deg", 15).beams[0].hpbw_deg == (13, 15)
    thinned = varied(load_example("thin-fewest"), "off", 100)
    assert (thinned.feed.switch.min_off, thinned.objective) == (100, "margin")
    steered = varied(cosecant, "steer_deg", 30).beams
    assert (steered[0].coverage_deg, steered[1].steer_deg) == ((30, 60), (30, 0))
    assert varied(design_of(grid(1, 8), pencil(planes_deg=[90])), "steer_deg", -10).beams[0].steer_deg == (-10, 90)


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_suggested_values_suit_the_design(quantity):
    design = load_example("switched-pencil-flat")
    assert len({varied(design, quantity, value) for value in parse_values(suggested_values(design, quantity))}) > 4


@pytest.mark.parametrize(
    ("quantity", "value", "beam", "message"),
    [
        ("phase_bits", 3, None, "no phase control"),
        ("amplitude_bits", 2.5, None, "amplitude_bits = 2.5"),
        ("amplitude_bits", 2, "pencil", "belongs to the feed"),
        ("ripple_db", 1, None, "flat_top or cosecant"),
        ("hpbw_deg", 0, None, "hpbw_deg = 0"),
        ("hpbw_deg", 9, "other", "no beam 'other'"),
        ("gain", 9, None, "quantity"),
    ],
)
def test_values_that_do_not_suit(quantity, value, beam, message):
    with pytest.raises(InputError, match=message):
        traced(LINE, quantity, [value], beam=beam)


def test_lists_of_values():
    assert parse_values("1:3,7") == parse_values("1 2, 3:7:4") == [1, 2, 3, 7]
    assert parse_values("-0.1:0.2:0.1") == [-0.1, 0, 0.1, 0.2]
    for bad in "a", "3:1", "1:2:0", "0:1e9", "nan", "1:2:3:4", "0,5 1,5":
        with pytest.raises(InputError):
            parse_values(bad)


@pytest.mark.filterwarnings("ignore:This window")
def test_the_sidelobe_goal_is_traded_against_eirp():
    line = design_of(grid(12), pencil(), feed={"amplitude": PER_ELEMENT})
    result = traced(line, "sll_db", [-30, -20, -12], generations=6)
    rows = result.rows()
    assert result.objective == "eirp" and all(row["holds_limits"] for row in rows)
    # Dolph's taper meets the goal, so the most EIRP is at least its own; a uniform line meets −12 dB at no cost.
    for row in rows[:2]:
        dolph = chebwin(12, -row["value"])
        assert row["sll_db"] <= row["value"] + 0.05
        assert 0 > row["eirp_db"] >= 20 * np.log10(dolph.mean() / dolph.max()) - 0.05
    assert rows[2]["eirp_db"] == pytest.approx(0, abs=0.01)
    assert [point.outcome.end.cost for point in result.points] == pytest.approx(
        [-row["eirp_db"] for row in rows], abs=0.001
    )


def test_values_leave_alone_the_beams_and_parts_that_cannot_have_them():
    difference = {"name": "delta", "shape": "difference", "axis_deg": 0, "sll_db": -15}
    design = design_of(grid(8), pencil(), difference, feed={"switch": PER_ELEMENT}, objective="directivity")
    assert [beam.hpbw_deg for beam in varied(design, "hpbw_deg", 15).beams] == [15, None]
    assert varied(design, "off", 2).objective == "directivity"
    assert varied(design.replace(objective="margin"), "sll_db", -18, "delta").objective == "margin"
    measured = design.replace(feed={"phase": PER_ELEMENT | {"bits": 1, "measured": [[0, 0], [-1, 170]]}})
    assert suggested_values(measured, "phase_bits") == ""
    with pytest.raises(InputError, match="measured states"):
        varied(measured, "phase_bits", 2)


def test_under_placement_a_point_takes_its_neighbours_layout():
    placement = {"moves": "points", "least_spacing_wl": 0.4, "box_wl": [5, 0]}
    design = design_of(grid(8), pencil(), placement=placement)
    plan = Tradeoff.parse(
        {
            "design": design,
            "quantity": "hpbw_deg",
            "values": [20, 25],
            "optimizer": make_optimizer("auto"),
            "budget": {"seconds": 1},
        }
    )
    with pytest.raises(InputError, match="cannot move elements"):
        traced(design, "hpbw_deg", [20], "de")
    tapered_wl = [[x, 0] for x in (-1.8, -1.15, -0.62, -0.2, 0.2, 0.62, 1.15, 1.8)]
    found = [plan.trials[0].design.replace(array={"kind": "points", "positions": tapered_wl}), plan.trials[1].design]
    endings = [
        Outcome(design=each.design, figures=each.to_dict(), steps=(Step(0, 0, 0, cost(each, "objective")),))
        for each in map(evaluate, found)
    ]
    first, second = TradeoffResult(plan, endings).share_solutions().points
    assert second.outcome.design.array == first.outcome.design.array == found[0].array
    assert (second.found_at, second.outcome.design.beams[0].hpbw_deg) == (20, 25)
