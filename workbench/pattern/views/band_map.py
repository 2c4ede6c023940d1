"""One cut of one beam at every frequency of a band: across the front, or all the way round."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from workbench.model.design import Design
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.sampling.cuts import cut_angles_deg
from workbench.pattern.sampling.principal_cuts import power_along
from workbench.pattern.views.beam_cut import BeamCut, NamedCut, beam_cut
from workbench.pattern.views.circle_cut import CircleCut, Way, circle_cut
from workbench.pattern.views.sphere_map import SphereView

Cut = TypeVar("Cut", bound=BeamCut | CircleCut, covariant=True)
_PER_LOBE, _LEAST_ROWS, _MOST_ROWS = 8, 41, 241
_ROWS_WITH_PORT_DATA = 21  # Each is a pass over every port's pattern.
_ROUND_SAMPLES_PER_RADIUS_WL, _LEAST_ROUND_SAMPLES = 100, 720  # eight to the narrowest lobe


@dataclass(frozen=True, eq=False)
class BandMap(Generic[Cut]):
    """`level_db[frequency, angle]` is the total power, in dB below that frequency's own peak; NaN where not judged."""

    cut: Cut
    ratios: Floats
    angle_deg: Floats
    level_db: Floats
    aim_deg: float  # the angle at which the cut comes nearest to the aim
    edges: tuple[Cut, ...] = ()  # across the front, the cuts at the band's two ends

    @property
    def envelope_db(self) -> Floats:
        return self.level_db.max(axis=0)


def front_band_map(design: Design, beam: int, plane: NamedCut | float, band: tuple[float, float]) -> BandMap[BeamCut]:
    low, middle, high = cuts = [beam_cut(design, beam, plane, ratio) for ratio in np.linspace(*band, 3)]
    count, peaks_db = len(high.angle_deg), np.array([cut.peak_db for cut in cuts])
    ratios, rows_db = _rows(design, beam, band, peaks_db, lambda each: power_along(each, middle.line, count)[0])
    aim_deg = low.angle_nearest(low.beam.steer_uv)
    return BandMap(low, ratios, cut_angles_deg(count), rows_db.astype(np.float32), aim_deg, (low, high))


def round_band_map(design: Design, beam: int, way: Way, band: tuple[float, float]) -> BandMap[CircleCut] | None:
    """None if nothing is radiated."""
    views = [view for ratio in np.linspace(*band, 3) if (view := SphereView.of(design, beam, ratio))]
    if len(views) < 3:
        return None
    count = max(round(_ROUND_SAMPLES_PER_RADIUS_WL * views[2].aperture.radius_wl), _LEAST_ROUND_SAMPLES)
    cut, angle_deg = circle_cut(views[1], way), np.linspace(-180, 180, count + 1)
    towards = cut.circle.towards(angle_deg)[:, 0]
    own_db = np.array([view.levels(towards)["total"] for view in views])
    if not (is_judged := np.isfinite(own_db[1])).any():
        return None
    ratios, rows_db = _rows(design, beam, band, np.nanmax(own_db, 1), lambda each: each.power_at(towards[:, is_judged]))
    level_db = np.full((len(ratios), len(angle_deg)), np.nan)
    level_db[:, is_judged] = rows_db
    return BandMap(cut, ratios, angle_deg, level_db, float(angle_deg[(cut.view.beam.aim @ towards).argmax()]))


def _rows(
    design: Design, beam: int, band: tuple[float, float], peaks_db: Floats, power_of: Callable[[Aperture], Floats]
) -> tuple[Floats, Floats]:
    """(ratios, levels). `peaks_db` are the cut's own, at the band's ends and middle."""
    lobes = float(np.linalg.norm(np.ptp(design.layout.xyz_wl, axis=0))) * (band[1] - band[0])
    count = min(max(math.ceil(_PER_LOBE * lobes), _LEAST_ROWS), _MOST_ROWS) | 1
    ratios = np.linspace(*band, _ROWS_WITH_PORT_DATA if design.coupling else count).round(12)
    powers = (power_of(Aperture.of_beam(design, beam, ratio)) for ratio in ratios)
    rows_db = np.array([decibels(power / max(power.max(), 1e-300)) for power in powers])
    # A cut may pass beside the peak, by an amount that changes slowly.
    return ratios, rows_db + np.interp(ratios, np.linspace(*band, 3), peaks_db)[:, None]
