import json

import pytest

from workbench import Design, InputError, load
from workbench.model.resources import RESOURCES


@pytest.mark.parametrize("name", ["scanning-panel", "dual-real-parts"])
def test_parse_takes_what_a_design_file_holds(name):
    data = json.loads((path := RESOURCES / "examples" / f"{name}.json").read_text("utf-8"))
    assert Design.parse(data) == load(path) and "format" in data
    attenuator = {"per": "element", "shared": True, "part": "PE4302"}
    named = Design.parse(data | {"feed": {"amplitude": attenuator}, "excitation": None})
    assert named.feed.amplitude.step_db == 0.5 and attenuator["part"] == "PE4302"
    with pytest.raises(InputError, match="version: 2 is newer"):
        Design.parse(data | {"version": 2})
