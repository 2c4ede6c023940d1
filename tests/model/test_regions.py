import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, measured_states, pencil, rings
from workbench import InputError
from workbench.model.beam_limits import beam_limits, with_limit
from workbench.model.sky.direction import azimuth_elevation_deg, azimuth_elevation_vector, direction_deg
from workbench.model.sky.region import Region

SQUARE = [[0.4, 0.4], [0.6, 0.4], [0.6, 0.6], [0.4, 0.6]]
CONE = {"around_deg": [40, 0], "off_axis_deg": [0, 10]}
DIFFERENCE = {"shape": "difference", "axis_deg": 0}
FLAT_TOP = {"shape": "flat_top", "coverage_deg": [-20, 20], "ripple_db": 1}
REFUSED = [
    ({"sidelobe_regions": [{}]}, "sidelobe_regions[0]", "just one of"),
    ({"sidelobe_regions": [{"off_axis_deg": [30, 20]}]}, "sidelobe_regions[0].off_axis_deg", "must rise"),
    ({"sidelobe_regions": [{"off_axis_deg": [100, 180]}]}, "sidelobe_regions[0].off_axis_deg", "visible sky"),
    ({"sidelobe_regions": [{"off_axis_deg": [0, 20]}]}, "sidelobe_regions[0]", "where the beam is aimed"),
    ({"sidelobe_regions": [{"plane_deg": 0}]}, "sidelobe_regions[0].theta_deg", "is missing"),
    ({"sidelobe_regions": [{"polygon_uv": np.add(SQUARE, 1).tolist()}]}, "sidelobe_regions[0].polygon_uv", "visible"),
    (
        {"sidelobe_regions": [{"polygon_uv": [SQUARE[at] for at in (0, 2, 1, 3)]}]},
        "sidelobe_regions[0].polygon_uv",
        "crosses",
    ),
    (
        {"sidelobe_regions": [{"polygon_uv": [[0, 0.5], [0.1, 0.5], [0.2, 0.5]]}]},
        "sidelobe_regions[0].polygon_uv",
        "nothing",
    ),
    (
        {"sidelobe_regions": [{"polygon_uv": [[2, 2], [-2, 2], [-2, -2], [2, -2]], "outside": True}]},
        "sidelobe_regions[0].polygon_uv",
        "visible",
    ),
    ({"sidelobe_regions": [CONE] * 33}, "sidelobe_regions", "at most 32"),
    ({"masks": [{"polygon_uv": [[0.5, 0.5]] * 257, "at_most_db": -3}]}, "masks[0].polygon_uv", "at most 256"),
    ({"masks": [CONE]}, "masks[0]", "sets no level"),
    ({"masks": [CONE | {"at_most_db": [-1, -2, -3]}]}, "masks[0].at_most_db", "3 levels for 2 angles"),
    ({"masks": [CONE | {"at_most_db": -20, "at_least_db": -10}]}, "masks[0]", "it allows at most -20.0 dB"),
    (
        {"masks": [CONE | {"at_most_db": -20}, {"plane_deg": 0, "theta_deg": [45, 70], "ripple_db": 1}]},
        "masks[1]",
        "masks[0] allows",
    ),
    (
        {"masks": [CONE | {"at_least_db": -3}], "sidelobe_regions": [{"off_axis_deg": [20, 180]}]},
        "masks[0]",
        "sidelobe_regions[0]",
    ),
    ({"shape": "custom", "sidelobe_regions": [CONE]}, "masks", "needs a mask"),
    ({"shape": "difference"}, "axis_deg", "is missing"),
    ({"shape": "difference", "axis_deg": 0, "hpbw_deg": 5}, "hpbw_deg", "not to a difference"),
    (DIFFERENCE | {"sidelobe_regions": [{"off_axis_deg": [0, 180]}]}, "sidelobe_regions[0]", "no room for a lobe"),
    (DIFFERENCE | {"masks": [{"off_axis_deg": [0, 10], "at_least_db": -6}]}, "masks[0]", "up on boresight"),
    (FLAT_TOP | {"sidelobe_regions": [{"off_axis_deg": [15, 180]}]}, "sidelobe_regions[0]", "inside coverage_deg"),
    (
        {"masks": [CONE | {"at_least_db": -9}], "nulls": [{"direction_deg": [42, 3], "depth_db": -30}]},
        "masks[0]",
        "up in null 1",
    ),
    ({"masks": [{"off_axis_deg": [0, 9], "at_most_dbi": 9}], "directivity_dbi": 10}, "masks[0]", "directivity_dbi"),
    ({"masks": [CONE | {"ripple_db": 3}, CONE | {"at_most_dbi": 5}], "coverage_dbi": 6}, "masks[1]", "coverage_dbi"),
    ({"coverage_dbi": 3}, "coverage_dbi", "needs a mask"),
    ({"cross_polar_db": -20}, "cross_polar_db", "both polarizations"),
]


@pytest.mark.parametrize(("fields", "field", "cause"), REFUSED)
def test_a_region_that_cannot_be_meant_names_its_field(fields, field, cause):
    with pytest.raises(InputError) as caught:
        design_of(grid(4, 4), pencil(**fields))
    assert caught.value.field == f"beams[0].{field}"
    assert cause in caught.value.cause


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"feed": {"amplitude": {"per": "group", "shared": True}}}, "feed.amplitude.per"),
        ({"feed": {"phase": PER_ELEMENT | {"bits": 3, "measured": measured_states(2)}}}, "feed.phase.measured"),
        ({"calibration": [[0, 0]] * 3}, "calibration"),
        ({"tolerances": {"amplitude_db": 1, "phase_deg": 1, "yield_percent": 0}}, "tolerances.yield_percent"),
    ],
)
def test_data_that_do_not_fit_the_array(fields, field):
    with pytest.raises(InputError) as caught:
        design_of(grid(4), **fields)
    assert caught.value.field == field


@pytest.mark.parametrize("seed", range(8))
def test_a_cones_edges_are_at_its_angles_or_on_the_horizon(seed):
    rng = np.random.default_rng(seed)
    region = Region(
        around_deg=(rng.uniform(0, 90), rng.uniform(0, 360)), off_axis_deg=tuple(np.sort(rng.uniform(1, 89, 2)))
    )
    u, v = np.hstack(list(region.edges((0, 0), 30)))
    on_cone = np.abs(region.angle_deg(u, v, (0, 0))[:, None] - region.off_axis_deg).min(axis=1) < 1e-5
    assert on_cone.any()
    assert (on_cone | (np.abs(np.hypot(u, v) - 1) < 1e-9)).all()
    assert np.hypot(u, v).max() < 1 + 1e-9


def test_azimuth_and_elevation():
    assert direction_deg(*azimuth_elevation_vector(30, 30)[:2]) == pytest.approx((41.41, 49.11), abs=0.005)
    assert azimuth_elevation_deg(*azimuth_elevation_vector(-50, 20)[:2]) == pytest.approx((-50, 20))


def test_codes_that_do_not_steer_are_warned_of():
    beam, feed = pencil(steer_deg=[20, 0]), {"phase": PER_ELEMENT | {"bits": 6}}
    assert "do not steer 'pencil'" in design_of(grid(8), beam, feed=feed).code_warnings[0]
    assert design_of(grid(8), beam, feed=feed | {"steering": "phase_shifters"}).code_warnings == []
    assert design_of(grid(8), pencil(), feed=feed).code_warnings == []


def test_a_turned_ring():
    array = rings(1, per_ring=4)
    array["rings"][0]["turn_deg"] = 45
    np.testing.assert_allclose(design_of(array).layout.xy_wl[-1], [0.5 / 2**0.5] * 2)


def test_every_limit_can_be_eased():
    fields = {"hpbw_deg": [10, 20], "eirp_db": -3, "nulls": [{"direction_deg": [60, 0], "depth_db": -40}]}
    beam = design_of(grid(8), pencil(**fields, masks=[CONE | {"at_most_db": [-30, -20]}])).beams[0]
    for limit in beam_limits(beam)[:-2]:
        wanted = limit.wanted + (-1 if limit.at_least else 1)
        assert wanted in [each.wanted for each in beam_limits(with_limit(beam, limit, wanted)) if each.key == limit.key]
    assert with_limit(beam, beam_limits(beam)[-2], 2).masks[0].at_most_db == (-28, -18)
