import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal.windows import chebwin

from tests.codebooks import CODED_FEED, KeepStart, scanner
from tests.designs import PER_ELEMENT, design_of, grid, measured_states, pencil, random_design, randomly_excited, rings
from tests.reference import plain_cut_figures, plain_power
from workbench.codebooks import make_codebook
from workbench.exchange.store.journal import FileJournal
from workbench.model.codebook import Aim
from workbench.model.errors import InputError
from workbench.model.hardware.band_responses import BandResponses
from workbench.model.sky.direction import azimuth_elevation_vector
from workbench.synthesis.codebook import plan as plan_module
from workbench.synthesis.codebook.book_run import CodebookRun
from workbench.synthesis.codebook.directions import grid_directions, lattice_directions
from workbench.synthesis.codebook.ordering import neighbours, spread
from workbench.synthesis.codebook.plan import BookPlan, Pace
from workbench.synthesis.codebook.resteering import resteered
from workbench.synthesis.codebook.shared_settings import SharedSettings

AIMS = grid_directions([-30, -20, -10, 0, 10, 20, 30])


@pytest.fixture(autouse=True)
def journal_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_JOURNAL_DIR", str(tmp_path / "journal"))
    return tmp_path / "journal"


@pytest.fixture
def threads():
    with ThreadPoolExecutor(2) as pool:
        yield pool


def making_of(design, aims=AIMS):
    plan = BookPlan.parse({"design": design, "aims": aims, "method": KeepStart(), "budget": {"generations": 1}})
    book_run = CodebookRun(plan, FileJournal())
    book_run.recall()
    return book_run


@pytest.mark.parametrize(
    ("array", "azimuth", "elevation", "crossover_db"),
    [
        (grid(12, 12), (-35, 35), (-20, 20), 3),
        (grid(16, 6), (0, 60), (10, 45), 1.5),
        (grid(10, 10), (-40, 40), (-2, 2), 3),
        (grid(16), (-50, 50), (0, 0), 2),
        (rings(4), (-90, 90), (-90, 90), 4),
    ],
)
def test_a_lattice_holds_its_crossover_without_many_spare_beams(array, azimuth, elevation, crossover_db):
    design = scanner(array, {}, steer_deg=[20, 40])
    aims = lattice_directions(design.replace(excitation=design.settings), azimuth, elevation, crossover_db)
    xy, rng = design.layout.xy_wl, np.random.default_rng(1)
    corners = [(az, el) for az in azimuth for el in elevation]
    points = [*zip(rng.uniform(*azimuth, 600), rng.uniform(*elevation, 600), strict=True), *corners]
    offsets = np.array([azimuth_elevation_vector(*each)[:2] for each in points])[:, None] - [aim.uv for aim in aims]
    best = plain_power(xy, np.ones(len(xy)), *offsets.T).max(axis=0) / len(xy) ** 2
    assert 0.75 * crossover_db < -10 * np.log10(best.min()) < crossover_db + 0.05
    for az, el in (aim.azimuth_elevation_deg for aim in aims):
        assert azimuth[0] - 0.01 <= az <= azimuth[1] + 0.01 and elevation[0] - 0.01 <= el <= elevation[1] + 0.01


def test_too_many_directions_are_refused_with_their_number():
    with pytest.raises(InputError, match="4,225 beams"):
        grid_directions(range(65), range(65))
    design = scanner(grid(60, 60), {})
    with pytest.raises(InputError, match="at most 4,096"):
        lattice_directions(design.replace(excitation=design.settings), (-60, 60), (-60, 60), 0.5)


def test_each_beam_starts_from_an_adjacent_one_that_comes_earlier():
    uv = np.mgrid[-5:6, -5:6].reshape(2, -1).T / 10
    first = spread(uv, 5)
    assert {tuple(each) for each in np.abs(uv[first])} == {(0, 0), (0.5, 0.5)}
    order, neighbour = neighbours(uv, first)
    for beam in order[5:]:
        assert order.index(neighbour[beam]) < order.index(beam)
        assert np.hypot(*(uv[beam] - uv[neighbour[beam]])) == pytest.approx(0.1)


def test_a_start_is_the_neighbours_real_weights_turned():
    rng, states = np.random.default_rng(2), np.arange(64)
    attenuator = {"bits": 6, "step_db": 0.5, "measured": np.column_stack([-0.5 * states, 1.5 * states]).tolist()}
    shifter = {"bits": 6, "measured": np.column_stack([np.cos(states / 10) - 1, 5.625 * states]).tolist()}
    feed = CODED_FEED | {"amplitude": PER_ELEMENT | attenuator, "phase": PER_ELEMENT | shifter}
    design = scanner(feed=feed).replace(calibration=rng.normal(0, [1, 20], (30, 2)).tolist())
    neighbour = design.replace(excitation=randomly_excited(design, 3).settings)
    turned = design.replace(beams=[design.beams[0].replace(steer_deg=(30, 0))])
    weights = turned.replace(excitation=resteered(neighbour, turned)).weights[0]
    wanted = neighbour.weights[0] * np.exp(-1j * np.pi * design.layout.xy_wl[:, 0])
    error = 1 - abs(np.vdot(wanted, weights)) ** 2 / (np.vdot(wanted, wanted) * np.vdot(weights, weights)).real
    assert 10 * np.log10(error) < -24  # Nominal states alone leave about -15 dB.


@pytest.mark.parametrize("seed", range(25))
def test_the_searched_design_radiates_what_the_books_beam_will(seed):
    design = random_design(seed)
    template = design.replace(beams=design.beams[:1])
    common = SharedSettings(template, randomly_excited(template, seed).settings.of_beam(0))
    searched = common.searched(template.beams[0])
    assert not any(control.shared for control in searched.feed.controls().values())
    searched = randomly_excited(searched, seed + 1)
    whole = template.replace(excitation=common.with_shared(searched.settings))
    assert whole.weights == pytest.approx(searched.weights, abs=1e-9)
    assert whole.layout.xy_wl == pytest.approx(searched.layout.xy_wl)
    resteered(searched, searched.replace(excitation=None))


@pytest.mark.parametrize("steering", ["ideal", "phase_shifters"])
@pytest.mark.parametrize("band_hz", [(8e9, 12e9), (11e9, 13e9)])
def test_shared_stages_are_held_at_every_frequency_of_a_band(band_hz, steering):
    frequencies_hz, states = np.linspace(7e9, 14e9, 8), measured_states(4, 1.0)
    tilts = np.exp(np.outer(frequencies_hz / 1e10 - 1, (0.05 + 0.1j) * np.arange(16)))
    attenuator = {"bits": 4, "step_db": 1.0, "measured": states}
    attenuator["measured_band"] = BandResponses.of(frequencies_hz, tilts, 1e10)
    shared = {"per": "element", "shared": True}
    feed = {"amplitude": shared | attenuator, "switch": shared, "delay": shared | {"bits": 8, "step_ps": 5.0}}
    feed |= {"phase": PER_ELEMENT, "steering": steering}
    fields = {"frequency_hz": 1e10, "band_hz": band_hz, "failed_elements": [4]}
    template = design_of(grid(20, 2), pencil(steer_deg=(40, 0)), feed=feed, **fields)
    settings = randomly_excited(template, 1).settings.with_settings({"delay": template.settings.delay_ps})
    common, beam = SharedSettings(template, settings), template.beams[0].replace(steer_deg=(33, 10))
    searched = randomly_excited(common.searched(beam), 2)
    whole = template.replace(beams=[beam], excitation=common.with_shared(searched.settings))
    assert set(searched.failed_elements) == {4, *(np.flatnonzero(~settings.on[0]) + 1)}
    for ratio in np.linspace(*template.band_ratios, 10):
        assert searched.weights_at(ratio) == pytest.approx(whole.weights_at(ratio), abs=1e-4)


@pytest.mark.thorough
def test_auto_holds_the_limits_with_one_taper_for_all_beams(threads):
    feed = CODED_FEED | {"amplitude": CODED_FEED["amplitude"] | {"shared": True}}
    design = scanner(grid(12), feed, planes_deg=[0], sll_db=-20, hpbw_deg=13)
    book = make_codebook(design, AIMS[:6], generations=1, executor=threads)
    assert book.meets_spec and np.ptp(book.whole.settings.amplitude, axis=0).max() == 0
    for at in range(len(book)):
        solved = book.design_of(at)
        figures = plain_cut_figures(solved.layout.xy_wl, solved.weights[0], solved.beams[0], 0, step_deg=0.05)
        assert figures["sll_db"] == pytest.approx(book.figure("sll_db")[at], abs=0.02)
        assert figures["sll_db"] < -20


def test_auto_holds_each_beam_on_measured_parts_and_keeps_the_gain(threads):
    states, rng = np.arange(64), np.random.default_rng(4)
    attenuator = {"bits": 6, "step_db": 0.5, "measured": np.column_stack([-0.48 * states, 0.5 * states]).tolist()}
    design = scanner(grid(8, 8), CODED_FEED | {"amplitude": PER_ELEMENT | attenuator}, sll_db=-18)
    design = design.replace(objective="eirp", calibration=rng.normal(0, [0.3, 15], (64, 2)).tolist())
    book = make_codebook(design, grid_directions(range(0, 36, 6), [10]), generations=1, executor=threads)
    assert book.meets_spec
    with warnings.catch_warnings(action="ignore"):
        chebyshev_db = 40 * np.log10(chebwin(8, 18).mean())  # of a separable taper with the same sidelobes
    for weights, uv in zip(book.whole.weights, book.aims_uv, strict=True):
        assert 10 * np.log10(plain_power(design.layout.xy_wl, weights, *uv) / 64**2) > chebyshev_db


def test_a_cancelled_book_resumes_to_the_same_beams(threads, journal_folder, monkeypatch):
    monkeypatch.setattr("workbench.synthesis.experiments.dispatch._MOST_QUEUED", 0)  # or all might end within a tick
    design = scanner(grid(8), planes_deg=[0])
    whole = (uninterrupted := making_of(design)).complete(threads, workers=2)
    uninterrupted.close_journal()
    assert not list(journal_folder.iterdir())
    cut_short = making_of(design)
    assert cut_short.complete(threads, workers=1, on_tick=lambda: cut_short.done >= 4 and cut_short.stop()) is None
    next(journal_folder.iterdir()).write_text('{"excitation": 3}')
    resumed = making_of(design)
    assert resumed.recalled == cut_short.done - 1 and making_of(design.replace(name="Another")).recalled == 0
    assert resumed.complete(threads, workers=1).beams == whole.beams


def test_a_dask_cluster_makes_the_same_book(threads):
    from distributed import LocalCluster

    design, place = scanner(grid(8), planes_deg=[0]), {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    book_run = making_of(design, AIMS[:2])
    with LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, protocol="tcp", scheduler_port=0, **place
    ) as cluster:
        on_cluster = book_run.complete(scheduler=cluster.scheduler_address)
    assert (
        on_cluster.beams
        == make_codebook(design, AIMS[:2], KeepStart(), generations=1, executor=threads, resume=False).beams
    )


def test_a_whole_books_seconds_are_shared_among_its_beams(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(plan_module, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    pace = Pace(BookPlan.parse({"design": scanner(), "aims": AIMS, "method": KeepStart()}), 2, 60)
    for left in range(120, 0, -1):
        budget, most = pace.budgets(1, left)
        pace.note(budget, budget.seconds + 0.3, True)
        clock[0] += (budget.seconds + 0.3) / 2
        assert left == 1 or 0.3 < budget.seconds < 1 < most.seconds
    assert 59 < clock[0] <= 60.1


def test_the_quick_default_leaves_a_slow_machine_time_to_meet_a_beam():
    plan = {"design": scanner(), "aims": AIMS, "method": KeepStart()}
    usual, most = Pace(BookPlan.parse(plan), 2, None).budgets(1, 10)
    assert most.seconds > 10 * usual.seconds
    _, most = Pace(BookPlan.parse(plan | {"budget": {"beam_seconds": 0.2}}), 2, None).budgets(1, 10)
    assert most.seconds == pytest.approx(0.8)


def test_a_design_can_keep_its_own_shared_settings(threads):
    feed = CODED_FEED | {"amplitude": CODED_FEED["amplitude"] | {"shared": True}}
    design = randomly_excited(scanner(grid(8), feed, planes_deg=[0]), 5)
    book = make_codebook(design, {"left": (-20, 0)}, KeepStart(), generations=1, keep_shared=True, executor=threads)
    assert (book.beams[0].excitation.amplitude == design.settings.amplitude).all()


def test_what_cannot_scan_is_refused():
    feed = CODED_FEED | {"amplitude": None, "phase": {"per": "element", "shared": True}}
    with pytest.raises(InputError, match=r"feed.phase: .* every beam would be the same"):
        make_codebook(scanner(feed=feed), AIMS)
    with pytest.raises(InputError, match="two beams are called 'a'"):
        make_codebook(scanner(), [Aim.at("a", 0, 0), Aim.at("a", 1, 0)])
