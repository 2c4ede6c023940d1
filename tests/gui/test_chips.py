"""Fitting and mapping beamformer chips in the window."""

from types import SimpleNamespace

import pytest

from tests.adar1000 import Board, miss_deg, table_rows
from tests.chip_designs import XY_WL, panel
from workbench.gui.chips.chips_dialog import ChipsDialog


def open_dialog(user):
    user.command("Beamformer Chips")
    return user.dialog(ChipsDialog)


def test_a_map_is_made_mended_and_exported(start, tmp_path):
    user = start(panel())
    dialog = open_dialog(user)
    table, plot = dialog.editor.table, SimpleNamespace(canvas=dialog.editor.plot)
    assert "8 x ADAR1000" in dialog.facts.text() and "assumed" in dialog.warnings.text()
    user.type_in_cell(table, 29, "chip", 1)
    assert dialog.effect.text() == "Channel 2 of chip 1 is used twice, by elements 2 and 30."
    assert not dialog.ok.isEnabled()
    user.enter(dialog.fields["path"], "transmit")
    user.type_in_cell(table, 29, "chip", " ")
    assert dialog.effect.text() == "Element 30 is left out." and "?" in plot.canvas.sketch.texts
    user.type_in_cell(table, 29, "chip", 12)
    user.drag(plot, XY_WL[0], XY_WL[6])
    user.click_at(plot, *XY_WL[8])
    assert table.selected_rows() == [8] and plot.canvas.sketch.texts[:2] == ["2.3", "1.2"]
    assert user.design.chips is None
    user.click(dialog.ok)

    wiring = [(at // 16, at // 4 % 4, at % 4) for at in [6, 1, 2, 3, 4, 5, 0, *range(7, 29), 45]]
    assert "assumed" in user.begin_export("chip-registers").warnings.text()
    user.export("chip-registers", tmp_path / "writes.csv")
    board = Board(wiring)
    board.send_rows(row for row in table_rows((tmp_path / "writes.csv").read_text()) if row["name"] == "right")
    assert miss_deg(board.weights("transmit"), XY_WL, 30, 0) < 0.4
    user.document.undo_stack.undo()
    assert user.design == panel()


@pytest.mark.thorough
def test_a_gain_law_is_loaded_and_the_chips_are_taken_out(start, tmp_path):
    user = start(panel())
    dialog = open_dialog(user)
    for text, error in ("byte,gain_db\n255,3\n255,1", "line 3"), ("byte,gain_db\n255,3\n200,-2", ""):
        (tmp_path / "law.csv").write_text(text)
        user.click(dialog.fields["gain_law"])
        user.choose_file(tmp_path / "law.csv")
        assert error in dialog.form.error.text()
    user.click(dialog.fields["blocks"])
    assert not dialog.warnings.isVisible() and "sidelobe margin" in dialog.effect.text()
    user.click(dialog.ok)
    assert set(user.design.chips.gain_bytes) == {255, 200} and user.design.chips.map[6:9] == ((1, 3), (1, 4), (2, 3))
    dialog = open_dialog(user)
    user.enter(dialog.fields["chip"], "")
    user.click(dialog.ok)
    assert user.design.chips is None
