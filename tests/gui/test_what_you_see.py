"""What is on screen is what is saved, exported and said."""

import csv
import threading
from functools import partial

import numpy as np
import pytest
from PySide6.QtWidgets import QMessageBox

from tests.codebooks import scanner, steered_book
from tests.gui.samples import PENCIL, grid
from tests.gui.user import PATIENCE_S, wait_until
from workbench.exchange.first_designs.flat_arrays import Monopulse
from workbench.exchange.store.codebook_file import load_codebook
from workbench.exchange.store.design_file import load
from workbench.gui.codebook import show_dialog
from workbench.gui.figure_rows import remark
from workbench.gui.link.live_link import LiveLink
from workbench.gui.plots.balloon_plot import BalloonPlot
from workbench.gui.widgets.banner import Notice
from workbench.model.edits.revision import with_beam
from workbench.model.sky.direction_systems import SYSTEMS
from workbench.synthesis.codebook.directions import grid_directions


def await_best_so_far(user):
    search = user.start_run()
    wait_until(lambda: user.workspace.shown is not user.design)
    return search


def test_closing_during_a_run_saves_the_result_on_screen(user, tmp_path):
    user.document.mark_saved(tmp_path / "design.json")
    await_best_so_far(user)
    user.window.close()
    seen = user.workspace.shown
    next(each for each in user.dialog(QMessageBox).buttons() if each.text() == "Save").click()
    wait_until(lambda: user.has_finished)
    assert seen.excitation is not None and load(tmp_path / "design.json") == seen


def test_a_run_goes_on_after_a_save_and_its_result_is_still_taken(user, tmp_path):
    user.document.mark_saved(tmp_path / "design.json")
    search = await_best_so_far(user)
    seen = user.workspace.shown
    user.window.files.save()
    assert load(tmp_path / "design.json") == seen and search.run
    user.stop_runs()
    assert user.design == search.result.design and not user.notice


def test_an_export_during_a_run_writes_the_codes_that_were_on_screen(user, tmp_path):
    search = await_best_so_far(user)
    seen, run = user.workspace.shown, search.run
    dialog = user.begin_export("elements")
    wait_until(lambda: run.best.design.excitation != seen.excitation or run.generations > 300)
    user.workspace.searches.stop()
    wait_until(dialog.ok.isEnabled)
    assert user.workspace.shown is seen and user.workspace.measurement.evaluation.verdict_text in dialog.verdict.text()
    user.export("elements", tmp_path / "codes.csv")
    with (tmp_path / "codes.csv").open() as file:
        codes = [int(row["phase_code"]) for row in csv.DictReader(file)]
    assert codes == np.rint(seen.settings.phase_deg % 360 / 11.25).ravel().tolist()
    user.await_runs()
    assert user.design == search.result.design


@pytest.mark.parametrize("answer", ["Save", "Discard", "Cancel"])
def test_quitting_asks_about_an_unsaved_codebook(user, tmp_path, answer):
    book = steered_book(scanner(), grid_directions([-20, 20], [0]))
    (dialog := show_dialog(user.window)).view.show_book(book)
    dialog.reject()
    user.window.close()
    assert "codebook of 2 beams" in user.dialog(QMessageBox).text()
    user.answer(answer)
    if answer == "Save":
        user.choose_file(tmp_path / "book.json")
        assert load_codebook(tmp_path / "book.json") == book
    wait_until(lambda: answer == "Cancel" or user.has_finished)
    assert user.window.isVisible() == (answer == "Cancel")


def test_no_message_outlives_its_cause(user, tmp_path, monkeypatch):
    link = user.window.findChild(LiveLink)
    link.turn_on(str(tmp_path / "no such port"), 115200)
    wait_until(lambda: "The live link is off" in user.error)
    user.fill("Beam", sll_db=-21)
    assert "The live link is off" in user.error
    monkeypatch.setattr("workbench.exchange.link.sender.BeamSender.run", lambda _: None)
    link.turn_on(str(tmp_path / "another port"), 115200)
    assert not user.error

    user.window.files._write(tmp_path / "no folder" / "design.json", None)
    user.fill("Beam", sll_db=-22)
    assert "design.json" in user.error
    user.window.files._write(tmp_path / "design.json", None)
    assert not user.error

    user.workspace.show_error("That cannot be dragged there.")
    user.fill("Beam", sll_db=-23)
    assert not user.error


def test_a_long_value_shows_its_leading_digits_and_keeps_the_rest(start):
    user = start(grid(beams=[PENCIL | {"steer_deg": [21.103428, 0]}]))
    field = user.panel("Beam").fields["theta"]
    assert (
        field.text().startswith("21.1")
        and field.fontMetrics().horizontalAdvance(field.text()) < field.lineEdit().width()
    )
    field.setFocus()
    field.clearFocus()
    assert field.value() == 21.103428 and not user.document.is_modified


@pytest.mark.parametrize(("cut", "at_deg"), [("azimuth", -38.5), ("elevation", 25)])
def test_the_azimuth_and_elevation_cuts_show_the_beam_at_its_own_angle(start, cut, at_deg):
    user = start(with_beam(grid(16, 16), 0, planes_deg="all", steer_deg=SYSTEMS["az_el"].direction(-38.5, 25)))
    plot = user.panel("Cut")
    user.enter(plot.tools.choice, cut)
    angle = np.radians(plot.scene.cut.angle_deg)
    azimuth, elevation = (angle, np.radians(25)) if cut == "azimuth" else (np.radians(-38.5), angle)
    uv = np.broadcast_arrays(np.cos(elevation) * np.sin(azimuth), np.sin(elevation))
    field = np.abs(np.exp(2j * np.pi * np.transpose(uv) @ user.design.layout.xy_wl.T) @ user.design.weights[0])
    assert 10 ** (plot.scene.cut.level_db / 20) == pytest.approx(field / field.max(), abs=1e-4)
    assert plot.scene.cut.lobes.peak_deg[0] == pytest.approx(at_deg) and f"{cut} cut" in plot.scene.cut.title


def test_a_codebook_sweeps_along_one_cut(user):
    view = show_dialog(user.window).view
    view.show_book(steered_book(scanner(), grid_directions([-20, 0, 20], [-10, 10])))
    peaks_deg = []
    for place in range(6):
        view.select(place)
        peaks_deg.append(user.panel("Cut").scene.cut.lobes.peak_deg[0])
    assert peaks_deg == pytest.approx([-20, 0, 20] * 2, abs=1.5)


def test_an_element_size_is_typed_in_the_unit_of_lengths_and_overlaps_are_marked(start):
    user = start(grid(4, 4, frequency_hz=29.9792458e9))
    panel = user.fill("Array", unit=True, element_size="4 x 5.5")
    assert (
        user.design.element_size_wl == pytest.approx((0.4, 0.55))
        and panel.fields["element_size"].text() == "4 × 5.5 mm"
    )
    assert len(user.panel("Layout").groups["overlapping"]) == 16
    user.fill("Array", element_size="")
    assert user.design.element_size_wl is None and not len(user.panel("Layout").groups["overlapping"])


def test_the_s_curve_is_offered_for_a_monopulse_only(user):
    plots = user.window.plots
    assert "S-curve" not in map(plots.tabText, range(plots.count()))
    user.document.open(Monopulse(columns=8, rows=8).design())
    assert "azimuth: slope 0.1097 per degree" in user.panel("S-curve").canvas.sketch.texts[1]


def test_a_notice_does_not_move_the_plots_tabs(user):
    before = user.window.plots.pos()
    user.workspace.noticed.emit(Notice("Something worth knowing."))
    user.settle()
    assert user.notice and user.window.plots.pos() == before


def test_a_warning_is_a_sentence_in_which_a_beams_name_keeps_its_spelling():
    one, two = grid(beams=[PENCIL]), grid(beams=[PENCIL, PENCIL | {"name": "aux"}])
    assert remark(one, "pencil: it is wide") == remark(two, "it is wide.") == "It is wide."
    assert remark(two, "aux: it is wide") == "Beam aux: it is wide."
    assert remark(two, "pencil, aux: it is wide") == "Beams pencil, aux: it is wide."


def test_a_plot_that_is_still_blank_says_that_it_is_working(user, monkeypatch):
    def work_late(work):
        may_end.wait(PATIENCE_S)
        return work()

    may_end, plan = threading.Event(), BalloonPlot.plan
    monkeypatch.setattr(BalloonPlot, "plan", lambda plot: partial(work_late, plan(plot)))
    user.window.show_plot("3D")
    wait_until(lambda: "Updating…" in user.window.panel("3D").canvas.sketch.texts)
    may_end.set()
    assert "Updating…" not in user.panel("3D").canvas.sketch.texts
