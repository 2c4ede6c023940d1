import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil
from tests.exchange.pattern_files import OTHER, E, ffe, field, parts, rows


@pytest.fixture
def user(start):
    feed = {"amplitude": PER_ELEMENT, "phase": PER_ELEMENT | {"bits": 4}}
    return start(design_of(grid(2), pencil(name="Süd", steer_deg=[20, 0], sll_db=0), feed=feed, frequency_hz=2e9))


def opened(user, path, text):
    path.write_text(text, "utf-8")
    user.window.files.open_path(path)
    user.settle()
    return user.dialog()


def test_heights_are_offered_only_where_there_are_any(user, tmp_path):
    dialog = opened(user, tmp_path / "flat.csv", "x_wl,y_wl\n0,0\n1,0\n0,1\n")
    assert not dialog.form.fields["flatten"].isVisible()
    dialog.reject()
    dialog = opened(user, tmp_path / "site.txt", "E N U\n0 0 0\n1 0 0.1\n0 1 0\n1 1 0.3\n")
    user.enter(dialog.form.fields["unit"], "wl")
    assert "heights are kept" in dialog.notes.text()
    user.enter(dialog.form.fields["flatten"], True)
    user.click(dialog.ok)
    assert len(user.design.layout) == 4 and user.design.layout.z_wl is None


def test_one_of_several_patterns_is_asked_for(user, tmp_path):
    dialog = opened(user, tmp_path / "two.ffe", ffe(OTHER, E, same_frequency=True))
    assert "1 Port1, 2 Port2" in dialog.form.error.text() and not dialog.form.fields["unit"].isVisible()
    user.enter(dialog.form.fields["block"], 2)
    user.click(dialog.ok)
    assert user.design.element.name == "two" and not user.design.element.is_round


def test_a_folder_gives_a_pattern_for_each_port(user, tmp_path):
    (folder := tmp_path / "ports").mkdir()
    theta_deg, phi_deg = np.mgrid[0:181:10, 0:361:10].reshape(2, -1)
    for port in 1, 2:
        (folder / f"{port}.ffd").write_text("0 180 19\n0 360 37\n" + rows(*parts(*field(theta_deg, phi_deg))))
    user.command("Folder")
    user.choose_file(folder)
    dialog = user.dialog()
    assert dialog.text.toPlainText() == "1.ffd\n2.ffd" and dialog.form.fields["phase_origin"].isVisible()
    user.click(dialog.ok)
    assert user.design.coupling is not None
    user.command("Undo")
    assert user.design.coupling is None


def test_export_says_that_the_codes_do_not_steer_and_marks_names_for_excel(user, tmp_path):
    assert "The codes do not steer 'Süd'" in user.begin_export("feed").warnings.text()
    user.export("feed", tmp_path / "codes.csv")
    assert (tmp_path / "codes.csv").read_text("utf-8").startswith("\ufeffdevice,")
