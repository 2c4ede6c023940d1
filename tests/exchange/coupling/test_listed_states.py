"""Parts with any number of measured states, each with its own code or control voltage."""

import csv
import re
import shutil
import subprocess

import numpy as np
import pytest

from tests.coupled import line_of, write_touchstone
from tests.designs import PER_ELEMENT, pencil
from workbench import InputError, Link, evaluate, export, import_file, load, optimize, save
from workbench.model.edits.revision import with_frequency

VOLTS = np.arange(23) / 2


def varactor(volts):
    """It covers 300°, unevenly, and loses most in the middle."""
    return 10 ** (-0.12 * np.exp(-((volts - 5) ** 2) / 6)) * np.exp(1j * np.radians(150 * np.tanh((volts - 5) / 3)))


def steered(**phase):
    beams = [pencil(steer_deg=[25, 0], sll_db=-10, planes_deg=[0])]
    return line_of(8, feed={"phase": PER_ELEMENT | phase, "steering": "phase_shifters"}, beams=beams)


def two_ports(folder, names, gains):
    for name, gain in zip(names, gains, strict=True):
        write_touchstone(folder / f"{name}.s2p", [[0.1, 0], [0.4j * gain, 0.1]])
    return folder


def rows_of(design, path, format):
    export(design, path, format)
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize(
    "name",
    [
        lambda volts: f"V{volts:g}",
        lambda volts: f"ps2_{volts:.1f}V".replace(".", "p"),
        lambda volts: f"{volts:.1f}V".replace(".", "_"),
        lambda volts: f"bias {1000 * volts:g} mV",
    ],
)
def test_voltages_are_read_from_the_files_names(tmp_path, name):
    two_ports(tmp_path, [*map(name, VOLTS), "thru"], [*varactor(VOLTS), 1])
    imported = import_file(tmp_path, steered(bits=6), "shifter-states")
    shifter = imported.design.feed.phase
    ratios = shifter.real_gain(shifter.states()) / varactor(np.array(shifter.state_volts))
    assert shifter.state_volts == tuple(VOLTS) and ratios == pytest.approx(ratios[0], abs=1e-5)
    assert "thru.s2p" in imported.notes[0]


def test_the_voltages_that_are_exported_and_sent_make_the_beam(tmp_path):
    (folder := tmp_path / "states").mkdir()
    design = import_file(
        two_ports(folder, [f"V{each:g}" for each in VOLTS], varactor(VOLTS)), steered(), "shifter-states"
    ).design
    save(optimize(design, generations=3, seed=1).design, tmp_path / "solved.json")
    solved = load(tmp_path / "solved.json")
    volts = [float(row["phase_volts"]) for row in rows_of(solved, tmp_path / "e.csv", "elements")]
    sine = np.linspace(-1, 1, 4001)
    field = np.abs(np.exp(2j * np.pi * np.outer(sine, solved.layout.xy_wl[:, 0])) @ varactor(np.array(volts)))
    tops = np.sort(field[(field >= np.append(field[1:], 0)) & (field >= np.append(0, field[:-1]))])
    assert np.degrees(np.arcsin(sine[field.argmax()])) == pytest.approx(25, abs=2.5)
    assert evaluate(solved).meets_spec
    assert evaluate(solved).beams[solved.beams[0].name].sll_db == pytest.approx(
        20 * np.log10(tops[-2] / tops[-1]), abs=0.05
    )
    assert [float(row[f"{solved.beams[0].name} volts"]) for row in rows_of(solved, tmp_path / "f.csv", "feed")] == volts
    with Link(lambda _: None) as link:
        codes = link.send(solved)
    assert list(codes.phase_shifter_volts) == volts == VOLTS[list(codes.phase_shifters)].tolist()
    for name in "e.csv", "f.csv":
        assert import_file(tmp_path / name, design).design.weights == pytest.approx(solved.weights)


def test_a_table_of_codes_and_voltages(read):
    text = (
        "DAC code,Vctrl (mV),gain_db,phase_deg\n0xFFFF,5000,-1,250\n0x0,0,0,0\n0x8000,2500,-2,100\n0x9000,2812,-2,100\n"
    )
    shifter = read(text, steered(), take="shifter-states").design.feed.phase
    assert shifter.words(np.array([-10, 90, 110, -100])).tolist() == [0, 0x8000, 0x9000, 0xFFFF]
    assert (shifter.bits, shifter.state_volts) == (16, (0, 2.5, 2.812, 5))
    assert shifter.codes(shifter.snap(shifter.states())).tolist() == [0, 1, 2, 3]


def test_an_attenuator_whose_gain_rises_with_its_code(read):
    design = line_of(4, feed={"amplitude": PER_ELEMENT | {"bits": 7, "step_db": 0.25, "part": {"inverted": True}}})
    attenuator = read(
        "code,gain_db\n5,-20\n27,-10\n60,-4\n61,-4\n100,0\n", design, take="attenuator-states"
    ).design.feed.amplitude
    assert attenuator.words(10 ** (np.array([0, -9, -30]) / 20)).tolist() == [100, 27, 5]
    assert attenuator.words(attenuator.states()).tolist() == [100, 60, 61, 27, 5] and attenuator.bits == 7


def test_each_states_own_code_outranks_the_parts(read):
    text = "state,code,phase_deg\n0,0,0\n1,1,90\n2,3,180\n3,2,270\n"
    shifter = read(text, steered(bits=2), take="shifter-states").design.feed.phase
    assert shifter.words(np.array([0, 90, 180, 270])).tolist() == [0, 1, 3, 2]


def test_numbered_files_of_another_count_are_asked_about(tmp_path):
    two_ports(tmp_path, range(len(VOLTS)), varactor(VOLTS))
    with pytest.raises(InputError, match=r"--states-by: is needed: holds 23 .* 6 bits make 64"):
        import_file(tmp_path, steered(bits=6), "shifter-states")
    design = import_file(tmp_path, steered(bits=6), "shifter-states", states_by="code").design
    assert design.feed.phase.state_codes == tuple(range(23))
    # Once its measurements are gone, the part must not pass for one of even steps.
    assert with_frequency(design, 2 * design.frequency_hz).feed.phase.bits is None


@pytest.mark.parametrize(
    ("names", "note"), [("0 1 2 3 ref", "Left out.*ref.s2p"), ("ref 1 2 3", "ref.s2p .* first state")]
)
def test_a_reference_file_among_the_states(tmp_path, names, note):
    names = names.split()
    imported = import_file(two_ports(tmp_path, names, 1j ** np.arange(len(names))), steered(bits=2), "shifter-states")
    assert np.array(imported.design.feed.phase.measured)[:, 1] == pytest.approx([0, 90, 180, 270], abs=1e-4)
    assert re.match(note, imported.notes[0])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"state_codes": [0, 1]}, "state_codes: has 2 entries, but 3"),
        ({"state_codes": [0, 1, 1]}, "state_codes: has 1 twice"),
        ({"state_codes": [0, 1, 4]}, "state_codes: has 4, which does not fit in 2 bits"),
        ({"state_codes": [0, 1, 2], "part": {"sign": "lag"}}, "part: has no logic or sign"),
        ({"state_volts": [0, 1, 2]}, "state_volts: needs 'state_codes'"),
    ],
)
def test_a_bad_list(keys, message):
    with pytest.raises(InputError, match=f"feed.phase.{message}"):
        steered(bits=2, measured=[[0, 0], [0, 100], [0, 200]], **keys)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_c_header_gives_each_codes_voltage(read, tmp_path):
    text = "volts,phase_deg\n-2.5,0\n0,100\n1e-5,180\n7,290\n"
    design = read(text, steered(), take="shifter-states").design
    export(design, tmp_path / "codes.h")
    body = (
        'for (int n = 0; n < 8; n++) printf("%g ", array_phase_shifter_state_volts[array_phase_shifter_codes[0][n]]);'
    )
    (tmp_path / "main.c").write_text(f'#include <stdio.h>\n#include "codes.h"\nint main(void) {{ {body} }}')
    subprocess.run(["cc", "-std=c99", "-o", tmp_path / "main", tmp_path / "main.c"], check=True)
    printed = subprocess.run([tmp_path / "main"], capture_output=True).stdout.split()
    assert list(map(float, printed)) == design.feed.phase.volts(design.settings.phase_deg[0]).tolist()
