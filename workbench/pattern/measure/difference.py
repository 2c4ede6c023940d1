"""The figures of a difference beam: two lobes along an axis, with a null between them."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.model.beam import Beam
from workbench.model.value import Floats, Integers
from workbench.pattern.field.antenna import decibels
from workbench.pattern.sampling.cuts import Lines, cut_angles_deg, cut_power
from workbench.pattern.sampling.lobes import difference_tops
from workbench.pattern.sampling.sky import WHOLE_SKY, Extremes, Sky

_SAMPLES = 18_001
_CRESTS_CHECKED, _PATH_STEPS = 400, 24
# A crest is a lobe of its own if the way to both main lobes dips this far under it.
_LEAST_DIP_DB = 0.05


@dataclass(frozen=True, eq=False)
class DifferenceLobes:
    tops_uv: Floats  # [2, lobe]
    boresight_db: float
    imbalance_db: float
    lobe_offset_deg: float  # from the aim, the mean of the two
    slope_per_deg: float  # of the field through the null, with the peak's as 1


def axis_line(beam: Beam) -> Lines:
    return Lines.through(beam.axis_deg or 0.0, beam.steer_uv)


def lobe_balance(level: Floats, lines: Lines, beam: Beam) -> tuple[Integers, Floats]:
    """For cuts along the axis, as shares of the peak: ([cut, 2] samples of the tops, the lower top below the peak)."""
    tops = np.column_stack(difference_tops(level, lines, beam.steer_uv))
    return tops, np.maximum(-decibels(np.take_along_axis(level, tops, 1).min(axis=1)), 0.0)


def difference_lobes(sky: Sky, beam: Beam) -> DifferenceLobes:
    line, angle_deg = axis_line(beam), cut_angles_deg(_SAMPLES)
    level = cut_power(sky.aperture, line, _SAMPLES) / sky.peak_power
    (tops,), (imbalance_db,) = lobe_balance(level, line, beam)
    aim_deg = math.degrees(math.asin(line.nearest_sine(beam.steer_uv)[0]))
    # Near a null the power is depth + (slope · angle)², however far the null is filled or moved.
    step_deg = min(math.degrees(0.01 / sky.lobes_per_uv), (90.001 - abs(aim_deg)) / 2)
    before, at, after = sky.aperture.power(*line.uv(aim_deg + step_deg * np.arange(-1, 2)))[0] / sky.peak_power
    return DifferenceLobes(
        tops_uv=np.vstack(line.uv(angle_deg[tops])),
        boresight_db=float(decibels(at)),
        imbalance_db=float(imbalance_db),
        lobe_offset_deg=float(np.abs(line.span_deg(np.array(aim_deg), angle_deg[tops])).mean()),
        slope_per_deg=math.sqrt(max(before - 2 * at + after, 0) / 2) / (step_deg * max(float(line.radius[0]), 1e-9)),
    )


def other_lobes(sky: Sky, tops_uv: Floats) -> Extremes:
    """The highest crests of the sky that are on neither main lobe."""
    uv, level_db = sky.above(WHOLE_SKY, None, 120)
    order, share = np.argsort(-level_db), np.linspace(0, 1, _PATH_STEPS)[:, None, None]
    for some in np.array_split(order, len(order) // _CRESTS_CHECKED + 1):
        paths = uv[:, None, None, some] * (1 - share) + tops_uv[:, None, :, None] * share  # [2, step, lobe, crest]
        path_db = decibels(sky.aperture.power(paths[0], paths[1]) / sky.peak_power)
        dips = path_db[1:-1].min(axis=0) < np.minimum(path_db[0], path_db[-1]) - _LEAST_DIP_DB
        if (apart := some[dips.all(axis=0)]).size:
            return Extremes(uv[:, apart], level_db[apart])
    return Extremes(uv[:, :0], level_db[:0])
