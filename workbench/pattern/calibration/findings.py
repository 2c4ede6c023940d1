"""From a fitted model to the calibrated design, and to what its user must be told."""

from dataclasses import dataclass

import numpy as np

from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Probe
from workbench.model.calibration.shifters import responses, reversed_shifter, setting_on, with_state_gains
from workbench.model.design import Design
from workbench.model.doubts import kept_doubts, with_doubts
from workbench.model.errors import InputError
from workbench.model.hardware.feed import Feed
from workbench.model.value import Complexes, Floats
from workbench.pattern.calibration.least_squares import BIT_ERRORS, DRIFT, HARMONICS, LEAKAGE, ChannelModel
from workbench.pattern.calibration.result import CalibrationFit

SIGNIFICANT = 4.0  # standard deviations: noise lifts a dead channel so far once in 3,000
_DEAD, _WEAK = 0.1, 0.5  # of the typical channel's field
_MOST_ERROR = 0.15  # likewise: a channel that is known worse than this could be dead or alive
_POOR_DEG = 3.0
_STUCK = 0.35  # of a channel's field
_SAME = 1e-6
_TO_DB = 20 / np.log(10)
SIMULATED = "the calibration comes from the simulated practice bench, and holds for no real array"


@dataclass(frozen=True, eq=False)
class ChannelEstimate:
    model: ChannelModel
    unit: Complexes  # [channel]: what the model's channel is at a gain of 1; NaN if no probe sees it
    is_conjugate: bool | None  # the shifters turn the other way, so the model is the conjugate of the truth
    probes: tuple[Probe, ...]


def calibrated(
    plan: CalibrationPlan,
    estimate: ChannelEstimate,
    held_back_db: Floats,
    faults: list[str],
    notes: list[str],
    is_simulated: bool,
) -> CalibrationFit:
    """`held_back_db` is [measured or predicted, reading]."""
    design, channels, model = plan.target, plan.channels, estimate.model
    with np.errstate(invalid="ignore"):
        gains, errors = model.channels / estimate.unit, np.array(model.uncertainty()) / np.abs(estimate.unit)
    gains = gains.conj() if estimate.is_conjugate else gains
    strength, error = np.abs(gains), np.sqrt((errors**2).mean(axis=0))
    typical = _typical(strength[strength > SIGNIFICANT * error])
    is_known = error < _MOST_ERROR * typical
    is_dead = is_known & (strength < np.maximum(_DEAD * typical, SIGNIFICANT * error))
    if (is_live := is_known & ~is_dead).sum() < 2:
        raise InputError("the readings are too noisy: fewer than two channels stand out of the noise")
    gains = np.where(is_live, gains, np.nan)
    common = np.exp(np.nanmean(np.log(np.abs(gains))) + 1j * np.angle(np.nansum(gains)))
    found = np.array([_TO_DB * np.log(np.abs(gains) / abs(common)), np.angle(gains * common.conj(), deg=True)])
    found = np.vstack([found, errors / np.abs(gains) * [[_TO_DB], [180 / np.pi]]])[:, channels.of_element]
    found[:2] += responses(channels.within).T

    doubts = [SIMULATED] if is_simulated else []
    doubts += [f"{fault}, so the calibration holds only towards {estimate.probes[0]}" for fault in faults]
    doubts += _doubts(plan, estimate, np.sqrt(np.nanmean(found[3] ** 2)))
    if not is_known.all():
        doubts.append(f"no probe saw these well enough to calibrate them: {channels.text(np.flatnonzero(~is_known))}")
    if np.abs(channels.within - 1).max() > _SAME:
        notes = [*notes, "Readings cannot tell apart the elements of one channel, so their earlier differences stay."]
        doubts += [each.text for each in kept_doubts(design) if each.about == "calibration" and each.text not in doubts]
    failed = {*design.failed_elements, *(np.flatnonzero(is_dead[channels.of_element]) + 1).tolist()}
    listed = {
        "Dead, and marked as failed": is_dead,
        "More than 6 dB weak": is_live & (strength < _WEAK * typical),
        "Alive, but left marked as failed": is_live & channels.is_marked_failed,
    }
    feed, feed_notes = _feed(plan, estimate)
    notes = [
        *(f"{title}: {channels.text(np.flatnonzero(which))}." for title, which in listed.items() if which.any()),
        *feed_notes,
        *_lost_bands(design, feed),
        *_bench_notes(model),
        *notes,
    ]
    calibration = (np.nan_to_num(found[:2].T).round(4) + 0.0).tolist()
    design = design.replace(feed=feed, calibration=calibration, calibration_band=None, failed_elements=sorted(failed))
    sign = (
        feed.phase.part.sign if feed.phase and channels.has_coded_sign and estimate.is_conjugate is not None else None
    )
    gain_db, phase_deg, gain_uncertainty_db, phase_uncertainty_deg = found
    return CalibrationFit(
        with_doubts(design, "calibration", doubts),
        plan,
        estimate.probes,
        len(model.weights),
        gain_db,
        phase_deg,
        gain_uncertainty_db,
        phase_uncertainty_deg,
        sign,
        held_back_db[0],
        held_back_db[1],
        tuple(faults),
        tuple(doubts),
        tuple(notes),
    )


def _lost_bands(design: Design, feed: Feed) -> list[str]:
    """The readings are of one frequency, so what they replace loses its change across the band."""
    old, new = design.feed.phase, feed.phase
    lost = {
        "channels": design.calibration_band,
        "shifters' states": old and old.measured_band and not (new and new.measured_band),
    }
    return [f"What was measured of the {title} across the band was dropped." for title, data in lost.items() if data]


def _typical(strengths: Floats) -> float:
    """The median of the channels that carry the power, even if most are dead."""
    rough = np.percentile(strengths, 90) if len(strengths) else 0.0
    return float(np.median(strengths[strengths > 2 * _DEAD * rough])) if rough else 0.0


def _doubts(plan: CalibrationPlan, estimate: ChannelEstimate, phase_error_deg: float) -> list[str]:
    model, doubts = estimate.model, []
    if estimate.is_conjugate is None:
        doubts.append(
            f"the shifters' sign is still unknown, so the calibration may be right only towards {estimate.probes[0]}; "
            "readings from a second direction settle it"
        )
    if phase_error_deg > _POOR_DEG:
        doubts.append(f"the channels are known only to {phase_error_deg:.1f}° rms; take more readings, or quieter ones")
    leaked = np.abs(model.leakage).max() / _typical(np.abs(model.channels))
    if model.is_shown(LEAKAGE) and leaked > _STUCK:
        doubts.append(
            f"the probe gets a signal that no state changes, {_TO_DB * np.log(leaked):+.0f} dB against one channel: a "
            "stuck shifter, which looks dead but radiates, or leakage past the array"
        )
    if plan.target.band_hz:
        doubts.append("the readings are of one frequency, and the channels are assumed to be the same across the band")
    return doubts


def _feed(plan: CalibrationPlan, estimate: ChannelEstimate) -> tuple[Feed, list[str]]:
    """With the shifters' sign and the errors of their states."""
    feed, notes, errors = plan.target.feed, [], estimate.model.state_errors
    if (assumed := feed.phase) is None or not plan.channels.has_coded_sign:
        return feed, []
    real = reversed_shifter(assumed) if estimate.is_conjugate else assumed
    if estimate.is_conjugate is not None:
        verb = "so the part's sign was changed" if estimate.is_conjugate else "as the design says"
        notes.append(f"A rising code makes the shifters {real.part.sign}, {verb}.")
    if estimate.model.is_shown(BIT_ERRORS, HARMONICS):
        most_db, most_deg = _TO_DB * np.abs(np.log(np.abs(errors))).max(), np.abs(np.angle(errors, deg=True)).max()
        text = f"The shifters' states share errors of up to {most_db:.2f} dB and {most_deg:.1f}°"
        if (states := real.states()) is not None:
            errors = errors[assumed.codes(setting_on(assumed, real, states))]
            real = with_state_gains(real, real.real_gain(states) * (errors.conj() if estimate.is_conjugate else errors))
            text += ", which the design now has as measured states"
        notes.append(text + ".")
    return feed.replace(phase=real), notes


def _bench_notes(model: ChannelModel) -> list[str]:
    notes = []
    if wild := int((model.weights < 0.5).sum()):
        notes.append(f"{wild:,} wild {'reading was' if wild == 1 else 'readings were'} passed over.")
    if model.is_shown(DRIFT):
        notes.append(f"The level drifted by {model.drift_db:.2f} dB, which was allowed for.")
    return notes
