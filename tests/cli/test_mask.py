import json
import shlex

import pytest

from tests.designs import design_of, grid, pencil
from tests.test_docs import blocks
from workbench import add_mask, load, save
from workbench.cli import main
from workbench.model.generators.masks import GENERATORS


@pytest.fixture
def mask(tmp_path, monkeypatch, capsys):
    """Runs the command, with `table` as its file. Gives the saved beam, or else the message."""
    monkeypatch.chdir(tmp_path)
    save(design_of(grid(16, 16), pencil(planes_deg="all")), "in.json")

    def mask(kind, *options, table=None):
        (tmp_path / "table.csv").write_text(table or "", "utf-8")
        table = ["table.csv"] if kind == "table" else []
        status = main(["mask", kind, "in.json", *table, "-o", "out.json", *options])
        assert (status, (tmp_path / "out.json").exists()) in [(0, True), (2, False)]
        return capsys.readouterr().err if status else load("out.json").beams[0]

    return mask


@pytest.mark.parametrize("kind", GENERATORS)
def test_the_command_and_the_api_make_the_same_mask(mask, kind):
    assert mask(kind) == add_mask(load("in.json"), kind).beams[0] != load("in.json").beams[0]


def test_a_null_is_given_in_azimuth_and_elevation(mask):
    (null,) = mask("sector-null", "--az-el", "30", "30", "--depth-db", "-50", "--beam", "pencil").masks
    assert null.around_deg == pytest.approx((41.41, 49.11), abs=0.005) and null.at_most_db == -50


@pytest.mark.parametrize(
    ("table", "options", "keys"),
    [
        (
            "Off-axis angle (deg),Max gain (dBi)\n10,7\n48,-10\n",
            [],
            {"off_axis_deg": (10, 48), "at_most_dbi": (7, -10)},
        ),
        ("angle,gain\ndeg,dBi\n10,7\n48,-10", [], {"at_most_dbi": (7, -10), "at_most_db": None}),
        ("angle;level\n60;−35,5\n20;−20\n", [], {"off_axis_deg": (20, 60), "at_most_db": (-20, -35.5)}),
        ("angle\tlimit\n9\t-20\n30\t-20\n30\t-35\n90\t-35", [], {"off_axis_deg": (9, 29.99, 30, 90)}),
        ("angle,limit\n9,-40\n30,-40\n30,-25\n90,-25", [], {"off_axis_deg": (9, 30, 30.01, 90)}),
        ("theta,min,max\n-5,-3,0\n5,-2,0", ["--plane-deg", "90"], {"theta_deg": (-5, 5), "at_least_db": (-3, -2)}),
        (
            "az,el\n30,0\n45,0\n30,30\n30,0",
            ["--at-most-db", "-40"],
            {"polygon_uv": ((0.5, 0), (0.707107, 0), (0.433013, 0.5))},
        ),
        (
            "0 -0.5\n5 0",
            ["--columns", "angle,template", "--ripple-db", "1"],
            {"template_db": (-0.5, 0), "ripple_db": 1},
        ),
    ],
)
def test_a_table_gives_a_mask(mask, table, options, keys):
    (read,) = mask("table", *options, table=table).masks
    assert {key: getattr(read, key) for key in keys} == keys


def test_an_outline_gives_a_sidelobe_region(mask):
    (region,) = mask("table", "--sidelobes", "--outside", table="u,v\n-.2,-.2\n.3,-.2\n0,.4").sidelobe_regions
    assert region.outside and region.polygon_uv == ((-0.2, -0.2), (0.3, -0.2), (0, 0.4))


@pytest.mark.parametrize(
    ("arguments", "table", "message"),
    [
        (["isoflux", "--height-km", "0"], None, "--height-km: should be greater than or equal to 1"),
        (["isoflux", "--beam", "other"], None, "--beam: should name one of the design's beams: 'pencil'"),
        (["sector-null", "--uv", "1", "1"], None, "--uv: u = 1, v = 1 is beyond the horizon"),
        (["sector-null", "--direction", "1", "0"], None, "mask 1 holds the level down where the beam is aimed"),
        (["table"], "10,-20\n20,-30", "table.csv: --columns: is needed"),
        (["table"], "angle,max\n10,-20\n30,x", "table.csv: line 3, max: should be a number"),
        (["table"], "angle,max\n10,-20\n30,-25\n20,-25\n40,-30", "line 4: is out of order"),
        (["table"], "theta,max\n10,-20\n30,-25", "--plane-deg: is needed"),
        (["table"], "angle,min (dBi)\n0,20\n3,19", "only an upper limit can be in dBi"),
        (["table"], "angle,level (linear)\n10,0.1\n30,0.01", "should be in dB"),
        (
            ["table", "--at-most-db", "-30"],
            "u,v\n.5,0\n.7,.2\n.7,0\n.5,.2",
            "table.csv: polygon_uv: side 1 crosses side 3",
        ),
    ],
)
def test_bad_input_is_named(mask, arguments, table, message):
    assert message in mask(*arguments, table=table)


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(design_of(grid(16, 16), pencil(planes_deg="all")), "panel.json")
    assert [main(shlex.split(line)[1:]) for line in blocks("beams.md", "sh")[0].splitlines()] == [0] * 3
    exec(blocks("beams.md", "python")[0], names := {})
    assert names["design"].beams[0].masks[0].off_axis_deg == (45, 180)
    assert design_of(grid(16, 16), json.loads(blocks("beams.md", "json")[0])).beams[0].masks
