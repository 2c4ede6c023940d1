import numpy as np
import pytest
from scipy.special import j0

from tests.curved import FEED, all_round, curved, cylinder, directions, plain_field, scattered
from tests.designs import design_of, grid, pencil
from workbench import evaluate, scan_range
from workbench.model.errors import InputError
from workbench.model.sky.direction import azimuth_elevation_vector
from workbench.pattern.coupling.ideal import ideal_version
from workbench.pattern.field import oriented
from workbench.pattern.field.antenna import Antenna, Aperture
from workbench.pattern.measure.figures import measure_beam
from workbench.pattern.views.circle_cut import circle_cut, home_ways
from workbench.pattern.views.sphere_map import SphereMap, SphereView

COSINE = {"kind": "cosine", "exponent": 1, "polarization": "linear"}
ELEMENTS = COSINE, COSINE | {"polarization": "lhcp"}, {"kind": "dipole", "ground_wl": 0.25, "polarization": "rhcp"}
ONE = {"kind": "points", "positions": [[0, 0]]}
RING = {"kind": "rings", "rings": [{"count": 32, "radius": 1.5}]}


def figures_of(design):
    return next(iter(evaluate(design).beams.values()))


def random_weights(rng, count):
    return rng.normal(size=count) + 1j * rng.normal(size=count)


@pytest.mark.parametrize("seed", range(3))
def test_the_figures_are_those_of_a_plain_sum(seed):
    rng = np.random.default_rng(seed)
    masks = [
        {"az_deg": [150, 230], "el_deg": [-20, 40], "at_most_db": 0},
        {"off_axis_deg": [0, 20], "cross_at_most_db": 0},
    ]
    keys = {"steer_deg": [120, 30], "polarization": "vertical", "sidelobe_regions": [{"off_axis_deg": [40, 180]}]}
    design = curved(scattered(rng), ELEMENTS[seed], masks=masks, axial_ratio_db=3, **keys)
    weights, aim = random_weights(rng, 14), directions(120, 30)
    got = measure_beam(Antenna.of(design).driven(weights), design.beams[0], 0, False)

    def power(r):
        return (np.abs(plain_field(design, weights, r)) ** 2).sum(axis=1)

    def level_db(r):
        return 10 * np.log10(power(r).max() / everywhere.max())

    def cone(first_deg, last_deg, rows):
        frame = np.vstack([directions(210, 30), directions(90, 120), aim])
        return directions(np.linspace(first_deg, last_deg, rows)[:, None], np.arange(360)) @ frame

    def horizontal(r):
        across = np.cross([0, 1, 0], r)
        return (plain_field(design, weights, r) * across).sum(axis=1) / np.linalg.norm(across, axis=1)

    sphere = directions(np.arange(0.5, 180)[:, None], np.arange(360))
    everywhere, at_aim = power(sphere), power(aim)[0] - abs(horizontal(aim)[0]) ** 2
    mean = np.average(everywhere, weights=np.hypot(*sphere.T[:2]))
    box = azimuth_elevation_vector(np.arange(150, 231), np.arange(-20, 41)[:, None]).reshape(3, -1).T
    cross_db = 10 * np.log10(np.abs(horizontal(cone(0, 20, 21))).max() ** 2 / everywhere.max())
    assert got.sll_db == pytest.approx(level_db(cone(40, 180, 141)), abs=0.03)
    assert got.masks_db == pytest.approx((level_db(box), cross_db), abs=0.03)
    assert got.directivity_dbi == pytest.approx(10 * np.log10(at_aim / mean), abs=0.01)
    assert got.pointing_loss_db == pytest.approx(10 * np.log10(everywhere.max() / at_aim), abs=0.03)
    assert got.front_to_back_db == pytest.approx(level_db(aim) - level_db(-aim), abs=0.01)
    ellipse = np.linalg.norm(
        np.outer(np.exp(1j * np.linspace(0, np.pi, 9000)), plain_field(design, weights, aim)).real, axis=1
    )
    assert got.axial_ratio_db == pytest.approx(20 * np.log10(ellipse.max() / ellipse.min()), abs=0.02)


@pytest.mark.parametrize("kind", ["flat", "cylinder", "scattered", "faces", "coupled", "unkept"])
def test_every_kind_plans_its_own_field_and_the_adjoint(kind, monkeypatch):
    rng = np.random.default_rng(1)
    if kind == "faces":
        monkeypatch.setattr(oriented, "_LEAST_FACE", 2)
    if kind == "unkept":
        monkeypatch.setattr(oriented, "_MOST_KEPT_VALUES", 0)
    design = curved(scattered(rng) if kind == "scattered" else cylinder(), ELEMENTS[2], polarization="horizontal")
    if kind in ("flat", "coupled"):
        keys = {"coupling": {"dipoles": {"ground_wl": 0.25}}} if kind == "coupled" else {"element": {"kind": "3gpp"}}
        design = design_of(grid(5), all_round(polarization="rhcp" if kind == "coupled" else None), **keys)
    antenna, towards = Antenna.of(design).for_beam(design.beams[0]), directions(*rng.uniform(0, 180, (2, 50))).T
    weights, plan = random_weights(rng, len(design.layout)), antenna.planned(towards, with_mean=True)
    field = plan.forward(weights)
    assert np.abs(field[:, :50] - weights @ antenna.basis(towards)).max() < 2e-3
    assert np.abs(field[:, :50] - antenna.fields.driven(weights)(towards)).max() < 2e-3
    assert (np.abs(field[:, 50:]) ** 2).sum() == pytest.approx(
        np.vdot(weights, antenna.overlap @ weights).real, rel=1e-3
    )
    pull = random_weights(rng, field.shape)
    assert np.vdot(pull, field) == pytest.approx(np.vdot(plan.adjoint(pull), weights), rel=1e-3)


@pytest.mark.parametrize(
    ("element", "directivity_dbi", "width_deg"),
    [({"kind": "dipole"}, 1.761, 90.0), ({"kind": "dipole", "length": "half_wave"}, 2.151, 78.08)],
)
def test_a_dipole_has_its_textbook_gain_and_width(element, directivity_dbi, width_deg):
    got = figures_of(curved(ONE, element, planes_deg=[0], polarization="x"))
    assert got.directivity_dbi == pytest.approx(directivity_dbi, abs=0.002)
    assert got.hpbw_deg == pytest.approx(width_deg, abs=0.02)


def test_crossed_dipoles_are_circular_on_their_axis_alone():
    element = {"kind": "dipole", "polarization": "rhcp"}
    for theta_deg, ratio_db in (0, 0), (60, 6.02):
        got = figures_of(design_of(ONE, all_round(steer_deg=[theta_deg, 25], polarization="rhcp"), element=element))
        assert got.axial_ratio_db == pytest.approx(ratio_db, abs=0.01)


def test_the_m2101_panel_has_the_published_gains():
    aperture = Aperture.of_beam(design_of(grid(8, 8), element={"kind": "3gpp", "peak_gain_dbi": 5}), 0)
    for elevation_deg, gain_dbi in (65 / 3, 8.868), (-65 / 3, 8.868), (65, -7.596):
        assert aperture.realized_gain_dbi(azimuth_elevation_vector(0, elevation_deg)) == pytest.approx(
            gain_dbi, abs=2e-3
        )


def test_a_ring_in_its_own_plane_has_the_lobes_of_a_bessel_function():
    design = curved(RING, {"kind": "isotropic"}, steer_deg=[90, 200], cut="horizon", sll_db=-7)
    evaluation = evaluate(design)
    got = next(iter(evaluation.beams.values()))

    def width_deg(argument):
        return 4 * np.degrees(np.arcsin(argument / (4 * np.pi * 1.5)))

    assert got.sll_db == pytest.approx(20 * np.log10(-j0(3.8317)), abs=0.01)
    assert (got.hpbw_deg, got.fnbw_deg) == pytest.approx((width_deg(1.1264), width_deg(2.4048)), abs=0.02)
    assert evaluation.verdict_text.startswith("Spec met in the horizon cut only")
    assert home_ways(design, 0) == ["horizon", 200]
    cut = circle_cut(SphereView.of(design, 0), "horizon")
    assert cut.angle_deg[cut.levels["total"].argmax()] == pytest.approx(-160) and not cut.violations()
    assert cut.first_null_deg == pytest.approx(-160 + np.array([-0.5, 0.5]) * got.fnbw_deg, abs=0.02)
    (scanned,) = scan_range(design, most_deg=80, step_deg=40)
    assert scanned.limit_deg == 80 and "from its own aim" in scanned.text


@pytest.mark.parametrize("steer_deg", [(0, 0), (50, 30)])
def test_a_panel_with_nothing_behind_has_the_same_figures_on_the_whole_sky(steer_deg):
    front = design_of(grid(10, 6), all_round(steer_deg=steer_deg), element={"kind": "cosine", "exponent": 1})
    whole, flat = figures_of(front.replace(sky="whole")), figures_of(front)
    for key in "sll_db", "directivity_dbi", "eirp_db":
        assert whole.value(key) == pytest.approx(flat.value(key), abs=0.02)
    assert whole.front_to_back_db == 100


def test_a_lobe_behind_counts_only_on_the_whole_sky():
    design = design_of(grid(6, 6), all_round(sll_db=-10))
    assert evaluate(design).meets_spec
    got = figures_of(design.replace(sky="whole"))
    assert got.sll_db == pytest.approx(0, abs=0.01) and got.sidelobe_towards[2] == pytest.approx(-1)


def test_a_box_in_front_of_a_flat_array_is_measured_alike_both_ways():
    boxes = {"az_deg": [20, 140], "el_deg": [-10, 35]}, {"theta_deg": [40, 40], "phi_deg": [300, 420]}
    beam = pencil(masks=[box | {"at_most_db": -10} for box in boxes])
    design = design_of(grid(7, 5), beam, element={"kind": "cosine", "exponent": 0.5})
    assert figures_of(design).masks_db == pytest.approx(figures_of(design.replace(sky="whole")).masks_db, abs=0.01)


def test_the_map_shows_the_beam_where_it_is_aimed_and_what_is_not_held():
    regions = [{"off_axis_deg": [40, 180]}]
    design = curved(cylinder(), COSINE, steer_deg=[120, 0], polarization="vertical", sidelobe_regions=regions)
    sky = SphereMap.of(SphereView.of(design, 0))
    row, column = np.unravel_index(sky.levels["co"].argmax(), sky.levels["co"].shape)
    assert (sky.azimuth_deg[column], sky.elevation_deg[row]) == pytest.approx((120, 0), abs=2)
    assert sky.levels["cross"][row, column] < -30
    area, _ = sky.violations()
    assert sky.levels["total"][area].max() == pytest.approx(figures_of(design).sll_db, abs=0.2)
    assert np.nanmax(sky.outline(design.beams[0].sidelobe_regions[0]).border_deg, axis=1) == pytest.approx(
        (160, 40), abs=0.1
    )


PAIR = {"kind": "points", "positions": [[0, 0], [0.5, 0]]}


@pytest.mark.parametrize(
    ("array", "beam", "keys", "field", "cause"),
    [
        (PAIR | {"facing": [[0, 0, 1], [0, 0, 0]]}, {}, {}, "array.facing[1]", "zero vector"),
        (PAIR | {"axis": [[0, 1, 0]]}, {}, {}, "array.axis", "1 vectors, but the array has 2"),
        (PAIR | {"axis": [[0, 1, 0], [0, 0, -2]]}, {}, {}, "array.axis[1]", "along the facing"),
        (PAIR | {"facing": [[0, 0, 1], [1, 0, 0]]}, {}, {}, "array.axis", "is missing"),
        (PAIR, {"polarization": "rhcp"}, {}, "beams[0].polarization", "needs both polarizations"),
        (PAIR, {"polarization": "vertical"}, {"element": COSINE}, "beams[0].polarization", "no element radiates"),
        (PAIR, {"polarization": "lhcp"}, {"element": ELEMENTS[2]}, "beams[0].polarization", "no element radiates"),
        (PAIR, {"steer_deg": [100, 0]}, {}, "beams[0].steer_deg", "'whole'"),
        (PAIR, {"front_to_back_db": 20}, {}, "beams[0].front_to_back_db", "'whole'"),
        (
            PAIR,
            {"masks": [{"az_deg": [100, 200], "el_deg": [0, 9], "at_most_db": -9}]},
            {},
            "beams[0].masks[0].az_deg",
            "no part",
        ),
        (PAIR, {"sidelobe_regions": [{"az_deg": [30, 60]}]}, {}, "beams[0].sidelobe_regions[0].el_deg", "is missing"),
        (PAIR, {"cut": "horizon"}, {"sky": "whole"}, "beams[0].cut", "pole"),
        (cylinder(), {}, {"coupling": {"dipoles": {}}}, "coupling.dipoles", "parallel"),
        (
            PAIR,
            {},
            {"sky": "whole", "placement": {"moves": "points", "least_spacing_wl": 0.5, "radius_wl": 2}},
            "placement",
            "one plane",
        ),
    ],
)
def test_what_cannot_be_is_refused_by_its_field(array, beam, keys, field, cause):
    with pytest.raises(InputError) as error:
        design_of(array, all_round(**beam), feed=FEED, **keys)
    assert error.value.field == field and cause in error.value.cause


def test_a_main_lobe_may_reach_round_the_back():
    """A pair with one null on the circle, 50° from straight behind, has no sidelobe."""
    array = {
        "kind": "points",
        "positions": [[0, 0, 0], [0.25 * np.sin(np.radians(50)), 0, 0.25 * np.cos(np.radians(50))]],
    }
    design = curved(array, {"kind": "isotropic"}, cut="azimuth")
    got = measure_beam(Antenna.of(design).driven(np.array([1, -1j])), design.beams[0], 0, False)
    assert got.sll_db is None and got.hpbw_deg == pytest.approx(180, abs=0.02)


def test_the_wrong_polarization_is_not_called_pointing_elsewhere():
    evaluation = evaluate(
        design_of(grid(4, 4), all_round(polarization="+45", sll_db=-5), element={"kind": "dipole", "length": "short"})
    )
    got = next(iter(evaluation.beams.values()))
    assert got.polarization_loss_db == pytest.approx(3.01, abs=0.01) == got.pointing_loss_db
    assert not evaluation.meets_spec and "elsewhere" not in evaluation.verdict_text


def test_coupled_dipoles_have_an_ideal_version_that_radiates_behind():
    design = design_of(grid(1), all_round(steer_deg=[180, 0]), sky="whole", coupling={"dipoles": {}})
    assert Aperture.of_beam(ideal_version(design), 0).directivity_dbi(design.beams[0].aim) == pytest.approx(
        2.15, abs=0.02
    )
