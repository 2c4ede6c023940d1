"""A simulated bench to practise on: the design's array with faults that it does not know of, and a noisy detector."""

import numpy as np

from workbench.model.calibration.channels import Channels
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Probe, Reading, Readings
from workbench.model.calibration.shifters import responses, reversed_shifter, setting_on, with_state_gains
from workbench.model.design import Design
from workbench.model.value import Complexes
from workbench.pattern.calibration.paths import element_paths
from workbench.pattern.calibration.planning import NOISE_DB, READING_ERROR_DB

_CHANNEL_DB = 1.0
_BIT_DB, _BIT_DEG = 0.1, 1.5
_CHANNELS_FOR_ONE_DEAD = 60
_MEAN_READING_DBM = -40.0


class PracticeBench:
    """Simulated. Its channels have any phase, a few are dead, and with an odd seed its shifters turn the other way.

    `real` is the design as the bench really has it.
    """

    def __init__(self, design: Design, seed: int = 1) -> None:
        channels, rng = Channels(design), np.random.default_rng([seed, 0])
        count, feed = len(channels), design.feed
        errors = np.column_stack([rng.normal(0, _CHANNEL_DB, count), rng.uniform(-180, 180, count)]).round(4)
        dead = np.isin(channels.of_element, rng.choice(count, count // _CHANNELS_FOR_ONE_DEAD, replace=False))
        if (shifter := feed.phase) and channels.has_coded_sign:
            shifter = reversed_shifter(shifter) if seed % 2 else shifter
            if shifter.bits and (states := shifter.states()) is not None and not shifter.measured:
                bits = np.arange(len(states))[:, None] >> np.arange(shifter.bits) & 1
                gain_db, phase_deg = (bits @ rng.normal(0, each, shifter.bits) for each in (_BIT_DB, _BIT_DEG))
                shifter = with_state_gains(shifter, 10 ** (gain_db / 20) * np.exp(1j * np.radians(states + phase_deg)))
            feed = feed.replace(phase=shifter)
        self.real = design.replace(
            feed=feed,
            calibration=(errors[channels.of_element] + responses(channels.within)).round(4).tolist(),
            failed_elements=sorted({*design.failed_elements, *(np.flatnonzero(dead) + 1).tolist()}),
            excitation=None,
            found_by=None,
        )
        self._rng, self._paths = rng, dict[Probe, Complexes]()

    def power_db(self, plan: CalibrationPlan, state: int, probe: Probe) -> float:
        real, assumed, excitation = self.real, plan.design.feed.phase, plan.beams[state].excitation
        if probe not in self._paths:
            paths = element_paths(real, probe) * real.channel_gains(len(real.layout))
            self._paths[probe] = paths / np.linalg.norm(paths)
        settings = {name: excitation.setting(name)[0] for name in real.feed.controls()}
        if real.feed.phase and assumed:
            settings["phase"] = setting_on(real.feed.phase, assumed, settings["phase"])
        weights = np.prod([real.wiring.stage_gain(*each) for each in settings.items()], axis=0)
        field = weights @ self._paths[probe] + 10 ** (NOISE_DB / 20) * self._rng.normal(0, 0.5**0.5, 2) @ [1, 1j]
        return round(float(20 * np.log10(abs(field)) + self._rng.normal(_MEAN_READING_DBM, READING_ERROR_DB)), 2)

    def readings(self, plan: CalibrationPlan, *probes: Probe) -> Readings:
        rows = (
            Reading(state, probe, self.power_db(plan, state, probe)) for probe in probes for state in range(len(plan))
        )
        return Readings(tuple(rows), are_simulated=True)
