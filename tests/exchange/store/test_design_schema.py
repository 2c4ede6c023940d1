import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from tests.designs import PER_ELEMENT, grid, pencil, rings
from workbench.cli import main
from workbench.exchange.store.design_file import design_from_text
from workbench.model.errors import InputError
from workbench.model.resources import RESOURCES

SCHEMA = json.loads((RESOURCES / "design.schema.json").read_text("utf-8"))
VALIDATOR = Draft202012Validator(SCHEMA)
GOOD = {"format": "array-workbench-design", "version": 1, "array": grid(4), "beams": [pencil()]}


def test_the_shipped_schema_is_current(capsys):
    Draft202012Validator.check_schema(SCHEMA)
    assert main(["schema"]) == 0
    assert json.loads(capsys.readouterr().out) == SCHEMA, "run: workbench schema -o resources/design.schema.json"


def test_every_example_and_fixture_is_valid():
    paths = [*RESOURCES.glob("examples/*.json"), *Path(__file__).parents[2].glob("fixtures/v1/designs/*.json")]
    assert len(paths) > 25
    for path in paths:
        VALIDATOR.validate(json.loads(path.read_text("utf-8")))
    VALIDATOR.validate(GOOD | {"feed": {"amplitude": PER_ELEMENT | {"part": "PE4302"}}})


@pytest.mark.parametrize(
    "change",
    [
        {"format": "other"},
        {"version": 2},
        {"colour": "red"},
        {"array": {"columns": 2, "rows": 1, "dx": 1, "dy": 1}},
        {"array": grid("4")},
        {"array": rings(1, per_ring=10**9)},
        {"array": grid(4, pitch=0)},
        {"element": {"kind": "cosine"}},
        {"beams": []},
        {"beams": [pencil(sll_db=20)]},
        {"beams": [pencil(planes_deg="every")]},
        {"beams": [pencil(hpbw_deg=[1, 2, 3])]},
        {"feed": {"phase": PER_ELEMENT | {"bits": 13}}},
        {"feed": {"switch": PER_ELEMENT | {"part": "PE4302"}}},
        {"excitation": {"amplitude": [[1] * 4], "phase_deg": [[0] * 4], "on": [[2] * 4]}},
    ],
    ids=str,
)
def test_the_schema_and_the_program_refuse_alike(change):
    assert not VALIDATOR.is_valid(GOOD | change)
    with pytest.raises(InputError):
        design_from_text(json.dumps(GOOD | change))
