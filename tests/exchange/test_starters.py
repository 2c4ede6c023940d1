import numpy as np
import pytest

from workbench.exchange.first_designs.flat_arrays import (
    STARTERS,
    DualBeamRings,
    Monopulse,
    ScanningPanel,
    ShapedBeam,
    SparseArray,
)
from workbench.model.errors import InputError


@pytest.mark.parametrize("starter", STARTERS)
def test_the_defaults_are_those_of_a_design_worth_building(starter):
    design = starter().design()
    assert design.objective == ("eirp" if design.feed.amplitude else "directivity")
    assert design.wavelength_mm == pytest.approx(29.979, abs=1e-3)
    assert all(beam.planes_deg == "all" and beam.hpbw_deg is beam.fnbw_deg is None for beam in design.beams)
    assert design.feed.phase is None or design.feed.steering == "phase_shifters"
    assert design.feed.amplitude is None or design.feed.amplitude.step_db == 0.5


def test_the_answers_reach_the_design():
    answers = {"columns": 8, "rows": 6, "attenuator": "HMC425A", "shifter": "4 bits", "steer_deg": -20, "sll_db": -22}
    design = ScanningPanel.parse(answers | {"allows_for_errors": True}).design()
    assert (len(design.layout), design.feed.phase.bits, design.feed.amplitude.part.inverted) == (48, 4, True)
    assert (design.beams[0].steer_deg, design.beams[0].sll_db, design.tolerances.yield_percent) == ((-20, 0), -22, 95)


@pytest.mark.parametrize(
    ("starter", "from_deg"),
    [(ShapedBeam(), 32), (ShapedBeam(rows=4), 64), (ShapedBeam(sidelobes_from_deg=31), 31), (DualBeamRings(), 30)],
)
def test_a_flat_tops_sidelobes_begin_at_a_stated_angle(starter, from_deg):
    (region,) = starter.design().beams[-1].sidelobe_regions
    assert region.off_axis_deg == (from_deg, 180)


@pytest.mark.parametrize("elements", [20, 21, 77, 150, 1000, 5000])
def test_a_sparse_array_has_the_elements_asked_for(elements):
    thinned, placed = (SparseArray(elements=elements, positions=kind).design() for kind in ("grid", "free"))
    assert len(thinned.layout) - thinned.feed.switch.min_off == len(placed.layout) == elements
    assert len(thinned.layout) == pytest.approx(2 * elements, rel=0.25)
    assert not list(placed.placement.faults(placed.layout))
    assert np.ptp(placed.layout.xy_wl) == pytest.approx(np.ptp(thinned.layout.xy_wl), abs=1)


@pytest.mark.parametrize(
    ("starter", "key", "value"),
    [
        (Monopulse, "columns", 1),
        (ShapedBeam, "sidelobes_from_deg", 20),
        (DualBeamRings, "rings", 10**9),
        (ScanningPanel, "frequency_ghz", 9.4e9),
    ],
)
def test_a_wrong_answer_is_named(starter, key, value):
    with pytest.raises(InputError) as refusal:
        starter.parse({key: value})
    assert refusal.value.field == key


def test_a_scan_range_puts_a_beam_at_each_corner_and_says_that_it_narrows_the_spacing():
    assert ScanningPanel().changed_defaults == []
    starter = ScanningPanel(scan_az_deg=60, scan_el_deg=20)
    design, (note,) = starter.design(), starter.changed_defaults
    u, v = np.cos(np.radians(20)) * np.sin(np.radians(60)), np.sin(np.radians(20))
    assert [beam.steer_uv for beam in design.beams[1:]] == [
        pytest.approx((a * u, b * v)) for b in (-1, 1) for a in (-1, 1)
    ]
    assert 1 / design.array.dx - np.sin(np.radians(60)) > 1.15 and f"{design.array.dx:g} λ in place of 0.5 λ" in note
    assert not ScanningPanel(scan_az_deg=60, pitch_wl=0.5).changed_defaults
    assert "-15 dB in place of -25 dB" in ScanningPanel(rows=6).changed_defaults[0]


def test_a_panel_on_chips_gives_each_chip_a_square_of_four():
    design = ScanningPanel(columns=4, rows=4, beamformer="ADAR1000").design()
    assert [chip for chip, _ in design.chips.map] == [1, 1, 2, 2] * 2 + [3, 3, 4, 4] * 2
