"""Every key of a design stays right through any run of edits."""

import numpy as np
import pytest

from tests.designs import design_of, grid, pencil, random_design, randomly_excited, rings
from workbench.exchange.chips.fitting import fit_chips
from workbench.model.design import Design
from workbench.model.edits import revision
from workbench.model.edits.hand_edits import with_settings
from workbench.model.edits.outdated import losses
from workbench.model.edits.revision import (
    with_array,
    with_array_keys,
    with_feed,
    with_frequency,
    with_groups,
)
from workbench.model.elements.coupling import Scattering
from workbench.model.errors import InputError

MEASURED = [[-1.1 * state, 2.0 * state] for state in range(8)]
ATTENUATOR = {"per": "group", "shared": True, "bits": 3, "step_db": 1.0, "measured": MEASURED}
TOLERANCES = {"amplitude_db": 0.3, "phase_deg": 3.0, "yield_percent": 90.0}


def tags(count):
    """A calibration that tells the channels apart: channel n has a phase of n degrees."""
    return [[-0.5, float(number)] for number in range(1, count + 1)]


def built(array=None, **changes):
    design = design_of(array or grid(4, 4), frequency_hz=10e9, objective="eirp", tolerances=TOLERANCES)
    design = with_groups(design, np.arange(len(design.layout)) // 2 + 1)
    return design.replace(feed={"amplitude": ATTENUATOR}, calibration=tags(len(design.layout)), **changes)


def with_ports(design):
    scattering = Scattering.of(design.layout, 0.2 * np.eye(len(design.layout)), frequency_hz=design.frequency_hz)
    beams = [beam.replace(reflected_db=-10) for beam in design.beams]
    return design.replace(coupling={"scattering": scattering}, beams=beams)


def with_placement(design):
    return design.replace(placement={"moves": "points", "least_spacing_wl": 0.1, "radius_wl": 14.0})


def edit_at_random(design, rng):
    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    count, xyz = len(design.layout), design.layout.xyz_wl
    kept = np.sort(rng.permutation(count)[: max(count - 2, 1)]).tolist()
    control, per = one_of("amplitude", "phase", "switch"), one_of("element", "group", "ring")
    edits = [
        lambda: with_array(design, design_of(one_of(grid(5, 3), rings(2, True))).array),
        lambda: revision.with_positions(design, xyz + rng.normal(0, 0.05, xyz.shape)),
        lambda: revision.with_positions(design, [*xyz[kept], [9, 9, 0]], [*kept, None]),
        lambda: with_groups(design, one_of(None, rng.integers(1, 5, count))),
        lambda: with_feed(design, design.feed.with_control(control, per=per)),
        lambda: with_feed(design, design.feed.replace(**{control: None})),
        lambda: with_feed(design, design.feed.with_control(one_of("amplitude", "phase"), bits=one_of(3, 4))),
        lambda: with_feed(design, design.feed.replace(steering=one_of("ideal", "phase_shifters"))),
        lambda: with_frequency(design, one_of(9e9, 10e9, None), one_of(True, False)),
        lambda: revision.with_beam(design, 0, steer_deg=(one_of(0, 20), 0)),
        lambda: with_settings(design, 0, control, rng.integers(count), rng.random()),
    ]
    if design.array.kind == "rings":
        edits += [lambda: revision.with_ring(design, 0, **one_of({"count": 9}, {"turn_deg": 7}, {"radius": 0.4}))] * 3
    if design.array.kind == "grid":
        edits += [lambda: with_array_keys(design, **one_of({"columns": 6}, {"dx": 0.6}, {"outline": "circle"}))] * 3
    return one_of(*edits)()


@pytest.mark.parametrize("seed", range(30))
def test_random_edits_lose_nothing_in_silence(seed):
    rng, design = np.random.default_rng(seed), random_design(seed)
    if seed % 5:
        design = built(design.array, beams=design.beams)
        design = (design, with_ports(design), with_placement(design), fit_chips(design))[seed % 5 - 1]
    design, made = randomly_excited(design, seed), 0
    for _ in range(12):
        try:
            after = edit_at_random(design, rng)
        except InputError as error:
            assert "excitation" not in error.field, "an edit may be refused, but not for what it should have carried"
            continue
        said, made = " ".join(losses(design, after)), made + 1
        assert Design.parse(after.model_dump(mode="json")) == after
        assert after.tolerances == design.tolerances and after.excitation is not None
        assert after.objective == design.objective or "objective" in said
        if design.calibration and after.calibration != design.calibration:
            known = [each for each in after.calibration or () if each != (0, 0)]
            assert len(set(known)) == len(known) and set(known) <= set(design.calibration)
            added = len(after.layout) - len(known) > design.calibration.count((0, 0))
            assert "calibration" in said or not added
        if design.array.groups and not after.array.groups and after.array != design.array.replace(groups=None):
            assert "subarrays were dropped" in said
        if design.feed.amplitude and design.feed.amplitude.measured:
            assert (after.feed.amplitude and after.feed.amplitude.measured) or "measured states" in said
        for name, control in design.feed.controls().items():
            if (
                after.feed != design.feed
                and after.array != design.array
                and getattr(after.feed, name).per != control.per
            ):
                assert "one for each element" in said
        assert (after.placement is None, after.chips is None) == (design.placement is None, design.chips is None)
        if design.coupling:
            holds = np.array_equal(after.layout.xyz_wl.round(9), design.layout.xyz_wl.round(9))
            holds &= after.frequency_hz in (None, design.coupling.scattering.frequency_hz)
            assert (after.coupling is not None) == (after.beams[0].reflected_db == -10) == holds
            assert holds or "S-parameters were removed" in said
        assert len(revision.uniform_version(after).layout) == len(after.layout)
        design = after
    assert made >= 4


def test_groups_and_channels_stay_with_their_elements_as_a_grid_grows():
    design = randomly_excited(built(), 1)
    grown = with_array_keys(design, columns=6)
    inner = np.abs(grown.layout.xy_wl[:, 0]) < 1
    assert grown.weights[:, inner] == pytest.approx(design.weights)
    assert np.reshape(grown.array.groups, (4, 6))[0].tolist() == [1, 1, 1, 2, 2, 2]
    assert grown.feed == design.feed and grown.objective == "eirp"
    assert losses(design, grown) == [
        "The calibration does not cover 8 of the channels now; they are taken as 0 dB and 0°.",
        "Each new element joined the subarray of the element nearest to it.",
    ]
    assert with_array_keys(grown, columns=4) == design and not losses(grown, design)


def test_another_array_takes_neither_groups_nor_calibration():
    design = built(grid(5, 5))
    other = with_array(design, design_of(rings(1, True, 4)).array.replace(rings=[{"count": 8, "radius": 0.5}]))
    assert (other.calibration, other.feed.amplitude.measured) == (None, design.feed.amplitude.measured)


def test_a_feed_edit_keeps_the_objective_unless_it_needs_the_switches():
    assert with_feed(built(), built().feed.with_control("phase")).objective == "eirp"
    thinned = design_of(grid(8), feed={"switch": {"per": "element", "shared": True}}, objective="fewest_elements")
    assert with_feed(thinned, thinned.feed.replace(switch=None)).objective == "margin"


def test_turns_outlast_a_free_spacing():
    design = design_of(rings(2), feed={"spacing": {"min": 0.6, "max": 0.7, "keeps": "counts"}})
    design = revision.with_ring(design, 1, turn_deg=15)
    assert with_feed(design, design.feed.replace(spacing=None)).layout.xy_wl == pytest.approx(design.layout.xy_wl)


def test_shifters_of_groups_steer_the_groups_centres():
    feed = {"phase": {"per": "group", "shared": False}, "steering": "phase_shifters"}
    design = design_of(grid(8) | {"groups": [1, 1, 2, 2, 3, 3, 4, 4]}, feed=feed)
    steered = revision.with_beam(design.replace(excitation=design.settings), 0, steer_deg=(10, 0))
    centres_wl = np.repeat([-1.5, -0.5, 0.5, 1.5], 2)
    assert steered.settings.phase_deg[0] == pytest.approx(-360 * centres_wl * np.sin(np.radians(10)))


def test_a_new_frequency_keeps_millimetres_or_wavelengths_and_drops_what_was_measured():
    placement = {"moves": "points", "least_spacing_wl": 0.5, "radius_wl": 2.0}
    feed = {"phase": {"per": "element", "shared": False}, "steering": "phase_shifters"}
    design = design_of(grid(4, 4), pencil(steer_deg=[30, 0]), frequency_hz=10e9, feed=feed, placement=placement)
    design = design.replace(excitation=design.settings)
    same_size = with_frequency(design, 12e9, keeps_millimetres=True)
    assert same_size.array.dx * same_size.wavelength_mm == pytest.approx(14.9896229)
    assert (same_size.placement.least_spacing_wl, same_size.placement.radius_wl) == pytest.approx((0.6, 2.4))
    assert same_size.weights[0] == pytest.approx(np.exp(-1j * np.pi * same_size.layout.xy_wl[:, 0]))
    assert with_frequency(design, 12e9).array == design.array
    retuned = with_frequency(built(), 12e9)
    assert (retuned.calibration, retuned.feed.amplitude.measured) == (None, None)
    assert [text.endswith("held for 10 GHz.") for text in losses(built(), retuned)] == [True, True]
    assert not losses(built(), built().replace(calibration=None))


def test_elements_keep_their_chips_channels():
    design = fit_chips(design_of(grid(4, 2), frequency_hz=10e9))
    grown = with_array_keys(design, columns=6)
    inner = np.abs(grown.layout.xy_wl[:, 0]) < 1
    assert np.array(grown.chips.map)[inner].tolist() == np.array(design.chips.map).tolist()
    assert "check the chip map" in losses(design, grown)[0]
    assert with_frequency(design, 11e9).feed.amplitude == design.feed.amplitude
