"""Readings to a calibration: fit each direction, check the wiring between them, then fit them all together."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.calibration.readings import Probe, Reading, Readings
from workbench.model.errors import InputError, naming_field
from workbench.model.sky.direction import ludwig_axes
from workbench.model.value import Booleans, Complexes, Floats
from workbench.pattern.calibration import wiring_check
from workbench.pattern.calibration.findings import SIGNIFICANT, ChannelEstimate, calibrated
from workbench.pattern.calibration.least_squares import ChannelModel
from workbench.pattern.calibration.one_probe import ProbeFit, fit_probe, lacking
from workbench.pattern.calibration.paths import channel_paths
from workbench.pattern.calibration.result import CalibrationFit

_MOST_DIRECTIONS = 24


@dataclass
class _WiringFindings:
    """`match` is set only if every direction agrees with the design's map."""

    is_conjugate: bool | None = None
    match: wiring_check.WiringMatch | None = None
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def fit_readings(
    plan: CalibrationPlan, readings: Readings, checkpoint: Callable[[], None] = lambda: None
) -> CalibrationFit:
    """Raises `InputError` for readings that cannot be trusted."""
    notes = list(readings.notes)
    fits = _fit_each_probe(plan, readings, notes, checkpoint)
    paths, sizes = np.array([channel_paths(plan, fit.probe) for fit in fits]), np.bincount(plan.channels.of_element)
    tilts = 2 * np.pi * np.array([_centres_wl(plan) @ ludwig_axes(fit.probe.towards).T for fit in fits])
    tilts[0] = 0  # The first probe defines the directions; an error of its own turns every beam with it.
    wiring = _check_wiring(plan, fits, paths, tilts)
    paths = (paths.conj() if wiring.is_conjugate else paths) * sizes
    if wiring.match:
        joined = wiring.match.scales != 0
        for fit in (fit for fit, is_joined in zip(fits, joined, strict=True) if not is_joined):
            notes.append(f"The readings from {fit.probe} are left out: it sees no channels that the others see.")
        tilts = -tilts if wiring.is_conjugate else tilts
        paths *= np.exp(1j * np.einsum("pct,pt->pc", tilts, wiring.match.tilts))
        fits, paths = [fit for fit, is_joined in zip(fits, joined, strict=True) if is_joined], paths[joined]
        model, used, scales, unit = _joint_model(fits, paths, tilts[joined], wiring.match.scales[joined])
        model.fit(used, checkpoint)
    else:
        fits, paths = fits[:1], paths[:1]
        model, used, scales, unit = fits[0].model, fits[0].used, np.ones(1), paths[0]
    offsets_db = (np.array([fit.offset_db for fit in fits]) + 20 * np.log10(np.abs(scales)))[model.seen.probe]
    held_back_db = (20 * np.log10(np.abs([model.seen.values, model.predicted()]) + 1e-9) + offsets_db)[:, ~used]
    model.fit(np.ones(len(used), bool), checkpoint)
    is_seen = wiring_check.sees(paths / sizes).any(axis=0)
    estimate = ChannelEstimate(
        model, np.where(is_seen, unit, np.nan), wiring.is_conjugate, tuple(fit.probe for fit in fits)
    )
    return calibrated(plan, estimate, held_back_db, wiring.faults, notes + wiring.notes, readings.are_simulated)


def _fit_each_probe(
    plan: CalibrationPlan, readings: Readings, notes: list[str], checkpoint: Callable[[], None]
) -> list[ProbeFit]:
    """The one with the most states comes first, and of those the first that was read."""
    groups, home = dict[Probe, list[Reading]](), dict[Probe, Probe]()
    for row in readings.rows:
        if row.probe not in home:
            home[row.probe] = next((each for each in groups if each.is_at(row.probe)), row.probe)
        groups.setdefault(home[row.probe], []).append(row)
        if len(groups) > _MOST_DIRECTIONS:
            raise InputError(f"has more than {_MOST_DIRECTIONS} directions; read the whole plan from each of a few")
    fits: list[ProbeFit] = []
    for rows in sorted(groups.values(), key=lambda rows: -len({row.state for row in rows})) or [[]]:
        if (too_few := lacking(plan, rows)) and not fits:
            raise InputError(
                f"the readings are too few: {too_few}" + (" from one direction" if len(groups) > 1 else "")
            )
        if too_few:
            notes.append(f"The readings from {rows[0].probe} are left out: {too_few}.")
            continue
        with naming_field(str(rows[0].probe) if len(groups) > 1 else ""):
            fits.append(fit_probe(plan, rows, checkpoint))
        if rows[0].phase_deg is not None and not fits[-1].model.seen.has_phases:
            notes.append(f"The phases from {rows[0].probe} do not fit the plan, so only the powers were used.")
    return fits


def _centres_wl(plan: CalibrationPlan) -> Floats:
    channel, xyz_wl = plan.channels.of_element, plan.target.layout.xyz_wl
    return np.column_stack(
        [np.bincount(channel, axis) / np.bincount(channel) for axis in (xyz_wl - xyz_wl.mean(axis=0)).T]
    )


def _check_wiring(plan: CalibrationPlan, fits: list[ProbeFit], paths: Complexes, tilts: Floats) -> _WiringFindings:
    channels, shown = plan.channels, {fit.is_conjugate for fit in fits if fit.model.seen.has_phases}
    signs = (sorted(shown) or [False, True]) if channels.has_coded_sign else [False]
    wiring = _WiringFindings(signs[0] if len(signs) == 1 else None)
    if len(fits) == 1:
        wiring.notes.append("One direction cannot show swapped channels or a mirrored map; a second one can.")
        return wiring
    fields = np.array([fit.model.channels for fit in fits])
    errors = np.array([fit.model.uncertainty()[1] for fit in fits]) / (np.abs(fields) + 1e-30)
    fields = np.where(errors * SIGNIFICANT < 1, fields, 0) / np.bincount(channels.of_element)
    found = wiring_check.matches(fields, paths, tilts, _centres_wl(plan), signs)
    plain = [each for each in found if not each.mirror]
    if not found:
        wiring.faults.append(
            "the channels do not follow the probe as their places say: the map of channels to elements, the spacing or "
            "a probe's direction is wrong"
        )
    elif not plain:
        best = min(found, key=lambda each: each.is_conjugate)
        other = next((each.mirror for each in found if each.is_conjugate != best.is_conjugate), "")
        wiring.faults.append(
            f"the map of channels to elements is {best.mirror}"
            + (f" (or {other}, with shifters that turn the other way)" if other else "")
        )
    elif len(plain) > 1:
        wiring.notes.append("These directions cannot show the shifters' sign; try one 15° to 25° from the first.")
    else:
        wiring.is_conjugate = plain[0].is_conjugate
        pairs, others = wiring_check.swaps(plain[0], paths, np.hypot(errors, errors[0]))
        if pairs:
            wiring.faults.append(
                "these are swapped: " + "; ".join(channels.text(np.array(each)) for each in pairs[:12])
            )
        if len(others):
            wiring.faults.append(f"these are not where the design has them: {channels.text(others)}")
        if any(each.mirror and each.is_conjugate == wiring.is_conjugate for each in found):
            wiring.notes.append(
                "The probes lie in one plane, so a map that is mirrored or swapped across that plane would look the "
                "same. A third direction, out of the plane, would show it."
            )
        wiring.match = None if wiring.faults else plain[0]
    return wiring


def _joint_model(
    fits: list[ProbeFit], paths: Complexes, tilts: Floats, scales: Complexes
) -> tuple[ChannelModel, Booleans, Complexes, Floats]:
    """(the model, the readings in use, what each probe's were divided by, each channel's unit)"""
    each, unit = [fit.model.seen for fit in fits], np.abs(paths).max(axis=0) + 1e-30
    has_phases = all(seen.has_phases for seen in each)
    values = [seen.values / scale for seen, scale in zip(each, scales, strict=True)]
    seen = replace(
        each[0],
        states=np.vstack([seen.states for seen in each]),
        on=np.vstack([seen.on for seen in each]),
        time=np.concatenate([seen.time for seen in each]),
        values=np.concatenate(values) if has_phases else np.abs(np.concatenate(values)),
        probe=np.concatenate([np.full(len(own), number) for number, own in enumerate(values)]),
        sweep=np.concatenate([seen.sweep * len(each) + number for number, seen in enumerate(each)]),
        has_phases=has_phases,
    )
    paths, fields = paths / unit, np.array([fit.model.channels for fit in fits]) / scales[:, None]
    start = (fields * paths.conj()).sum(axis=0) / np.maximum((np.abs(paths) ** 2).sum(axis=0), 1)
    model = ChannelModel(seen, paths, start, tilts)
    model.set_leakage(np.array([fit.model.leakage[0] for fit in fits]) / scales)
    return model, np.concatenate([fit.used for fit in fits]), scales, unit
