"""What the window tells a newcomer, and what it keeps out of the way."""

import pytest
from PySide6.QtWidgets import QFileDialog

from tests.gui.samples import grid


@pytest.mark.parametrize("ghz", ["-3", "0", "9.4e+09"])
def test_a_refused_frequency_is_quoted_in_the_fields_unit(user, ghz):
    panel = user.fill("Array", frequency=ghz)
    assert f"not {ghz} GHz" in panel.form.error.text() and user.design.frequency_hz is None


def test_the_feed_offers_ring_settings_only_on_rings(user):
    fields = user.panel("Feed").fields
    per_ring = fields["amplitude.per"].model().item(1)
    assert per_ring.isEnabled() and fields["spacing.keeps"].isVisible()
    user.document.edit("Change layout", grid())
    user.settle()
    assert not per_ring.isEnabled() and not fields["spacing.keeps"].isVisible()


def test_the_feed_names_its_parts(user):
    label = user.panel("Feed").part_names["phase"]
    assert label.text() == "5 × generic" and "Tools" in label.toolTip()
    user.command("Parts")
    user.enter(user.dialog().fields["phase.pick"], "HMC642")
    user.dialog().accept()
    user.settle()
    assert label.text() == "5 × HMC642" and label.isVisible()
    user.fill("Feed", phase__per=None)
    assert not label.isVisible()


def test_the_two_tables_are_offered_different_file_names(user):
    offered = set()
    for name in "elements", "feed":
        user.click(user.begin_export(name).ok)
        dialog = user.dialog(QFileDialog)
        offered.update(dialog.selectedFiles())
        dialog.reject()
    assert len(offered) == 2
