import numpy as np
import pytest

from tests.designs import design_of, grid, pencil
from tests.gui.user import wait_until
from tests.placement_designs import beyond, movable
from workbench.synthesis.lanes.budget import Budget


def test_rules_are_set_in_the_window_and_impossible_ones_are_refused_there(start):
    user = start(design_of(grid(6, 4), beyond(20), frequency_hz=29_979_245_800))
    assert "Placement" not in user.window.docks
    user.command("Place Elements")
    user.fill("Placement", moves="points", shape="disc", radius_wl=3, symmetry="half_turn")
    editor, rules = user.panel("Placement"), user.design.placement
    assert (rules.radius_wl, rules.box_wl, rules.symmetry) == (3, None, "half_turn")
    user.enter(editor.fields["radius_wl"], 1)
    assert "24 elements do not fit" in editor.form.error.text()
    assert user.design.placement == rules
    user.workspace.look(millimetres=True)
    user.fill("Placement", shape="polygon", least_spacing_wl=4)
    for key in "add_outline_wl", "add_disc_keep_outs", "add_pinned_wl":
        user.click(editor.fields[key])
        assert not editor.form.error.text()
    user.type_in_cell(editor.fields["keep_outs"], 0, "size", "0 0; 5 0; 0 5")
    user.type_in_cell(editor.fields["outline_wl"], 0, "x", "30")
    rules = user.design.placement
    assert (rules.least_spacing_wl, len(rules.outline_wl), rules.outline_wl[0]) == (0.4, 7, (3, 0))
    assert rules.keep_outs[0].polygon_wl == ((0, 0), (0.5, 0), (0, 0.5))
    assert sorted(rules.pinned_wl) == [(-1.25, -0.75), (1.25, 0.75)]
    user.fill("Placement", moves=None)
    assert user.design.placement is None


def test_the_elements_move_live_and_stop_keeps_them_and_undo_brings_the_old_ones_back(start):
    user = start(design := movable())
    assert user.window.docks["Placement"].isVisible()
    searches = user.workspace.searches
    searches.set_recipe(searches.recipe._replace(budget=Budget(seconds=600), workers=1))
    user.window.commands.actions["Optimize"].trigger()
    wait_until(lambda: user.workspace.shown.array != design.array)
    assert user.design.array == design.array
    user.stop_runs()
    assert user.design.array.kind == "points"
    assert not list(design.placement.faults(user.design.layout))
    user.document.undo_stack.undo()
    assert user.design == design


def test_the_scan_range_and_the_grating_lobes_are_shown(start):
    user = start(design_of(grid(6, 6, 0.7), pencil(sll_db=-12)))
    user.command("Scan Range")
    dialog = user.dialog()
    user.enter(dialog.form.fields["step_deg"], 30)
    user.click(dialog.run_button)
    assert f"steered {np.degrees(np.arcsin(1 / 0.7 - 1)):.1f}° from broadside" in dialog.headline.text()
    assert dialog.result_shown[0].limit_deg == pytest.approx(14.5, abs=1)
    assert "Free to 25.4°" in dialog.diagram.sketch.texts
