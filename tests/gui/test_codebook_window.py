from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from tests.codebooks import KeepStart, scanner, steered_book
from tests.designs import grid
from tests.gui.user import wait_until
from workbench.exchange.store.codebook_file import load_codebook, save_codebook
from workbench.gui.codebook.dialog import CodebookDialog
from workbench.gui.shell.presentation import Presentation
from workbench.synthesis.codebook.directions import grid_directions
from workbench.synthesis.experiments import dispatch


@pytest.fixture(autouse=True)
def on_threads(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_JOURNAL_DIR", str(tmp_path / "journal"))
    monkeypatch.setattr(dispatch, "open_executor", lambda *_: ThreadPoolExecutor(1))


def test_a_book_is_made_saved_and_exported(start, tmp_path):
    user = start(scanner(grid(8), planes_deg=[0]))
    user.workspace.searches.set_recipe(user.workspace.searches.recipe._replace(method=KeepStart()))
    user.command("Codebook")
    dialog = user.dialog(CodebookDialog)
    for key, value in {"directions": "grid", "elevation": 0, "elevation_last": 0, "azimuth_step": 0}.items():
        user.enter(dialog.settings.fields[key], value)
    user.click(dialog.make_button)
    assert "step should be above 0" in dialog.settings.error.text() and dialog.book is None
    user.enter(dialog.settings.fields["azimuth_step"], 30)
    user.click(dialog.make_button)
    assert [beam.name for beam in dialog.book] == ["az-30 el+0", "az+0 el+0", "az+30 el+0"]
    assert "All 3 beams meet" in dialog.view.verdict.text() and dialog.view.coverage
    user.click(dialog.make_button)
    assert "3 from before" in dialog.status.text()
    user.click(dialog.save_button)
    user.choose_file(tmp_path / "book.json")
    assert load_codebook(tmp_path / "book.json") == dialog.book and not list(tmp_path.glob("journal/*"))
    user.click(dialog.export_button)
    user.export("codes", tmp_path / "codes.csv")
    assert len((tmp_path / "codes.csv").read_text().splitlines()) == 4


def test_a_click_selects_a_beam_and_the_presentation_sweeps_on(user, tmp_path):
    book = steered_book(scanner(), grid_directions([-20, 20], [-15, 15]))
    save_codebook(book, tmp_path / "book.json")
    own, chosen = user.design, []
    user.workspace.switch_beam(1)
    user.workspace.beam_chosen.connect(lambda design, beam: chosen.append(design.beams[beam].name))
    user.window.files.open_path(tmp_path / "book.json")
    user.settle()
    dialog = user.dialog(CodebookDialog)
    user.click_at(SimpleNamespace(canvas=dialog.view.map), 12, -9)
    assert user.workspace.shown == book.design_of(1) and user.design is own
    assert user.panel("Excitation").origin.text() == "From the codebook. Beam 2 of 4."
    user.click_at(SimpleNamespace(canvas=dialog.view.figures[1][1]), 19, 14)
    assert "Beam 4 of 4" in dialog.view.selection.text()
    user.window.cycle.timer.setInterval(3_600_000)
    user.click(dialog.present_button)
    assert user.window.cycle.timer.isActive()
    user.window.cycle.timer.timeout.emit()
    presentation = user.window.findChild(Presentation)
    wait_until(lambda: "Beam 1 of 4" in presentation.design_name.text())
    assert chosen == [book.beams[at].name for at in (0, 1, 3, 0)]
    presentation.close()
    dialog.reject()
    assert user.workspace.shown is own and user.workspace.sequence is None
