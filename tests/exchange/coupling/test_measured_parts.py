"""Measured states and calibration, from tables and from two-ports."""

import numpy as np
import pytest

from tests.coupled import FEED, line_of, write_touchstone
from tests.designs import PER_ELEMENT
from workbench import InputError, import_file

STATES = np.array([[0, 0], [-0.6, 2], [-1.1, 3], [-1.45, 7]])
TURNS = np.array([[0, 0], [-0.3, 85], [-0.2, 184], [-0.6, 268]])
CHANNELS = np.array([[0.5, 10], [-0.2, -8], [0.2, 3], [-0.7, -5]])


def fitted(amplitude=None, phase=None):
    attenuator = PER_ELEMENT | {"bits": 2, "step_db": 0.5, "part": amplitude or {}}
    return line_of(4, feed=FEED | {"amplitude": attenuator, "phase": PER_ELEMENT | {"bits": 2, "part": phase or {}}})


def gains(responses):
    gain_db, phase_deg = np.array(responses).T
    return 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg))


def two_ports(folder, names, responses):
    """Behind a cable with loss and delay."""
    for name, gain in zip(names, gains(responses) * 0.8 * np.exp(3j), strict=True):
        write_touchstone(folder / f"{name}.s2p", [[0.1, 0.001], [gain, 0.1]])
    return folder


def table(folder, text):
    (folder / "table.csv").write_text(text, "utf-8")
    return folder / "table.csv"


def rows(head, numbers, values):
    return "\n".join([head, *(f"{n},{a},{b}" for n, (a, b) in zip(numbers, values, strict=True))])


@pytest.mark.parametrize(
    "text",
    [
        rows("state,gain_db,phase_deg", [3, 2, 1, 0], STATES[::-1]),
        rows("State,S21 (dB),S21 phase (deg)", [1, 2, 3, 4], STATES),
        rows("code,Insertion loss [dB],Phase [rad]", range(4), STATES * [-1, np.pi / 180]),
        rows("state,attenuation_db,phase_deg", range(4), STATES * [-1, 1]),
        rows("Frequency (GHz),Gain,Phase", [2] * 4 + [3] * 4, [*STATES * 2, *STATES]),
        rows("state;gain dB;phase °", range(4), STATES).replace(",", ";").replace(".", ","),
    ],
)
def test_a_table_of_states(text, tmp_path):
    design = import_file(table(tmp_path, text), fitted(), "attenuator-states").design
    assert np.array(design.feed.amplitude.measured) == pytest.approx(STATES)


@pytest.mark.parametrize(
    ("names", "part"),
    [(["0dB", "0.5dB", "1dB", "1.5dB"], {}), (["code3", "code2", "code1", "code0"], {"inverted": True})],
)
def test_an_attenuators_two_ports(names, part, tmp_path):
    design = import_file(two_ports(tmp_path, names, STATES), fitted(part), "attenuator-states").design
    assert np.array(design.feed.amplitude.measured) == pytest.approx(STATES, abs=1e-5)


@pytest.mark.parametrize("part", [{}, {"sign": "lag"}, {"inverted": True}, {"sign": "lag", "inverted": True}])
def test_each_code_sent_to_a_shifter_gives_what_was_measured_for_it(part, tmp_path):
    design = fitted(phase=part)
    codes = design.feed.phase.words(np.arange(4) * 90.0)
    design = import_file(two_ports(tmp_path, codes, TURNS), design, "shifter-states").design
    assert np.array(design.feed.phase.measured) == pytest.approx(TURNS, abs=1e-5)


def test_a_part_that_runs_the_other_way_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"runs the other way.*sign"):
        import_file(two_ports(tmp_path, range(4), TURNS * [1, -1]), fitted(), "shifter-states")
    with pytest.raises(InputError, match=r"runs the other way.*inverted logic"):
        import_file(two_ports(tmp_path, range(4), STATES[::-1]), fitted(), "attenuator-states")


def test_calibration_multiplies_the_weights(tmp_path):
    plain, path = fitted(), table(tmp_path, rows("channel,gain_db,phase_deg", [2, 1, 3, 4], CHANNELS[[1, 0, 2, 3]]))
    assert import_file(path, plain, "calibration").design.weights == pytest.approx(plain.weights * gains(CHANNELS))
    design = import_file(two_ports(tmp_path, [8, 9, 10, 11], CHANNELS), plain, "calibration").design
    assert gains(design.calibration) == pytest.approx(gains(CHANNELS), abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("state,gain_db,phase_deg", range(3), STATES[:3]), "has 3 rows, but 2 bits make 4 states"),
        (rows("state,gain_db,phase_deg", [0, 1, 1, 3], STATES), "has no row numbered 2"),
        (rows("state,gain_db,phase_deg", range(4), STATES * [999, 1]), "line 3, gain_db: should give a gain from"),
        (rows("freq_ghz,gain_db,phase_deg", [5] * 4, STATES), "has no rows for 3 GHz"),
        (rows("", range(4), STATES), "--columns: is needed"),
    ],
)
def test_a_bad_table(text, message, tmp_path):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        import_file(table(tmp_path, text), fitted(), "attenuator-states")


def test_a_bad_folder(tmp_path):
    two_ports(tmp_path, ["s00", "s01", "s03"], STATES[:3])
    with pytest.raises(InputError, match=r"holds 3 Touchstone.*s02\.s2p seems to be missing"):
        import_file(tmp_path, fitted(), "attenuator-states")
    with pytest.raises(InputError, match="--take: is needed"):
        import_file(tmp_path, fitted())
    with pytest.raises(InputError, match=r"--states-by: is needed: .* the part has no bits"):
        import_file(tmp_path, line_of(4), "shifter-states")
