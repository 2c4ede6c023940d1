from dataclasses import replace

import numpy as np
import pytest

from workbench.model.design import Design
from workbench.model.design_keys import Provenance
from workbench.model.edits.hand_edits import changed_between, with_settings
from workbench.model.edits.revision import with_array, with_beam, with_beams, with_feed, with_ring
from workbench.model.errors import InputError
from workbench.model.excitation import Excitation

RINGS = {"kind": "rings", "rings": [{"count": 6 * n, "radius": 0.5 * n} for n in (1, 2, 3)]}
GRID = {"kind": "grid", "columns": 4, "rows": 3, "dx": 0.5, "dy": 0.5}


def solved(array, per="element", **feed):
    controls = {name: {"per": per, "shared": False} for name in ("amplitude", "phase", "switch")}
    beams = [{"name": name, "shape": "pencil", "sll_db": -20} for name in "ab"]
    design = Design.parse({"array": array, "feed": controls | feed, "beams": beams})
    amplitude, phase, on = np.random.default_rng(1).random((3, *design.wiring.shape))
    excitation = design.wiring.snap(Excitation(amplitude, 90 * phase, on > 0.3))
    return design.replace(excitation=excitation, found_by=Provenance(optimizer="de", seed=1, version="1"))


def test_moving_elements_keeps_the_whole_excitation_but_not_its_provenance():
    rings, grid = solved(RINGS), solved(GRID)
    for before, after in (
        (rings, with_ring(rings, 1, radius=2.2)),
        (grid, with_array(grid, grid.array.replace(dx=0.8, lattice="triangular"))),
    ):
        assert after.excitation == before.excitation and after.found_by is None


def test_a_change_of_specification_keeps_the_provenance():
    design = solved(RINGS)
    for changed in with_beam(design, 0, sll_db=-30), with_beam(design, 0, steer_deg=(20, 0)):
        assert (changed.excitation, changed.found_by) == (design.excitation, design.found_by)


def test_a_doubled_ring_takes_after_its_neighbours_in_angle_and_loses_only_its_own_failures():
    design = solved(RINGS).replace(failed_elements=[2, 8, 20])
    changed = with_ring(design, 1, count=24)
    assert (changed.settings.amplitude[:, 7:30:2] == design.settings.amplitude[:, 6:18]).all()
    assert (changed.settings.amplitude[:, 30:] == design.settings.amplitude[:, 18:]).all()
    assert changed.failed_elements == (2, 32)


@pytest.mark.parametrize("columns", [5, 6, 7])
def test_a_grid_that_grows_and_shrinks_back_has_lost_nothing(columns):
    design = solved(GRID).replace(failed_elements=[5])
    grown = with_array(design, design.array.replace(columns=columns))
    assert (~grown.settings.on).sum() == (~design.settings.on).sum()
    back = with_array(grown, design.array)
    assert (back.excitation, back.failed_elements) == (design.excitation, (5,))


def test_shifters_that_steer_follow_the_beam_and_the_geometry():
    design = solved(GRID, steering="phase_shifters")
    steered = with_beam(design, 0, steer_deg=(30, 45))
    for changed in steered, with_array(steered, steered.array.replace(dx=0.7)):
        ideal = changed.replace(feed=changed.feed.replace(steering="ideal"), excitation=design.excitation)
        assert changed.weights == pytest.approx(ideal.weights)
        assert with_feed(changed, ideal.feed).weights == pytest.approx(ideal.weights)


def test_a_new_beam_shares_what_is_shared_and_starts_afresh_otherwise():
    design = solved(RINGS, amplitude={"per": "ring", "shared": True})
    changed = with_beams(design, [*design.beams, design.beams[0].replace(name="c")], [0, 1, None])
    assert (changed.settings.amplitude == design.settings.amplitude[0]).all()
    assert changed.settings.on[2].all() and not changed.settings.phase_deg[2].any()


def test_fixing_a_free_spacing_keeps_the_layout_that_was_found():
    design = solved(RINGS, "ring", spacing={"min": 0.5, "max": 0.9, "keeps": "counts"})
    design = design.replace(excitation=replace(design.settings, spacing_wl=0.8))
    fixed = with_feed(design, design.feed.replace(spacing=None))
    assert fixed.layout.xy_wl == pytest.approx(design.layout.xy_wl) and (fixed.weights == design.weights).all()


def test_a_hand_edit_sets_the_whole_device_and_nothing_else():
    design = solved(RINGS | {"center_element": True}, "ring")
    changed = with_settings(design, 1, "amplitude", 8, 0.125)
    expected = design.settings.amplitude.copy()
    expected[1, 7:19] = 0.125
    assert (changed.settings.amplitude == expected).all() and changed.found_by is None
    assert changed_between(changed, "amplitude", 0, 1)[1] == 3
    with pytest.raises(InputError, match="centre element"):
        with_settings(design, 0, "amplitude", 0, 0.5)
    with pytest.raises(InputError, match="held at zero"):
        with_settings(with_beam(design, 0, zero_phase=True), 0, "phase", 3, 10)
