"""Find the main lobe, and so the sidelobes, of many cuts at once."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.model.beam import Beam
from workbench.model.value import Booleans, Floats, Integers
from workbench.pattern.field.antenna import decibels
from workbench.pattern.sampling.cuts import Lines, cut_angles_deg
from workbench.pattern.sampling.deviation import summed_deviation_db
from workbench.pattern.sampling.lobe_rule import GAUSSIAN_FALL, HALF_POWER, shoulder_allowance

_LEAST_DIFFERENCE_LOBE = 0.01  # of the peak's power


@dataclass(frozen=True, eq=False)
class Lobes:
    """One entry, or one (left, right) row, per cut. Levels are powers, relative to the cut's own peak."""

    peak_power: Floats
    peak_deg: Floats
    half_power_deg: Floats
    past_horizon: Booleans  # that side reaches the horizon before it falls to half power
    first_null_deg: Floats
    sidelobes: Floats  # [cut, sample], 0 on the main lobe, but for what a shoulder stands above its allowance
    sidelobe: Floats  # 0 where the cut has none
    sidelobe_deg: Floats
    pointing_loss_db: Floats | None
    ripple_db: Floats | None
    deviation_db: Floats | None = None


def find_lobes(power: Floats, lines: Lines, beam: Beam) -> Lobes:
    """The lobes of cuts as the beam's shape defines them."""
    if beam.shape == "difference":
        left, right = difference_tops(level := _normalised(power), lines, beam.steer_uv)
        return _lobes(power, level, left, right, HALF_POWER, None, None, _sines(power))
    if beam.coverage_deg is None:
        return find_lobes_around(power, lines, beam.steer_uv, has_shoulders=beam.shape == "pencil")
    angle_deg, level = cut_angles_deg(power.shape[1]), _normalised(power)
    inside = np.flatnonzero((angle_deg >= beam.coverage_deg[0] - 1e-9) & (angle_deg <= beam.coverage_deg[1] + 1e-9))
    error_db = decibels(level[:, inside]) - beam.template_db(angle_deg[inside])
    ripple_db = error_db.max(axis=1, initial=0) - error_db.min(axis=1, initial=0)
    left, right = (np.full(len(level), inside[end]) for end in (0, -1))
    lobes = _lobes(power, level, left, right, HALF_POWER, None, ripple_db, None)
    return replace(lobes, deviation_db=summed_deviation_db(level, beam))


def find_lobes_around(
    power: Floats, lines: Lines, aim_uv: tuple[float, float], through: float = HALF_POWER, has_shoulders: bool = False
) -> Lobes:
    """The main lobe is the one at `aim_uv`, or the strongest if that one is under the level `through`.

    It ends at the first minimum below that level.
    """
    aim = _nearest_sample(lines, aim_uv, power.shape[1])
    return lobes_about(power, aim, through, _sines(power) if has_shoulders else None)


def lobes_about(power: Floats, aim: Integers, through: float, spread: Floats | None, reach_deg: float = 90) -> Lobes:
    """For cuts of any kind, from −reach to reach, with the aim at these samples.

    `spread[cut, sample]` rises along each cut, and is the scale of the Gaussian that shoulders are judged by.
    """
    level, cut, last = _normalised(power), np.arange(len(power)), power.shape[1] - 1
    top = last - _first(level[:, -2::-1] <= level[:, :0:-1], last - aim, last)
    top = _first(level[:, 1:] <= level[:, :-1], top, last)
    top = np.where(level[cut, top] > through, top, level.argmax(axis=1))
    pointing_loss_db = decibels(level[cut, top]) - decibels(level[cut, aim])
    return _lobes(power, level, top, top, through, pointing_loss_db, None, spread, reach_deg)


def _sines(power: Floats) -> Floats:
    return np.broadcast_to(np.sin(np.radians(cut_angles_deg(power.shape[1]))), power.shape)


def difference_tops(level: Floats, lines: Lines, aim_uv: tuple[float, float]) -> tuple[Integers, Integers]:
    """On each side of the aim, the first top of any size."""
    aim, last = _nearest_sample(lines, aim_uv, level.shape[1]), level.shape[1] - 1

    def to_the_right(level: Floats, start: Integers) -> Integers:
        return _first((level[:, 1:] < level[:, :-1]) & (level[:, :-1] > _LEAST_DIFFERENCE_LOBE), start, last)

    return last - to_the_right(level[:, ::-1], last - aim), to_the_right(level, aim)


def _nearest_sample(lines: Lines, uv: tuple[float, float], samples: int) -> Integers:
    sines = np.sin(np.radians(cut_angles_deg(samples)))
    return np.searchsorted((sines[1:] + sines[:-1]) / 2, lines.nearest_sine(uv))


def _normalised(power: Floats) -> Floats:
    return power / np.maximum(power.max(axis=1, keepdims=True), np.finfo(power.dtype).tiny)


def _lobes(
    power: Floats,
    level: Floats,
    left: Integers,
    right: Integers,
    through: float,
    pointing_loss_db: Floats | None,
    ripple_db: Floats | None,
    spread: Floats | None,
    reach_deg: float = 90,
) -> Lobes:
    cut, last = np.arange(len(level)), level.shape[1] - 1
    half_right, open_right, end_right, null_right = _right_side(level, right, left, through)
    half_left, open_left, end_left, null_left = _right_side(level[:, ::-1], last - left, last - right, through)
    sample = np.arange(last + 1)
    sidelobes = level * ((sample > end_right[:, None]) | (sample < last - end_left[:, None]))
    if spread is not None:
        _add_shoulders(level, sidelobes, spread, right, half_right, end_right)
        _add_shoulders(level[:, ::-1], sidelobes[:, ::-1], spread[:, ::-1], last - left, half_left, end_left)
    worst = sidelobes.argmax(axis=1)
    before, at, after = (sidelobes[cut, np.clip(worst + step, 0, last)] for step in (-1, 0, 1))
    summit = np.where((before > 0) & (after > 0), (after - before) ** 2 / (8 * (2 * at - before - after) + 1e-30), 0)

    def degrees(index: Floats | Integers) -> Floats:
        return index * (2 * reach_deg / last) - reach_deg

    return Lobes(
        peak_power=power.max(axis=1),
        peak_deg=degrees(power.argmax(axis=1)),
        half_power_deg=degrees(np.column_stack([last - half_left, half_right])),
        past_horizon=np.column_stack([open_left, open_right]),
        first_null_deg=degrees(np.column_stack([last - null_left, null_right])),
        sidelobes=sidelobes,
        sidelobe=np.minimum(at + summit * ((worst > 0) & (worst < last)), 1),
        sidelobe_deg=degrees(worst),
        pointing_loss_db=pointing_loss_db,
        ripple_db=ripple_db,
    )


def _add_shoulders(
    level: Floats, sidelobes: Floats, spread: Floats, top: Integers, half_power: Floats, end: Integers
) -> None:
    """To the right of `top`, in place."""
    last, first = level.shape[1] - 1, np.maximum(np.ceil(half_power).astype(int), top)
    counts = np.maximum(end - first, 0)
    cut = np.repeat(np.arange(len(level)), counts)
    sample = np.arange(len(cut)) + np.repeat(first - np.cumsum(counts) + counts, counts)
    every, before = np.arange(len(level)), np.minimum(half_power.astype(int), last - 1)
    at_half = spread[every, before] + (half_power - before) * (spread[every, before + 1] - spread[every, before])
    widths = (spread[cut, sample] - spread[cut, top[cut]]) / np.maximum(np.abs(at_half - spread[every, top]), 1e-9)[cut]
    allowance = shoulder_allowance(level[cut, top[cut]], -GAUSSIAN_FALL * np.minimum(widths**2, 1000))
    sidelobes[cut, sample] = np.maximum(level[cut, sample] - allowance, 0)


def _right_side(
    level: Floats, edge: Integers, other_edge: Integers, through: float
) -> tuple[Floats, Booleans, Integers, Floats]:
    """Walk right from `edge`: (half-power position, never got there, last main-lobe sample, first-null position)."""
    cut, last = np.arange(len(level)), level.shape[1] - 1
    below = level <= through
    at = _first(below, edge, last)
    # Where the edge of the coverage is under half power already, the crossing lies inside the coverage.
    sunk = below[cut, edge] & (edge > other_edge)
    if sunk.any():
        above = last - _first(~below[:, ::-1], last - edge, last)
        at = np.where(sunk, np.maximum(above + 1, other_edge), at)
    outer_db, inner_db = decibels(level[cut, at]), decibels(level[cut, np.maximum(at - 1, 0)])
    rise_db = inner_db - outer_db
    share = np.clip((decibels(through) - outer_db) / np.where(rise_db > 0, rise_db, np.inf), 0, 1)
    end = _first(level[:, 1:] >= level[:, :-1], np.maximum(at, edge), last)
    before, lowest, after = (level[cut, np.clip(end + step, 0, last)] for step in (-1, 0, 1))
    shift = np.clip(0.5 * (before - after) / np.maximum(before - 2 * lowest + after, 1e-300), -1, 1)
    return at - share, ~below[cut, at], end, end + shift * ((end > 0) & (end < last))


def _first(holds: Booleans, start: Integers, otherwise: int) -> Integers:
    """In each row, the first index from `start` on at which `holds` is true."""
    holds = holds & (np.arange(holds.shape[1], dtype=np.int32) >= start.astype(np.int32)[:, None])
    found = holds.argmax(axis=1)
    return np.where(holds[np.arange(len(holds)), found], found, otherwise)
