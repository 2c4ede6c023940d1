"""Features that meet: a band, delay lines, chips, measured parts, subarrays and a comparator."""

import numpy as np
import pytest

import workbench
from tests.pattern.calibration.rig import panel
from workbench.cli import main
from workbench.exchange.formats.registry import FORMATS
from workbench.model.codebook import Aim
from workbench.model.edits.outdated import losses
from workbench.model.edits.revision import with_feed, with_frequency
from workbench.pattern.codebook.measuring import measured_book

BAND = {"frequency_hz": 1e10, "band_hz": [9e9, 11e9]}


def test_chips_warn_of_a_band_that_leaves_their_own():
    design = workbench.fit_chips(panel(4, 2, frequency_hz=15e9, band_hz=[14e9, 18e9]))
    assert [text for text in design.code_warnings if "outside" in text] == [
        "18 GHz is outside the ADAR1000's band, 8 to 16 GHz"
    ]


def test_chips_refuse_listed_states_which_their_tables_would_misread():
    design = workbench.fit_chips(panel(4, 2))
    listed = {"measured": [[0, 0], [-3, 0], [-9, 0]], "state_codes": [0, 6, 18], "step_db": None}
    amplitude = dict(design.feed.amplitude) | listed
    with pytest.raises(workbench.InputError, match=r"feed\.amplitude\.state_codes"):
        with_feed(design, design.feed.replace(amplitude=amplitude))


def test_fitting_chips_tells_of_the_measured_attenuator_that_they_replace():
    plain = panel(4, 2)
    measured = plain.replace(feed=plain.feed.with_control("amplitude", measured=[[-0.6 * k, k] for k in range(64)]))
    assert not losses(plain, workbench.fit_chips(plain))
    assert "states of the attenuators were dropped" in losses(measured, workbench.fit_chips(measured))[0]


@pytest.mark.parametrize("name", ["chip-registers", "chip-memory", "pyadi-iio", "hfss-sources", "hfss-array", "cst"])
def test_a_format_that_cannot_hold_delays_says_so(name):
    design = workbench.fit_chips(panel(4, 2, **BAND))
    assert not any("delay" in text for text in FORMATS[name].warnings(design))
    assert any("delay" in text for text in FORMATS[name].warnings(workbench.with_delay_lines(design)))


def test_a_matlab_file_keeps_its_delays_behind_a_calibration(tmp_path):
    design = workbench.with_delay_lines(panel(4, 2, calibration=[[-0.1 * n, 9 * n] for n in range(8)], **BAND))
    design = design.replace(excitation=design.settings)
    workbench.export(design, path := tmp_path / "codes.mat")
    ahead = design.replace(excitation=None, beams=[design.beams[0].replace(steer_deg=(0, 0))])
    assert workbench.import_file(path, ahead).design.excitation == design.excitation
    assert np.allclose(workbench.import_file(path).design.weights_at(1.1), design.weights_at(1.1))


def test_keeping_millimetres_keeps_a_dipoles_ground_and_the_errors_of_position():
    tolerances = {"amplitude_db": 0.2, "phase_deg": 2, "position_wl": 0.01, "yield_percent": 90}
    design = panel(4, 2, frequency_hz=1e9, element={"kind": "dipole", "ground_wl": 0.25}, tolerances=tolerances)
    retuned = with_frequency(design, 1.2e9, keeps_millimetres=True)
    assert (retuned.element.ground_wl, retuned.tolerances.position_wl) == pytest.approx((0.3, 0.012))


@pytest.mark.parametrize(("axis_deg", "is_split"), [(0, False), (90, True)])
def test_a_subarray_across_a_comparators_halves_is_named(axis_deg, is_split):
    columns = {"kind": "grid", "columns": 4, "rows": 2, "dx": 0.5, "dy": 0.5, "groups": [1, 2, 3, 4] * 2}
    beam = {"name": "difference", "shape": "difference", "axis_deg": axis_deg, "comparator": True, "sll_db": -10}
    warnings = panel(phase={"per": "group"}, array=columns, beams=[beam]).code_warnings
    assert any("subarray 1 lies in both halves" in text for text in warnings) == is_split


def test_a_codebooks_export_says_what_its_format_leaves_out(tmp_path, capsys):
    design = workbench.with_delay_lines(workbench.fit_chips(panel(4, 2, frequency_hz=1e10)))
    book = measured_book(design, [Aim(name="one", steer_deg=(25, 0))], [design.settings])
    workbench.save_codebook(book, path := tmp_path / "book.json")
    main(["export", str(path), "--format", "chip-registers", "-o", str(tmp_path / "writes.csv")])
    assert "also need the delay lines' codes" in capsys.readouterr().err


def test_a_correction_compares_a_shifter_with_listed_states():
    listed = {"measured": [[0, 17 * state] for state in range(21)], "state_codes": list(range(21))}
    found = workbench.compare_correction(panel(4, 2, listed), generations=2, workers=1)
    ideal, built = (each.design.settings.phase_deg for each in (found.ideal, found.uncorrected))
    assert np.allclose(built % 360 / 17, np.rint(built % 360 / 17))
    assert np.abs((built - ideal + 180) % 360 - 180).max() <= 10


def test_a_codebook_names_the_aim_that_lacks_its_polarization():
    beam = {"name": "scan", "shape": "pencil", "steer_deg": [40, 45], "polarization": "vertical", "sll_db": -5}
    design = panel(4, 2, element={"kind": "cosine", "exponent": 1, "polarization": "linear"}, beams=[beam])
    with pytest.raises(workbench.InputError, match="cannot be aimed at 'ahead': no element radiates 'vertical'"):
        workbench.make_codebook(design, {"aside": (40, 45), "ahead": (0, 0)}, generations=1)
