import numpy as np
import pytest
from scipy.special import j0

from tests.curved import all_round, curved
from tests.designs import design_of, grid
from workbench import coverage, grid_directions, lattice_directions
from workbench.model.errors import InputError
from workbench.pattern.codebook.chart import Chart
from workbench.pattern.codebook.measuring import measured_book
from workbench.synthesis.codebook.directions import stepped_directions

TURN = np.arange(24) * np.pi / 12
ABOUT_Z = {"kind": "rings", "rings": [{"count": 24, "radius": 1}]}
ABOUT_Y = {"kind": "points", "positions": np.column_stack([np.sin(TURN), 0 * TURN, np.cos(TURN)]).tolist()}


def ring(array):
    return curved(
        array, {"kind": "isotropic"}, steer_deg=[90, 0], cut="horizon" if array is ABOUT_Z else "azimuth", sll_db=-7
    )


def steered_book(design, aims):
    return measured_book(
        design,
        aims,
        [design.replace(beams=[design.beams[0].replace(steer_deg=aim.steer_deg)]).settings for aim in aims],
    )


def loss_db(off_deg):
    return -20 * np.log10(j0(4 * np.pi * np.sin(np.radians(off_deg) / 2)))


@pytest.mark.parametrize("array", [ABOUT_Z, ABOUT_Y])
def test_a_ring_covers_the_whole_turn_down_to_its_crossover(array):
    design = ring(array)
    aims = stepped_directions((0, 360, 30), (0, 0, 1), Chart.of(design))
    book = steered_book(design, aims)
    found = coverage(book)
    assert len(book) == 12 and not any(beam.is_flagged for beam in book)
    assert book.figure("pointing_error_deg").max() < 1
    assert np.ptp(found.azimuth_deg) >= 360 and found.least_at_deg[0] % 30 == pytest.approx(15, abs=0.1)
    assert found.deepest_crossover_db == pytest.approx(loss_db(15), abs=0.1)


def test_a_sector_behind_is_not_joined_through_the_front():
    found = coverage(steered_book(ring(ABOUT_Y), grid_directions([160, 180, -160])))
    assert found.deepest_crossover_db == pytest.approx(loss_db(10), abs=0.05)


def test_a_crossover_spaces_the_beams_in_angle():
    design = ring(ABOUT_Z)
    count = len(lattice_directions(design.replace(excitation=design.settings), (0, 360)))
    assert loss_db(180 / count) <= 3 < loss_db(180 / (count - 2))


def test_an_aim_behind_needs_the_whole_sky():
    design = design_of(grid(4), all_round())
    with pytest.raises(InputError, match="behind the array"):
        measured_book(design, grid_directions([120]), [design.settings])
