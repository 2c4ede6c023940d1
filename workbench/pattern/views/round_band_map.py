"""One cut of one beam, all the way round, at every frequency of a band."""

from dataclasses import dataclass

import numpy as np

from workbench.model.design import Design
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.views.band_map import map_ratios
from workbench.pattern.views.circle_cut import CircleCut, Way, circle_cut
from workbench.pattern.views.sphere_map import SphereView

_SAMPLES_PER_RADIUS_WL, _LEAST_SAMPLES = 100, 720  # eight to the narrowest lobe


@dataclass(frozen=True, eq=False)
class RoundBandMap:
    """`level_db[frequency, angle]` is the total power, in dB below that frequency's own peak; NaN where not judged."""

    cut: CircleCut  # at the band's middle
    ratios: Floats
    angle_deg: Floats
    level_db: Floats

    @classmethod
    def of(cls, design: Design, beam: int, way: Way, band: tuple[float, float]) -> "RoundBandMap | None":
        """None if nothing is radiated."""
        views = [view for ratio in np.linspace(*band, 3) if (view := SphereView.of(design, beam, ratio))]
        if len(views) < 3:
            return None
        cut, ratios = circle_cut(views[1], way), map_ratios(design, band)
        count = max(round(_SAMPLES_PER_RADIUS_WL * views[2].aperture.radius_wl), _LEAST_SAMPLES)
        angle_deg = np.linspace(-180, 180, count + 1)
        towards = cut.circle.towards(angle_deg)[:, 0]
        own_db = np.array([view.levels(towards)["total"] for view in views])
        if not (is_judged := np.isfinite(own_db[1])).any():
            return None
        level_db = np.full((len(ratios), len(angle_deg)), np.nan)
        # A cut may pass beside the peak, by an amount that changes slowly.
        peaks_db = np.interp(ratios, np.linspace(*band, 3), np.nanmax(own_db, axis=1))
        for row, ratio, peak_db in zip(level_db, ratios, peaks_db, strict=True):
            power = Aperture.of_beam(design, beam, ratio).power_at(towards[:, is_judged])
            row[is_judged] = decibels(power / max(power.max(), 1e-300)) + peak_db
        return cls(cut, ratios, angle_deg, level_db)

    @property
    def envelope_db(self) -> Floats:
        return self.level_db.max(axis=0)

    @property
    def aim_deg(self) -> float:
        """The angle at which the cut comes nearest to the aim."""
        return float(self.angle_deg[(self.cut.view.beam.aim @ self.cut.circle.towards(self.angle_deg)[:, 0]).argmax()])
