"""One cut of one beam at every frequency of a band."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.model.design import Design
from workbench.model.value import Floats
from workbench.pattern.field.antenna import Aperture, decibels
from workbench.pattern.sampling.cuts import cut_angles_deg
from workbench.pattern.sampling.principal_cuts import power_along
from workbench.pattern.views.beam_cut import BeamCut, NamedCut, beam_cut

_PER_LOBE, _LEAST_ROWS, _MOST_ROWS = 8, 41, 241
_ROWS_WITH_PORT_DATA = 21  # Each is a pass over every port's pattern.


def map_ratios(design: Design, band: tuple[float, float]) -> Floats:
    """The frequencies of a map's rows."""
    lobes = float(np.linalg.norm(np.ptp(design.layout.xyz_wl, axis=0))) * (band[1] - band[0])
    count = min(max(math.ceil(_PER_LOBE * lobes), _LEAST_ROWS), _MOST_ROWS) | 1
    return np.linspace(*band, _ROWS_WITH_PORT_DATA if design.coupling else count).round(12)


@dataclass(frozen=True, eq=False)
class BandMap:
    """`level_db[frequency, angle]` is in dB below that frequency's own peak, as a cut is."""

    edges: tuple[BeamCut, BeamCut]
    ratios: Floats
    angle_deg: Floats
    level_db: Floats

    @classmethod
    def of(
        cls,
        design: Design,
        beam: int,
        plane: NamedCut | float,
        band: tuple[float, float],
    ) -> "BandMap":
        low, middle, high = cuts = [beam_cut(design, beam, plane, ratio) for ratio in np.linspace(*band, 3)]
        ratios = map_ratios(design, band)
        # A cut may pass beside the peak, by an amount that changes slowly.
        peaks_db, rows = np.interp(ratios, np.linspace(*band, 3), [cut.peak_db for cut in cuts]), []
        for ratio, peak_db in zip(ratios, peaks_db, strict=True):
            power = power_along(Aperture.of_beam(design, beam, ratio), middle.line, len(high.angle_deg))[0]
            rows.append(decibels(power / max(power.max(), 1e-300)) + peak_db)
        return cls((low, high), ratios, cut_angles_deg(len(high.angle_deg)), np.array(rows, np.float32))

    @property
    def envelope_db(self) -> Floats:
        return self.level_db.max(axis=0)
