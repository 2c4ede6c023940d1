import numpy as np
import pytest

import workbench
from tests.designs import PER_ELEMENT, design_of, grid, pencil
from tests.reference import plain_cut_figures
from workbench import InputError, evaluate, sweep_frequency
from workbench.model.excitation import Excitation


def swept(design, **band):
    return {(point.steering, point.frequency_ratio): point for point in sweep_frequency(design, **band)}


@pytest.mark.parametrize("feed", [{}, {"phase": PER_ELEMENT, "steering": "phase_shifters"}], ids=["ideal", "shifters"])
def test_phase_steering_squints_and_time_delay_does_not(feed):
    design = design_of(grid(40, 3), pencil(steer_deg=[30, 0]), feed=feed, frequency_hz=1e10)
    for (steering, ratio), point in swept(design, low=0.8, high=1.2, points=3).items():
        sine = 0.5 / ratio if steering == "phase" else 0.5
        assert point.squint_deg == pytest.approx(np.degrees(np.arcsin(sine)) - 30, abs=1e-3)
        xy, beam = design.layout.xy_wl * ratio, design.beams[0].replace(steer_deg=(np.degrees(np.arcsin(sine)), 0))
        wanted = plain_cut_figures(xy, np.exp(-2j * np.pi * xy[:, 0] * sine), beam, 0)
        assert (point.sll_db, point.hpbw_deg) == pytest.approx((wanted["sll_db"], wanted["hpbw_deg"]), abs=0.02)
        assert point.frequency_hz == pytest.approx(ratio * 1e10)


def test_squint_costs_directivity_and_a_grating_lobe_comes_in():
    points = swept(design_of(grid(40), pencil(steer_deg=[40, 0])), low=1, high=1.4, points=2)
    assert points["phase", 1].directivity_dbi == pytest.approx(10 * np.log10(40), abs=0.001)
    assert points["phase", 1.4].directivity_dbi < points["time_delay", 1.4].directivity_dbi - 20
    assert points["time_delay", 1.4].sll_db == pytest.approx(0, abs=0.01)


def test_a_beam_that_squints_past_the_horizon_is_undefined():
    points = swept(design_of(grid(16), pencil(steer_deg=[70, 0])), low=0.8, high=1, points=2)
    assert (points["phase", 0.8].sll_db, points["phase", 0.8].squint_deg) == (None, None)
    assert points["time_delay", 0.8].squint_deg == pytest.approx(0, abs=1e-3)


def test_a_shaped_beam_keeps_its_sidelobes_as_it_narrows():
    beam = pencil(shape="flat_top", coverage_deg=[-12, 12])
    design = design_of(grid(41), beam, feed={"amplitude": PER_ELEMENT, "phase": PER_ELEMENT})
    taper = np.sinc(0.5 * design.layout.xy_wl[:, 0]) * np.hanning(43)[1:-1]
    design = design.replace(excitation=Excitation(np.abs(taper), 180 * (taper < 0), taper < 2))
    points, figures = swept(design, low=1, high=1.5, points=2), evaluate(design).beams["pencil"]
    assert points["phase", 1].sll_db == figures.sll_db == pytest.approx(points["phase", 1.5].sll_db, abs=0.01)
    half_sine = np.sin(np.radians(figures.hpbw_deg / 2))
    assert points["time_delay", 1.5].hpbw_deg == pytest.approx(2 * np.degrees(np.arcsin(half_sine / 1.5)), abs=0.01)


def test_a_band_must_rise():
    with pytest.raises(InputError, match="low: must be below"):
        sweep_frequency(design_of(grid(4)), low=1.2, high=1.1)


def test_a_difference_beams_directivity_is_that_of_its_lobes():
    beam = {"name": "d", "shape": "difference", "axis_deg": 0, "planes_deg": [0], "sll_db": -20}
    devices = {"per": "element", "shared": True}
    design = design_of(grid(12), beam, feed={"amplitude": devices, "phase": devices})
    design = workbench.apply_taper(design, "bayliss")
    at_home = sweep_frequency(design, low=1, high=1.1, points=2)[0]
    assert at_home.directivity_dbi == pytest.approx(workbench.evaluate(design).beams["d"].directivity_dbi)
    assert at_home.directivity_dbi > 5


def test_time_delay_stands_where_the_shifters_do():
    array = grid(32) | {"groups": [1 + number // 4 for number in range(32)]}
    feed = {"phase": {"per": "group", "shared": False}, "steering": "phase_shifters"}
    points = swept(design_of(array, pencil(steer_deg=[10, 0]), feed=feed), low=0.8, high=1.2, points=3)
    assert points["time_delay", 1.2].sll_db == pytest.approx(-2.69, abs=0.01)


def test_a_design_is_swept_over_its_own_band_on_its_own_delay_lines():
    feed = {"delay": PER_ELEMENT | {"bits": 8, "step_ps": 5}, "steering": "phase_shifters"}
    design = design_of(grid(16), pencil(steer_deg=[30, 0]), feed=feed, frequency_hz=1e10, band_hz=[8e9, 12e9])
    points = swept(design, points=3)
    assert points["time_delay", 1.2].squint_deg == pytest.approx(0, abs=1e-3)
    assert points["phase", 1.2].squint_deg == pytest.approx(np.degrees(np.arcsin(0.5 / 1.2)) - 30, abs=1e-3)
