"""The search over a band and over the sphere. Results are checked by plain sums."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, measured_states, pencil
from workbench import make_array, make_codebook, optimize
from workbench.model.sky.direction import unit_vector
from workbench.synthesis.auto.starts import fresh_start
from workbench.synthesis.problem import transform
from workbench.synthesis.problem.columns import FeedColumns
from workbench.synthesis.problem.conditions import Problem
from workbench.synthesis.problem.samples.adaptive_grid import Density
from workbench.synthesis.problem.sampling import LobeOutline, SampledProblem
from workbench.synthesis.solvers import relaxation

HERTZ = 10e9
CODED = {
    "amplitude": PER_ELEMENT | {"bits": 6, "step_db": 0.5},
    "phase": PER_ELEMENT | {"bits": 6},
    "steering": "phase_shifters",
}
DELAYS = PER_ELEMENT | {"bits": 7, "step_ps": 4.0}
COSINE = {"kind": "cosine", "exponent": 1}


def over_band(array, beam, share, **fields):
    return design_of(array, beam, frequency_hz=HERTZ, band_hz=[HERTZ * (1 - share), HERTZ * (1 + share)], **fields)


def cylinder(beam, rows=1, feed=CODED, element=COSINE, **fields):
    design = make_array(design_of(grid(10, 8), feed=feed, element=element), "cylinder", columns=20, rows=rows)
    return design.replace(beams=[pencil(planes_deg="all") | beam], **fields)


def plain_db(design, towards, ratio=1.0):
    """Of isotropic or cos θ elements on ideal parts, over the level at the aim."""
    settings, layout = design.settings, design.layout
    towards = np.column_stack([design.beams[0].aim, towards])
    turns = settings.phase_deg[0] / 360 - ratio * HERTZ * 1e-12 * settings.delay_ps[0]
    terms = np.exp(2j * np.pi * (ratio * layout.xyz_wl @ towards + turns[:, None]))
    if layout.frames is not None:
        terms *= np.maximum(layout.frames[:, 2] @ towards, 0)
    size = np.abs(settings.amplitude[0] * settings.on[0] @ terms) + 1e-15
    return 20 * np.log10(size[1:] / size[0])


def sampled(design, problem=None):
    outline = LobeOutline.usual(len(design.beams), 1.3)
    return SampledProblem(problem or Problem.of(design), FeedColumns(design), outline, Density(6, 2.5))


def test_each_case_has_the_field_of_its_own_weights():
    feed = CODED | {"phase": PER_ELEMENT | {"bits": 4, "measured": measured_states(4)}, "delay": DELAYS}
    design = over_band(grid(5, 3), pencil(steer_deg=(25, 30), planes_deg="all"), 0.2, feed=feed)
    cases = design.case(0, 0.8), design.replace(failed_elements=(2, 9)).case(0, 1.13)
    solver = relaxation.Relaxation(sampled(design, Problem(Problem.of(design).conditions, 0.0, cases)))
    columns = solver.columns
    solver.load(columns.values(design.settings), 0, is_free=False)
    for case, weights in zip(cases, solver.feed.weights, strict=True):
        assert weights * columns.in_case(case).gains[0] == pytest.approx(design.weights_in(case), abs=1e-6)


@pytest.mark.parametrize("way", ["kernel", "stored", "planned"])
@pytest.mark.parametrize("kind", ["delays", "polarized"])
def test_gradients_match_differences(kind, way, monkeypatch):
    monkeypatch.setattr(relaxation, "_MOST_DENSE_TERMS", 1e9 * (way == "kernel"))
    monkeypatch.setattr(transform, "_MOST_STORED_TERMS", 1e9 * (way == "stored"))
    if kind == "delays":
        beam = pencil(steer_deg=(20, 0), nulls=[{"direction_deg": (-40, 0), "depth_db": -40}])
        design = over_band(grid(8), beam, 0.15, feed=CODED | {"delay": DELAYS}, objective="directivity")
    else:
        beam = {"steer_deg": (130, 0), "polarization": "rhcp", "axial_ratio_db": 0.1, "front_to_back_db": 60}
        design = cylinder(beam, 2, element=COSINE | {"polarization": "rhcp"}, objective="eirp")
    solver, rng = relaxation.Relaxation(sampled(design)), np.random.default_rng(1)
    solver.load(fresh_start(solver.columns, 0, rng, 1.0), 0)
    point, step = solver.descent.point, 2e-4 * rng.normal(size=len(solver.descent.point))
    change = (solver.cost(point + step) - solver.cost(point - step)) / 2
    solver.cost(point)
    assert solver.feed.gradient @ step == pytest.approx(change, rel=0.03)


def test_a_null_holds_at_every_frequency_of_the_band():
    beam = pencil(steer_deg=(10, 0), nulls=[{"direction_deg": (-50, 0), "depth_db": -45}], hpbw_deg=11)
    result = optimize(over_band(grid(16), beam, 0.08, feed=CODED), generations=12, workers=1)
    assert result.evaluation.meets_spec
    assert max(plain_db(result.design, unit_vector((-50, 0)), each) for each in np.linspace(0.92, 1.08, 81)) < -44.98


@pytest.mark.parametrize("has_shifters", [True, False])
def test_delay_lines_hold_the_aim_where_shifters_would_squint(has_shifters):
    lines = {"per": "group", "shared": False, "bits": 4, "step_ps": 50} if has_shifters else DELAYS
    feed = CODED | {"delay": lines} | ({} if has_shifters else {"phase": None})
    array = grid(16, pitch=0.4) | {"groups": (np.arange(16) // 2 + 1).tolist()}
    design = over_band(array, pencil(steer_deg=(35, 0), sll_db=-14, hpbw_deg=15), 0.2, feed=feed)
    result, theta_deg = optimize(design, generations=8, workers=1), np.arange(20, 50, 0.05)
    assert result.evaluation.meets_spec
    assert result.design.settings.delay_ps.min() == 0
    for ratio in 0.8, 1.2:
        assert theta_deg[plain_db(result.design, unit_vector((theta_deg, 0)), ratio).argmax()] == pytest.approx(
            35, abs=2
        )


def test_a_population_chooses_delay_codes():
    feed = {"delay": PER_ELEMENT | {"bits": 3, "step_ps": 25}, "steering": "phase_shifters"}
    design = over_band(grid(4), pencil(steer_deg=(30, 0), sll_db=-5), 0.1, feed=feed, objective="eirp")
    result = optimize(design, "de", generations=60, workers=1)
    assert np.diff(result.design.settings.delay_ps[0]).tolist() == [25, 25, 25]  # half a wavelength times sin 30°


def test_a_population_finds_a_main_lobe_on_the_sphere():
    design = cylinder(
        {"steer_deg": (150, 0), "cut": "azimuth", "sll_db": -12}, feed=CODED | {"steering": "ideal", "phase": None}
    )
    assert optimize(design, "de", generations=150, workers=1).evaluation.meets_spec


def test_placement_keeps_grating_lobes_out_of_the_whole_band():
    regions = [{"plane_deg": 0, "theta_deg": each} for each in ([-90, -9], [9, 90])]
    rules = {"moves": "points", "least_spacing_wl": 0.5, "box_wl": (12, 0)}
    design = over_band(grid(14), pencil(sll_db=-13, sidelobe_regions=regions), 0.3, placement=rules)
    result, beyond = optimize(design, generations=5, workers=1), unit_vector((np.arange(9, 90, 0.05), 0))
    assert max(plain_db(result.design, beyond, each).max() for each in np.linspace(0.7, 1.3, 13)) < -13


@pytest.mark.thorough
def test_a_codebook_sets_its_delay_lines_for_each_aim():
    feed = CODED | {"amplitude": CODED["amplitude"] | {"shared": True}, "delay": DELAYS}
    design = over_band(grid(10, pitch=0.4), pencil(sll_db=-16, hpbw_deg=25), 0.2, feed=feed)
    aims = {f"at {theta_deg}": (theta_deg, 0) for theta_deg in range(-30, 31, 10)}
    book = make_codebook(design, aims, generations=4, workers=1)
    slopes_ps = [np.polyfit(np.arange(10), beam.excitation.delay_ps[0], 1)[0] for beam in book.beams]
    assert slopes_ps == pytest.approx(40 * np.sin(np.radians(np.arange(-30, 31, 10))), abs=4)
    assert all(beam.record.meets_spec for beam in book.beams)


@pytest.mark.thorough
def test_a_codebook_over_a_band_may_share_its_delay_lines():
    feed = CODED | {"delay": DELAYS | {"shared": True, "step_ps": 8.0}}
    design = over_band(grid(24, pitch=0.4), pencil(steer_deg=(35, 0), sll_db=-20, hpbw_deg=10), 0.15, feed=feed)
    design = design.replace(excitation=design.settings)
    aims = {f"at {theta_deg}": (theta_deg, 0) for theta_deg in (29, 41)}
    with ThreadPoolExecutor(1) as thread:
        book = make_codebook(design, aims, generations=3, keep_shared=True, executor=thread, resume=False)
    assert book.meets_spec
    assert all(np.array_equal(beam.excitation.delay_ps, design.settings.delay_ps) for beam in book)
    # On shifters alone these beams would squint by 4° to 9°.
    theta_deg = np.arange(15, 60, 0.05)
    for name, (aim_deg, _) in aims.items():
        for ratio in 0.85, 1.15:
            level_db = plain_db(book.design_of(name), unit_vector((theta_deg, 0)), ratio)
            assert theta_deg[level_db.argmax()] == pytest.approx(aim_deg, abs=2)


def test_a_ring_is_steered_in_its_own_plane():
    ring, beam = {"kind": "rings", "rings": [{"count": 24, "radius": 1.72}]}, pencil(steer_deg=(90, 10), sll_db=-22)
    design = design_of(ring, beam | {"planes_deg": "all", "cut": "horizon", "fnbw_deg": 50}, feed=CODED, sky="whole")
    result = optimize(design, generations=25, workers=1)
    assert result.evaluation.meets_spec
    assert plain_db(result.design, unit_vector((90, np.arange(35, 345, 0.1)))).max() < -21.5


def test_switches_choose_the_sector_that_faces_a_beam_without_regions():
    feed = CODED | {"switch": PER_ELEMENT | {"min_off": 40}}
    design = cylinder({"steer_deg": (140, 0), "front_to_back_db": 40}, 4, feed, objective="directivity")
    result, aim = optimize(design, generations=40, workers=1), unit_vector((140, 0))
    assert result.evaluation.meets_spec
    assert (design.layout.frames[result.design.settings.on[0], 2] @ aim > -0.2).all()
    assert plain_db(result.design, -aim) < -39.98


def test_linear_elements_turned_in_sequence_hold_an_axial_ratio():
    design = make_array(design_of(grid(2), feed=CODED, element=COSINE), "rotated", columns=4, rows=4)
    beam = pencil(steer_deg=(15, 30), sll_db=-3, axial_ratio_db=0.5, planes_deg="all")
    result = optimize(design.replace(beams=[beam], objective="directivity"), generations=15, workers=1)
    # These elements have one field in each of Ludwig's two directions, so the parts are two array factors.
    terms = result.design.weights[0] * np.exp(2j * np.pi * design.layout.xyz_wl @ unit_vector((15, 30)))
    x, y = terms @ design.layout.frames[:, 0, :2]
    right, left = abs(x + 1j * y), abs(x - 1j * y)
    assert 20 * np.log10((right + left) / abs(right - left)) < 0.52
