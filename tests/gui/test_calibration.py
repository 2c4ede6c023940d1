import pytest

import workbench
from tests.gui.user import wait_until
from tests.pattern.calibration.rig import Rig, panel
from tests.pattern.calibration.test_bench_work import meter_behind, simulated_instrument, write_readings
from tests.receiver import Receiver, needs_receiver
from workbench.gui.calibration.page import CalibrationPage
from workbench.gui.link.live_link import LiveLink
from workbench.gui.state.searches import FIRST_RECIPE, Recipe
from workbench.synthesis.lanes.budget import Budget


@pytest.fixture
def user(start, monkeypatch):
    monkeypatch.setattr("workbench.gui.calibration.session._PRACTICE_SECONDS", 0)
    beams = [
        {"name": name, "shape": "pencil", "steer_deg": [25, phi], "sll_db": -15} for name, phi in (("a", 0), ("b", 90))
    ]
    user = start(panel(beams=beams))
    user.workspace.searches.set_recipe(Recipe(workbench.make_optimizer("auto"), Budget.parse({"generations": 10})))
    user.command("Calibrate")
    return user


def peak(page, key):
    shown = page.plots.comparison
    return shown.angle_deg[shown.levels_db[key].argmax()], shown.levels_db[key].max()


def test_the_practice_bench_from_a_scrambled_beam_to_switching_beams(user):
    page = user.dialog(CalibrationPage)
    assert "simulated" in page.plots.caption.text() and peak(page, "before")[1] < -4
    user.click(page.read)
    assert "sign is still unknown" in page.doubts.text() and page.form.entered("theta") == 20
    assert peak(page, "after")[0] == pytest.approx(-25, abs=2)  # This bench's shifters lag.
    user.click(page.read)
    assert "lag" in page.summary.text() and user.design.calibration is None
    user.click(page.use)
    user.await_runs()
    assert user.design.found_by and "simulated" in " ".join(user.design.code_warnings)
    assert "Spec met, with a doubt" in page.step.text()
    for name in "ab":
        assert page.plots.comparison.beam.name == name and peak(page, "after")[0] == pytest.approx(25, abs=3)
        user.click(page.plots.next_beam)
    user.command("Undo")
    user.command("Undo")
    assert user.design.calibration is None


def test_solving_again_does_not_depend_on_the_machines_speed(user):
    page = user.dialog(CalibrationPage)
    user.workspace.searches.set_recipe(FIRST_RECIPE)
    user.click(page.read)
    page.use.click()
    (search,) = user.workspace.searches.all
    user.workspace.searches.stop()
    user.await_runs()
    assert search.recipe.budget.generations and search.recipe.budget.seconds is None


def test_a_plan_is_saved_and_refused_readings_leave_the_design_alone(user, tmp_path):
    page = user.dialog(CalibrationPage)
    user.enter(page.form.fields["bench"], "table")
    user.click(page.save_plan)
    user.choose_file(tmp_path / "plan.json", "Plan")
    plan = workbench.load_plan("plan.json")
    rig = Rig(plan.target)
    for noise_db, is_fitted in (10, False), (-30, True):
        rig.noise_db = noise_db
        write_readings(plan, rig, (0, 0), (20, 0))
        user.click(page.open_readings)
        user.choose_file(tmp_path / "readings.csv")
        assert page.use.isEnabled() == is_fitted != ("do not fit the plan" in page.step.text())
    page.reject()
    user.window.files.open_path(tmp_path / "plan.json")
    user.settle()
    assert page.isVisible() and page.session.plan.names == plan.names and page.session.fit is None


@needs_receiver
def test_live_readings_borrow_the_link_and_give_it_back(user, tmp_path):
    page, link, rig = user.dialog(CalibrationPage), user.window.findChild(LiveLink), Rig(user.design)
    user.enter(page.form.fields["bench"], "live")
    user.click(page.read)
    assert "link is off" in page.form.error.text()
    with Receiver(tmp_path) as receiver, simulated_instrument(meter_behind(receiver, rig)) as address:
        link.turn_on(receiver.port, 115_200)
        wait_until(lambda: receiver.beams)
        user.enter(page.form.fields["address"], address)
        user.enter(page.form.fields["settle_s"], 0)
        user.click(page.read)
        wait_until(lambda: len(receiver.beams) == len(page.session.plan) + 2)
        assert receiver.beams[-1] == receiver.beams[0]
        link.turn_off()
    assert rig.rms_deg(page.session.fit.design) < 1.5 and peak(page, "after")[1] > -1
    assert not any(b"127.0.0.1" in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())


def test_a_ring_is_shown_all_round(start):
    array = {"kind": "rings", "rings": [{"count": 16, "radius": 1.3}]}
    beam = {"name": "west", "shape": "pencil", "steer_deg": [90, 150], "sll_db": -5, "cut": "horizon"}
    user = start(panel(array=array, sky="whole", beams=[beam]))
    user.command("Calibrate")
    assert peak(user.dialog(CalibrationPage), "intended") == pytest.approx((150, 0), abs=0.5)
