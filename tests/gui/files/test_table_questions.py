"""The import form's questions about a table."""

import numpy as np
import pytest

from tests.coupled import line_of
from tests.exchange.imports.test_many_beams import table
from workbench.gui.codebook.dialog import CodebookDialog


def opened(user, path, text):
    path.write_text(text)
    user.command("Files")
    user.choose_file(path)
    return user.dialog()


def test_errors_or_corrections(start, tmp_path):
    user = start(line_of(2))
    dialog = opened(user, tmp_path / "table.csv", "element,gain offset (dB),phase offset (deg)\n1,0,0\n2,-1,20")
    user.enter(dialog.form.fields["take"], "calibration")
    assert not dialog.ok.isEnabled()
    user.enter(dialog.form.fields["holds"], "corrections")
    user.click(dialog.ok)
    assert np.array(user.design.calibration) == pytest.approx(np.array([[0, 0], [1, -20]]))


def test_many_beams_open_as_a_codebook(user, tmp_path):
    user.click(opened(user, tmp_path / "beams.csv", table()).ok)
    assert len(user.dialog(CodebookDialog).view.book) == 17
