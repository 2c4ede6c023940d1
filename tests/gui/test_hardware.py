import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from tests.designs import PER_ELEMENT, design_of, grid, pencil, randomly_excited
from workbench import analyse_tolerances, export


@pytest.fixture
def user(start):
    beams = pencil(name="<b>left</b>", steer_deg=[30, 0], sll_db=-10), pencil(name="ahead", sll_db=-10)
    design = design_of(grid(8), *beams, feed={"amplitude": PER_ELEMENT})
    return start(design.replace(excitation=design.settings))


def fill(user, fields, **values):
    for key, value in values.items():
        user.enter(fields[key.replace("__", ".")], value)


def test_picking_parts_is_one_step_and_the_table_shows_and_takes_their_codes(user):
    before = user.design
    user.command("Parts")
    dialog = user.dialog()
    fill(user, dialog.fields, amplitude__pick="HMC624A", phase__pick="HMC647", phase__part__sign="lag", first_channel=0)
    user.enter(dialog.fields["amplitude.bits"], 99)
    assert "not 99" in dialog.forms["amplitude"].error.text() and user.design is before
    assert dialog.count.columns["bits"].cells == [48, 48, 0] and "Spec met" in dialog.effect.text()
    user.click(dialog.ok)
    feed = user.design.feed
    assert (feed.amplitude.part.name, feed.phase.part.sign, feed.first_channel) == ("HMC624A", "lag", 0)
    table = user.panel("Excitation").table
    user.type_in_cell(table, 0, "attenuator_code", "50")
    assert list(table.columns["attenuator_code"].cells[:2]) == [50, 63]
    assert user.design.settings.amplitude[0, 0] == pytest.approx(10 ** (-6.5 / 20))
    user.fill("Feed", amplitude__bits=5)
    assert user.design.feed.amplitude.part.name == ""
    for _ in range(3):
        user.command("Undo")
    assert user.design is before


def test_the_table_shows_failed_elements(user):
    user.document.edit("Mark", user.design.replace(failed_elements=[2]))
    assert list(user.panel("Excitation").table.columns["failed"].cells) == ["", "failed"] + [""] * 6


def test_import_asks_what_the_file_leaves_open(user, tmp_path):
    (tmp_path / "layout.csv").write_text("x;y\n0;0\n150,5;0\n0;75\n")
    user.command("Files")
    user.choose_file(tmp_path / "layout.csv")
    dialog = user.dialog()
    assert (
        "unit of 'x'" in dialog.form.error.text() and not dialog.ok.isEnabled() and "150,5" in dialog.text.toPlainText()
    )
    fill(user, dialog.form.fields, unit="mm")
    assert "wavelengths" in dialog.form.error.text()
    fill(user, dialog.form.fields, frequency=2.99792458)
    assert "3 elements" in dialog.summary.text() and len(user.design.layout) == 8
    user.click(dialog.ok)
    assert user.design.layout.xy_wl == pytest.approx(np.array([[0, 0], [1.505, 0], [0, 0.75]]))
    assert user.document.is_modified and user.document.path is None


def test_a_dropped_excitation_or_pattern_goes_into_the_open_design(user, tmp_path):
    wanted = randomly_excited(user.design, 1)
    export(wanted, tmp_path / "ports.csv", "hfss-sources", beam="ahead")
    user.window.files.open_path(tmp_path / "ports.csv")
    user.settle()
    fill(user, user.dialog().form.fields, beam="ahead")
    user.click(user.dialog().ok)
    assert user.design.weights[1] == pytest.approx(wanted.weights[1]) and user.design.weights[0] != pytest.approx(
        wanted.weights[0]
    )
    before = user.workspace.measurement.evaluation.beams["ahead"].directivity_dbi
    (tmp_path / "half.csv").write_text("theta_deg,gain_db\n0,3\n90,3\n")
    user.window.files.open_path(tmp_path / "half.csv")
    user.settle()
    user.click(user.dialog().ok)
    assert user.workspace.measurement.evaluation.beams["ahead"].directivity_dbi == pytest.approx(
        before + 3.01, abs=0.01
    )
    user.fill("Array", columns=9)
    assert user.design.element.name == "half"


def test_a_damaged_file_is_explained_and_changes_nothing(user, tmp_path):
    (tmp_path / "bad.csv").write_text("x_wl,y_wl\n0,<b>\n")
    user.command("Element Pattern")
    user.choose_file(tmp_path / "bad.csv")
    assert "Line 2, y_wl: should be a number, not '<b>'" in user.dialog().summary.text()
    assert not user.dialog().ok.isEnabled() and not user.document.is_modified


def test_export_asks_for_its_options_and_warns(user, tmp_path):
    dialog = user.begin_export("hfss-sources")
    fill(user, dialog.form.fields, template="Port", beam="ahead")
    user.click(dialog.ok)
    assert "same name" in dialog.form.error.text() and dialog.findChild(QFileDialog) is None
    fill(user, dialog.form.fields, template="E{column}")
    user.export("hfss-sources", tmp_path / "ports.csv")
    assert (tmp_path / "ports.csv").read_text().split()[8] == "E8,1W,0deg" and not user.error
    user.document.edit("Tighten", user.design.replace(beams=[each.replace(sll_db=-40) for each in user.design.beams]))
    dialog = user.begin_export("cst")
    fill(user, dialog.form.fields, frequency=2)
    assert "not met" in dialog.verdict.text()
    user.export("cst", tmp_path / "array.tsv")
    assert "frequency: 2000000000 Hz" in (tmp_path / "array.tsv").read_text()


def test_tolerances_run_stop_and_go_out_of_date(user, tmp_path):
    user.command("Tolerances")
    dialog = user.dialog()
    fill(user, dialog.form.fields, trials=0)
    user.click(dialog.run_button)
    assert "greater than or equal to 1" in dialog.form.error.text()
    fill(user, dialog.form.fields, trials=10_000)
    dialog.run()
    dialog.stop()
    user.settle()
    assert dialog.result_shown is None
    fill(user, dialog.form.fields, trials=15, phase_deg=20)
    user.click(dialog.run_button)
    assert dialog.headline.text() == analyse_tolerances(user.design, trials=15, phase_deg=20).summary
    assert dialog.table.columns["nominal"].cells[0] == "-12.80 dB" and not dialog.outdated.isVisible()
    user.click(dialog.save_button)
    user.choose_file(tmp_path / "bands.csv")
    assert "p95_db" in (tmp_path / "bands.csv").read_text()
    user.document.edit("Rename", user.design.replace(name="Other"))
    assert dialog.outdated.isVisible()
