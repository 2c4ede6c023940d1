"""Fit the readings from one direction, and refuse them, with the cause, unless they predict those held back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Probe, Reading
from workbench.model.errors import InputError
from workbench.model.value import Booleans, Complexes
from workbench.pattern.calibration.least_squares import ChannelModel, Observations
from workbench.pattern.calibration.planning import least_readings
from workbench.pattern.calibration.retrieval import retrieve

_HELD_BACK_SHARE, _LEAST_HELD_BACK, _MOST_HELD_BACK = 0.08, 8, 200
# Between the quartiles. Random phases give 6.8 dB, and two equal channels 7.7 dB.
_LEAST_SPREAD_DB = 1.5
# Held-back readings' median miss, over the median distance of readings from their median. Guessing gives 1.4.
_MOST_MISS = 0.36
_MOST_WILD_SHARE = 0.15
_LEAST_SWEEP, _JUMP_DB = 30, 3.0  # fewer readings, or a smaller step, do not show a sweep's own level


@dataclass(frozen=True, eq=False)
class ProbeFit:
    """`model.channels` is each channel's field at the probe; its conjugate if `is_conjugate`."""

    probe: Probe
    model: ChannelModel
    used: Booleans  # all but the readings that are held back
    is_conjugate: bool
    offset_db: float  # taken off the readings

    @property
    def miss(self) -> float:
        return held_back_miss(self.model, self.used)

    @property
    def predicts(self) -> bool:
        return self.miss <= _MOST_MISS and float(np.mean(self.model.weights < 0.5)) <= _MOST_WILD_SHARE


def held_back_miss(model: ChannelModel, used: Booleans) -> float:
    values, field = model.seen.values, model.predicted()
    misses = np.abs(values - field) / 1.75 if model.seen.has_phases else np.abs(values - np.abs(field))
    return float(np.median(misses[~used]) / np.median(np.abs(np.abs(values) - np.median(np.abs(values)))))


def lacking(plan: CalibrationPlan, rows: Sequence[Reading]) -> str:
    """Why there are too few; empty if there are enough."""
    count, least = len({row.state for row in rows}), least_readings(len(plan.channels), _have_phases(rows))
    return f"{count:,} states were read, and {len(plan.channels):,} channels need {least:,}" if count < least else ""


def fit_probe(plan: CalibrationPlan, rows: Sequence[Reading], checkpoint: Callable[[], None]) -> ProbeFit:
    """Raises `InputError`."""
    spread_db = float(np.ptp(np.percentile([row.power_db for row in rows], [25, 75])))
    if spread_db < _LEAST_SPREAD_DB:
        raise InputError(
            f"the readings are flat: half lie within {spread_db:.2g} dB, where random phases spread them over 7 dB. "
            "Check that the codes reach the array, and that the detector is above its noise and not saturated"
        )
    fit = _fitted(plan, rows, checkpoint)
    if not fit.predicts and fit.model.seen.has_phases:  # A source that is not locked still gives good powers.
        powers = [row._replace(phase_deg=None) for row in rows]
        fit = fit if lacking(plan, powers) else _fitted(plan, powers, checkpoint)
    if fit.predicts:
        return fit
    for shift, which in (-1, "before"), (1, "after"):
        shifted = [row._replace(state=row.state + shift) for row in rows if 0 <= row.state + shift < len(plan)]
        if _fitted(plan, shifted, checkpoint).predicts:
            raise InputError(f"each reading fits the state {which} its own; let each state settle, and check the names")
    raise InputError(
        "the readings do not fit the plan: those that were held back are not predicted. They may be shuffled, from "
        "another plan or mostly noise; or the parts may take the codes otherwise, as with a wrong bit order"
    )


def rough_fields(plan: CalibrationPlan, rows: Sequence[Reading]) -> Complexes:
    """[channel]: a quick guess from however few readings, to watch. Nothing checks it."""
    seen = _observations(plan, rows)[0]
    return retrieve(seen.drive(), seen.values, seen.has_phases)[1]


def _have_phases(rows: Sequence[Reading]) -> bool:
    return all(row.phase_deg is not None for row in rows)


def _fitted(plan: CalibrationPlan, rows: Sequence[Reading], checkpoint: Callable[[], None]) -> ProbeFit:
    seen, offset_db = _observations(plan, rows)
    states = np.array([row.state for row in rows])
    count = int(np.clip(_HELD_BACK_SHARE * len(read := np.unique(states)), _LEAST_HELD_BACK, _MOST_HELD_BACK))
    used = ~np.isin(states, np.random.default_rng(0).choice(read, count, replace=False))
    drive = seen[used].drive()
    if seen.has_leakage:
        drive = np.hstack([drive, np.ones((len(drive), 1), drive.dtype)])
    checkpoint()
    # With phases, shifters that turn the other way show at once: the conjugate readings fit, and these do not.
    may_turn = seen.has_phases and plan.channels.has_coded_sign
    choices = [seen.values, seen.values.conj()] if may_turn else [seen.values]
    starts = [retrieve(drive, values[used], seen.has_phases) for values in choices]
    best = int(np.argmin([misfit for misfit, _ in starts]))
    start, size = starts[best][1], len(plan.channels)
    del drive
    model = ChannelModel(replace(seen, values=choices[best]), np.ones((1, size)), start[:size])
    model.set_leakage(start[size:])
    model.fit(used, checkpoint)
    return ProbeFit(rows[0].probe, model, used, bool(best), offset_db)


def _observations(plan: CalibrationPlan, rows: Sequence[Reading]) -> tuple[Observations, float]:
    """With a median power of 1, and the dB that were taken off for that."""
    channels, states = plan.channels, np.array([row.state for row in rows])
    repeats, labels = dict[tuple[int, int], int](), []
    for row in rows:
        repeats[row.run, row.state] = repeats.get((row.run, row.state), 0) + 1
        labels.append((row.run, repeats[row.run, row.state]))
    sweep = np.unique(labels, axis=0, return_inverse=True)[1].ravel()
    power_db = np.array([row.power_db for row in rows])
    offset_db = float(np.median(power_db[sweep == np.bincount(sweep).argmax()]))
    for own in (sweep == each for each in range(sweep.max() + 1)):
        own_db = np.median(power_db[own])
        power_db[own] -= own_db if own.sum() >= _LEAST_SWEEP and abs(own_db - offset_db) > _JUMP_DB else offset_db
    values, has_phases = 10 ** (np.clip(power_db, -120, 60) / 20), _have_phases(rows)
    if has_phases:
        values = values * np.exp(1j * np.radians(np.array([row.phase_deg for row in rows], float)))
    control = channels.control
    is_binary = channels.has_coded_sign or channels.name == "delay"
    words = control.words(channels.settings) if is_binary else None
    hardware = plan.states[states], plan.on[states], channels.gains, words
    times = 2 * states / (len(plan) - 1) - 1
    return Observations(
        *hardware, values, times, 0 * sweep, sweep, has_phases, not channels.has_fixed_centre
    ), offset_db
