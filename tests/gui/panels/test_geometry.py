import numpy as np
import pytest
from PySide6.QtGui import QColor

from tests.gui.samples import PENCIL, grid, rings
from workbench.model.edits.hand_edits import with_settings
from workbench.model.generators.rings import FixedArcSpacing, FixedPitch, Multiples


def tapered():
    design = rings()
    return with_settings(design, 0, "amplitude", np.arange(90), 1 - 0.15 * design.layout.ring)


def ring_amplitudes(design):
    return design.settings.amplitude[0, np.unique(design.layout.ring, return_index=True)[1]].tolist()


def off(user, beam=0):
    return np.flatnonzero(~user.design.settings.on[beam]).tolist()


def test_rings_are_added_edited_and_removed_and_keep_their_settings(start):
    user = start(tapered())
    before, panel = ring_amplitudes(user.design), user.panel("Array")
    user.click(panel.fields["add_ring"])
    assert (user.design.array.rings[-1].count, user.design.array.rings[-1].radius) == (36, 3.0)
    user.type_in_cell(panel.rings.table, 1, "count", 15)
    user.type_in_cell(panel.rings.table, 1, "radius", "1,1")
    assert (user.design.array.rings[1].count, user.design.array.rings[1].radius) == (15, 1.1)
    panel.rings.table.selectRow(2)
    user.click(panel.fields["remove_ring"])
    assert ring_amplitudes(user.design) == [before[at] for at in (0, 1, 3, 4, 4)]
    user.type_in_cell(panel.rings.table, 4, "count", "1,200")
    assert user.design.array.rings[4].count == 1200
    user.fill("Array", center_element=True)
    assert user.design.layout.ring[0] == 0


@pytest.mark.parametrize(
    ("text", "cause"), [("-3", "greater than or equal to 1"), ("many", "number"), ("1e9", "20000")]
)
def test_a_bad_count_is_explained_beside_the_table(user, text, cause):
    panel = user.panel("Array")
    user.type_in_cell(panel.rings.table, 0, "count", text)
    assert (
        panel.form.error.isVisible() and "Ring 1, count" in panel.form.error.text() and cause in panel.form.error.text()
    )
    assert 0 <= panel.form.error.y() - panel.rings.table.geometry().bottom() < 20
    assert user.design == rings() and not user.document.is_modified


@pytest.mark.parametrize(
    ("kind", "counts", "radii"),
    [
        (Multiples, [8, 16, 24], [2 / np.pi, 4 / np.pi, 6 / np.pi]),
        (FixedArcSpacing, [6, 12, 18], [0.5, 1, 1.5]),
        (FixedPitch, [6, 12, 18], [0.5, 1, 1.5]),
    ],
)
def test_rings_are_generated(user, kind, counts, radii):
    user.click(user.panel("Array").fields["generate_rings"])
    dialog = user.dialog()
    user.enter(dialog.form.choice, kind)
    user.enter(dialog.form.parameters.fields["rings"], 200)
    dialog.accept()
    assert dialog.isVisible() and "limit" in dialog.form.parameters.error.text()
    user.enter(dialog.form.parameters.fields["rings"], 3)
    dialog.accept()
    assert [ring.count for ring in user.design.array.rings] == counts
    assert [ring.radius for ring in user.design.array.rings] == pytest.approx(radii)


def test_dragging_a_ring_is_one_undo_step(user):
    user.drag(user.panel("Layout"), (0, 2.5), (0, 2.8))
    assert user.design.array.rings[4].radius == pytest.approx(2.8, abs=0.05)
    user.command("Undo")
    assert user.design == rings()


@pytest.mark.thorough
def test_grids_can_be_triangular_and_round_and_become_points(user):
    panel = user.fill("Array", kind="grid", columns=6, rows=4, dx=0.6, lattice="triangular")
    xy_wl = user.design.layout.xy_wl
    assert len(xy_wl) == 24 and xy_wl[6] - xy_wl[0] == pytest.approx([0.3, 0.5])
    assert user.design.feed.amplitude.per == "element"
    user.fill("Array", outline="circle")
    count = len(user.design.layout)
    assert count < 24 and np.hypot(*user.design.layout.xy_wl.T).max() <= 1
    user.fill("Array", kind="points")
    user.type_in_cell(panel.points.table, 0, "x", -4)
    user.click(panel.fields["add_point"])
    assert user.design.array.positions[0][0] == -4 and len(user.design.layout) == count + 1
    panel.points.table.selectRow(0)
    user.click(panel.fields["remove_point"])
    assert user.design.layout.xy_wl.min() > -2 and len(user.design.layout) == count


def test_lengths_in_millimetres_need_a_frequency(user):
    panel = user.fill("Array", unit=True)
    assert "frequency" in panel.form.error.text() and panel.fields["unit"].value() is False
    user.fill("Array", frequency=10, unit=True)
    assert panel.rings.table.columns["radius"].title == "r (mm)"
    assert user.shown_cells(panel.rings.table, "radius")[1] == "29.979"
    user.type_in_cell(panel.rings.table, 0, "radius", 12)
    assert user.design.array.rings[0].radius == pytest.approx(12 / 29.9792458)


def test_elements_are_coloured_by_amplitude_phase_or_state(start):
    user = start(with_settings(tapered(), 0, "phase", 0, 90))
    layout, seen = user.panel("Layout"), {}
    for key in "phase", "state", "amplitude":
        user.enter(layout.colour_by, key)
        picture = layout.canvas.viewport().grab().toImage()
        colours = [picture.pixelColor(user.pixel(layout, radius, 0)) for radius in (0.5, 1, 1.5, 2, 2.5)]
        seen[key] = len(set(map(QColor.name, colours)))
    assert seen == {"amplitude": 5, "phase": 2, "state": 1}


def test_click_paint_and_box_thin_the_array(start):
    user = start(grid())
    layout = user.panel("Layout")
    user.click_at(layout, -1.75, -1.75)
    assert off(user) == layout.groups["off"].tolist() == [0]
    user.click(layout.tool_actions["paint"])
    user.drag(layout, (-1.75, 1.75), (1.75, 1.75), steps=2)
    assert off(user) == [0, *range(56, 64)]
    user.drag(layout, (-1.75, 1.75), (-1.25, 1.75))
    assert off(user) == [0, *range(58, 64)]
    user.command("Undo")
    user.command("Undo")
    user.click(layout.tool_actions["box"])
    user.drag(layout, (-0.5, -0.5), (0.5, 0.5))
    assert off(user) == [0, 27, 28, 35, 36] and user.figures()["Elements off"][1] == "5"
    user.drag(layout, (-0.5, -0.5), (0.5, 0.5))
    assert off(user) == [0]


def test_a_ring_is_switched_for_the_current_beam_only(user):
    user.press("2", user.window)
    user.click_at(user.panel("Layout"), 0, 0.5)
    assert (off(user, 0), off(user, 1)) == ([], list(range(6)))
    table = user.panel("Array").rings.table
    table.setCurrentIndex(user.cell(table, 1, "on 0"))
    user.press("Space", table)
    assert off(user, 0) == list(range(6, 18))


def test_thinning_adds_switches_only_when_a_tool_asks_for_it(start):
    user = start(rings(feed={}))
    layout = user.panel("Layout")
    user.click_at(layout, 1, 0)
    assert user.design.feed.switch is None and "no switches" in user.note
    user.click(layout.tool_actions["ring"])
    user.click_at(layout, 1, 0)
    assert user.design.feed.switch.per == "ring" and off(user) == list(range(6, 18))


def test_switching_on_below_the_least_number_off_is_refused(start):
    user = start(grid(feed={"switch": {"per": "element", "shared": True, "min_off": 4}}))
    user.click_at(user.panel("Layout"), 1.75, 1.75)
    assert "at least 4" in user.error and len(off(user)) == 4


def test_failed_elements_are_marked_and_follow_a_geometry_edit(start):
    user = start(grid())
    layout = user.panel("Layout")
    user.click(layout.tool_actions["failed"])
    user.click_at(layout, 0.25, 0.25)
    assert user.design.failed_elements == (37,) and layout.groups["failed"].tolist() == [36]
    user.fill("Array", columns=10)
    assert user.design.layout.xy_wl[user.design.failed_elements[0] - 1].tolist() == [0.25, 0.25]
    user.click_at(layout, 0.25, 0.25)
    assert user.design.failed_elements == ()


def test_hover_names_an_element_and_its_codes(start):
    user = start(with_settings(with_settings(rings(), 0, "amplitude", 17, 0.5), 0, "phase", 17, 45))
    layout = user.panel("Layout")
    user.hover(layout, 1, 0)
    assert layout.readout.text() == "Element 18, ring 2, at 1.00, 0.00 λ\n-6.00 dB (code 12), 45.00° (code 4), on"


def test_overlaps_and_grating_lobes_are_warned_of(start):
    user = start(grid(beams=[PENCIL | {"steer_deg": [30, 0]}]))
    panel = user.panel("Array")
    assert not panel.warnings.isVisible()
    user.fill("Array", dx=1)
    assert "grating lobe at θ = 30.0°, φ = 180.0°" in panel.warnings.text()
    assert "grating lobe" in user.window.panel("Figures").notes.text()
    user.fill("Array", dx=0.1)
    assert "overlap" in panel.warnings.text() and len(user.window.panel("Layout").groups["overlapping"]) == 64


def test_the_feed_is_edited_and_the_excitation_snaps_to_it(start):
    user = start(tapered())
    panel = user.fill("Feed", amplitude__step_db="", amplitude__bits=2, phase__per=None, switch__per="element")
    assert ring_amplitudes(user.design) == [0.75, 0.75, 0.5, 0.5, 0.25] and user.design.feed.phase is None
    user.fill("Feed", amplitude__bits=40)
    assert "12" in panel.form.error.text() and panel.fields["amplitude.bits"].text() == "2"
    user.fill("Feed", spacing__keeps="radii", spacing__max=0.9, spacing__min=0.8)
    assert user.shown_cells(user.panel("Array").rings.table, "count") == ["3", "7", "11", "15", "19"]
