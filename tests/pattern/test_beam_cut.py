import numpy as np
import pytest

from tests.designs import design_of, grid, pencil
from workbench.exchange.store.examples import example_names, load_example
from workbench.model.edits.hand_edits import with_settings
from workbench.model.edits.revision import uniform_version, with_beam
from workbench.pattern.measure.evaluation import evaluate, measure
from workbench.pattern.views.beam_cut import beam_cut, home_plane_deg
from workbench.pattern.views.beam_sky import BeamSky

ONE_PLANE = [name for name in example_names() if load_example(name).beams[0].planes_deg == (0,)]


@pytest.mark.parametrize("name", ONE_PLANE)
def test_what_a_plot_marks_agrees_with_the_exact_figures(name):
    design = load_example(name)
    for number, figures in enumerate(measure(design, design.settings, whole_sky=False).beams.values()):
        cut = beam_cut(design, number, 0)
        assert cut.sll_db == pytest.approx(figures.sll_db, abs=0.05)
        assert cut.width_deg("hpbw_deg") == pytest.approx(figures.hpbw_deg, abs=0.05)


def test_a_limit_is_drawn_as_wide_as_it_is_on_a_cut_that_misses_broadside():
    design = uniform_version(load_example("panel-hardware"))
    cut = beam_cut(design, 0, 130)
    assert not cut.passes_broadside and cut.direction_at(0) == pytest.approx((30, 40))
    assert cut.span_deg(*cut.centred_edges_deg("hpbw_deg", 20)) == pytest.approx(20)
    assert cut.nulls_on_cut() == {}


def test_a_dark_cut_has_no_levels():
    design = load_example("thin-fewest").replace(excitation=None, found_by=None)
    cut = beam_cut(design.replace(failed_elements=range(1, len(design.layout) + 1)), 0, 0)
    assert np.isnan(cut.level_db).all() and cut.sll_db is None and cut.violations() == []


def test_the_home_plane_is_the_specified_one_nearest_the_beam():
    design = with_beam(load_example("taper-wide"), 0, planes_deg=(0, 45, 90), steer_deg=(20, 230))
    assert home_plane_deg(design.beams[0]) == 45


def panel(**beam):
    return design_of({"kind": "grid", "columns": 8, "rows": 8, "dx": 0.5, "dy": 0.5}, pencil(**beam))


def panel_db(u, v):
    return 20 * np.log10(np.abs(np.sinc(4 * u) / np.sinc(u / 2) * np.sinc(4 * v) / np.sinc(v / 2)))


def test_regions_on_a_cut_that_misses_the_beam_refer_to_the_skys_peak():
    masks = [{"plane_deg": 180, "theta_deg": [10, 30], "at_most_db": [-20, -40]}]
    design = panel(steer_deg=[20, 90], planes_deg=[0], masks=masks, sidelobe_regions=[{"off_axis_deg": [40, 180]}])
    cut, v = beam_cut(design, 0, 0), -np.sin(np.radians(20))
    left, right, mask = cut.limits
    assert cut.peak_db == pytest.approx(panel_db(0, v), abs=0.01)
    assert right.angle_deg[0] == pytest.approx(
        np.degrees(np.arccos(np.cos(np.radians(40)) / np.cos(np.radians(20)))), abs=1e-3
    )
    assert (mask.angle_deg[[0, -1]], mask.limit_db[[0, -1]]) == (pytest.approx([-30, -10]), pytest.approx([-40, -20]))
    assert mask.level_db[-1] == pytest.approx(panel_db(np.sin(np.radians(10)), v), abs=0.01)
    assert mask.excess_db.max() == pytest.approx(evaluate(design).beams["pencil"].masks_db[0], abs=0.02)
    assert beam_cut(design, 0, 45).limits[-1].limit.key == "sll_db" and left.limit_db[0] == design.beams[0].sll_db


@pytest.mark.parametrize(
    "mask",
    [
        {"around_deg": [22, 0], "off_axis_deg": [0, 5], "at_most_db": -13},
        {"around_deg": [22, 0], "off_axis_deg": [0, 5], "at_most_dbi": 5},
        {"polygon_uv": [[-0.1, -0.01], [0.1, -0.01], [0.1, 0.01], [-0.1, 0.01]], "at_least_db": -3},
        {"plane_deg": 0, "theta_deg": [-3, 5], "ripple_db": 1, "template_db": [-1, -0.5]},
    ],
)
@pytest.mark.parametrize("excess_db", [-0.1, 0.3])
def test_a_mask_is_shaded_just_when_its_figure_fails(mask, excess_db):
    key = next(key for key in ("at_most_db", "at_most_dbi", "at_least_db", "ripple_db") if key in mask)
    room_db = evaluate(panel(masks=[mask])).beams["pencil"].masks_db[0] - excess_db
    design = panel(masks=[mask | {key: mask[key] + room_db * (-1 if key == "at_least_db" else 1)}], sll_db=-3)
    broken = BeamSky.of(design, 0, 513, 513).violations(design.beams[0])
    assert bool(beam_cut(design, 0, 0).violations()) == (excess_db > 0)
    assert (broken.area.any() or np.isfinite(broken.lines).any()) == (excess_db > 0)


def test_a_shoulder_is_shaded_by_what_stands_above_its_allowance():
    design = design_of(grid(32), pencil(planes_deg=[0]), feed={"amplitude": {"per": "element", "shared": True}})
    x = np.arange(32) - 15.5
    design = with_settings(
        design, 0, "amplitude", np.arange(32), (np.exp(-((x / 9) ** 2)) + np.exp(-((x / 2) ** 2))) / 2
    )
    cut = beam_cut(design, 0, 0)
    angle_deg, sll_db = cut.worst_sidelobe
    assert abs(angle_deg) < cut.edges_deg("fnbw_deg")[1] and cut.level_at(angle_deg) > sll_db + 0.1
    assert not beam_cut(with_beam(design, 0, sll_db=sll_db + 0.02), 0, 0).violations()
    assert len(beam_cut(with_beam(design, 0, sll_db=sll_db - 0.1), 0, 0).violations()) == 2
