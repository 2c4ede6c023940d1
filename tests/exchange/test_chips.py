"""Exports for the ADAR1000, decoded by an independent model of the chip."""

import json
import re
import sys
from itertools import groupby
from types import SimpleNamespace

import numpy as np
import pytest

from tests.adar1000 import Board, miss_deg, table_rows
from tests.chip_designs import AIMS_DEG, XY_WL, book_of, panel, scattered_map
from workbench import InputError, load, save
from workbench.exchange.chips.catalogue import find_chip
from workbench.exchange.chips.fitting import fit_chips, without_chips
from workbench.exchange.chips.formats import chip_memory, chip_registers
from workbench.exchange.chips.maps import map_table
from workbench.exchange.chips.pyadi_script import pyadi_script
from workbench.model.edits.revision import with_array, with_feed
from workbench.model.excitation import Excitation

# The angle of the I and Q bytes is this near to the phase that the vendor gives for them.
IQ_ERROR_DEG = 3.2


def assert_same_weights(decoded, wanted):
    assert np.abs(decoded) == pytest.approx(np.abs(wanted), rel=2e-4)
    assert np.abs(np.angle(decoded * wanted.conj(), deg=True)).max() < IQ_ERROR_DEG


def by(key, rows):
    return {name: list(group) for name, group in groupby(rows, key=lambda row: row[key])}


def with_off(design, beam, elements):
    on = design.settings.on.copy()
    on[beam, elements] = False
    return design.replace(excitation=Excitation(design.settings.amplitude, design.settings.phase_deg, on))


@pytest.mark.parametrize(("path", "per_select"), [("receive", 4), ("transmit", 4), ("receive", 1), ("transmit", 3)])
def test_register_writes_point_each_beam_where_it_was_aimed(path, per_select):
    places, wiring = scattered_map(per_select, per_select)
    design, board = fit_chips(panel(), map=places, path=path, per_select=per_select), Board(wiring)
    beams = by("name", table_rows(chip_registers(design)))
    assert list(beams) == list(AIMS_DEG)
    for number, (name, rows) in enumerate(beams.items()):
        board.send_rows(rows)
        assert miss_deg(board.weights(path), XY_WL, *AIMS_DEG[name]) < 0.4
        assert_same_weights(board.weights(path), design.weights[number])
        assert not board.weights("receive" if path == "transmit" else "transmit").any()
    assert sum(chip.weight(path, at, board.law) != 0 for chip in board.chips.values() for at in range(4)) == len(XY_WL)


@pytest.mark.parametrize("path", ["receive", "transmit"])
def test_the_beam_memory_recalls_each_beam_in_any_order(path):
    places, wiring = scattered_map(7)
    design = fit_chips(with_off(panel(failed_elements=[4]), 1, [0, 29]), map=places, path=path)
    text, board = chip_memory(design), Board(wiring)
    stages = by("stage", table_rows(text))
    board.send_rows(stages["store"])
    for position in 2, 1, 3, 0:
        board.send_rows(by("position", stages["recall"])[str(position)])
        assert miss_deg(board.weights(path), XY_WL, *list(AIMS_DEG.values())[position]) < 0.4
        assert_same_weights(board.weights(path), design.weights[position])
    assert "which the memory cannot hold" in text and "which the memory" not in chip_memory(fit_chips(panel()))


def test_a_book_fills_the_memory_and_no_more(monkeypatch):
    places, wiring = scattered_map(8)
    design, board = fit_chips(panel(), map=places), Board(wiring)
    book = book_of(design, 121)
    text = chip_memory(book)
    stages = by("stage", table_rows(text))
    board.send_rows(stages["store"])
    for beam, rows in zip(book, by("position", stages["recall"]).values(), strict=True):
        board.send_rows(rows)
        assert miss_deg(board.weights(), XY_WL, *beam.aim.steer_deg) < 0.4
    assert "WARNING: 1 of 121 beams misses the specification: 'beam 5'" in text
    larger = book_of(design, 130)
    with pytest.raises(InputError, match=r"130 beams do not fit the 121 positions .*: 9 too many"):
        chip_memory(larger)
    board.send_rows(by("name", table_rows(chip_registers(larger)))["beam 129"])
    assert miss_deg(board.weights(), XY_WL, *larger.beams[129].aim.steer_deg) < 0.4
    exec(pyadi_script(larger), script := {"__name__": "script"})
    monkeypatch.setitem(script, "connect", pytest.fail)
    with pytest.raises(SystemExit):
        script["main"](["fake", "--store"])


def test_known_words():
    rows = table_rows(chip_registers(fit_chips(panel(), map="blocks")))
    # Element 15, the 6 by 5 grid's third in its third row, is on chip 5 channel 1: select 1, address 0. Full gain, 0°.
    assert [row["word"] for row in rows if (row["beam"], row["chip"]) == ("0", "5")][:4] == [
        "0x003860", "0x0010FF", "0x00143F", "0x001520",
    ]  # fmt: skip
    assert {(row["select"], row["word"]) for row in rows if row["chip"] == "4"} >= {
        ("0", "0x602801"),
        ("0", "0x602E7F"),
    }


def test_every_phase_state_turns_by_its_own_angle():
    i, q = (
        (np.array(table) & 31) * np.where(np.array(table) & 32, 1, -1) for table in find_chip("adar1000").phase_bytes
    )
    assert np.abs(np.angle((i + 1j * q) * np.exp(-2j * np.pi * np.arange(128) / 128), deg=True)).max() < IQ_ERROR_DEG


def test_a_chip_whose_states_lag_is_sent_the_mirrored_phases():
    places, wiring = scattered_map(1)
    design, board = fit_chips(panel(), map=places, phase_sign="lag"), Board(wiring)
    board.send_rows(by("name", table_rows(chip_registers(design)))["up left"])
    assert miss_deg(board.weights().conj(), XY_WL, *AIMS_DEG["up left"]) < 0.4


def test_a_measured_law_replaces_the_assumed_one(tmp_path):
    def law(byte):  # Bent, turning the phase, and with 20 dB more behind the attenuator.
        return ((byte & 127) / 127) ** 0.7 * np.exp(0.004j * (127 - (byte & 127))) * (1 if byte & 128 else 0.1)

    rows = [
        f"0x{b:02X};{9 + 20 * np.log10(abs(law(b))):.4f};{175 + np.angle(law(b), True):.3f}"
        for b in range(20, 256)
        if b & 127 > 19
    ]
    (tmp_path / "law.csv").write_text("\n".join(["Byte;Gain (dB);Phase (deg)", *rows]).replace(".", ","))
    places, wiring = scattered_map(2)
    assumed = fit_chips(panel(), map=places)
    design, board = fit_chips(assumed, gain_law=tmp_path / "law.csv"), Board(wiring, law)
    board.send_rows(by("name", table_rows(chip_registers(design)))["right"])
    assert_same_weights(board.weights(), design.weights[1])
    assert design.chips.gain_bytes[50] < 128 and design.feed.amplitude.measured[50][0] == pytest.approx(-25, abs=0.05)
    assert "assumed" in chip_registers(assumed) and "assumed" in " ".join(assumed.code_warnings)
    assert "assumed" not in chip_registers(design) and not design.code_warnings
    assert fit_chips(design, path="transmit").feed == design.feed and fit_chips(design, gain_law="assumed") == assumed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("byte,gain_db\n255,0\n255,-1", "line 3: byte 255 is on line 2 too"),
        ("byte,gain_db\n256,0\n1,-1", "from 0 to 255, not 256"),
        ("byte,gain\n255,1\n200,0.5", "gains in dB"),
        ("byte,gain_db,phase\n255,0,0\n200,-1,1", "its unit should be given as deg"),
        ("byte,attenuator,gain_db\n127,0,0\n100,0,-1", "'attenuator' is not understood"),
        ("byte,gain_db\n255,0", "span 0 dB"),
        ("255,0\n200,-1", "no column called byte"),
    ],
)
def test_bad_gain_laws(tmp_path, text, message):
    (tmp_path / "law.csv").write_text(text)
    with pytest.raises(InputError, match=f"law.csv.*{message}"):
        fit_chips(panel(), gain_law=tmp_path / "law.csv")


def test_bare_codes_do_not_pass_for_gain_bytes(tmp_path):
    (tmp_path / "law.csv").write_text("byte,gain_db,remarks\n127,0,full\n64,-6,")
    with pytest.raises(InputError, match="usual gain bytes, 129 to 255"):
        fit_chips(panel(), gain_law=tmp_path / "law.csv")


def test_a_map_is_read_back_in_any_order_and_saved_with_the_design(tmp_path):
    design = fit_chips(panel(), map=scattered_map(3)[0])
    header, *rows = map_table(design).splitlines()
    (tmp_path / "map.csv").write_text("\n".join([header, *rows[::-1]]))
    save(fit_chips(panel(), map=tmp_path / "map.csv"), tmp_path / "design.json")
    assert load(tmp_path / "design.json") == design


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("30,1,2", "channel 2 of chip 1 is used twice, by elements 2 and 30"),
        ("", "element 30 is left out"),
        ("30,8,5", "line 31, channel: should be a whole number from 1 to 4"),
        ("29,8,2", "line 31: element 29 is given twice"),
        ("31,8,2", "from 1 to 30, not 31"),
    ],
)
def test_bad_maps(tmp_path, row, message):
    rows = [f"{at + 1},{at // 4 + 1},{at % 4 + 1}" for at in range(29)]
    (tmp_path / "map.csv").write_text("\n".join(["element,chip,channel", *rows, row]))
    with pytest.raises(InputError, match=f"map.csv.*{message}"):
        fit_chips(panel(), map=tmp_path / "map.csv")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data["chips"]["map"].pop(), "chips.map: element 30 is left out"),
        (lambda data: data["chips"]["map"].__setitem__(5, [1, 1]), "chips.map: channel 1 of chip 1 is used twice"),
        (lambda data: data["chips"].update(per_select=5), "at most 4 ADAR1000 chips"),
        (lambda data: data["chips"].update(port="COM3"), "chips.port: unknown key"),
        (lambda data: data["feed"]["amplitude"].pop("measured"), "must hold the ADAR1000's gain law"),
        (lambda data: data["chips"]["part"]["paths"]["receive"]["gain"].__setitem__(0, 8192), "does not fit in 13"),
    ],
)
def test_bad_design_files(tmp_path, damage, message):
    save(fit_chips(panel()), path := tmp_path / "design.json")
    damage(data := json.loads(path.read_text()))
    path.write_text(json.dumps(data))
    with pytest.raises(InputError, match=message):
        load(path)


def test_edits_keep_the_map_or_are_refused():
    design = fit_chips(panel(), map=scattered_map(4)[0])
    taller = with_array(design, design.array.replace(rows=7))
    assert len(set(taller.chips.map)) == 42 and set(taller.chips.map) > set(design.chips.map)
    with pytest.raises(InputError, match="take the chips out"):
        with_feed(design, design.feed.with_control("phase", bits=5))
    assert without_chips(design) == panel()


def test_a_channel_can_drive_a_subarray():
    control = {"per": "group", "shared": False, "bits": 7}
    array = panel().array.replace(groups=[at % 6 + 1 for at in range(30)])
    beams = [{"name": "right", "shape": "pencil", "sll_db": -6, "steer_deg": [30, 0]}]
    design = fit_chips(panel(array=array, feed={"phase": control, "steering": "phase_shifters"}, beams=beams))
    board = Board([(0, at % 6 // 4, at % 6 % 4) for at in range(30)])
    board.send_rows(table_rows(chip_registers(design)))
    assert len(design.chips.map) == 6 and miss_deg(board.weights(), XY_WL, 30, 0) < 0.4


def test_another_chip_needs_only_its_data(tmp_path):
    write = {"address": 9, "data": 1}
    path = {"gain": [0, 1], "phase": [[2], [3]], "enable": {"address": 4, "data": 0}, "enable_bits": [1, 2]}
    chip = {"name": "Duo", "band_hz": [1e9, 2e9], "word_bytes": 2, "register_bits": 6, "addresses": 2}
    chip |= {
        "amplitude_bits": 1,
        "step_db": 6,
        "gain_bytes": [7, 3],
        "gain_db": [10, 4],
        "phase_bytes": [[0, 64, 128, 192]],
    }
    chip["paths"] = {"transmit": path | {"use": write, "latch": {"address": 5, "data": 1}}}
    (tmp_path / "duo.json").write_text(json.dumps(chip))
    design = fit_chips(panel(frequency_hz=10e9), tmp_path / "duo.json")
    rows = [row for row in table_rows(chip_registers(design)) if (row["name"], row["chip"]) == ("ahead", "2")]
    # Elements 3 and 4 are 4.3 dB down.
    assert [row["word"] for row in rows] == ["0x4901", "0x4003", "0x4200", "0x4103", "0x4300", "0x4403", "0x4501"]
    assert "10 GHz is outside the Duo's band, 1 to 2 GHz" in design.code_warnings
    for export, message in (chip_memory, "has no beam memory"), (pyadi_script, "is for the ADAR1000"):
        with pytest.raises(InputError, match=message):
            export(design)


class Strict(SimpleNamespace):
    """As pyadi-iio's classes, but a misspelt property is an error."""

    def __setattr__(self, name, value):
        assert hasattr(self, name), name
        super().__setattr__(name, value)


def fake_chip(path):
    def channel():
        made = Strict(memory={}, latched=None)
        vars(made).update({f"{path}_{name}": None for name in ("gain", "attenuator", "phase", "enable", "beam_state")})
        vars(made)[f"save_{path}_beam"] = lambda state, *setting: made.memory.__setitem__(state, setting)
        return made

    def latch():
        for each in chip.channels:
            direct = [getattr(each, f"{path}_{name}") for name in ("attenuator", "gain", "phase")]
            each.latched = each.memory.get(getattr(each, f"{path}_beam_state")) if chip.beam_mem_enable else direct

    chip = Strict(channels=[channel() for _ in range(4)], beam_mem_enable=None, generate_clocks=lambda: None)
    vars(chip).update({f"latch_{path}_settings": latch, f"common_{path}_beam_state": None})
    return chip


@pytest.mark.parametrize(("path", "short"), [("receive", "rx"), ("transmit", "tx")])
def test_the_script_sets_stores_and_recalls_beams(monkeypatch, path, short):
    places, wiring = scattered_map(5)
    beams = [beam.replace(name=f'{beam.name}"""\\ é $x') for beam in panel().beams]
    design = fit_chips(with_off(panel(beams=beams), 2, [7]), map=places, path=path)
    chips = {f"csb{select + 1}_chip{at + 1}": fake_chip(short) for select, at, _ in wiring}

    def array(uri, chip_ids, device_map, element_map, device_element_map):
        assert len(chip_ids) == np.size(device_map) == np.size(element_map) / 4 == len(device_element_map)
        return SimpleNamespace(devices={number: chips[label] for number, label in enumerate(chip_ids, 1)})

    def weights():
        for select, at, number in wiring:
            channel = chips[f"csb{select + 1}_chip{at + 1}"].channels[number]
            attenuator, gain, phase_deg = channel.latched
            assert attenuator is False
            yield getattr(channel, f"{short}_enable") * gain / 127 * np.exp(1j * np.radians(phase_deg))

    monkeypatch.setitem(sys.modules, "adi", SimpleNamespace(adar1000_array=array))
    exec(pyadi_script(design), script := {"__name__": "script"})
    script["main"](["fake", "--store"])
    for action, beam in ("--beam", 2), ("--recall", 1), ("--recall", 2), ("--beam", 3):
        script["main"](["fake", action, beams[beam].name])
        assert list(weights()) == pytest.approx(design.weights[beam], abs=1e-4)


def test_names_stay_text_and_warnings_go_with_the_writes():
    beam = {"name": '=1,"x",=2', "shape": "pencil", "sll_db": -60, "steer_deg": [20, 0]}
    design = fit_chips(panel(beams=[beam]))
    text = chip_registers(with_feed(design, design.feed.replace(steering="ideal")))
    assert {row["name"] for row in table_rows(text)} == {'\'=1,"x",=2'}
    comments = "\n".join(line for line in text.splitlines() if line.startswith("#"))
    assert all(each in comments for each in ("do not steer", "does not meet", "has met a real chip"))
    assert not re.search(",=", comments)
