"""Port patterns and S-parameters, from files to figures."""

import json
import pickle

import numpy as np
import pytest

from tests.coupled import (
    FEED,
    HERTZ,
    assert_true,
    coupling_of,
    line_of,
    true_power,
    write_patterns,
    write_touchstone,
    xyz_of,
)
from tests.designs import design_of, grid, pencil, randomly_excited
from workbench import InputError, evaluate, import_file, load, save
from workbench.model.edits.coupling_edits import lost_data, surviving
from workbench.model.packed import as_complex, pack_smooth, unpack_smooth
from workbench.model.sky.direction import front_vectors
from workbench.pattern.coupling import gathering
from workbench.pattern.field import sampled
from workbench.pattern.field.antenna import Aperture
from workbench.pattern.field.kinds import port_fields, scattering

LINE = line_of(4)
LEVELS_ONLY = "theta,gain (dB)\n0,0\n45,-3\n90,-9\n"


@pytest.fixture(scope="module")
def coupled(tmp_path_factory):
    folder = write_patterns(tmp_path_factory.mktemp("coupled"), LINE)
    write_touchstone(folder / "array.s4p", coupling_of(xyz_of(LINE)))
    (folder / "notes.txt").write_text("Meshed finely.")
    imported = import_file(folder, LINE)
    assert "Left out: notes.txt." in imported.notes
    return imported.design


@pytest.mark.parametrize(("has_table", "nodes"), [(True, 1), (False, 1), (False, 100)])
def test_twelve_ports_with_heights_give_the_true_field(has_table, nodes, tmp_path, monkeypatch):
    monkeypatch.setattr(sampled, "_MOST_TABLE_VALUES", 1e9 * has_table)
    monkeypatch.setattr(sampled, "_NODES_PER_DIRECTION", nodes)
    places = np.column_stack([design_of(grid(4, 3)).layout.xy_wl + np.array([3, 1]), np.arange(12) % 3 / 10])
    design = randomly_excited(design_of({"kind": "points", "positions": places.tolist()}, feed=FEED), 3)
    imported = import_file(write_patterns(tmp_path / f"{has_table}{nodes}", design, step=6), design).design
    assert imported.frequency_hz == HERTZ and not imported.code_warnings
    assert_true(imported, 1e-3)


def test_a_design_keeps_them(coupled, tmp_path):
    save(coupled, path := tmp_path / "design.json")
    assert load(path) == coupled == pickle.loads(pickle.dumps(coupled)) and path.stat().st_size < 70_000
    assert port_fields(load(path).replace(name="another")) is port_fields(coupled)
    assert_true(load(path))
    assert scattering(load(path)) == pytest.approx(coupling_of(xyz_of(LINE)), abs=1e-7)


@pytest.mark.parametrize("key", ["samples", "overlap", "positions"])
def test_damage_in_the_design_file_is_named(key, coupled, tmp_path):
    save(coupled, path := tmp_path / "design.json")
    data = json.loads(path.read_text("utf-8"))
    data["coupling"]["patterns"][key] = data["coupling"]["patterns"][key][:-8]
    path.write_text(json.dumps(data))
    with pytest.raises(InputError, match=rf"coupling\.patterns\.{key}: is damaged"):
        load(path)


def test_packing_survives_the_roughest_data():
    values = np.exp(2j * np.pi * np.random.default_rng(0).random((3, 200)))
    assert np.abs(as_complex(unpack_smooth(pack_smooth(values), values.shape, "")) - values).max() < 3e-5


def from_elements(fields, towards):
    return fields * np.moveaxis(np.exp(-2j * np.pi * towards @ xyz_of(LINE).T), -1, 0)[..., None]


def from_afar(fields, towards):
    return fields * np.exp(2j * np.pi * towards @ [2, -1, 1.5])[..., None]


@pytest.mark.parametrize(
    ("change", "origin", "doubt"),
    [
        (from_elements, "element", None),
        (from_afar, "array", None),
        (from_elements, "array", "seem to refer to each element; if so, import again with --phase-origin element"),
        (lambda fields, _: fields, "element", "seem to refer to the array's origin"),
        (from_elements, None, None),
        (from_afar, None, None),
        (lambda fields, _: fields[::-1], "array", "the files run backwards"),
        (lambda fields, _: fields[[0, 2, 1, 3]], "array", "2 of the patterns seem to come from elsewhere"),
    ],
)
def test_the_phase_reference(change, origin, doubt, tmp_path):
    imported = import_file(
        write_patterns(tmp_path, LINE, change=change), LINE, phase_origin=origin, port_order="listed"
    )
    if doubt:
        assert doubt in " ".join(imported.doubts) and doubt in evaluate(imported.design).warnings[-1]
    else:
        assert not imported.doubts
        assert_true(imported.design)


def test_a_grid_that_is_too_fine_is_thinned_and_a_rough_one_is_doubted(tmp_path, monkeypatch):
    monkeypatch.setattr(gathering, "most_samples", lambda _: 8000)
    imported = import_file(write_patterns(tmp_path, LINE, step=3), LINE)
    assert "kept at 6° by 6°" in imported.notes[0]
    assert_true(imported.design)
    noise = np.random.default_rng(0).normal(0, 0.1, (4, 19, 37, 2))
    noisy = write_patterns(tmp_path, LINE, step=10, change=lambda fields, _: fields + noise)
    assert "are noisy, or 10° by 10° is too coarse" in " ".join(import_file(noisy, LINE).doubts)


def test_an_infinite_ground_does_not_ring_at_the_horizon(tmp_path):
    write_patterns(tmp_path, LINE, change=lambda fields, towards: fields * (towards[..., 2:] > -1e-9))
    aperture, theta = Aperture.of_beam(import_file(tmp_path, LINE).design, 0), np.radians([83, 88.0])
    assert aperture.power(np.sin(theta), 0 * theta) == pytest.approx(true_power(LINE, theta, 0 * theta), rel=5e-3)


@pytest.mark.parametrize(
    ("moment", "title"), [((1, -1j, 0), "right-hand"), ((1, 1j, 0), "left-hand"), ((1, 0, 0), "along x")]
)
def test_the_co_polar_component(moment, title, tmp_path):
    fields = port_fields(import_file(write_patterns(tmp_path, LINE, step=10, moment=moment), LINE).design)
    co, cross = np.abs(fields.basis(front_vectors([0], [0]))[:, 0, 0])
    assert title in fields.co_polar_title and cross < 1e-3 * co


def test_a_stated_power_gives_realized_gain(tmp_path):
    """A short dipole that radiates 0.2 W of the 0.5 W sent to it."""
    phi, theta = np.radians(np.meshgrid(np.arange(0, 361, 10), np.arange(0, 181, 10), indexing="ij")).reshape(2, -1)
    volts = np.sqrt(1.5 * 0.2 * 376.73 / (2 * np.pi)) * np.array([np.cos(theta) * np.cos(phi), -np.sin(phi)])
    head = (
        "// CST Farfield Source File\n// Version:\n3.0\n// Data Type\nFarfield\n// #Frequencies\n1\n"
        "// Position\n0 0 0\n"
        "// zAxis\n0 0 1\n// xAxis\n1 0 0\n// Radiated/Accepted/Stimulated Power , Frequency\n0.2\n0.375\n0.5\n3e9\n"
        "// >> Total #phi samples, total #theta samples\n37 19\n"
        "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):"
    )
    rows = np.column_stack([np.degrees(phi), np.degrees(theta), volts[0], 0 * phi, volts[1], 0 * phi])
    np.savetxt(tmp_path / "1.ffs", rows, "%.6f", header=head, comments="")
    for reflection, note in (0.1, "accepts 75.0% by its pattern's header, but 99.0%"), (0.5, "every header agrees"):
        write_touchstone(tmp_path / "a.s1p", [[reflection]])
        imported = import_file(tmp_path, design_of(grid(1)))
        assert note in " ".join([*imported.notes, *imported.doubts])
    figures = evaluate(imported.design).beams["pencil"]
    assert (figures.directivity_dbi, figures.realized_gain_dbi) == pytest.approx((1.761, 1.761 - 3.979), abs=0.005)


def test_a_shells_alphabetical_list_is_put_in_natural_order(tmp_path):
    design = line_of(10)
    listed = import_file(sorted(write_patterns(tmp_path, design, step=15).iterdir()), design)
    assert listed.design == import_file(tmp_path, design).design and "alphabetically" in listed.notes[0]


def replaced(**made):
    return lambda path: (write_patterns(path.parent.parent / "other", LINE, **{"step": 15} | made) / path.name).replace(
        path
    )


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.unlink(), "holds 3 pattern file.*has 4 elements; port_3.ffd seems to be missing"),
        (replaced(step=10), "port_3.ffd: has 19 values of θ .* but port_1.ffd has 13"),
        (replaced(hertz=3.1e9), "port_3.ffd: is for 3.1 GHz, but port_1.ffd is for 3 GHz"),
        (replaced(top=60), "port_3.ffd: theta: must run from 0° to at least 90°"),
        (lambda path: path.rename(path.with_suffix(".csv")).write_text(LEVELS_ONLY), "port_3.csv: has no phases"),
        (lambda path: path.write_text(path.read_text()[:3000]), "port_3.ffd: "),
    ],
)
def test_a_bad_port_is_named(spoil, message, tmp_path):
    spoil(write_patterns(tmp_path / "ports", LINE, step=15) / "port_3.ffd")
    with pytest.raises(InputError, match=message):
        import_file(tmp_path / "ports", LINE)


def test_patterns_of_another_frequency_or_without_a_design(tmp_path):
    write_patterns(tmp_path, LINE, step=15, hertz=2e9)
    with pytest.raises(InputError, match="is for 2 GHz, but the design is for 3 GHz"):
        import_file(tmp_path, LINE)
    with pytest.raises(InputError, match="--into: is needed"):
        import_file(tmp_path)


VERSION_2 = (
    "[Version] 2.0\n# MHz S MA R 50\n[Number of Ports] 2\n[Number of Frequencies] 1\n{}\n[Network Data]\n{}\n[End]\n"
)


@pytest.mark.parametrize(
    ("name", "text", "matrix"),
    [
        ("a.S2P", "! 25 °C\r\n# ghz s db r 75\r\n3 -20 0 -6.0206 90 -40 0 -20 180\r\n", [[0.1, 0.01], [0.5j, -0.1]]),
        (
            "a.ts",
            VERSION_2.format("[Two-Port Data Order] 12_21", "3000 .1 0 .2 0 .3 90 .4 0"),
            [[0.1, 0.2], [0.3j, 0.4]],
        ),
        (
            "a.ts",
            VERSION_2.format("[Two-Port Data Order] 21_12\n[Matrix Format] Lower", "3000 .1 0\n.2 0 .4 0"),
            [[0.1, 0.2], [0.2, 0.4]],
        ),
        ("a.z2p", "# GHz Z RI R 50\n3 3 0 0 0 0 0 1 0\n", [[0.5, 0], [0, 0]]),
        ("a.s2p", "# GHz S MA R 50\n2 .5 0 0 0 0 0 .5 0\n4 .5 -90 0 0 0 0 .5 -90\n", np.eye(2) * 0.5 * (-1j) ** 0.5),
    ],
)
def test_touchstone(name, text, matrix, tmp_path):
    (tmp_path / name).write_bytes(text.encode("latin-1"))
    assert scattering(import_file(tmp_path / name, line_of(2)).design) == pytest.approx(np.array(matrix), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "rows", "message"),
    [
        ("a.s1p", "3 .1 0", r"has 1 port, but the array has 2"),
        ("a.s2p", "1 0 0 0 0 0 0 0 0\n2 0 0 0 0 0 0 0 0", "holds 1 to 2 GHz, and 3 GHz is outside"),
        ("a.s2p", "3 .6 0 .6 0 .6 0 .6 0", "is not passive: .* 1.44 times"),
        ("a.s2p", "3 .1 0 .1 0 .1", "cut short"),
        ("a.s2p", "3 .1 0", "cut short"),
        ("a.s2p", "3 .1 0 .1 0 x 0 .1 0", "line 2: should hold numbers, not 'x'"),
        ("a.s2p", "3 .1 0 .1 0 nan 0 .1 0", "not a finite number"),
        ("a.s2p", "", "holds no network data"),
        ("a.s99999p", "3 0 0", "from 1 to 1,024 are allowed"),
    ],
)
def test_bad_touchstone(name, rows, message, tmp_path):
    (tmp_path / name).write_text(f"# GHz S RI R 50\n{rows}\n")
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        import_file(tmp_path / name, line_of(2))


def test_limits_on_reflection_and_cross_polarization_are_judged(coupled):
    waves = coupled.weights[0]
    reflected_db = 20 * np.log10(np.linalg.norm(coupling_of(xyz_of(LINE)) @ waves) / np.linalg.norm(waves))
    for room_db in 0.1, -0.1:
        beam = pencil(steer_deg=[20, 0], reflected_db=reflected_db + room_db, cross_polar_db=-3)
        assert len(evaluate(coupled.replace(beams=[beam])).faults) == (room_db < 0)


def test_data_hold_only_for_their_layout_and_frequency(coupled):
    coupled = coupled.replace(beams=[pencil(reflected_db=-10)])
    wider = design_of(grid(4, 1, 0.6))
    with pytest.raises(InputError, match="are for another layout: element 1 has moved"):
        coupled.replace(array=wider.array)
    assert surviving(coupled, coupled.layout, HERTZ) == {}
    said = lost_data(coupled, coupled.replace(frequency_hz=4e9, **surviving(coupled, coupled.layout, 4e9)))
    assert len(said) == 3 and "for 3 GHz, but the design is for 4 GHz" in said[0] and "reflected power" in said[2]
