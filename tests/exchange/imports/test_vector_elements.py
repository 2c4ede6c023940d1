"""An imported element pattern keeps its phase and polarization, and turns with its element."""

import numpy as np
import pytest

from tests.coupled import FEED, HERTZ, true_fields, write_patterns
from tests.designs import design_of, grid, pencil, randomly_excited
from workbench import InputError, evaluate, import_file, load, save
from workbench.model.packed import pack_smooth
from workbench.model.sky.direction import unit_vector
from workbench.pattern.field.antenna import Antenna

MOMENT = np.array([1, -0.6j, 0.3])
ONE = design_of(grid(1), frequency_hz=HERTZ)


def pattern(folder, centre_wl, moment=MOMENT):
    def shifted(fields, towards):
        return fields * np.exp(2j * np.pi * towards @ centre_wl)[..., None]

    return write_patterns(folder, ONE, step=6, change=shifted, moment=moment) / "port_1.ffd"


@pytest.mark.parametrize(("centre_wl", "counted_wl"), [((0.1, 0, 0.3), (0.1, 0, 0.3)), ((2, -1, 0), (0, 0, 0))])
def test_it_turns_with_its_element(centre_wl, counted_wl, tmp_path):
    rng = np.random.default_rng(1)
    places, facing, axis = rng.normal(0, 0.5, (3, 5, 3))
    array = {"kind": "points", "positions": places.tolist(), "facing": facing.tolist(), "axis": axis.tolist()}
    design = randomly_excited(design_of(array, pencil(planes_deg="all"), feed=FEED, frequency_hz=HERTZ, sky="whole"), 1)
    save(import_file(pattern(tmp_path, np.array(centre_wl), MOMENT.real), design).design, tmp_path / "a.json")
    design = load(tmp_path / "a.json")
    towards, truth = unit_vector((rng.uniform(0, 180, 300), rng.uniform(0, 360, 300))), 0
    for weight, place, own_z, own_x in zip(design.weights[0], places, facing, axis, strict=True):
        own_z = own_z / np.linalg.norm(own_z)
        own_x = (own_x - own_z * (own_x @ own_z)) / np.linalg.norm(np.cross(own_x, own_z))
        frame = np.array([own_x, np.cross(own_z, own_x), own_z])
        current = MOMENT.real @ frame
        across = current[:, None] - towards * (current @ towards)
        phase = np.exp(2j * np.pi * (place + counted_wl @ frame) @ towards)
        truth = truth + weight * across * (0.6 + 0.4 * own_z @ towards) * phase
    found, truth = (
        np.sqrt(Antenna.of(design).driven(design.weights[0]).power_at(towards)),
        np.linalg.norm(truth, axis=0),
    )
    assert found / found.max() == pytest.approx(truth / truth.max(), abs=2e-3)


def test_a_flat_array_has_its_polarization_only_when_asked(tmp_path):
    design = import_file(pattern(tmp_path, np.zeros(3)), design_of(grid(3, 3), frequency_hz=HERTZ)).design
    assert Antenna.of(design).is_separable and not design.is_spherical and design.element.field.co_polar == "rhcp"
    total, right, left = (
        evaluate(design.replace(beams=[pencil(polarization=each, axial_ratio_db=each and 10)])).beams["pencil"]
        for each in (None, "rhcp", "lhcp")
    )
    assert right.axial_ratio_db == pytest.approx(20 * np.log10(1 / 0.6), abs=0.01)
    shares_db = 10 * np.log10(np.array([1.6, 0.4]) ** 2 / 2 / 1.36)
    assert np.array([right.directivity_dbi, left.directivity_dbi]) - total.directivity_dbi == pytest.approx(
        shares_db, abs=0.02
    )


def test_levels_alone_have_no_polarization(tmp_path):
    (tmp_path / "a.csv").write_text("theta,gain (dB)\n0,0\n45,-3\n90,-9\n")
    with pytest.raises(InputError, match="polarization: needs both polarizations"):
        import_file(tmp_path / "a.csv", ONE).design.replace(beams=[pencil(polarization="rhcp")])


def test_port_patterns_of_the_front_half_open_but_not_on_the_whole_sky(tmp_path):
    design = import_file(write_patterns(tmp_path, ONE, step=10), ONE).design
    whole = design.coupling.patterns
    front = whole.replace(
        theta_deg=whole.theta_deg[:12], keeps_back=False, samples=pack_smooth(whole.fields()[:, :, :12] / whole.peak)
    )
    older = design.replace(coupling=design.coupling.replace(patterns=front))
    assert evaluate(older).directivity_dbi == pytest.approx(evaluate(design).directivity_dbi, abs=1e-3)
    with pytest.raises(InputError, match="import them again"):
        older.replace(sky="whole")
    behind = np.linalg.norm(true_fields(np.zeros((1, 3)), np.radians([150.0]), np.zeros(1)))
    assert np.linalg.norm(Antenna.of(design).basis(unit_vector((150, 0)))) == pytest.approx(behind, rel=1e-3)
