"""The coverage map: the best gain that a book has in each direction, and which beam gives it."""

import math
from dataclasses import dataclass, field
from functools import reduce
from itertools import product

import numpy as np

from workbench.model.codebook import Codebook
from workbench.model.sky.direction import front_vectors
from workbench.model.sky.sector import CoverageSector
from workbench.model.value import Complexes, Floats, Integers
from workbench.pattern.codebook.chart import Chart, charted_aims_deg, goes_all_round
from workbench.pattern.field.antenna import Antenna, decibels
from workbench.pattern.field.sums import batches
from workbench.pattern.sampling.survey import Checkpoint

_SAMPLES_PER_WIDTH = 16
_LEAST_SAMPLES, _USUAL_SAMPLES, _MOST_SAMPLES = 161, 401, 721  # along the longer side
_MOST_TERMS = 1e10  # beams × elements × directions: a few seconds
_SAMPLES_ALONG_A_LINE = 4001
_MOST_RANGE_DB = 30
_LEAST_CELL_SAMPLES = 40


@dataclass(frozen=True, eq=False)
class Coverage:
    """Maps are [elevation, azimuth], and reach a beam's width beyond the sector and the outermost aims.

    Gain is realized gain where the design's coupling gives it, and directivity otherwise.
    """

    azimuth_deg: Floats
    elevation_deg: Floats
    gain_dbi: Floats
    best_beam: Integers  # its place in the book, from 0
    gain_title: str
    least_gain_dbi: float  # in the sector; without one, inside the aims' convex hull in azimuth and elevation
    least_at_deg: tuple[float, float]  # (azimuth, elevation)
    deepest_crossover_db: float  # there: how far the best beam is below its own gain
    sector: CoverageSector | None = None
    chart: Chart = field(default_factory=Chart)

    def nearest(self, azimuth_deg: float, elevation_deg: float) -> tuple[int, int]:
        """The (row, column) of a direction."""
        row = np.abs(self.elevation_deg - elevation_deg).argmin()
        return int(row), int(np.abs(self.azimuth_deg - azimuth_deg).argmin())

    @property
    def extent_deg(self) -> tuple[float, float, float, float]:
        """(left, right, bottom, top) of the map as a picture."""
        across, up = _edges(self.azimuth_deg), _edges(self.elevation_deg)
        return float(across[0]), float(across[-1]), float(up[0]), float(up[-1])

    @property
    def range_dbi(self) -> tuple[int, int]:
        """For colours that show the sector well."""
        high = math.ceil(self.gain_dbi.max())
        return int(np.clip(math.floor(self.least_gain_dbi) - 2, high - _MOST_RANGE_DB, high - 4)), high

    def borders_deg(self) -> Floats:
        """[line, end, (azimuth, elevation)]: where the best beam changes, within the colours' range."""
        if len(np.unique(self.best_beam)) * _LEAST_CELL_SAMPLES > self.best_beam.size:
            return np.empty((0, 2, 2))  # They would hide the map.
        across, up, shown = _edges(self.azimuth_deg), _edges(self.elevation_deg), self.gain_dbi > self.range_dbi[0]
        row, column = np.nonzero((np.diff(self.best_beam, axis=1) != 0) & shown[:, 1:])
        upright = np.array([[across[column + 1], up[row]], [across[column + 1], up[row + 1]]])
        row, column = np.nonzero((np.diff(self.best_beam, axis=0) != 0) & shown[1:])
        level = np.array([[across[column], up[row + 1]], [across[column + 1], up[row + 1]]])
        return np.concatenate([upright, level], axis=2).transpose(2, 0, 1)

    @property
    def text(self) -> str:
        where = f"{self.chart.name} {self.least_at_deg[0]:z.1f}°, el {self.least_at_deg[1]:z.1f}°"
        scope = f"Over {self.sector.text.replace('az', self.chart.name)}" if self.sector else "Between the aims"
        return (
            f"{scope}, the least {self.gain_title.lower()} is {self.least_gain_dbi:z.1f} dBi, at {where}; "
            f"the deepest crossover is {self.deepest_crossover_db:z.1f} dB below a beam's own."
        )


def aims_deg(book: Codebook) -> Floats:
    """[beam, (azimuth, elevation)], as tables give them."""
    return np.array([beam.aim.azimuth_elevation_deg for beam in book]).round(9) + 0


def is_on_one_line(aims: Floats) -> bool:
    return bool(np.linalg.matrix_rank(aims - aims[0], tol=1e-4) < 2)


def coverage(book: Codebook, checkpoint: Checkpoint | None = None) -> Coverage:
    """The best gain of a codebook in each direction of its sector, and the beam that gives it."""
    aims, best, chart = charted_aims_deg(book), _BestBeam(book, checkpoint), Chart.of(book.design)
    width_deg = min(math.degrees(1 / (float(np.ptp(book.whole.layout.xyz_wl, axis=0).max()) + 0.5)), 30)
    corners = np.array(list(product(book.sector.azimuth_deg, book.sector.elevation_deg))) if book.sector else aims[:0]
    outline = np.vstack([aims, corners])
    if chart.is_whole and goes_all_round(aims):  # The gap that closes the circle is covered too.
        outline = np.vstack([outline, outline[outline[:, 0] == outline[:, 0].min()] + [360, 0]])
    if chart.is_whole:  # A pole is at every azimuth.
        poles_deg = outline[np.abs(outline[:, 1]) > 90 - 1e-6, 1]
        outline = np.vstack([outline, *product((outline[:, 0].min(), outline[:, 0].max()), poles_deg)])
    outline, reach_deg = np.unique(outline, axis=0), np.array([np.inf if chart.is_whole else 90, 90])
    low, high = np.clip([outline.min(axis=0) - width_deg, outline.max(axis=0) + width_deg], -reach_deg, reach_deg)
    spans = high - low
    affordable = math.sqrt(_MOST_TERMS / best.terms * spans.max() / spans.min())
    wanted = min(max(_SAMPLES_PER_WIDTH * spans.max() / width_deg, _USUAL_SAMPLES), affordable)
    counts = np.ceil(np.clip(wanted, _LEAST_SAMPLES, _MOST_SAMPLES) * spans / spans.max()).astype(int) | 1
    azimuth_deg, elevation_deg = map(np.linspace, low, high, np.maximum(counts, 3))
    points = np.column_stack([each.ravel() for each in np.meshgrid(azimuth_deg, elevation_deg)])
    inside, probes = _in_hull(outline, points)
    gain_dbi, beam = best.towards(chart.vectors(*np.vstack([points, probes]).T))
    among = np.concatenate([inside, len(points) + np.arange(len(probes))])
    least = among[gain_dbi[among].argmin()]
    shape = len(elevation_deg), len(azimuth_deg)
    return Coverage(
        azimuth_deg,
        elevation_deg,
        gain_dbi[: len(points)].reshape(shape),
        beam[: len(points)].reshape(shape),
        "Realized gain" if "realized_gain_dbi" in book.beams[0].record.figures else "Directivity",
        float(gain_dbi[least]),
        tuple(np.vstack([points, probes])[least].tolist()),
        float(max((best.own_dbi[beam[among]] - gain_dbi[among]).max(), 0)),
        book.sector,
        chart,
    )


class _BestBeam:
    """Over a band, a beam's gain in a direction is its least at the band's ends and middle."""

    def __init__(self, book: Codebook, checkpoint: Checkpoint | None) -> None:
        self.checkpoint, whole = checkpoint or (lambda: None), book.whole
        self.own_dbi = np.nan_to_num(book.figure("gain_dbi"), nan=-300)
        own = book.aim_vectors.T
        if not book.design.beams[0].has_widths:  # Its gain is that at its peak.
            own = front_vectors(*np.nan_to_num([book.figure("peak_u"), book.figure("peak_v")]))
            own[2] *= np.where(book.figure("peak_w") < 0, -1, 1)
        self._driven: list[tuple[Antenna, Complexes]] = []
        for ratio in np.unique(np.linspace(whole.band_ratios[0], whole.band_ratios[1], 3)):
            antenna, weights = Antenna.of(whole, None, ratio).for_beam(book.design.beams[0]), whole.weights_at(ratio)
            beams = list(zip(weights, own.T, strict=True))
            own_dbi = np.array([self._gain_dbi(antenna, *each) for each in beams]) if whole.band_hz else self.own_dbi
            # Each beam is scaled so that its power is its gain.
            power = np.array([_power(antenna, each[None], at).item() for each, at in beams])
            scale = np.sqrt(np.divide(10 ** (own_dbi / 10), power, out=np.zeros(len(power)), where=power > 1e-20))
            self._driven.append((antenna, (weights * scale[:, None]).astype(np.complex64)))
        self.terms = whole.weights.size * len(self._driven)

    def _gain_dbi(self, antenna: Antenna, weights: Complexes, towards: Floats) -> float:
        self.checkpoint()
        if not weights.any():
            return -300.0
        aperture = antenna.driven(weights)
        found = aperture.realized_gain_dbi(towards), aperture.directivity_dbi(towards), -300.0
        return next(each for each in found if each is not None)

    def towards(self, towards: Floats) -> tuple[Floats, Integers]:
        """(gain in dBi, beam) in each direction."""
        gain, beam = np.empty(towards.shape[1]), np.empty(towards.shape[1], int)
        for some in batches(len(gain), max(self._driven[0][1].shape)):
            self.checkpoint()
            power = reduce(np.minimum, (_power(*each, towards[:, some]) for each in self._driven))
            gain[some], beam[some] = power.max(axis=0), power.argmax(axis=0)
        return decibels(gain), beam


def _power(antenna: Antenna, weights: Complexes, towards: Floats) -> Floats:
    fields = weights @ antenna.basis(towards)[antenna.wanted_parts].astype(np.complex64, copy=False)
    return (fields.real**2 + fields.imag**2).sum(axis=0)


def _in_hull(aims: Floats, points: Floats) -> tuple[Integers, Floats]:
    """Which points are inside the aims' hull, and more that a map misses: its rim, and the cusps where beams cross."""
    if is_on_one_line(aims):
        along = aims[:, np.ptp(aims, axis=0).argmax()]
        return np.empty(0, int), np.linspace(aims[along.argmin()], aims[along.argmax()], _SAMPLES_ALONG_A_LINE)
    from scipy.spatial import Delaunay

    mesh = Delaunay(aims)
    corners = aims[mesh.simplices]
    middles = (corners + np.roll(corners, 1, axis=1)).reshape(-1, 2) / 2
    starts, ends = aims[mesh.convex_hull.T]
    rim = np.linspace(starts, ends, _SAMPLES_ALONG_A_LINE // len(mesh.convex_hull) + 2).reshape(-1, 2)
    probes = np.unique(np.vstack([middles, corners.mean(axis=1), rim]), axis=0)
    return np.flatnonzero(mesh.find_simplex(points) >= 0), probes


def _edges(centres: Floats) -> Floats:
    half_step = (centres[1] - centres[0]) / 2
    return np.append(centres - half_step, centres[-1] + half_step)
