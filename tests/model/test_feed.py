import numpy as np
import pytest

from tests.designs import PER_ELEMENT, design_of, grid, pencil, random_design, randomly_excited, rings
from workbench.model.excitation import Excitation
from workbench.model.generators.spacings import candidate_spacings_wl
from workbench.model.hardware.feed import AmplitudeControl, PhaseControl


@pytest.mark.parametrize(("phase_deg", "bits", "code"), [(-90, 6, 48), (359, 7, 0), (180, 1, 1), (-725.6, 6, 63)])
def test_phase_codes(phase_deg, bits, code):
    assert PhaseControl(**PER_ELEMENT, bits=bits).codes(np.array([phase_deg])) == [code]


def test_attenuator_laws():
    assert AmplitudeControl(**PER_ELEMENT, bits=2).states().tolist() == [1, 0.75, 0.5, 0.25]
    assert AmplitudeControl(**PER_ELEMENT, bits=2, min=0.5).states().tolist() == [1, 0.75, 0.5]
    stepped = AmplitudeControl(**PER_ELEMENT, bits=6, step_db=0.5)
    assert stepped.codes(np.array([2, 10 ** (-10.1 / 20), 0])).tolist() == [0, 20, 63]


def test_element_order():
    layout = design_of(rings(1, center_element=True, per_ring=4)).layout
    np.testing.assert_allclose(layout.xy_wl, [[0, 0], [0, 0.5], [-0.5, 0], [0, -0.5], [0.5, 0]], atol=1e-12)
    assert layout.ring.tolist() == [0, 1, 1, 1, 1]
    assert design_of(grid(2, 2)).layout.xy_wl.tolist() == [[-0.25, -0.25], [0.25, -0.25], [-0.25, 0.25], [0.25, 0.25]]


def test_free_spacing():
    keeps_radii = design_of(rings(2), feed={"spacing": {"min": 0.5, "max": 0.8, "keeps": "radii"}})
    assert np.bincount(keeps_radii.wiring_at(0.7).layout.ring).tolist() == [0, 4, 8]
    swept = {len(keeps_radii.wiring_at(spacing).layout) for spacing in np.linspace(0.5, 0.8, 500)}
    assert sorted(len(keeps_radii.wiring_at(each).layout) for each in candidate_spacings_wl(keeps_radii, 99)) == sorted(
        swept
    )
    keeps_counts = design_of(rings(2), feed={"spacing": {"min": 0.5, "max": 0.8, "keeps": "counts"}})
    assert keeps_counts.wiring_at(0.7).layout.xy_wl[-1, 0] == pytest.approx(12 * 0.7 / (2 * np.pi))


@pytest.mark.parametrize("seed", range(40))
def test_snapping_twice_changes_nothing(seed):
    design = randomly_excited(random_design(seed), seed)
    assert design.wiring.snap(design.excitation) == design.excitation


@pytest.mark.parametrize(
    ("setting", "where", "value", "fault"),
    [
        ("amplitude", np.s_[0, 1:7], 0.5, "amplitude: differs between beams"),
        ("amplitude", np.s_[:, 1], 0.5, "amplitude: differs within a ring"),
        ("amplitude", np.s_[:, 0], 0.5, "amplitude: the centre element is on no ring and has no control"),
        ("amplitude", np.s_[:, 1:7], 0.6, "amplitude: not an attenuator state"),
        ("amplitude", np.s_[:, 1:7], 1.25, "amplitude: out of range"),
        ("phase_deg", np.s_[1, 3], 10, "phase: not a phase-shifter state"),
        ("phase_deg", np.s_[0, 3], 45, "pencil: phase is not zero"),
        ("on", np.s_[0, 3], 0, "switch: the feed has no such control"),
    ],
)
def test_feed_faults(setting, where, value, fault):
    feed = {"amplitude": {"per": "ring", "shared": True, "bits": 2}, "phase": PER_ELEMENT | {"bits": 3}}
    design = design_of(rings(2, center_element=True), pencil(zero_phase=True), pencil(name="other"), feed=feed)
    values = {name: getattr(design.settings, name).copy() for name in ("amplitude", "phase_deg", "on")}
    values[setting][where] = value
    assert list(design.wiring.faults(Excitation(**values))) == [fault]
