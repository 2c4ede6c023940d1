"""A NEC-2 deck keeps to the limits of the programs that read it."""

import numpy as np
import pytest

from tests.designs import design_of, pencil
from workbench.exchange.formats.registry import FORMATS


@pytest.mark.parametrize("frequency_hz", [3e6, 3e9, 77e9])
def test_cards_have_80_columns_and_many_sources_are_warned_of(frequency_hz):
    array = {"kind": "grid", "columns": 10, "rows": 10, "dx": 0.57, "dy": 0.63}
    dipoles = {"ground_wl": 0.25, "axis_deg": 80}
    design = design_of(array, pencil(steer_deg=[20, 30]), frequency_hz=frequency_hz, coupling={"dipoles": dipoles})
    cards = FORMATS["nec"].render(design).splitlines()
    assert max(map(len, cards)) <= 80
    ends_m = np.array([card.split()[3:9] for card in cards if card.startswith("GW")], float).reshape(-1, 2, 3)
    ends_wl = ends_m * frequency_hz / 299_792_458
    assert ends_wl.mean(axis=1)[:, :2] == pytest.approx(design.layout.xy_wl, abs=1e-4)
    assert np.linalg.norm(ends_wl[:, 0] - ends_wl[:, 1], axis=1) == pytest.approx(0.5, abs=2e-4)
    assert "at most 99 sources" in FORMATS["nec"].warnings(design)[0]
    assert not FORMATS["nec"].warnings(design.replace(array=array | {"rows": 9}))
