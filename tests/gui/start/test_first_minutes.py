"""What tripped a new user."""

from itertools import combinations

from tests.gui.samples import PENCIL, grid, rings
from workbench.exchange.store.examples import load_example
from workbench.gui.panels.beam_editor import BeamEditor
from workbench.gui.shell.presentation import Presentation
from workbench.gui.theme import DARK
from workbench.model.edits.revision import with_beam


def test_a_design_opened_after_a_discarded_import_is_not_modified(user):
    user.document.open(grid(), modified=True)
    user.window.files.open_design(rings())
    user.answer("Discard")
    assert user.design == rings() and not user.document.is_modified and not user.window.isWindowModified()


def test_optimize_keeps_a_better_result_and_says_so(start):
    user = start(solved := load_example("taper-narrow"))
    shown = []
    user.workspace.changed.connect(lambda: shown.append(user.workspace.shown))
    search = user.start_run(generations=1)
    user.await_runs()
    assert user.design is solved and all(each is solved for each in shown)
    assert "Kept the better result" in user.notice and "History" in user.notice
    user.click(user.window.banner.offer_button)
    assert user.design is search.result.design and not user.notice


def test_the_presentation_keeps_the_warnings_and_shows_errors(start):
    user = start(load_example("thin-fewest"))
    user.command("Present")
    view = user.window.findChild(Presentation)
    sky_db = user.workspace.measurement.evaluation.beams["pencil"].sky_sll_db
    assert sky_db > -10 and f"{sky_db:.2f} dB" in view.warnings.text() and view.warnings.isVisible()
    user.workspace.show_error("The cable was pulled.")
    assert view.error.isVisible() and view.error.text() == "The cable was pulled."
    view.close()


def test_legends_lie_outside_the_plot_and_labels_keep_apart(start):
    beams = [PENCIL | {"name": f"a long name for beam {n}", "steer_deg": [15 * n - 15, 0]} for n in range(7)]
    user = start(grid(16, 16, beams=beams))
    canvas = user.panel("Polar").canvas
    for beam in 0, 3, 6:
        user.workspace.switch_beam(beam)
        user.settle()
        canvas.grab()
        legend = canvas.legend_row.sceneBoundingRect()
        assert legend.height() > 0 and legend.bottom() <= canvas.view.sceneBoundingRect().top() + 1
        boxes = [box.adjusted(1, 1, -1, -1) for box in canvas.sketch.label_boxes]
        assert len(boxes) > 15 and not any(one.intersects(other) for one, other in combinations(boxes, 2))


def test_commands_work_from_a_number_field(user):
    field = user.panel("Beam").fields["sll_db"]
    field.setFocus()
    user.press("Ctrl+D", field)
    user.press("Ctrl+B", field)
    assert user.workspace.theme is DARK and user.workspace.view.beam == 1
    user.press("Ctrl+E", field)
    assert user.dialog().windowTitle() == "Export"


def test_a_panel_behind_a_tab_is_neither_built_nor_redrawn_until_it_is_seen(user):
    assert user.window.findChild(BeamEditor) is None
    goal = user.panel("Beam").fields["sll_db"]
    user.panel("Feed")
    user.document.change("Change beam", lambda design: with_beam(design, 0, sll_db=-31))
    user.settle()
    assert goal.value() == -20
    user.panel("Beam")
    assert goal.value() == -31


def test_the_verdict_says_whose_gain_it_gives_and_blames_nothing_during_a_search(start):
    user = start(design := rings(objective="eirp"))
    figures = user.panel("Figures")
    assert (
        f"least gain {user.workspace.measurement.evaluation.directivity_dbi:.2f}\u00a0dBi" in figures.verdict.text()
        and "In the way" in figures.notes.text()
    )
    user.document.preview(design.replace(name="The best so far"))
    user.settle()
    assert "not met" in figures.verdict.text() and "In the way" not in figures.notes.text()


def test_parts_are_judged_in_the_words_of_the_verdict(start):
    user = start(load_example("thin-fewest"))
    user.command("Parts")
    assert "only" in (verdict := user.workspace.measurement.evaluation.verdict_text)
    assert verdict in user.dialog().effect.text()


def test_the_cycle_time_is_offered_only_with_beams_to_cycle(user):
    assert not user.window.cycle.dwell.isVisible()
    user.command("Cycle Beams")
    assert user.window.cycle.dwell.isVisible()
    user.document.open(grid())
    user.settle()
    assert not user.window.cycle.dwell.isVisible()


def test_hardware_hears_of_confirmed_beams_only(user):
    heard, before = [], user.design
    user.workspace.beam_chosen.connect(lambda design, beam: heard.append((design, beam)))
    user.document.preview(load_example("dual-real-parts"))
    user.workspace.switch_beam(1)
    assert heard == [(before, 1)]
    user.document.preview(entry := rings(name="entry"), confirmed=True)
    assert heard[1:] == [(entry, 1)]
