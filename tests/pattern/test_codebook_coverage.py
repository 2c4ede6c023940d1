from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.codebooks import KeepStart, scanner, steered_book
from tests.designs import PER_ELEMENT, grid
from tests.reference import closed_form_directivity_dbi
from workbench import load_codebook, make_codebook, save_codebook
from workbench.model.codebook import Aim
from workbench.model.sky.direction import azimuth_elevation_vector
from workbench.pattern.codebook.coverage import coverage
from workbench.pattern.codebook.measuring import book_figure, evaluate_codebook, measured_book
from workbench.pattern.measure.evaluation import evaluate
from workbench.synthesis.codebook.directions import grid_directions, lattice_directions, stepped_directions

EXACT_FEED = {"phase": PER_ELEMENT, "steering": "phase_shifters"}


def test_the_map_is_the_best_directivity_of_a_plain_sum():
    design = scanner().replace(element={"kind": "cosine", "exponent": 1})
    book = steered_book(design, grid_directions([-25, 5], [-5, 12]))
    found, xy, rng = coverage(book), design.layout.xy_wl, np.random.default_rng(0)
    for row, column in rng.integers(found.gain_dbi.shape, size=(20, 2)):
        uv = azimuth_elevation_vector(found.azimuth_deg[column], found.elevation_deg[row])[:2]
        gains = [closed_form_directivity_dbi(xy, book.design_of(at).weights[0], uv, 1) for at in range(4)]
        assert found.gain_dbi[row, column] == pytest.approx(max(gains), abs=0.01)
        assert gains[found.best_beam[row, column]] == pytest.approx(max(gains), abs=0.01)
    own = [closed_form_directivity_dbi(xy, book.whole.weights[at], book.aims_uv[at], 1) for at in range(4)]
    assert book_figure(book, "scan_loss_db") == pytest.approx(max(own) - np.array(own), abs=0.01)


def test_butler_beams_cross_at_their_textbook_level():
    aims = grid_directions(np.degrees(np.arcsin([-0.125, 0.125, 0.375])))
    found = coverage(steered_book(scanner(grid(8), EXACT_FEED, planes_deg=[0]), aims))
    crossover_db = 20 * np.log10(8 * np.sin(np.pi / 16))
    assert found.deepest_crossover_db == pytest.approx(crossover_db, abs=0.02)
    assert found.least_gain_dbi == pytest.approx(10 * np.log10(8) - crossover_db, abs=0.02)


@pytest.mark.parametrize("kind", ["lattice", "steps", "row"])
def test_the_least_gain_is_that_of_the_whole_sector_that_was_asked_for(kind, tmp_path):
    design, top_deg = scanner(feed=EXACT_FEED), 0 if kind == "row" else 14
    aims = stepped_directions((-20, 25, 16), (0, top_deg, 9))
    if kind == "lattice":
        aims = lattice_directions(design.replace(excitation=design.settings), (-20, 25), (0, top_deg))
    with ThreadPoolExecutor(1) as pool:
        book = make_codebook(design, aims, KeepStart(), generations=1, executor=pool, resume=False)
    save_codebook(book, tmp_path / "book.json")
    found, xy = coverage(load_codebook(tmp_path / "book.json")), design.layout.xy_wl
    places = [
        azimuth_elevation_vector(az, el)[:2] for az in np.linspace(-20, 25, 16) for el in np.linspace(0, top_deg, 5)
    ]
    least_dbi = min(max(closed_form_directivity_dbi(xy, each, uv) for each in book.whole.weights) for uv in places)
    assert least_dbi - 0.5 < found.least_gain_dbi < least_dbi + 0.01
    assert found.text.startswith("Over az -20° to 25°, el 0°")


def test_pointing_error_is_the_angle_to_the_real_peak():
    design = scanner(feed=EXACT_FEED)
    pointed = steered_book(design, [Aim.at("a", 0, 23)]).beams[0].excitation
    beam = measured_book(design, [Aim.at("a", 0, 20)], [pointed]).beams[0]
    assert beam.record.figures["pointing_error_deg"] == pytest.approx(3, abs=0.01)


def test_a_beam_aimed_into_a_fixed_mask_is_flagged_wherever_it_is_seen():
    design = scanner(masks=[{"off_axis_deg": [0, 4], "around_deg": [40, 0], "at_most_db": -8}])
    book = steered_book(design, [Aim.at("clear", 0, 0), Aim.at("jammed", 40, 0)])
    assert [beam.name for beam in book.flagged] == ["jammed"] and not book.meets_spec
    assert book.beams[1].record.figures["mask_1_db"] == pytest.approx(8, abs=0.02)
    assert not evaluate(book.design_of("jammed")).meets_spec
    assert any("jammed: mask_1_db" in fault for fault in evaluate_codebook(book).faults)


def test_a_book_whose_beams_each_reach_the_yield_can_miss_it_as_a_whole():
    tolerances = {"amplitude_db": 1.0, "phase_deg": 12.0, "yield_percent": 1.0}
    design = scanner(grid(10), EXACT_FEED, planes_deg=[0], sll_db=-11).replace(tolerances=tolerances)
    book = steered_book(design, grid_directions([-20, 0, 30]))
    assert 0 < book.yield_percent <= book.figure("yield_percent").min() + 1e-3 < 100
    demanding = design.replace(tolerances=tolerances | {"yield_percent": book.yield_percent + 1})
    assert not type(book)(demanding, book.beams, None, book.yield_percent).meets_spec
