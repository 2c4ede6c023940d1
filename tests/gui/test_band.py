"""A band in the window."""

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from workbench import InputError
from workbench.exchange.first_designs.flat_arrays import ScanningPanel
from workbench.exchange.tables.typed_band import parse_band_hz
from workbench.gui.band.band_bar import BandBar

FEED = {"phase": PER_ELEMENT | {"shared": False}, "steering": "phase_shifters"}


@pytest.fixture
def user(start):
    return start(design_of(grid(12), pencil(steer_deg=[30, 0], sll_db=-10), feed=FEED, frequency_hz=10e9))


def tabs(user):
    return [user.window.plots.tabText(at) for at in range(user.window.plots.count())]


def peak_deg(angle_deg, level_db):
    return angle_deg[np.argmax(level_db)]


def squinted_deg(ratio):
    return pytest.approx(np.degrees(np.arcsin(0.5 / ratio)), abs=0.1)


@pytest.mark.parametrize("text", ["9 to 11", "9-11 GHz", "9000 MHz – 11GHz", "9,0 11,0", "20%", "±10 %"])
def test_a_band_is_typed_in_many_ways(text):
    assert parse_band_hz(text, 10e9) == (9e9, 11e9)
    with pytest.raises(InputError, match="band_hz: should be two frequencies"):
        parse_band_hz(f"{text} or so", 10e9)


def test_new_suits_a_panel_to_its_band():
    narrow, wide = (ScanningPanel(band=band).design() for band in ("2%", "4 to 8"))
    assert (narrow.frequency_hz, narrow.feed.delay, narrow.array.dx) == (10e9, None, 0.5)
    assert (wide.frequency_hz, wide.band_hz, wide.feed.delay.per) == (6e9, (4e9, 8e9), "element")
    assert wide.array.dx * 8 / 6 < 1 / (1 + 0.5) and wide.feed.delay.range_ps > 15 * wide.array.dx * 0.5 / 6e-3


def test_a_typed_band_brings_its_view_and_the_slider_moves_every_plot(user):
    bar = user.window.findChild(BandBar)
    assert "Band" not in tabs(user) and not bar.isVisible() and not user.panel("Feed").fields["delay.per"].isVisible()
    assert "lowest frequency and then the highest" in user.fill("Array", band="11 to 9").form.error.text()
    user.fill("Array", band="9 to 11")
    assert user.design.band_hz == (9e9, 11e9) and user.figures()["Azimuth width"][2] == "9"
    edges = {each.label: peak_deg(each.angle_deg, each.level_db) for each in user.panel("Cut").scene.overlays}
    assert (edges["9 GHz"], edges["11 GHz"]) == (squinted_deg(0.9), squinted_deg(1.1)) and "Band's envelope" in edges
    bar.slider.setValue(bar.slider.maximum())
    for title in "Cut", "Polar":
        cut = user.panel(title).scene.cut
        assert peak_deg(cut.angle_deg, cut.level_db) == squinted_deg(1.1)
    sky = user.panel("Sky map").scene.sky
    assert sky.axis[np.nanargmax(sky.level_db[len(sky.axis) // 2])] == pytest.approx(0.5 / 1.1, abs=0.004)
    plot = user.panel("Band")
    assert peak_deg(plot.scene.found.angle_deg, plot.scene.found.level_db[0]) == squinted_deg(0.9)
    user.click_at(plot, 0, 9.5)
    assert user.workspace.frequency_ratio == pytest.approx(0.95, abs=0.002)
    user.command("Undo")
    assert "Band" not in tabs(user) and not bar.isVisible() and user.workspace.frequency_ratio == 1


def test_delay_lines_are_fitted_and_set_by_hand(user):
    user.fill("Array", band="20%")
    assert "cannot serve this band" in user.window.panel("Figures").notes.text()
    feed = user.fill("Feed", delay__per="element")
    assert user.workspace.measurement.evaluation.meets_spec and "the aims need 275" in feed.fields["delay_range"].text()
    user.type_in_cell(user.panel("Excitation").table, 0, "delay_code", 3)
    assert user.design.settings.delay_ps[0, :2].tolist() == [15, 25]
    user.fill("Feed", delay__bits=3)
    assert "range of 35 ps is too short" in user.window.panel("Figures").notes.text()


def test_the_sweep_of_a_design_without_a_band_leaves_it_as_it_is_until_asked(user):
    before, bar = user.design, user.window.findChild(BandBar)
    user.command("Frequency Sweep")
    user.enter(bar.high, 12.5)
    user.enter(user.window.current_plot.choice, "squint_deg")
    found = user.window.current_plot.scene.found.values
    assert (found["phase"][-1], found["time_delay"][-1]) == pytest.approx((-6.422, 0), abs=0.001)
    assert user.design is before
    user.click(bar.adopt_button)
    assert user.design.band_hz == (9e9, 12.5e9) and not bar.adopt_button.isVisible()
