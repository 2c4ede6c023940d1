"""Calibrating a design that already has failed elements, a calibration, or data across a band."""

import numpy as np
import pytest

import workbench
from tests.pattern.calibration.rig import Rig, panel
from workbench.model.calibration.readings import Probe
from workbench.model.hardware.band_responses import BandResponses
from workbench.pattern.calibration.fitting import fit_readings

PROBES = (0, 0), (20, 0)


def sloping(rows):
    frequencies_hz = np.array([9e9, 11e9])
    return BandResponses.of(frequencies_hz, np.exp(0.01j * np.outer([-1, 1], np.arange(rows))), 1e10)


def fitted(design, rig):
    plan = workbench.plan_calibration(design, 160)
    return fit_readings(plan, rig.readings(plan, *PROBES))


def test_a_subarray_keeps_its_failed_element_and_its_own_differences():
    column, inner = np.arange(24) % 8, np.column_stack([np.repeat([1.0, 0, -1], 8), np.repeat([-40.0, 0, 25], 8)])
    array = {"kind": "grid", "columns": 8, "rows": 3, "dx": 0.5, "dy": 0.5, "groups": (column + 1).tolist()}
    design = panel(phase={"per": "group"}, array=array, failed_elements=[6], calibration=inner.tolist())
    rig = Rig(design)
    rig.channels = rig.channels[column] * 10 ** (inner[:, 0] / 20) * np.exp(1j * np.radians(inner[:, 1]))
    rig.channels[5] = 0
    fit = fitted(design, rig)
    gain_db, phase_deg = np.abs(rig.errors(fit.design)).max(axis=1)
    assert gain_db < 0.3 and phase_deg < 2
    assert fit.design.failed_elements == (6,) and not any("marked as failed" in note for note in fit.notes)


def test_a_fit_drops_what_it_outdates_across_the_band_and_says_so():
    states = {"measured": [[0, 360 * code / 64] for code in range(64)], "measured_band": sloping(64)}
    earlier = {"calibration": [[0, 5]] * 12, "calibration_band": sloping(12)}
    design = panel(4, 3, states, frequency_hz=1e10, band_hz=[9e9, 11e9], **earlier)
    fit = fitted(design, Rig(design, sign=-1))
    for calibrated in fit.design, fit.applied_to(design):
        assert np.allclose(calibrated.weights_at(1.1), calibrated.weights)
    assert sum("across the band was dropped" in note for note in fit.notes) == 2


def test_a_fit_is_not_applied_to_other_channels():
    design = workbench.fit_chips(panel(4, 2, frequency_hz=1e10))
    plan, bench = workbench.plan_calibration(design), workbench.PracticeBench(design)
    fit = fit_readings(plan, bench.readings(plan, Probe.parse({})))
    for changes in {"path": "transmit"}, {"map": design.chips.map[::-1]}:
        with pytest.raises(workbench.InputError, match="no longer those that were measured"):
            fit.applied_to(workbench.fit_chips(design, **changes))
