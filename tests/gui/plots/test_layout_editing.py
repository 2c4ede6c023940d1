"""Subarrays, heights, dragged elements and a change of frequency, in the window."""

import numpy as np
import pytest

from tests.gui.samples import PENCIL, grid, rings
from workbench.model.edits.revision import with_positions
from workbench.model.generators.subarrays import make_subarrays

DISC = {"moves": "points", "least_spacing_wl": 0.45, "radius_wl": 2.0}


def points(**changes):
    design = grid(4, 4, **changes)
    return with_positions(design, design.layout.xyz_wl)


def test_a_control_per_subarray_asks_for_the_subarrays(start):
    user = start(grid(feed={"amplitude": {"per": "element", "shared": True, "bits": 4}}))
    feed = user.fill("Feed", amplitude__per="group")
    user.enter(user.dialog().form.parameters.fields["columns"], 4)
    user.dialog().accept()
    user.settle()
    assert feed.part_names["amplitude"].text().startswith("8 ×") and user.document.undo_stack.count() == 1
    table = user.panel("Excitation").table
    assert user.shown_cells(table, "group") == list("12345678")
    user.type_in_cell(table, 1, "amplitude", 0.5)
    assert np.flatnonzero(user.design.settings.amplitude[0] == 0.5).tolist() == [4, 5, 6, 7, 12, 13, 14, 15]
    panel = user.fill("Array", rows=10)
    assert panel.subarrays.count.text() == "8, each of 8 to 12 elements" and "joined the subarray" in user.notice
    user.click(panel.fields["undivide"])
    assert user.design.feed.amplitude.per == "element" and "one for each element" in user.notice


def test_each_stroke_paints_a_subarray(start):
    user = start(grid(4, 4))
    layout = user.panel("Layout")
    user.click(layout.tool_actions["subarray"])
    user.drag(layout, (-0.75, -0.75), (0.75, -0.75))
    user.drag(layout, (-0.75, 0.75), (-0.25, 0.75))
    user.enter(layout.subarray, 2)
    user.click_at(layout, 0.75, -0.25)
    assert user.design.array.groups == (2, 2, 2, 2, 1, 1, 1, 2, 1, 1, 1, 1, 3, 3, 1, 1)
    assert user.document.undo_stack.count() == 3 and layout.colour_by.value() == "group"


def test_borders_run_between_subarrays_and_around_the_array(start):
    design = make_subarrays(grid(4, 2), "columns", columns=2)
    x, y = start(design).panel("Layout").tools.shape.borders_wl(design.layout.group)
    inner = (np.abs(x) < 0.9) & (np.abs(y) < 0.4)
    assert inner.any() and x[inner] == pytest.approx(0, abs=1e-5)
    assert (np.nanmax(x), np.nanmax(y)) == pytest.approx((1, 0.5), abs=0.03)


def test_heights_are_typed_kept_and_shown(start):
    user = start(points())
    panel = user.panel("Array")
    user.type_in_cell(panel.points.table, 15, "z", 0.3)
    user.type_in_cell(panel.points.table, 15, "x", 1)
    panel.points.table.selectRow(0)
    user.click(panel.fields["remove_point"])
    assert user.design.array.positions[-1] == (1, 0.75, 0.3)
    layout = user.panel("Layout")
    user.enter(layout.colour_by, "height")
    user.hover(layout, 1, 0.75)
    assert "height 0.30 λ" in layout.readout.text()
    assert user.shown_cells(user.panel("Excitation").table, "z_wl")[-1] == "0.300"


def test_a_ring_is_turned(user):
    user.type_in_cell(user.panel("Array").rings.table, 0, "turn_deg", 30)
    assert user.design.layout.xy_wl[0] == pytest.approx([0, 0.5])
    assert user.panel("Array").rings.table.columns["on 1"].title == "On: flat"


def test_a_dragged_element_is_one_step_and_is_marked_when_too_near(start):
    user = start(grid(4, 4, placement=DISC))
    layout, before = user.panel("Layout"), user.design
    user.click(layout.tool_actions["move"])
    user.drag(layout, (0.75, 0.75), (0.6, 0.75))
    assert user.design.layout.xy_wl[15] == pytest.approx([0.6, 0.75], abs=0.03)
    assert layout.groups["overlapping"].tolist() == [14, 15]
    assert "least spacing of 0.45 λ" in user.panel("Array").warnings.text()
    user.command("Undo")
    assert user.design == before


def test_a_pin_goes_with_its_element(start):
    user = start(points(placement=DISC))
    layout = user.panel("Layout")
    user.click(layout.tool_actions["pin"])
    user.click_at(layout, 0.75, 0.75)
    user.click(layout.tool_actions["pointer"])
    user.drag(layout, (0.75, 0.75), (1.2, 1))
    assert user.design.placement.pinned_wl == (user.design.array.positions[15],) != ((0.75, 0.75),)


def test_the_view_holds_still_while_a_search_moves_the_elements(start):
    user = start(points(placement=DISC))
    layout, seen = user.panel("Layout"), []
    for scale in 1, 1.85, 0.5:
        user.document.preview(with_positions(user.design, scale * user.design.layout.xyz_wl))
        user.settle()
        seen.append(layout.canvas.view.viewRange())
    assert seen[0] == seen[1] == seen[2] and len(layout.groups["overlapping"]) == 16


def test_a_new_frequency_asks_what_stays(start):
    user = start(grid(frequency_hz=299_792_458 / 0.03, calibration=[[-1.0, 5.0]] * 64))
    before = user.design
    user.fill("Array", frequency=12)
    assert "15 mm" in user.dialog().text() and "12.49 mm" in user.dialog().text()
    user.answer("Cancel")
    assert user.design == before and user.panel("Array").fields["frequency"].text().startswith("9.993")
    user.fill("Array", frequency=12)
    user.answer("Keep Millimetres")
    assert user.design.array.dx * user.design.wavelength_mm == pytest.approx(15)
    assert "calibration was dropped" in user.notice
    user.click(user.window.banner.offer_button)
    assert user.design == before
    user.fill("Array", frequency=12)
    user.answer("Keep Wavelengths")
    assert (user.design.array, user.design.frequency_hz) == (before.array, 12e9)


def test_real_values_stand_beside_the_nominal_ones(start):
    feed = {"amplitude": {"per": "element", "shared": True, "bits": 1, "step_db": 6, "measured": [[0, 0], [-5, 8]]}}
    user = start(grid(2, 1, feed=feed, calibration=[[-0.5, 2.0], [0.0, 0.0]]))
    table = user.panel("Excitation").table
    user.type_in_cell(table, 0, "attenuator_code", 1)
    shown = [user.shown_cells(table, key)[0] for key in ("attenuation_db", "real_gain_db", "real_phase_deg")]
    assert shown == ["6.00", "-5.50", "10.00"]


def test_codes_that_do_not_steer_say_so_and_one_click_mends_it(start):
    user = start(rings(beams=[PENCIL | {"steer_deg": [20, 0]}]))
    panel, before = user.panel("Excitation"), user.design
    assert panel.code_warnings.isVisible() and "do not steer 'pencil'" in user.panel("Figures").notes.text()
    user.click(panel.steer_button)
    assert not panel.code_warnings.isVisible() and "steering_deg" not in panel.table.columns
    assert user.design.weights == pytest.approx(before.weights, abs=np.pi / 32)
