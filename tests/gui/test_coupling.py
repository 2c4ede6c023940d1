"""Tools → Coupling and Measured Parts, and Correct Codes."""

import csv

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from tests.coupled import coupling_of, line_of, write_patterns, write_touchstone, xyz_of
from workbench.gui.coupling.correction_dialog import CorrectionDialog
from workbench.gui.coupling.coupling_dialog import CouplingDialog
from workbench.gui.files.import_dialog import ImportDialog


def coupling_dialog(user):
    user.command("Coupling and Measured Parts")
    return user.dialog(CouplingDialog)


def turn_to(user, dialog, page):
    dialog.tabs.setCurrentIndex(page)
    user.settle()
    return dialog.pages[page]


def test_dipoles_and_their_plots(start, tmp_path):
    user = start(line_of(1))
    dialog = coupling_dialog(user)
    fields, ports = dialog.data.form.fields, dialog.pages[0]
    assert ports.needs in ports.canvas.sketch.texts and not dialog.save_button.isEnabled()
    for key, value in ("dipoles", True), ("ground_wl", ""), ("tuned", True):
        user.enter(fields[key], value)
    assert user.shown_cells(ports.table, "vswr") == [f"{73.13 / 50:.2f}"]
    user.enter(fields["source_ohms"], 0)
    assert "greater than or equal to 1" in dialog.data.form.error.text()
    assert user.design.coupling.dipoles.source_ohms == 50
    scan = turn_to(user, dialog, 1)
    for shown in "vswr", "gain", "db":
        user.enter(scan.fields["Show"], shown)
    user.enter(scan.fields["Port"], 2)
    assert "There is no port 2" in scan.headline.text()
    user.click(dialog.save_button)
    user.choose_file(tmp_path / "scan.csv")
    rows = list(csv.DictReader((tmp_path / "scan.csv").read_text().splitlines()))
    assert float(rows[0]["reflected_db"]) == pytest.approx(20 * np.log10(23.13 / 123.13), abs=0.01)
    user.enter(fields["polarization"], "rhcp")
    assert "Co-polar is right-hand circular" in turn_to(user, dialog, 2).headline.text()


def test_import_outdate_remove_and_undo(start, tmp_path):
    user = start(design := line_of(4))
    write_touchstone(write_patterns(tmp_path / "ports", design, step=10) / "a.s4p", coupling_of(xyz_of(design)))
    dialog = coupling_dialog(user)
    user.click(dialog.data.import_buttons["ports"])
    (chooser := user.dialog(QFileDialog)).setDirectory(str(tmp_path / "ports"))
    chooser.accept()
    user.settle()
    user.click(user.dialog(ImportDialog).ok)
    assert "4 ports from 'ports' at 3 GHz" in dialog.data.facts["ports"].text()
    imported = user.design
    user.fill("Array", dx=0.6)
    assert user.design.coupling is None and "port patterns" in user.notice
    user.command("Undo")
    assert user.design == imported
    user.click(dialog.data.remove_buttons["ports"])
    assert "is an estimate" in dialog.warnings.text() and dialog.data.form.fields["radiates"].isVisible()
    user.command("Undo")
    assert user.design == imported and not dialog.warnings.isVisible()


@pytest.mark.thorough
def test_the_three_patterns_are_overlaid_and_the_corrected_codes_used(start, tmp_path):
    design = line_of(8, calibration=[[0, 25 * (-1) ** n] for n in range(8)])
    null = {"direction_deg": [60, 0], "depth_db": -25}
    user = start(design.replace(beams=[design.beams[0].replace(fnbw_deg=50, nulls=[null])]))
    user.command("Correct Codes")
    dialog = user.dialog(CorrectionDialog)
    dialog.settings = lambda: {"generations": 10, "workers": 1}
    user.click(dialog.run_button)
    assert {"Ideal array", "As built, before correction", "As built, after correction"} <= set(
        dialog.canvas.sketch.texts
    )
    found = dialog.result_shown
    assert found.corrected.margin_db > found.uncorrected.margin_db + 5
    assert "Null 1 depth" in user.shown_cells(dialog.table, "figure")
    user.click(dialog.report_button)
    user.choose_file(tmp_path / "report", "Report on US Letter")
    assert b"612 792" in (tmp_path / "report.pdf").read_bytes()
    user.click(dialog.use_button)
    assert user.design == found.corrected.design and not dialog.use_button.isEnabled()
    assert not dialog.outdated.isVisible()


@pytest.mark.parametrize("doubts", [[], [{"about": "calibration", "text": "it is a guess"}]])
def test_no_dialog_is_green_on_a_doubt(start, doubts):
    design = line_of(8, calibration=[[0, 0]] * 8, doubts=doubts)
    user = start(design.replace(beams=[design.beams[0].replace(sll_db=-6)]))
    for command, settings in ("Tolerances", {"trials": 50}), ("Correct Codes", {"generations": 1, "workers": 1}):
        user.command(command)
        dialog = user.dialog()
        dialog.settings = settings.copy
        user.click(dialog.run_button)
        assert dialog.headline.property("tone") == ("caution" if doubts else "good")
        assert ("a doubt about the calibration" in dialog.headline.text()) == bool(doubts)
        dialog.close()
