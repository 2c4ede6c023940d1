import json

import pytest

from tests.designs import grid, pencil, rings
from workbench.cli import main

FLAT = pencil(shape="flat_top", coverage_deg=[-10, 10])


def text_of(**changes):
    return json.dumps(
        {"format": "array-workbench-design", "version": 1, "array": grid(4), "beams": [pencil()]} | changes
    )


BAD = {
    "line 1, column 12: is not valid JSON": '{"format": ',
    "format: should be": "[]",
    "version: 2 is newer": text_of(version=2),
    "version: should be 1": text_of(version="1"),
    "name: is given twice": '{"name": "a", "name": "b"}',
    "colour: unknown key": text_of(colour="red"),
    "array.colums: unknown key; did you mean 'columns'?": text_of().replace("columns", "colums"),
    "array.kind: should be one of": text_of(array={"kind": "hexagon"}),
    "array.dx: should be a finite number": text_of(array=grid(4, pitch=float("nan"))),
    "array.columns: should be a valid integer, not '4'": text_of(array=grid("4")),
    "array.rings[0].count: should be greater than or equal to 1, not -6": text_of(array=rings(2, per_ring=-6)),
    "array.rings[0].count: should be less than or equal to 20000": text_of(array=rings(1, per_ring=10**9)),
    "array.columns: 40,000 elements": text_of(array=grid(200, 200)),
    "beams[0].coverage_deg[1]: should be less than or equal to 90": text_of(beams=[FLAT | {"coverage_deg": [0, 95]}]),
    "beams[0].coverage_deg: the first value": text_of(beams=[FLAT | {"coverage_deg": [5, -5]}]),
    "beams[0].coverage_deg: is missing": text_of(beams=[pencil(shape="cosecant")]),
    "beams[0].coverage_deg: must not include 0°": text_of(beams=[FLAT | {"shape": "cosecant"}]),
    "beams[0].coverage_deg: must not include 0°, where": text_of(
        beams=[FLAT | {"shape": "cosecant", "coverage_deg": [5e-324, 40]}]
    ),
    "beams[0].hpbw_deg[1]: should be greater than 0": text_of(beams=[pencil(hpbw_deg=[0, -1])]),
    "beams[0].planes_deg: should be 'all'": text_of(beams=[pencil(planes_deg="every")]),
    "beams[0].sll_db: should be less than or equal to 0": text_of(beams=[pencil(sll_db=20)]),
    "beams[1].name: 'pencil' is the name of an earlier beam": text_of(beams=[pencil(), pencil()]),
    "beams: has too few entries": text_of(beams=[]),
    "feed.phase.per: 'ring' needs a ring array": text_of(feed={"phase": {"per": "ring", "shared": True}}),
    "feed.amplitude.step_db: needs 'bits'": text_of(
        feed={"amplitude": {"per": "element", "shared": True, "step_db": 1}}
    ),
    "feed.switch.min_off: is more than the 4": text_of(
        feed={"switch": {"per": "element", "shared": True, "min_off": 5}}
    ),
    "feed.spacing: needs a ring array": text_of(feed={"spacing": {"min": 0.5, "max": 1, "keeps": "radii"}}),
    "objective: 'fewest_elements' needs a switch": text_of(objective="fewest_elements"),
    "excitation: holds 1 beam of 1 element": text_of(excitation={"amplitude": [[1]], "phase_deg": [[0]], "on": [[1]]}),
    "is nested more than": "[" * 100_000,
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_design_gets_one_message_and_writes_nothing(message, tmp_path, capsys):
    design, output = tmp_path / "bad.json", str(tmp_path / "out")
    design.write_text(BAD[message])
    for command in ["evaluate"], ["export", "-o", output], ["optimize", "-o", output]:
        assert main([*command, str(design)]) == 2
        printed = capsys.readouterr()
        assert printed.err.startswith(f"workbench: {design}: {message}")
        assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert list(tmp_path.iterdir()) == [design]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("optimize d.json -o s --seconds nan", "seconds: should be a finite number"),
        ("optimize d.json -o s --generations 0", "generations: should be greater"),
        ("optimize d.json -o s --seed -1", "seed: should be 0 or more"),
        ("optimize d.json -o s --workers 0", "workers: should be from 1"),
        ("optimize d.json -o s --optimizer luck", "there is no optimizer 'luck'"),
        ("optimize d.json -o s --optimizer de --set population=2", "population: should be greater"),
        ("optimize d.json -o nowhere/s", "its folder does not exist"),
        ("export d.json -o s --format fax", "there is no format 'fax'"),
        ("export d.json -o d.json", "is the design file itself"),
        ("evaluate absent.json", "absent.json: cannot be read"),
        ("optimise d.json", "there is no command 'optimise'"),
    ],
)
def test_bad_arguments(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.json").write_text(text_of())
    assert main(arguments.split()) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["d.json"]
