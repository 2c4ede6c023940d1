"""With Follow on, the window solves again as the specification is dragged."""

from functools import partial

import numpy as np
import pytest
from PySide6.QtTest import QTest

from tests.gui.samples import grid
from tests.gui.user import LEFT, PLAIN, turn_events, wait_until
from workbench.gui.follow.following import Following
from workbench.gui.follow.leading import led
from workbench.gui.plots.cuts.cut_scene import cut_scene
from workbench.gui.state.view import View
from workbench.model.edits.hand_edits import with_settings
from workbench.model.edits.revision import with_beam
from workbench.pattern.measure.evaluation import evaluate
from workbench.synthesis.following import Follower

FEED = {
    "amplitude": {"per": "element", "shared": True, "bits": 6, "step_db": 0.5},
    "phase": {"per": "element", "shared": False, "bits": 6},
    "steering": "phase_shifters",
}
BEAM = {"name": "pencil", "shape": "pencil", "planes_deg": [0], "sll_db": -13, "steer_deg": [10, 0]}


@pytest.fixture
def user(start, monkeypatch):
    # Where a step starts from depends on the clock, so its budget is ample from any start. It ends once it has settled.
    monkeypatch.setattr("workbench.gui.follow.following.Follower", partial(Follower, generations=200))
    user = start(grid(16, 1, feed=FEED, beams=[BEAM], objective="eirp"))
    user.command("Follow")
    return user


def await_following(user):
    wait_until(lambda: not user.window.findChild(Following).is_busy)
    user.settle()


def level_db(design, theta_deg):
    def field(theta_deg):
        return np.abs(
            np.exp(2j * np.pi * np.outer(np.sin(np.radians(theta_deg)), design.layout.xy_wl[:, 0])) @ design.weights[0]
        )

    return 20 * np.log10(field(theta_deg) / field(np.linspace(-90, 90, 3601)).max())


def test_a_drag_is_solved_for_is_one_undo_step_and_reaches_hardware_once(user):
    before, heard, plot = user.design, [], user.panel("Cut")
    user.workspace.beam_chosen.connect(lambda design, _: heard.append(design))
    measurement, shown = user.workspace.measurement, []
    for signal in user.workspace.changed, measurement.changed:
        signal.connect(lambda: measurement.evaluation and shown.append((user.workspace.shown, measurement.evaluation)))
    QTest.mousePress(plot.canvas.viewport(), LEFT, PLAIN, user.pixel(plot, -60, -13))
    for goal_db in -18, -22, -26:
        QTest.mouseMove(plot.canvas.viewport(), user.pixel(plot, -60, goal_db))
        turn_events()
        wait_until(lambda: measurement.evaluation and measurement.evaluation.meets_spec)
    assert heard == [] and user.design.beams[0].sll_db == pytest.approx(-26, abs=0.3)
    QTest.mouseRelease(plot.canvas.viewport(), LEFT, PLAIN, user.pixel(plot, -60, -26))
    await_following(user)
    assert heard == [solved := user.design] and level_db(solved, np.linspace(-90, -5, 500)).max() < -25.7
    for design, figures in shown[:: len(shown) // 8 + 1]:
        assert figures.beams["pencil"].sll_db == pytest.approx(evaluate(design).beams["pencil"].sll_db, abs=1e-6)
    assert user.document.undo_stack.count() == 1
    user.command("Undo")
    assert user.design is before
    user.command("Redo")
    assert user.design is solved is heard[-1] and not user.window.findChild(Following).is_busy


@pytest.mark.parametrize("in_child", [False, True])
def test_a_quiet_sector_is_followed_through_moves_that_come_faster_than_results(user, in_child):
    gesture, process = object(), user.window.findChild(Following).process
    if in_child:
        wait_until(lambda: process.is_ready)
    else:
        process.close()
    for first_deg in range(-50, -29):
        mask = {"plane_deg": 0, "theta_deg": [first_deg, first_deg + 6], "at_most_db": -35}
        user.document.change("Drag mask", lambda design, mask=mask: with_beam(design, 0, masks=[mask]), gesture)
        turn_events()
    await_following(user)
    assert level_db(user.design, np.linspace(-30, -24, 61)).max() < -34.98 and user.document.undo_stack.count() == 1
    assert process.is_ready == in_child
    user.command("Follow")
    assert not process._child.is_alive()


@pytest.mark.parametrize("interruption", ["Undo", "Follow", "Export", "by hand"])
def test_a_late_result_never_replaces_what_the_user_did_meanwhile(user, interruption):
    user.document.change("Change beam", lambda design: with_beam(design, 0, sll_db=-25))
    if interruption == "by hand":
        user.document.change("Edit", lambda design: with_settings(design, 0, "amplitude", 3, 0.5))
    else:
        user.window.commands.actions[interruption].trigger()
    kept = user.design
    await_following(user)
    assert user.design is kept is user.document.confirmed


def with_sector(first_deg, at_most_db=-35, **changes):
    mask = {"plane_deg": 0, "theta_deg": [first_deg, first_deg + 6], "at_most_db": at_most_db}
    return with_beam(grid(16, 1, feed=FEED, beams=[BEAM]), 0, masks=[mask], **changes)


def test_a_moving_hand_is_led_in_place_but_not_in_level():
    ahead = led(with_sector(-50), with_sector(-48, -40, steer_deg=(14, 0))).beams[0]
    assert (ahead.masks[0].theta_deg, ahead.masks[0].at_most_db, ahead.steer_deg) == ((-45, -39), -40, (20, 0))
    for before, now in (with_sector(-50), with_sector(-50, -40)), (with_sector(-70), with_sector(-30)):
        assert led(before, now) is now


def test_a_cut_keeps_its_sky_only_while_the_pattern_stays():
    design = with_sector(-50)
    design = design.replace(excitation=design.settings)
    last = cut_scene(design, View(), (), None)
    edits = [
        with_beam(design, 0, masks=with_sector(-40).beams[0].masks),
        with_beam(design, 0, steer_deg=(20, 0)),
        design.replace(failed_elements=[3]),
        with_settings(design, 0, "amplitude", 3, 0.5),
    ]
    for edited in edits:
        kept, fresh = (cut_scene(edited, View(), (), None, last=each).cut for each in (last, None))
        assert (kept.sky is last.cut.sky) == (edited is edits[0]) and np.array_equal(kept.level_db, fresh.level_db)
        assert np.array_equal(kept.limits[0].level_db, fresh.limits[0].level_db)


def test_the_sky_map_is_fine_again_after_a_drag(user):
    plot = user.panel("Sky map")
    QTest.mousePress(plot.canvas.viewport(), LEFT)
    user.document.change("Steer", lambda design: with_beam(design, 0, steer_deg=(20, 0)))
    wait_until(lambda: plot.scene and plot.scene.sky.aim == user.design.beams[0].steer_uv)
    assert len(plot.scene.sky.axis) == 257
    QTest.mouseRelease(plot.canvas.viewport(), LEFT)
    await_following(user)
    assert len(plot.scene.sky.axis) == 513 and plot.scene.design is user.design
