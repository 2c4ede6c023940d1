"""The two angles in which a book's sector is given and its maps are drawn."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from workbench.model.codebook import Codebook
from workbench.model.design import Design
from workbench.model.sky.direction import azimuth_elevation_vector, vector_azimuth_elevation_deg
from workbench.model.value import Floats
from workbench.pattern.measure.upright import is_z_up

_CLOSED_GAP = 1.5  # Aims go all round if the widest gap between them is under this many times the next.


class Chart(NamedTuple):
    """Azimuth and elevation; for an array that is built around z, the compass bearing and the elevation above x-y."""

    is_compass: bool = False
    is_whole: bool = False

    @classmethod
    def of(cls, design: Design) -> "Chart":
        return cls(is_z_up(design), design.sky == "whole")

    @property
    def name(self) -> str:
        """Of the first angle, in short."""
        return "bearing" if self.is_compass else "az"

    @property
    def titles(self) -> tuple[str, str]:
        return ("Bearing from y towards x (°)" if self.is_compass else "Azimuth (°)"), "Elevation (°)"

    def vectors(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
        towards = azimuth_elevation_vector(azimuth_deg, elevation_deg)
        return towards[[0, 2, 1]] if self.is_compass else towards

    def angles_deg(self, towards: Floats) -> Floats:
        """[..., (azimuth, elevation)]"""
        towards = towards.round(15) + 0
        return np.stack(vector_azimuth_elevation_deg(towards[[0, 2, 1]] if self.is_compass else towards), axis=-1)


def charted_aims_deg(book: Codebook) -> Floats:
    """[beam, (azimuth, elevation)]. The azimuths run on unbroken: from the sector's start, or from their widest gap."""
    chart = Chart.of(book.design)
    aims = chart.angles_deg(book.aim_vectors.T).round(9) + 0
    if chart.is_whole:
        turns_deg, gaps_deg = _gaps(aims)
        first_deg = turns_deg[(gaps_deg.argmax() + 1) % len(turns_deg)]
        if book.sector:
            first_deg = (sum(book.sector.azimuth_deg) - 360) / 2
        elif goes_all_round(aims):
            first_deg = 0 if chart.is_compass else -180
        aims[:, 0] = (aims[:, 0] - first_deg + 1e-6) % 360 + first_deg - 1e-6
    return aims.round(9) + 0


def goes_all_round(aims_deg: Floats) -> bool:
    gaps_deg = np.sort(_gaps(aims_deg)[1])
    return len(gaps_deg) > 2 and bool(gaps_deg[-1] < _CLOSED_GAP * gaps_deg[-2])


def _gaps(aims_deg: Floats) -> tuple[Floats, Floats]:
    """The distinct azimuths, and the gap after each."""
    turns_deg = np.unique((aims_deg[:, 0].round(6) + 180) % 360 - 180)
    return turns_deg, np.diff(turns_deg, append=turns_deg[0] + 360)
