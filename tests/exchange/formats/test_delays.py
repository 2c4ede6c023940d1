"""Delay lines in the files that are written and read."""

import csv
import math

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench import InputError, evaluate, export, import_file
from workbench.exchange.store.parts_catalogue import with_part
from workbench.model.devices import parts_count

SHIFTERS = PER_ELEMENT | {"shared": False, "bits": 6}
LINES = {"per": "group", "shared": False, "part": {"inverted": True}, "bits": 7, "step_ps": 4}


@pytest.fixture
def design():
    array, feed = grid(8) | {"groups": [1, 1, 2, 2, 3, 3, 4, 4]}, {"phase": SHIFTERS, "delay": LINES}
    beams = pencil(name="right", steer_deg=[30, 0], sll_db=-10), pencil(name="left", steer_deg=[-20, 0], sll_db=-10)
    made = design_of(array, *beams, feed=feed | {"steering": "phase_shifters"}, frequency_hz=8e9, band_hz=[7e9, 9e9])
    return made.replace(excitation=made.settings)


def tile(path, heading="delay_ps", step=1305):
    rows = (f"{1.1 * column:.1f},{1.1 * row:.1f},{step * column:g}" for row in range(4) for column in range(4))
    path.write_text("\n".join([f"x_m,y_m,{heading}", *rows]))
    return path


def test_the_tables_and_the_header_hold_the_codes(design, tmp_path):
    for name in "elements", "feed", "c-header", "report":
        export(design, tmp_path / name, name)
    elements, feed = (list(csv.DictReader((tmp_path / name).read_text().splitlines())) for name in ("elements", "feed"))
    # A subarray is a wavelength on from the last, which is 62.5 ps at 30°.
    assert [(float(row["delay_ps"]), row["delay_code"]) for row in elements[:8:2]] == [
        (0, "127"), (64, "111"), (124, "96"), (188, "80")
    ]  # fmt: skip
    assert [row["right code"] for row in feed if row["device"] == "delay_line"] == ["127", "111", "96", "80"]
    header = (tmp_path / "c-header").read_text()
    assert "0x7F, 0x6F, 0x60, 0x50," in header and "#define ARRAY_DELAY_LINE_STEP_PS 4.0" in header
    assert (parts_count(design)[-1].title, parts_count(design)[-1].control_bits) == ("Delay lines", 28)


@pytest.mark.parametrize("name", ["elements.csv", "feed.csv", "json.json", "matlab.mat", "workbook.xlsx"])
def test_an_export_is_read_back_with_its_delays(design, tmp_path, name):
    export(design, tmp_path / name, name.partition(".")[0])
    level = design.replace(excitation=design.settings.with_settings({"delay": np.zeros((2, 8))}))
    assert import_file(tmp_path / name, level).design.settings == design.settings


def test_weights_without_delays_keep_their_pattern(design, tmp_path):
    export(design, tmp_path / "ports.csv", "hfss-sources", beam="left")
    assert import_file(tmp_path / "ports.csv", design, beam="left").design.weights == pytest.approx(design.weights)


@pytest.mark.parametrize(("heading", "step"), [("delay_ps", 1305), ("Time delay (ns)", 1.305), ("Delay [s]", 1.305e-9)])
def test_a_tile_points_where_its_delays_say(tmp_path, heading, step):
    design = import_file(tile(tmp_path / "tile.csv", heading, step), frequency_hz=150e6).design
    assert design.beams[0].steer_deg == pytest.approx(
        (math.degrees(math.asin(1305e-12 * 299792458 / 1.1)), 0), abs=0.01
    )
    assert design.settings.delay_ps[0, :4].tolist() == [0, 1305, 2610, 3915]
    real = with_part(design, "delay", "MWA beamformer").replace(band_hz=[100e6, 200e6])
    assert real.feed.delay.words(real.settings.delay_ps)[0, :4].tolist() == [0, 3, 6, 9]
    assert evaluate(real).eirp_db == pytest.approx(0, abs=1e-3)


def test_delays_tell_the_beam_from_a_grating_lobe_nearer_to_the_zenith(tmp_path):
    design = import_file(tile(tmp_path / "tile.csv", step=2610), frequency_hz=300e6).design
    assert design.beams[0].steer_deg == pytest.approx((45.34, 0), abs=0.01)


def test_a_delay_without_a_unit_is_asked_about(tmp_path):
    with pytest.raises(InputError, match="does not give the unit of 'delay'"):
        import_file(tile(tmp_path / "tile.csv", "delay"), frequency_hz=150e6)
    design = import_file(tmp_path / "tile.csv", frequency_hz=150e6, columns=["x_m", "y_m", "delay_ps"]).design
    assert design.settings.delay_ps.max() == 3915
