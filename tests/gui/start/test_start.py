"""New and the gallery."""

import numpy as np
import pytest
from scipy.ndimage import maximum_filter

from tests.gui.samples import PENCIL, rings
from workbench.exchange.store.examples import example_names, gallery, load_example
from workbench.gui.start import first_run, point_to_new
from workbench.gui.start.gallery import Gallery
from workbench.gui.state.searches import Recipe
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.optimizers.registry import make_optimizer


def test_the_gallery_lists_every_example_once():
    assert sorted(example.name for section in gallery() for example in section.examples) == example_names()


def test_the_gallery_pictures_marks_and_opens_the_examples(user):
    user.command("Examples")
    cards = user.dialog(Gallery).cards
    assert all(card.title.text() and not card.picture.pixmap().isNull() for card in cards.values())
    jobs, *_, papers = ([cards[example.name].mark.text() for example in each.examples] for each in gallery())
    assert not any(jobs) and all("only" in mark for mark in papers)
    user.click(cards["dual-real-parts"])
    assert user.design == load_example("dual-real-parts") and not user.dialog()


def test_the_gallery_can_be_left_while_it_draws(user):
    user.window.commands.actions["Examples"].trigger()
    user.dialog(Gallery).reject()
    user.settle()
    assert not user.error and not user.dialog()


def test_new_asks_for_the_job_and_starts_to_solve_it(user):
    user.command("New")
    page = user.dialog()
    user.click(page.jobs.button(1))
    assert page.fields["rings"].isVisible() and not page.fields["columns"].isVisible()
    user.enter(page.fields["frequency_ghz"], 2.4)
    user.click(page.jobs.button(0))
    for wrong in "many", 1:
        user.enter(page.fields["columns"], wrong)
        assert page.form.error.isVisible() and not page.ok.isEnabled()
    user.enter(page.fields["columns"], 8)
    user.enter(page.fields["rows"], 8)
    user.click(page.ok)
    user.await_runs()
    assert user.workspace.measurement.evaluation.meets_spec
    assert user.design.frequency_hz == 2.4e9 and user.design.found_by.optimizer == "auto"
    # The codes alone must point the beam: a plain sum over the elements, along u.
    design, u = user.design, np.linspace(-1, 1, 401)
    phase = np.radians(design.feed.phase.codes(design.settings.phase_deg[0]) * 360 / 64)
    weights = 10 ** (-design.feed.amplitude.codes(design.settings.amplitude[0]) / 40) * np.exp(1j * phase)
    field = np.exp(2j * np.pi * np.outer(u, design.layout.xy_wl[:, 0])) @ weights
    assert u[np.abs(field).argmax()] == pytest.approx(0.5, abs=0.06)
    assert "real build" in user.notice
    user.window.banner.offer_button.click()
    assert user.design.tolerances.yield_percent == 95 and user.workspace.searches.running
    user.stop_runs()


def test_a_first_search_that_misses_is_followed_by_one_longer_search(user, monkeypatch):
    for name, count in ("_RECIPE", 1), ("_LONGER_RECIPE", 60):
        monkeypatch.setattr(first_run, name, Recipe(make_optimizer("de"), Budget(generations=count), workers=1))
    user.window.findChild(first_run.FirstRun).solve(rings(beams=[PENCIL | {"sll_db": -70}]))
    user.await_runs()
    assert [search.result.generations for search in user.workspace.searches.all] == [1, 60]
    assert "not met yet" in user.notice


def test_the_optimizer_panel_sets_the_objective_and_the_yield(user):
    panel = user.fill("Optimizer", objective="eirp", has_tolerances=True, phase_deg=5, yield_percent=101)
    assert panel.form.error.isVisible() and user.design.objective == "eirp"
    assert (user.design.tolerances.phase_deg, user.design.tolerances.yield_percent) == (5, 95)
    user.fill("Optimizer", has_tolerances=False)
    assert user.design.tolerances is None and not panel.fields["phase_deg"].isVisible()


def test_only_the_first_start_points_to_new(start):
    point_to_new((user := start()).window)
    assert "start with New" in user.notice
    user.click(user.window.banner.offer_button)
    assert user.dialog().windowTitle() == "New Design"
    user.window.close()
    point_to_new((user := start()).window)
    assert not user.notice


def test_new_offers_chips_and_a_scan_range_and_says_what_it_changes(user):
    user.command("New")
    page = user.dialog()
    user.enter(page.fields["beamformer"], "ADAR1000")
    assert not page.fields["attenuator"].isVisible() and not page.changed_defaults.isVisible()
    user.enter(page.fields["scan_az_deg"], 60)
    assert page.fields["pitch_wl"].value() == 0.48 and "0.48 λ in place of 0.5 λ" in page.changed_defaults.text()


def test_a_panel_with_low_sidelobes_goes_from_new_to_its_codes(user, tmp_path):
    user.command("New")
    user.enter(user.dialog().fields["sll_db"], -35)
    user.click(user.dialog().ok)
    user.await_runs()
    assert user.design.found_by.generations and user.design.found_by.seconds_allowed is None
    assert "✓ Spec met" in user.begin_export("elements").verdict.text()
    user.export("elements", tmp_path / "codes.csv")
    table = np.genfromtxt(tmp_path / "codes.csv", delimiter=",", names=True)
    weights = 10 ** (-table["attenuator_code"] / 40) * np.exp(2j * np.pi * table["phase_code"] / 64)
    axis = np.linspace(-1, 1, 401)
    steps = np.exp(2j * np.pi * np.outer(axis, table["x_wl"][:16]))
    u, v = np.meshgrid(axis, axis)
    power = np.abs(steps @ weights.reshape(16, 16) @ steps.T) ** 2 * np.maximum(1 - u**2 - v**2, 0)
    tops = np.sort(power[power == maximum_filter(power, 3)])
    assert (u.flat[power.argmax()], v.flat[power.argmax()]) == pytest.approx((0.5, 0), abs=0.02)
    assert 10 * np.log10(tops[-2] / tops[-1]) < -34.95
