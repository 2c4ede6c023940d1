"""What port data would do is seen before they are taken."""

import pytest

from tests.coupled import write_patterns
from tests.exchange.coupling.test_port_meaning import LISTS, PANEL, one_origin, own_origins
from workbench import evaluate


@pytest.fixture
def user(start):
    return start(PANEL.replace(excitation=None, beams=[PANEL.beams[0].replace(sll_db=-1)]))


def opened(user, folder):
    user.command("Folder")
    user.choose_file(folder)
    return user.dialog()


def test_each_port_on_its_element_and_the_beam(user, tmp_path):
    folder = write_patterns(tmp_path / "ports", PANEL, step=15, change=own_origins)
    (folder / "exportelement.txt").write_text("\n".join(LISTS["exportelement.txt"]))
    dialog, before_dbi = opened(user, folder), evaluate(user.design).directivity_dbi
    assert {"A[1,1]P:1", "A[2,3]P:1"} <= set(dialog.preview.sketch.texts)
    after_dbi = evaluate(dialog.imported.design).directivity_dbi
    assert dialog.beam_preview.sketch.texts == [
        f"Now: {before_dbi:.1f} dBi at the aim",
        f"Imported: {after_dbi:.1f} dBi at the aim",
    ]
    dialog.reject()


def test_a_question_and_a_doubt_that_stays(user, tmp_path):
    dialog = opened(user, write_patterns(tmp_path / "ports", PANEL, step=15, change=one_origin))
    assert "port_4.ffd is element 2's" in dialog.form.error.text() and not dialog.ok.isEnabled()
    user.enter(dialog.form.fields["port_order"], "listed")
    assert dialog.notes.text().startswith("⚠ A doubt about the port patterns")
    user.click(dialog.ok)
    assert "come from elsewhere" in user.begin_export("hfss-sources").warnings.text()
