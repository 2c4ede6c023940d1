import json

import pytest

from workbench import Design, InputError, load
from workbench.exchange.files import RESOURCES


@pytest.mark.parametrize("name", ["scanning-panel", "dual-real-parts"])
def test_parse_takes_what_a_design_file_holds(name):
    data = json.loads((path := RESOURCES / "examples" / f"{name}.json").read_text("utf-8"))
    assert Design.parse(data).layout.xy_wl == pytest.approx(load(path).layout.xy_wl) and "format" in data
    with pytest.raises(InputError, match="version: 2 is newer"):
        Design.parse(data | {"version": 2})
