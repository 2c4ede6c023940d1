import numpy as np
import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.samples import PENCIL, grid, rings
from tests.gui.user import LEFT, PLAIN, wait_until
from workbench.gui.panels.beam_bar import BeamBar
from workbench.gui.shell.presentation import Presentation
from workbench.model.design_keys import Provenance
from workbench.model.edits.hand_edits import with_settings
from workbench.model.generators.tapers import TAPERS, Chebyshev, with_taper


def names(user):
    return [beam.name for beam in user.design.beams]


def select(user, table, first, last):
    cells = QItemSelection(user.cell(table, *first), user.cell(table, *last))
    table.setFocus()
    table.selectionModel().select(cells, QItemSelectionModel.SelectionFlag.ClearAndSelect)


def test_beams_are_added_duplicated_renamed_and_removed(start):
    user = start(with_settings(rings(), 0, "phase", 0, 90))
    panel = user.panel("Beam")
    user.click(panel.fields["duplicate_beam"])
    user.click(panel.fields["add_beam"])
    assert names(user) == ["pencil", "flat", "pencil 2", "beam 4"]
    assert user.design.settings.phase_deg[:, 0].tolist() == [90, 0, 90, 0]
    user.fill("Beam", name="flat")
    assert "name of an earlier beam" in panel.form.error.text() and panel.fields["name"].text() == "beam 4"
    user.fill("Beam", name="search")
    user.press("1", user.window)
    user.click(panel.fields["remove_beam"])
    assert names(user) == ["flat", "pencil 2", "search"] and user.design.settings.phase_deg[:, 0].tolist() == [0, 90, 0]
    user.press("2", user.window)
    user.click(panel.fields["duplicate_beam"])
    assert names(user)[-1] == "pencil 3"


def test_every_limit_is_entered_and_checked(user):
    user.fill("Beam", shape="cosecant", planes="0, 5", coverage_to=50, least_hpbw_deg=4, hpbw_deg=9, directivity_dbi=3)
    beam = user.design.beams[0]
    assert (beam.planes_deg, beam.coverage_deg, beam.hpbw_deg) == ((0, 5), (10, 50), (4, 9))
    assert user.figures()["Directivity"][::2] == ("≥ 3.00 dBi", "pass") and user.figures()["Ripple"][2] == "FAIL"
    panel = user.fill("Beam", coverage_to=95)
    assert "90" in panel.form.error.text() and user.design.beams[0] == beam


def test_the_sidelobe_line_the_width_and_the_coverage_are_dragged(user):
    cut = user.panel("Cut")
    user.drag(cut, (60, -20), (60, -35))
    assert user.design.beams[0].sll_db == pytest.approx(-35, abs=0.3)
    user.drag(cut, (22, -50), (15, -50))
    assert user.design.beams[0].fnbw_deg == pytest.approx(30, abs=0.7)
    user.press("2", user.window)
    user.drag(cut, (-15, -8), (-25, -8))
    assert user.design.beams[1].coverage_deg == pytest.approx((-25, 15), abs=0.4)
    user.drag(cut, (15, -8), (-60, -8))
    assert np.ptp(user.design.beams[1].coverage_deg) == pytest.approx(0.1) and not user.error
    assert user.document.undo_stack.count() == 4


def test_a_click_places_a_null_and_another_removes_it(user):
    cut = user.panel("Cut")
    user.click(cut.null_tool)
    user.click_at(cut, -40, -50)
    (null,) = user.design.beams[0].nulls
    assert null.direction_deg == pytest.approx((40, 180), abs=0.4) and null.depth_db == -50
    assert "null 1" in cut.canvas.sketch.texts and "Null 1 depth" in user.figures()
    user.type_in_cell(user.panel("Beam").nulls.table, 0, "depth", -45)
    assert user.design.beams[0].nulls[0].depth_db == -45
    user.click(cut.null_tool)
    user.click_at(cut, -40, -45)
    assert user.design.beams[0].nulls == ()


@pytest.mark.parametrize("steering", ["ideal", "phase_shifters"])
def test_the_pattern_follows_the_steering_sliders(start, steering):
    design = grid(beams=[PENCIL | {"planes_deg": "all"}], feed=grid().feed.replace(steering=steering))
    user = start(design.replace(excitation=design.settings))
    panel, cut = user.panel("Beam"), user.panel("Cut")
    slider = panel.fields["theta_slider"]
    slider.setSliderDown(True)
    for theta_deg in 10, 20, 35:
        slider.setValue(2 * theta_deg)
        user.settle()
        assert cut.scene.cut.lobes.peak_deg[0] == pytest.approx(theta_deg, abs=0.5)
    slider.setSliderDown(False)
    assert user.document.undo_stack.count() == 1
    panel.fields["phi_slider"].setValue(2 * 60)
    user.settle()
    assert cut.scene.cut.phi_deg == 60 and cut.scene.cut.lobes.peak_deg[0] == pytest.approx(35, abs=0.5)


def test_hand_edits_snap_to_the_hardware(start):
    design = rings()
    user = start(design.replace(excitation=design.settings, found_by=Provenance(optimizer="de", seed=1, version="1")))
    panel = user.panel("Excitation")
    user.type_in_cell(panel.table, 1, "attenuation_db", 3.2)
    user.type_in_cell(panel.table, 1, "phase_deg", 50)
    user.type_in_cell(panel.table, 2, "phase_code", 31)
    assert user.shown_cells(panel.table, "attenuator_code") == ["0", "6", "0", "0", "0"]
    assert user.design.settings.phase_deg[:, [6, 17, 18]].tolist() == [[45, 45, -11.25], [0, 0, 0]]
    assert user.design.settings.amplitude[1, 10] == pytest.approx(10 ** (-3 / 20))
    assert user.design.found_by is None and panel.origin.text() == "Edited by hand."
    user.type_in_cell(panel.table, 2, "phase_code", 32)
    assert "from 0 to 31" in panel.error.text()


def test_copy_and_paste_with_a_spreadsheet(start):
    user = start(grid(2, 2))
    panel, clipboard = user.panel("Excitation"), QApplication.clipboard()
    clipboard.setText("0.5\r\n0,26\r\n")
    select(user, panel.table, (1, "amplitude"), (1, "amplitude"))
    user.press("Ctrl+V", panel.table)
    assert user.design.settings.amplitude[0].tolist() == [1, 0.5, 0.25, 1]
    select(user, panel.table, (0, "element"), (3, "y_wl"))
    user.press("Ctrl+Shift+C", panel.table)
    lines = [line.split("\t") for line in clipboard.text().splitlines()]
    assert [line[2] for line in lines] == ["Amplitude", "1", "0.5", "0.25", "1"]
    lines[2][2], lines[3][lines[0].index("Att. code")] = "0.75", "2"
    clipboard.setText("\n".join(map("\t".join, lines)))
    user.press("Ctrl+V", panel.table)
    assert user.design.settings.amplitude[0].tolist() == [1, 0.75, 0.875, 1]
    select(user, panel.table, (2, "amplitude"), (2, "amplitude"))
    for text, cause in ("1\nnan", "Row 4, Amplitude"), ("1\n1\n1", "do not fit"):
        clipboard.setText(text)
        user.press("Ctrl+V", panel.table)
        assert cause in panel.error.text() and user.design.settings.amplitude[0, 2] == 0.875


def test_a_pasted_phase_outranks_its_unchanged_code(start):
    user = start(with_settings(grid(2, 2), 0, "phase", 0, -45))
    table = user.panel("Excitation").table
    QApplication.clipboard().setText("90\t28")
    select(user, table, (0, "phase_deg"), (0, "phase_deg"))
    user.press("Ctrl+V", table)
    assert user.design.settings.phase_deg[0, 0] == 90


def test_each_taper_is_applied(start):
    control = {"per": "element", "shared": True}
    user = start(grid(12, 12, feed={"amplitude": control, "phase": control}))
    for taper in reversed(TAPERS):
        user.command("Apply Taper")
        user.enter(user.dialog().form.choice, taper)
        user.dialog().accept()
        user.settle()
        assert user.design.settings == with_taper(user.design, 0, taper()).settings
        assert taper is not Chebyshev or user.figures()["Sidelobe level"][1] == "-30.00 dB"


def two_beams():
    return with_settings(with_settings(rings(), 1, "switch", 89, 0), 1, "phase", [0, 6], 180)


def test_keys_and_buttons_switch_beams_and_the_layout_shows_what_changes(start):
    user = start(two_beams())
    layout, buttons = user.panel("Layout"), user.window.findChild(BeamBar).buttons
    user.press("2", user.window)
    assert buttons.currentIndex() == 1 and "Ripple" in user.figures()
    assert layout.groups["switched"].tolist() == list(range(60, 90))
    assert layout.groups["shifted"].tolist() == list(range(18))
    assert "1 switch (amber), 2 shifters (blue)" in layout.readout.text()
    user.press("7", user.window)
    assert user.workspace.view.beam == 1
    QTest.mouseClick(buttons, LEFT, PLAIN, buttons.tabRect(0).center())
    assert user.workspace.view.beam == 0 and not user.document.is_modified


def test_digits_typed_in_a_field_or_a_cell_do_not_switch_beams(user):
    user.fill("Beam", fnbw_deg=22)
    table = user.panel("Excitation").table
    table.setFocus()
    table.setCurrentIndex(user.cell(table, 0, "phase_code"))
    user.press("2", table)
    assert user.workspace.view.beam == 0 and user.design.beams[0].fnbw_deg == 22


def test_beams_cycle_at_the_chosen_rate(user):
    cycle, seen = user.window.cycle, []
    user.window.commands.actions["Cycle Beams"].trigger()
    cycle.timer.blockSignals(True)  # A window that never stands still would never settle.
    user.settle()
    user.enter(cycle.dwell, 0.05)
    user.enter(cycle.dwell, 0)
    cycle.timer.blockSignals(False)
    assert "from 0.05 s" in user.error and cycle.dwell.text() == "0.05 s"
    user.workspace.changed.connect(lambda: seen.append(user.workspace.view.beam))
    wait_until(lambda: len(seen) >= 4)
    user.command("Cycle Beams")
    assert seen[:4] in ([1, 0, 1, 0], [0, 1, 0, 1]) and cycle.timer.interval() == 50 and not cycle.timer.isActive()


def test_the_cycle_waits_while_an_entry_is_typed(user):
    field = user.panel("Beam").fields["sll_db"]
    field.setFocus()
    QTest.keyClicks(field, "1")
    user.window.cycle.timer.timeout.emit()
    assert user.workspace.view.beam == 0


def test_the_presentation_is_full_screen_and_follows_the_keys(start):
    user = start(two_beams())
    user.command("Present")
    view = user.window.findChild(Presentation)
    wait_until(view.isActiveWindow)
    assert view.isFullScreen() and view.beam_name.font().pointSize() >= 2 * user.window.font().pointSize()
    user.press("2", view)
    assert view.beam_name.text() == view.plot.scene.cut.beam.name == "flat"
    assert view.figures[0][1].text() == user.figures()["Sidelobe level"][1]
    user.press("Left", view)
    assert view.beam_name.text() == "pencil"
    user.press("Esc", view)
    assert user.window.findChild(Presentation) is None
    user.press("2", user.window)  # Nothing of the closed view may still listen.
    assert not user.error
