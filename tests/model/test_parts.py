import json

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil, rings
from workbench import InputError, load, optimize, save
from workbench.exchange.store.parts_catalogue import with_part
from workbench.model.devices import parts_count
from workbench.model.hardware.catalogue import catalogue
from workbench.model.hardware.feed import PhaseControl

ATTENUATORS = {
    "PE4302": (31.5, 0.5, lambda db: 2 * db),
    "PE43711": (31.75, 0.25, lambda db: 4 * db),
    "HMC425A": (31.5, 0.5, lambda db: 63 - 2 * db),
    "HMC624A": (31.5, 0.5, lambda db: 63 - 2 * db),
    "HMC792": (15.75, 0.25, lambda db: 63 - 4 * db),
    "HMC1018A": (31, 1, lambda db: 31 - db),
    "HMC1019A": (15.5, 0.5, lambda db: 31 - 2 * db),
    "HMC1119": (31.75, 0.25, lambda db: 4 * db),
    "ADRF5720": (31.5, 0.5, lambda db: 2 * db),
    "ADRF5730": (31.5, 0.5, lambda db: 2 * db),
}


@pytest.mark.parametrize("name", catalogue("amplitude"))
def test_every_state_of_an_attenuator_has_its_data_sheet_code(name):
    most_db, step_db, code_of = ATTENUATORS[name]
    control = with_part(design_of(grid(4)), "amplitude", name.lower()).feed.amplitude
    level_db = np.arange(0, most_db + step_db / 2, step_db)
    assert -20 * np.log10(control.states()) == pytest.approx(level_db)
    assert control.words(10 ** (-level_db / 20)).tolist() == code_of(level_db).tolist()


@pytest.mark.parametrize("name", catalogue("phase"))
def test_shifters_count_from_all_low(name):
    codes = {"PE44820": [0, 4, 192, 255], "MAPS-010165": [0, 63, 16, 0]}.get(name, [0, 1, 48, 0])
    control = with_part(design_of(grid(4)), "phase", name).feed.phase
    assert control.words(np.array([0, 5.625, -90, 359])).tolist() == codes


@pytest.mark.parametrize(("ghz", "warned"), [(None, 0), (2.4, 1), (2.5, 0), (3.1, 0), (10, 1)])
def test_a_part_outside_its_band_is_warned_of(ghz, warned):
    design = with_part(design_of(grid(4), frequency_hz=ghz and ghz * 1e9), "phase", "HMC647")
    assert design.code_warnings == [f"the HMC647 is used at {ghz} GHz, outside its band (2.5 to 3.1 GHz)"] * warned
    assert design.replace(feed=design.feed.with_control("phase", bits=5)).code_warnings == []


@pytest.mark.parametrize(
    ("part", "codes"),
    [
        ({"sign": "lag"}, [0, 16, 63]),
        ({"inverted": True}, [63, 15, 62]),
        ({"sign": "lag", "inverted": True}, [63, 47, 0]),
    ],
)
def test_phase_sign_and_logic(part, codes):
    control = PhaseControl.parse(PER_ELEMENT | {"bits": 6, "part": part})
    assert control.words(np.array([0, -90, 5.625])).tolist() == codes


def test_a_part_with_other_states_loses_its_name_and_keeps_its_wiring():
    control = with_part(design_of(grid(4)), "amplitude", "HMC624A").feed.amplitude
    assert control.replace(min=0.1, bits=6).part.name == "HMC624A"
    assert (control.replace(bits=5).part.name, control.replace(step_db=1.0).part.inverted) == ("", True)


def test_the_optimizer_searches_the_parts_states():
    design = with_part(design_of(grid(8), pencil(fnbw_deg=45)), "amplitude", "HMC792")
    level_db = -20 * np.log10(optimize(design, "de", generations=5, workers=1).design.settings.amplitude)
    assert 4 * level_db == pytest.approx((4 * level_db).round()) and 0 < level_db.max() <= 15.751


def test_a_design_file_may_name_a_part_and_then_holds_it_in_full(tmp_path):
    path = tmp_path / "design.json"

    def loaded(**keys):
        fields = {"array": grid(4), "beams": [pencil()], "feed": {"amplitude": PER_ELEMENT | keys}}
        path.write_text(json.dumps({"format": "array-workbench-design", "version": 1} | fields))
        return load(path)

    save(design := loaded(part="HMC624A"), path)
    written = json.loads(path.read_text())["feed"]["amplitude"]
    part, states = {"name": "HMC624A", "inverted": True}, {"bits": 6, "step_db": 0.5}
    assert written == PER_ELEMENT | states | {"part": part | {"band_ghz": [0, 6]}}
    assert load(path) == design == loaded(part=part, **states)
    with pytest.raises(InputError, match=r"feed\.amplitude\.bits: the HMC624A has 6, not 5"):
        loaded(part="HMC624A", bits=5)
    with pytest.raises(InputError, match="'HMC1' is not in the catalogue"):
        loaded(part="HMC1")


def test_parts_count():
    feed = {"amplitude": {"per": "ring", "shared": True, "bits": 6}, "switch": PER_ELEMENT}
    design = design_of(rings(3, True), pencil(name="a"), pencil(name="b"), feed=feed)
    counts = [(line.count, line.reset_between_beams, line.control_bits) for line in parts_count(design)]
    assert counts == [(3, 0, 18), (0, 0, 0), (37, 37, 37)]
