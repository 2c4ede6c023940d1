"""Measure a beam's cuts, listed or all, and keep the worst of what they show."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from workbench.model.beam import Beam
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.sampling.cuts import Lines, cut_power
from workbench.pattern.sampling.lobe_rule import HALF_POWER
from workbench.pattern.sampling.lobes import Lobes, find_lobes, find_lobes_around

LISTED_SAMPLES = 18_001
ASTRAY_DB = 3.0  # with more pointing loss, the aim is not on the main lobe's top half
_SAMPLES_PER_BATCH = 220_000
_SAMPLES_PER_SQUARE_WL = 70
_SUMMITS_CHECKED = 12

Finder = Callable[[Floats, Lines], Lobes]
Checkpoint = Callable[[], None]


@dataclass(frozen=True, eq=False)
class Survey:
    lines: Lines
    lobes: Lobes
    envelope: Floats  # the highest level of any cut, at each angle

    def direction_uv(self, cut: int, angle_deg: float) -> tuple[float, float]:
        u, v = self.lines[[cut]].uv(np.array([angle_deg]))
        return u.item(), v.item()

    @property
    def is_astray(self) -> bool:
        return self.lobes.pointing_loss_db is not None and self.lobes.pointing_loss_db.max() > ASTRAY_DB

    @property
    def sll_db(self) -> float | None:
        return float(decibels(self.lobes.sidelobe.max())) if self.lobes.sidelobe.any() else None

    @property
    def sidelobe_uv(self) -> tuple[float, float]:
        cut = int(self.lobes.sidelobe.argmax())
        return self.direction_uv(cut, self.lobes.sidelobe_deg[cut])

    @property
    def peak_uv(self) -> tuple[float, float]:
        cut = int(self.lobes.peak_power.argmax())
        return self.direction_uv(cut, self.lobes.peak_deg[cut])


def survey_specified(aperture: Aperture, beam: Beam, checkpoint: Checkpoint | None = None) -> Survey:
    """The cuts that the beam is specified in. `checkpoint` is called between batches, and may raise to give up."""
    if beam.planes_deg == "all":
        return _survey_all(aperture, beam.steer_uv, partial(find_lobes, beam=beam), checkpoint)
    return survey_lines(aperture, Lines.through(beam.planes_deg), beam, checkpoint)


def survey_lines(aperture: Aperture, lines: Lines, beam: Beam, checkpoint: Checkpoint | None = None) -> Survey:
    return _join(_measure(aperture, lines, LISTED_SAMPLES, partial(find_lobes, beam=beam), checkpoint)[0])


def survey_sky(aperture: Aperture, beam: Beam, specified: Survey) -> Survey:
    """Every line through the beam, whichever planes were specified."""
    if beam.planes_deg == "all":
        return specified
    centre_uv, through = beam.steer_uv, HALF_POWER
    if specified.is_astray:
        centre_uv = specified.peak_uv
    if beam.coverage_deg is not None:
        # Off the specified cuts there is no coverage to start from. The main lobe starts at the coverage's strongest
        # point, and goes on until it is 3 dB under anything that the template and its ripple allow.
        angle_deg = np.linspace(*beam.coverage_deg, 201)
        u, v = specified.lines[:1].uv(angle_deg)
        strongest = aperture.power(u, v).argmax()
        centre_uv = u[0, strongest], v[0, strongest]
        through *= 10 ** (-(float(np.ptp(beam.template_db(angle_deg))) + min(beam.ripple_db or 0, 6)) / 10)
    find = partial(find_lobes_around, aim_uv=centre_uv, through=through, has_shoulders=beam.shape == "pencil")
    return _survey_all(aperture, centre_uv, find)


def _survey_all(
    aperture: Aperture, centre_uv: tuple[float, float], find: Finder, checkpoint: Checkpoint | None = None
) -> Survey:
    """Planes 0.5° apart and samples 0.1° apart, or closer if the lobes are narrow; then cuts through the summits."""
    planes = 360 * max(1, math.ceil(aperture.radius_wl * (1 + math.hypot(*centre_uv)) / 20))
    samples = 1800 * max(1, math.ceil(aperture.radius_wl / 70)) + 1
    lines = Lines.through(np.arange(planes) * 180 / planes, centre_uv)
    surveys, summits = _measure(aperture, lines, samples, find, checkpoint)
    highest = summits[np.argsort(-summits[:, 0])[:_SUMMITS_CHECKED], 1]
    # The first and last lines lack a neighbour to fit a summit with, so the gaps beside them are filled in.
    seam = np.array([1, 2, 3, -7, -6, -5, -3, -2, -1]) * 45 / planes % 180
    surveys += _measure(aperture, Lines.through(np.append(highest, seam), centre_uv), samples, find, checkpoint)[0]
    return _join(surveys)


def _measure(
    aperture: Aperture, lines: Lines, samples: int, find: Finder, checkpoint: Checkpoint | None
) -> tuple[list[Survey], Floats]:
    """A survey per batch of lines, and (estimated level, φ in degrees) of the sidelobe summits between lines."""
    # Each batch pays for an FFT that grows with the aperture's area, so a wide aperture gets larger batches.
    batch = max(max(_SAMPLES_PER_BATCH, int(_SAMPLES_PER_SQUARE_WL * aperture.radius_wl**2)) // samples, 3)
    surveys, summits = [], [np.empty((0, 2))]
    for start in range(0, len(lines), batch):
        if checkpoint:
            checkpoint()
        # Batches overlap, so that every line is seen with both of its neighbours.
        some = lines[max(start - 2, 0) : start + batch]
        power = cut_power(aperture, some, samples)
        lobes = find(power, some)
        if len(lines) >= 360:
            summits.append(_summits(lobes, some))
        envelope = (power / np.maximum(lobes.peak_power, 1e-300)[:, None]).max(axis=0)
        surveys.append(Survey(some, Lobes(**vars(lobes) | {"sidelobes": lobes.sidelobes[:, :0].copy()}), envelope))
    return surveys, np.vstack(summits)


def _summits(lobes: Lobes, lines: Lines) -> Floats:
    """Fit a parabola across three neighbouring cuts wherever a high sidelobe crests in the middle one."""
    level, last = lobes.sidelobes, lobes.sidelobes.shape[1] - 1
    cut, sample = np.nonzero(level[1:-1] > 0.6 * level.max())
    cut += 1
    crests = level[cut, sample] >= np.maximum(
        level[cut, np.maximum(sample - 1, 0)], level[cut, np.minimum(sample + 1, last)]
    )
    cut, sample = cut[crests], sample[crests]
    # A ridge may run aslant, so its height in the next cut is looked for a few samples either way.
    near = np.clip(sample[:, None] + np.arange(-6, 7), 0, last)
    before, at, after = (level[cut[:, None] + step, near].max(axis=1, initial=0) for step in (-1, 0, 1))
    is_summit = (at >= before) & (at >= after)
    shift = 0.5 * (after - before) / np.maximum(2 * at - before - after, 1e-300) * is_summit
    phi_deg = np.degrees(lines.phi_rad[cut] + shift * (lines.phi_rad[1] - lines.phi_rad[0]))
    return np.column_stack([at + 0.25 * shift * (after - before), phi_deg])[is_summit]


def _join(surveys: list[Survey]) -> Survey:
    def joined(kind: type, parts: list[object]) -> dict[str, Floats | None]:
        columns = {field.name: [getattr(part, field.name) for part in parts] for field in fields(kind)}
        return {name: None if column[0] is None else np.concatenate(column) for name, column in columns.items()}

    lines = Lines(**joined(Lines, [survey.lines for survey in surveys]))  # type: ignore[arg-type]
    lobes = Lobes(**joined(Lobes, [survey.lobes for survey in surveys]))  # type: ignore[arg-type]
    return Survey(lines, lobes, np.max([survey.envelope for survey in surveys], axis=0))
