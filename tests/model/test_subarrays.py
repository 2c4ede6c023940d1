import json

import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil, rings
from workbench import InputError, load, save
from workbench.cli import main
from workbench.model.devices import banks, parts_count
from workbench.model.edits.hand_edits import lacks_steering_shifters, with_settings, with_steering_shifters
from workbench.model.edits.revision import with_positions
from workbench.model.generators.subarrays import make_subarrays, subarrays_text, with_members
from workbench.pattern.measure.layout_warnings import layout_warnings

PANEL = design_of(grid(6, 4))


def as_points(design):
    return with_positions(design, design.layout.xyz_wl)


@pytest.mark.parametrize("design", [PANEL, design_of(grid(6, 4) | {"lattice": "triangular"}), as_points(PANEL)])
def test_blocks_rows_and_columns(design):
    def made(*arguments, **sizes):
        return np.reshape(make_subarrays(design, *arguments, **sizes).array.groups, (4, 6)).tolist()

    assert made("blocks", columns=4, rows=2) == [[1, 1, 1, 1, 2, 2]] * 2 + [[3, 3, 3, 3, 4, 4]] * 2
    assert made("rows") == [[row] * 6 for row in (1, 2, 3, 4)]
    assert made("columns", columns=2) == [[1, 1, 2, 2, 3, 3]] * 4


def test_a_round_grid_keeps_its_lattice_and_leaves_no_number_out():
    design = make_subarrays(design_of(grid(8, 8) | {"outline": "circle"}), "blocks")
    cells = np.floor(design.layout.xy_wl).tolist()
    assert len({(*cell, group) for cell, group in zip(cells, design.array.groups, strict=True)}) == 16
    assert set(design.array.groups) == set(range(1, 17))


def test_sectors_share_out_rings_evenly_even_with_elements_on_their_edges():
    design = make_subarrays(design_of(rings(4)), "sectors", sectors=6, bands=2)
    assert np.bincount(design.array.groups)[1:].tolist() == [3] * 6 + [7] * 6
    assert subarrays_text(design) == "12, each of 3 to 7 elements"
    quadrants = make_subarrays(design_of(grid(2, 2)), "sectors")
    assert quadrants.array.groups == (3, 4, 2, 1)


def test_scattered_points_make_compact_blocks():
    xy = np.random.default_rng(1).uniform(-3, 3, (144, 2))
    design = make_subarrays(design_of({"kind": "points", "positions": xy.tolist()}), "blocks", columns=3, rows=3)
    assert all(np.ptp(xy[design.layout.group == group], axis=0).max() <= 1.5 for group in set(design.array.groups))
    assert len(set(design.array.groups)) < 26


def test_devices_and_parts_follow_painted_subarrays():
    design = with_members(with_members(PANEL, [0, 1]), [2, 3, 4], 7)
    design = make_subarrays(design, design.array.groups, ["amplitude"])
    design = with_settings(design, 0, "amplitude", 3, 0.5)
    (bank,) = banks(design)
    assert (bank.channels.tolist(), bank.elements.tolist()) == ([1, 2, 7], [19, 2, 3])
    assert bank.settings.tolist() == [[1, 1, 0.5]] and parts_count(design)[0].count == 3
    assert set(with_members(design, range(5, 24)).array.groups) == {1, 2, 7}


def test_steering_whole_subarrays_is_warned_of_with_its_loss():
    design = design_of(grid(16), pencil(steer_deg=[20, 0]), feed={"steering": "phase_shifters"})
    design = make_subarrays(design, "columns", ["phase"], columns=4)
    field = (design.weights[0] * np.exp(2j * np.pi * design.layout.xy_wl[:, 0] * np.sin(np.radians(20)))).mean()
    assert f"loses {-20 * np.log10(abs(field)):.1f} dB" in layout_warnings(design).texts[0]


@pytest.mark.parametrize("phase", [None, {"per": "ring", "shared": True, "bits": 6}])
def test_the_remedy_makes_the_codes_steer(phase):
    beams = pencil(steer_deg=[25, 40], zero_phase=True), pencil(name="other", steer_deg=[-10, 0])
    design = design_of(rings(3), *beams, feed={"amplitude": PER_ELEMENT, "phase": phase})
    design = with_settings(design, 0, "amplitude", 3, 0.5)
    mended = with_steering_shifters(design)
    assert design.code_warnings and lacks_steering_shifters(design)
    assert not mended.code_warnings and not lacks_steering_shifters(mended)
    assert mended.weights == pytest.approx(design.weights, abs=np.pi / 64)


@pytest.mark.parametrize(
    ("grouping", "keys", "field"),
    [
        ("tiles", {}, "grouping"),
        ("rows", {"rows": 0}, "rows"),
        ("rows", {"columns": 2}, "columns"),
        ([1], {}, "groups"),
    ],
)
def test_bad_groupings(grouping, keys, field):
    with pytest.raises(InputError) as caught:
        make_subarrays(PANEL, grouping, **keys)
    assert caught.value.field == field


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save(PANEL, "panel.json")
    assert main(["subarrays", "panel.json", "--blocks", "3x2", "--per-group", "amplitude", "-o", "out.json"]) == 0
    assert "4, each of 6 elements" in capsys.readouterr().out and load("out.json").feed.amplitude.per == "group"
    assert main(["subarrays", "out.json", "--remove", "-o", "out.json"]) == 0
    assert "one for each element" in capsys.readouterr().err
    assert not json.loads((tmp_path / "out.json").read_text())["array"].get("groups")
    for bad in ["--blocks", "3"], ["--bands", "2"], ["--per-group", "phase"], ["--rows", "1", "--per-group", "gain"]:
        assert main(["subarrays", "panel.json", *bad, "-o", "bad.json"]) == 2
    assert not (tmp_path / "bad.json").exists()
