"""Operating cases, delay lines and the band's keys, against plain sums."""

import json
from dataclasses import replace

import numpy as np
import pytest

from workbench.exchange.store.design_file import design_from_text, design_to_text
from workbench.model.design import Design
from workbench.model.edits.hand_edits import with_settings
from workbench.model.edits.revision import with_beam, with_feed, with_frequency
from workbench.model.errors import InputError

OWN = {"per": "element", "shared": False}
LINES = OWN | {"bits": 12, "step_ps": 0.25}


def line(feed, steer_deg=30, **keys):
    array = {"kind": "grid", "columns": 12, "rows": 1, "dx": 0.5, "dy": 0.5, "groups": [1 + n // 3 for n in range(12)]}
    beams = [{"name": "p", "shape": "pencil", "sll_db": -10, "steer_deg": [steer_deg, 0], "planes_deg": [0]}]
    fields = {"array": array, "feed": {"steering": "phase_shifters"} | feed, "beams": beams}
    return Design.parse(fields | {"frequency_hz": 10e9, "band_hz": [8e9, 12e9]} | keys)


def gain(design, case, theta_deg):
    """Of the plain sum, as a share of the most that it could be."""
    phase = 2 * np.pi * case.frequency_ratio * design.layout.xy_wl[:, 0] * np.sin(np.radians(theta_deg))
    return abs(design.weights_in(case) @ np.exp(1j * phase)) / 12


@pytest.mark.parametrize("ratio", [0.8, 1, 1.2])
def test_delays_hold_the_aim_and_shifters_squint(ratio):
    case, squinted_deg = line({}).case(0, ratio), np.degrees(np.arcsin(0.5 / ratio))
    assert gain(line({"delay": LINES}), case, 30) == pytest.approx(1, abs=1e-4)
    assert gain(line({"steering": "ideal"}), case, 30) == pytest.approx(1)
    assert gain(line({"phase": OWN}), case, squinted_deg) == pytest.approx(1)


def test_with_a_delay_for_each_subarray_only_the_subarrays_squint():
    design, step = line({"phase": OWN, "delay": LINES | {"per": "group"}}), np.pi * 0.5 * 0.2
    assert gain(design, design.case(), 30) == pytest.approx(1)
    assert gain(design, design.case(0, 1.2), 30) == pytest.approx(np.sin(1.5 * step) / np.sin(step / 2) / 3, abs=1e-4)


def test_shifters_make_up_for_a_range_that_is_too_short():
    design = line({"phase": OWN, "delay": OWN | {"bits": 3, "step_ps": 10}})
    assert design.settings.delay_ps[0, [0, 1, -2, -1]].tolist() == [0, 0, 70, 70]
    assert gain(design, design.case(), 30) == pytest.approx(1)


def test_a_case_may_have_another_aim_and_failed_elements():
    design = line({"phase": OWN, "delay": LINES})
    case = design.replace(failed_elements=(1, 5, 6)).case(0, 1.2, (-40, 0))
    assert gain(design, case, -40) == pytest.approx(9 / 12, abs=1e-4)
    assert gain(design, replace(case, failed_elements=(2,)), -40) == pytest.approx(11 / 12, abs=1e-4)


def test_a_shared_control_keeps_its_setting_across_aims_and_any_control_across_frequencies():
    design = line({"phase": OWN, "delay": LINES | {"shared": True}})
    cases = design.case(), replace(design.case(0, 1.2), failed_elements=(3,)), design.case(0, 1, (10, 0))
    assert len({design.feed.delay.setting_row(case) for case in cases}) == 1
    own, higher, turned = map(design.feed.phase.setting_row, cases)
    assert own == higher != turned


def test_edits_keep_the_beam_pointed():
    design = with_settings(line({"phase": OWN}), 0, "phase", [0], [10])
    delayed = with_feed(design, design.feed.with_control("delay", **LINES))
    assert gain(delayed, design.case(), 30) == pytest.approx(gain(design, design.case(), 30))
    assert gain(with_beam(delayed, 0, steer_deg=(-20, 0)), design.case(0, 1.2), -20) > 0.8
    assert with_frequency(delayed, 20e9).band_hz == (16e9, 24e9)
    assert with_frequency(delayed, 11e9).band_hz == (8e9, 12e9)


def test_delays_are_saved_and_must_be_states():
    design = with_settings(line({"delay": LINES}), 0, "delay", [0], [3.1])
    data = json.loads(design_to_text(design))
    assert design_from_text(json.dumps(data)) == design and data["excitation"]["delay_ps"][0][0] == 3
    data["excitation"]["delay_ps"][0][0] = 3.1
    with pytest.raises(InputError, match="not a state of the delay line"):
        design_from_text(json.dumps(data))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"band_hz": [12e9, 8e9]}, "band_hz: should be the lowest frequency and then the highest"),
        ({"band_hz": [8, 12]}, "band_hz: must lie within a factor of 20 .* is it in Hz"),
        ({"band_hz": [8e9]}, "band_hz"),
        ({"frequency_hz": None}, "band_hz: needs frequency_hz"),
        ({"frequency_hz": None, "band_hz": None, "feed": {"delay": LINES}}, "feed.delay: needs frequency_hz"),
        ({"feed": {"delay": OWN | {"bits": 4}}}, "feed.delay.step_ps: is missing"),
    ],
)
def test_bad_keys_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        line({}).replace(**keys)
