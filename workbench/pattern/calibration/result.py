"""What a calibration found, and how far it can be trusted."""

from dataclasses import dataclass

import numpy as np

from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Probe
from workbench.model.calibration.shifters import is_same_hardware, with_channels_of
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.doubts import with_doubts
from workbench.model.errors import InputError
from workbench.model.value import Floats


@dataclass(frozen=True, eq=False)
class CalibrationFit:
    """`design` has the calibration. The channels' arrays are [element], with NaN for one that is dead or not seen."""

    design: Design
    plan: CalibrationPlan
    probes: tuple[Probe, ...]
    readings: int
    gain_db: Floats
    phase_deg: Floats
    gain_uncertainty_db: Floats  # one standard deviation
    phase_uncertainty_deg: Floats
    sign: str | None  # "lead" or "lag"; None if the readings do not show it
    measured_db: Floats  # the readings that were held back
    predicted_db: Floats  # and what the fit, without them, said they would be
    wiring_faults: tuple[str, ...]
    doubts: tuple[str, ...]  # these stay with the design, and include the wiring faults
    notes: tuple[str, ...]

    @property
    def prediction_error_db(self) -> float:
        """The median over the readings that were held back."""
        return float(np.median(np.abs(self.predicted_db - self.measured_db)))

    @property
    def summary(self) -> str:
        channels, directions = self.plan.channels, len(self.probes)
        gain_db, phase_deg = (
            np.sqrt(np.nanmean(each**2)) for each in (self.gain_uncertainty_db, self.phase_uncertainty_deg)
        )
        found = np.isfinite(self.gain_db[channels.first_element]).sum()
        return (
            f"{found:,} of {len(channels):,} channels are calibrated to {gain_db:.2f} dB and {phase_deg:.1f}° rms, "
            f"from {self.readings:,} readings in {counted(directions, 'direction')}. Of "
            f"{len(self.measured_db):,} readings that were held back, half were predicted within "
            f"{self.prediction_error_db:.2f} dB."
        )

    def applied_to(self, design: Design) -> Design:
        """The planned design may have been given other beams since. Raises `InputError` if its hardware has changed."""
        if not is_same_hardware(design, found := self.design):
            raise InputError("the array, its frequency, its ports or its parts are no longer those that were measured")
        failed = sorted({*design.failed_elements, *found.failed_elements})
        return with_doubts(with_channels_of(design, found).replace(failed_elements=failed), "calibration", self.doubts)

    def channel_rows(self) -> list[dict[str, str | int | float | None]]:
        """A table that `workbench import --take calibration` reads."""
        keys = "uncertainty_db", "uncertainty_deg"
        errors = np.column_stack([self.gain_uncertainty_db, self.phase_uncertainty_deg]).round(3).tolist()
        failed = set(self.design.failed_elements)
        return [
            {"element": number, "gain_db": gain_db, "phase_deg": phase_deg, "failed": int(number in failed)}
            | {key: value if np.isfinite(value) else None for key, value in zip(keys, own, strict=True)}
            for number, ((gain_db, phase_deg), own) in enumerate(
                zip(self.design.calibration or (), errors, strict=True), 1
            )
        ]
