"""The window at one end of a pseudo-terminal, and the compiled C receiver at the other."""

import threading

import pytest

from tests.adar1000 import Board, miss_deg
from tests.chip_designs import AIMS_DEG, XY_WL, book_of, panel, panel_codes
from tests.gui.user import wait_until
from tests.receiver import Receiver, needs_receiver
from workbench import save
from workbench.exchange.chips.fitting import fit_chips
from workbench.exchange.link import port
from workbench.exchange.store.codebook_file import save_codebook
from workbench.gui.codebook.sweep import BookSequence
from workbench.gui.link import link_dialog
from workbench.gui.link.live_link import LiveLink
from workbench.model.edits.revision import with_array

pytestmark = needs_receiver


@pytest.fixture
def receiver(tmp_path, monkeypatch):
    with Receiver(tmp_path) as made:
        monkeypatch.setattr(link_dialog, "list_ports", lambda: {made.port: "The test's receiver"})
        yield made


def connect(user):
    user.command("Live Link")
    dialog = user.dialog(link_dialog.LinkDialog)
    dialog.port.setCurrentIndex(0)
    user.click(dialog.switch)
    dialog.hide()
    user.window.activateWindow()
    link = user.window.findChild(LiveLink)
    wait_until(lambda: "has applied" in link.status or not link.beam_sender)
    return link


def await_beam(user, name):
    wait_until(lambda: user.window.findChild(LiveLink).indicator.text().startswith(f"Link: {name}"))


def has_link_thread():
    return any(thread.name == "link" for thread in threading.enumerate())


def test_switching_beams_sets_the_receiver(start, receiver):
    user = start(panel())
    user.press("2")
    user.command("Live Link")
    dialog = user.dialog(link_dialog.LinkDialog)
    user.click(dialog.switch)
    assert "Pick a port" in dialog.form.error.text() and not has_link_thread() and not receiver.beams
    link = connect(user)
    for key, name in ("4", "down"), ("1", "ahead"), ("3", "up left"):
        user.press(key)
        await_beam(user, name)
    assert receiver.beams == [panel_codes(name) for name in ("right", "down", "ahead", "up left")]
    assert link.indicator.isVisible() and not user.error
    user.command("Live Link")
    user.click(dialog.switch)
    user.workspace.switch_beam(0)
    wait_until(lambda: not has_link_thread())
    assert len(receiver.beams) == 4 and not link.indicator.isVisible()


@pytest.mark.parametrize(("mishap", "message"), [("pull_cable", "cable pulled"), ("fall_silent", "does not answer")])
def test_the_far_end_fails_in_the_middle_of_a_cycle(start, receiver, monkeypatch, mishap, message):
    user = start(panel())
    link, cycle = connect(user), user.window.cycle.timer
    cycle.setInterval(50)
    if mishap == "fall_silent":
        monkeypatch.setattr(port, "ANSWER_S", 0.3)
    user.window.commands.actions["Cycle Beams"].trigger()
    wait_until(lambda: len(receiver.beams) > 5 or user.error)
    getattr(receiver, mishap)()
    wait_until(lambda: user.error)
    assert message in user.error and link.indicator.text() == "Link: lost"
    assert all(beam == panel_codes(list(AIMS_DEG)[beam["number"]]) for beam in receiver.beams)
    shown = user.workspace.view.beam
    wait_until(lambda: user.workspace.view.beam != shown and not has_link_thread())
    user.window.commands.actions["Cycle Beams"].trigger()


def test_the_window_works_and_closes_while_the_device_keeps_it_waiting(start, receiver):
    user = start(panel())
    link = connect(user)
    receiver.fall_silent()
    user.press("2")
    user.press("3")
    assert user.workspace.view.beam == 2 and link.beam_sender and link.indicator.text() == "Link: ahead"
    user.window.close()
    wait_until(lambda: user.has_finished)
    assert not has_link_thread()


def test_a_running_searchs_results_are_not_sent(user, receiver):
    connect(user)
    user.start_run()
    wait_until(lambda: user.workspace.shown is not user.design)
    assert (user.workspace.shown.settings.phase_deg[1] != 0).any()
    user.workspace.switch_beam(1)
    await_beam(user, "flat")
    uniform = {"attenuator": [0] * 5, "phase_shifter": [0] * 5, "switch": [1] * 5}
    assert receiver.beams == [uniform | {"number": 0}, uniform | {"number": 1}]
    user.stop_runs()
    wait_until(lambda: len(receiver.beams) == 3)
    ring_phases_deg = user.design.settings.phase_deg[1, [0, 6, 18, 36, 60]]
    assert receiver.beams[2]["phase_shifter"] == [round(deg % 360 / 11.25) for deg in ring_phases_deg]


def test_opening_a_design_turns_the_link_off_and_never_on(start, receiver, tmp_path):
    user = start(panel())
    link = connect(user)
    save(panel(beams=panel().beams[::-1]), tmp_path / "other.json")
    user.window.files.open_path(tmp_path / "other.json")
    user.settle()
    user.press("2")
    wait_until(lambda: not has_link_thread())
    assert user.design.beams[0].name == "down" and link.indicator.text() == "Link: off"
    assert receiver.beams == [panel_codes("ahead")]


def test_a_books_beams_set_the_chips_until_the_array_changes(start, receiver, tmp_path):
    user = start(fit_chips(panel()))
    save_codebook(book := book_of(user.design, 4), tmp_path / "book.json")
    user.window.files.open_path(tmp_path / "book.json")
    user.settle()
    link, board = connect(user), Board([(at // 16, at // 4 % 4, at % 4) for at in range(30)])
    user.window.findChild(BookSequence).select(1)
    for beam in book.beams[1:]:
        await_beam(user, beam.name)
        for select, word in receiver.beams[-1]["write"]:
            board.send(select, word)
        assert miss_deg(board.weights(), XY_WL, *beam.aim.steer_deg) < 0.4
        user.command("Next Beam")
    await_beam(user, "beam 0")
    count = len(receiver.beams)
    user.document.edit("Shrink", with_array(user.design, user.design.array.replace(rows=4)))
    wait_until(lambda: not link.beam_sender)
    assert "other devices" in user.error and len(receiver.beams) == count
