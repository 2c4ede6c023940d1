from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from tests.gui.samples import grid
from workbench.model.generators.masks import Isoflux
from workbench.pattern.measure.evaluation import evaluate

PENCIL = {"name": "pencil", "shape": "pencil", "sll_db": -20}
BEYOND = {"off_axis_deg": [20, 180]}
JAMMER = {"around_deg": [40, 90], "off_axis_deg": [0, 10], "at_most_db": -40}


def beam_of(user):
    return user.design.beams[0]


def pick(user, menu, text):
    next(action for action in menu.actions() if action.text() == text).trigger()
    user.settle()
    return user.dialog()


def test_each_shape_shows_its_own_fields_and_figures(start):
    user = start(grid(beams=[PENCIL]))
    panel = user.fill("Beam", least_hpbw_deg=10, eirp_db=-3)
    assert panel.fields["hpbw_deg"].text() == "" and user.figures()["HPBW, narrowest"][0] == "≥ 10.00°"
    assert [handle.key for handle in user.panel("Cut").handles].count("hpbw_deg") == 2
    assert user.figures()["EIRP vs full array"] == ("≥ -3.00 dB", "0.00 dB", "pass")
    user.fill("Beam", shape="difference", axis_deg=90, boresight_db=-40)
    assert user.figures()["Null on boresight"][::2] == ("≤ -40.00 dB", "FAIL") and "Difference slope" in user.figures()
    assert user.workspace.phi_deg == 90 and not panel.fields["hpbw_deg"].isVisible()
    user.fill("Beam", shape="custom", coverage_dbi=9)
    assert {"Mask 1 ripple", "Least in coverage", "Taper efficiency"} <= set(user.figures())
    user.click(panel.fields["remove_region"])
    assert "must keep" in panel.form.error.text() and not panel.fields["cross_polar_db"].isVisible()


def test_the_aim_and_the_nulls_are_typed_in_any_system(start):
    user = start(grid(beams=[PENCIL | {"masks": [JAMMER], "nulls": [{"direction_deg": [30, 180], "depth_db": -40}]}]))
    panel = user.fill("Beam", directions="az_el", az=30, el=30)
    assert beam_of(user).steer_deg == pytest.approx((41.41, 49.11), abs=0.005)
    assert user.shown_cells(panel.nulls.table, "first") == ["-30.00"] and "u = 0.433" in panel.steering.others.text()
    user.fill("Beam", directions="uv", u=0.9)
    assert "beyond the horizon" in panel.form.error.text()
    user.fill("Beam", u=0.05)
    user.fill("Beam", v=0.64)
    assert panel.form.error.text().startswith("Mask 1 holds the level down")
    user.type_in_cell(panel.nulls.table, 0, "second", -0.5)
    assert beam_of(user).nulls[0].direction_deg == pytest.approx((45, 225))


def test_a_circle_is_drawn_resized_moved_and_deleted_on_the_sky(start):
    user = start(grid(beams=[PENCIL]))
    sky = user.panel("Sky map")
    pick(user, sky.regions.menu, "Keep Low in a Circle")
    user.drag(sky, (0.5, 0), (np.sin(np.radians(40)), 0))
    (mask,) = beam_of(user).masks
    assert (mask.around_deg[0], mask.off_axis_deg[1], mask.at_most_db) == pytest.approx((30, 10, -30), abs=1)
    shaded = sky.canvas.viewport().grab().toImage().pixelColor(user.pixel(sky, 0.4, 0.04))
    assert shaded.red() > 180 and shaded.green() < 110
    user.drag(sky, (np.sin(np.radians(40)), 0), (np.sin(np.radians(45)), 0))
    user.drag(sky, (0.5, 0), (0.5, 0.5))
    (mask,) = beam_of(user).masks
    assert (*mask.around_deg, mask.off_axis_deg[1]) == pytest.approx((45, 45, 15), abs=1.5)
    user.drag(sky, (0.5, 0.5), (0, 0))
    assert "where the beam is aimed" in user.note and not user.error
    user.press("Del", sky.canvas)
    assert beam_of(user).masks == () and user.document.undo_stack.count() == 5


def test_an_outline_is_clicked_and_dragged_on_the_sky(start):
    user, corners = start(grid(beams=[PENCIL])), [(-0.4, -0.4), (0.4, -0.4), (0, 0.5)]
    sky = user.panel("Sky map")
    pick(user, sky.regions.menu, "Sidelobes Outside an Outline")
    for corner in *corners, corners[0]:
        user.click_at(sky, *corner)
    user.drag(sky, (0.1, -0.4), (0.1, -0.3))
    user.drag(sky, (0, 0.6), (0.2, 0.7))
    (region,) = beam_of(user).sidelobe_regions
    assert region.outside and np.allclose(region.polygon_uv, [(-0.4, -0.3), (0.4, -0.3), (0.2, 0.7)], atol=0.02)
    user.click_at(sky, -0.6, 0.6)
    user.press("Del", sky.canvas)
    assert beam_of(user).sidelobe_regions == (region,) and user.workspace.phi_deg == pytest.approx(135, abs=1)


def test_masks_and_sidelobe_regions_are_drawn_and_dragged_on_the_cut(start):
    user = start(grid(beams=[PENCIL | {"sidelobe_regions": [BEYOND]}]))
    cut = user.panel("Cut")
    pick(user, cut.regions.menu, "Mask: At Most")
    user.drag(cut, (50, -40), (30, -33))
    user.drag(cut, (50, -40), (70, -40))
    user.drag(cut, (40, -40), (40, -50))
    user.drag(cut, (50, -50), (60, -50))
    (mask,) = beam_of(user).masks
    assert (mask.plane_deg, *mask.theta_deg, mask.at_most_db) == pytest.approx((0, 40, 80, -50), abs=1)
    user.click(cut.regions.delete_button)
    user.drag(cut, (-20, -20), (-30, -20))
    user.drag(cut, (-75, -20), (-75, -26))
    beam = beam_of(user)
    assert (beam.sidelobe_regions[0].off_axis_deg[0], beam.sll_db) == pytest.approx((30, -26), abs=0.5)
    assert beam.masks == () and f"{float(user.figures()['Sidelobe level'][1][:-3]):.1f} dB" in cut.canvas.sketch.texts


def test_a_table_is_pasted_and_edited_in_the_dialog(start):
    user = start(grid(beams=[PENCIL]))
    panel = user.panel("Beam")
    QApplication.clipboard().setText("Angle\tMax (dBi)\n20\t-0,5\n48\t-10\n")
    dialog = pick(user, panel.regions.menu, "Paste from a Table…")
    user.click(dialog.fields["add_row"])
    user.type_in_cell(dialog.table, 2, "angle", 40)
    user.click(dialog.ok)
    assert "40 follows 48" in dialog.form.error.text()
    user.type_in_cell(dialog.table, 2, "angle", 180)
    user.click(dialog.ok)
    (mask,) = beam_of(user).masks
    assert (mask.off_axis_deg, mask.at_most_dbi, mask.around_deg) == ((20, 48, 180), (-0.5, -10, -10), None)
    user.click(panel.fields["edit_region"])
    user.click(user.dialog().ok)
    assert user.document.undo_stack.count() == 1
    user.click(panel.fields["edit_region"])
    QApplication.clipboard().setText("az\tel\n30\t0\n45\t0\n30\t30")
    user.click(user.dialog().fields["paste"])
    user.enter(user.dialog().fields["is_mask"], False)
    user.click(user.dialog().ok)
    assert beam_of(user).masks == () and beam_of(user).sidelobe_regions[0].polygon_uv[2] == (0.433013, 0.5)


def test_the_generators_are_asked_for_their_numbers(start):
    user = start(design := grid(beams=[PENCIL]))
    menu = user.panel("Beam").regions.menu
    dialog = pick(user, menu, "Isoflux…")
    user.enter(dialog.form.fields["height_km"], 8000)
    user.click(dialog.ok)
    assert user.design == Isoflux(height_km=8000).applied(design, 0)
    dialog = pick(user, menu, "Sector Null…")
    direction = dialog.form.fields["direction_deg"]
    user.enter(direction.choice, "uv")
    user.enter(direction.numbers[0], 0.1)
    user.click(dialog.ok)
    assert "where mask 2 allows at most -45.0 dB" in dialog.form.error.text()
    user.enter(direction.numbers[1], 0.9)
    user.click(dialog.ok)
    assert beam_of(user).masks[1].around_deg == pytest.approx((64.9, 83.7), abs=0.1)


def test_the_yield_is_a_figure_and_its_errors_open_the_tolerance_dialog(start):
    user = start(grid(4, 4, beams=[PENCIL], tolerances={"amplitude_db": 0.3, "phase_deg": 2, "yield_percent": 80}))
    assert user.figures()["Yield"] == ("≥ 80.00%", "0.00%", "FAIL")
    assert user.figures()["Yield interval"][1] == "0.0–0.4%"
    user.command("Tolerances")
    assert [user.dialog().settings()[key] for key in ("amplitude_db", "phase_deg", "plane_deg")] == [0.3, 2, None]


def test_a_runs_advice_stands_above_the_figures_while_its_design_is_shown(start):
    user, advice = start(grid(4, 4, beams=[PENCIL])), "With ≤ -11 dB for the sidelobe level, all else can be met."
    solved = user.design.replace(excitation=user.design.settings)
    user.workspace.measurement.learn(replace(evaluate(solved), advice=advice))
    user.document.edit("Optimize", solved)
    figures = user.panel("Figures")
    assert (
        figures.advice.text() == advice and "In the way" in figures.notes.text() and advice not in figures.notes.text()
    )
    user.fill("Beam", sll_db=-19)
    assert not figures.advice.isVisible()
