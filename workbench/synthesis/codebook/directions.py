"""A book's aims: a grid in azimuth and elevation, or a lattice that covers a sector."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from workbench.model.codebook import MOST_BOOK_BEAMS, Aim, AimedBeam, check_aims
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.sky.direction import azimuth_elevation_deg, steering_phasors
from workbench.model.sky.sector import CoverageSector
from workbench.model.value import Floats
from workbench.pattern.codebook.chart import Chart
from workbench.pattern.field.antenna import Aperture

Span = tuple[float, float]
Steps = tuple[float, float, float]  # (first, last, step)
_FRONT, _ALL_ROUND = Chart(), Chart(is_whole=True)
LEAST_CROSSOVER_DB, MOST_CROSSOVER_DB = 0.05, 20.0
_PILOT_GENERATIONS = 60
_TURNS = 24  # the beam's outline is found along this many lines
_EVERYWHERE_UV = 4.0  # the reach of a beam that never falls to the level, as across a line array
_SAMPLES_PER_REACH = 8
_HEXAGON_AREA = 1.5 * math.sqrt(3)  # inside a circle of radius 1


class SectorAims(list[Aim]):
    """Aims that are to cover a sector. Their book is judged over all of it, also beyond the outermost of them."""

    def __init__(self, aims: Iterable[Aim], azimuth_deg: Span, elevation_deg: Span) -> None:
        super().__init__(aims)
        spans = np.array([azimuth_deg, elevation_deg], float).tolist()
        self.sector = CoverageSector(azimuth_deg=spans[0], elevation_deg=spans[1])


def aim_at(azimuth_deg: float, elevation_deg: float, name: str | None = None, chart: Chart = _ALL_ROUND) -> Aim:
    for title, angle_deg in ("azimuth", azimuth_deg), ("elevation", elevation_deg):
        _check_angle(title, angle_deg, chart)
    name = f"{chart.name}{azimuth_deg:+z.6g} el{elevation_deg:+z.6g}" if name is None else name
    return Aim.towards(name, chart.vectors(azimuth_deg, elevation_deg))


def grid_directions(azimuths_deg: Iterable[float], elevations_deg: Iterable[float] = (0.0,)) -> list[Aim]:
    """Every azimuth at every elevation, row by row. Beyond ±90° of azimuth the design needs the whole sky."""
    return _grid(azimuths_deg, elevations_deg, _ALL_ROUND)


def _grid(azimuths_deg: Iterable[float], elevations_deg: Iterable[float], chart: Chart) -> list[Aim]:
    azimuths, elevations = ([round(float(each), 6) for each in angles] for angles in (azimuths_deg, elevations_deg))
    if (count := len(azimuths) * len(elevations)) > MOST_BOOK_BEAMS:
        cause = f"{len(azimuths):,} azimuths by {len(elevations):,} elevations make {count:,} beams"
        raise InputError(f"{cause}; a codebook holds at most {MOST_BOOK_BEAMS:,}", "directions")
    aims = [aim_at(azimuth, elevation, None, chart) for elevation in elevations for azimuth in azimuths]
    check_aims(aims)
    return aims


def stepped_directions(azimuth_deg: Steps, elevation_deg: Steps, chart: Chart = _FRONT) -> list[Aim]:
    """A grid over a sector. A whole turn does not repeat its first azimuth."""
    azimuths = [each for each in stepped_angles("azimuth", *azimuth_deg, chart) if each < azimuth_deg[0] + 360 - 1e-6]
    aims = _grid(azimuths, stepped_angles("elevation", *elevation_deg, chart), chart)
    return SectorAims(aims, azimuth_deg[:2], elevation_deg[:2])


def stepped_angles(title: str, first_deg: float, last_deg: float, step_deg: float, chart: Chart) -> list[float]:
    """From the first, and to the last if a step lands on it."""
    _check_span(title, (first_deg, last_deg), chart)
    if not step_deg > 0 or (last_deg - first_deg) / step_deg > MOST_BOOK_BEAMS:
        raise InputError(f"the step should be above 0 and make at most {MOST_BOOK_BEAMS:,} beams", title)
    return (first_deg + min(step_deg, 360) * np.arange(int((last_deg - first_deg) / step_deg + 1e-6) + 1)).tolist()


def lattice_directions(
    design: Design, azimuth_deg: Span, elevation_deg: Span = (0.0, 0.0), crossover_db: float = 3.0
) -> list[Aim]:
    """Aims in a sector, such that no direction in it is more than `crossover_db` down the side of the nearest beam.

    They form a triangular lattice in (u, v), where steering does not change a beam's width; on a curved array,
    rows in angle. The width is that of the design's first beam; an unsolved design is given a short search first.
    """
    chart = Chart.of(design)
    _check_span("azimuth", azimuth_deg, chart)
    _check_span("elevation", elevation_deg, chart)
    if not LEAST_CROSSOVER_DB <= abs(crossover_db) <= MOST_CROSSOVER_DB:
        raise InputError(f"should be from {LEAST_CROSSOVER_DB:g} to {MOST_CROSSOVER_DB:g} dB", "crossover")
    if design.beams[0].shape != "pencil":
        raise InputError("needs a pencil beam, which has one peak to fall from; use a grid or a file", "crossover")
    if chart.is_whole or (design.layout.frames is not None and np.ptp(design.layout.frames[:, 2], axis=0).any()):
        points_deg = _covering_by_angle(pilot(design), chart, azimuth_deg, elevation_deg, abs(crossover_db))
    else:
        reach_uv = beam_reach_uv(pilot(design), abs(crossover_db))
        points_uv = _covering(_sector_samples(azimuth_deg, elevation_deg, reach_uv) / reach_uv) * reach_uv
        points_deg = np.array([azimuth_elevation_deg(*uv) for uv in points_uv])
    corners_deg = np.array([azimuth_deg, elevation_deg]).T
    angles_deg = {tuple(each) for each in np.clip(points_deg, *corners_deg).round(3).tolist()}
    in_rows = sorted(angles_deg, key=lambda each: each[::-1])
    short_names = [f"{chart.name}{az:+z.1f} el{el:+z.1f}" for az, el in in_rows]
    are_distinct = len(set(short_names)) == len(in_rows)
    aims = [
        aim_at(az, el, name if are_distinct else None, chart)
        for (az, el), name in zip(in_rows, short_names, strict=True)
    ]
    check_aims(aims)
    return SectorAims(aims, azimuth_deg, elevation_deg)


def pilot(design: Design) -> Design:
    """A solved design whose first beam is as wide as a book's will be."""
    if design.excitation is not None:
        return design
    from workbench.synthesis.runs.run import optimize

    aim = Aim(name="pilot", steer_deg=design.beams[0].steer_deg)
    beam = AimedBeam.of(design.beams[0], aim, design.sky).possible
    return optimize(design.replace(beams=(beam,)), generations=_PILOT_GENERATIONS, workers=1).design


def beam_reach_uv(design: Design, level_db: float) -> Floats:
    """The half axes, in u and in v, of an ellipse in which the first beam is less than `level_db` down.

    The array factor is used: an element's pattern is part of the scan loss, and does not move with the beam.
    """
    aperture, aim = Aperture.of_beam(design, 0), np.array(design.beams[0].steer_uv)
    turn = np.pi * np.arange(_TURNS) / _TURNS
    along = np.array([np.cos(turn), np.sin(turn)])
    distance = np.r_[0, np.geomspace(0.005 / (aperture.radius_wl + 0.25), 2, 400)]
    # As a flat array, with what each element adds at the aim: by its height, and if it is turned, by its field.
    beam, antenna = design.beams[0], aperture.antenna
    weights = aperture.given * steering_phasors(
        antenna.positions_wl * [0, 0, -1][: antenna.positions_wl.shape[1]], beam.aim
    )
    if antenna.frames is not None:
        weights = aperture.given * antenna.basis(beam.aim)[0, :, 0] * steering_phasors(design.layout.xy_wl, beam.aim)
    flat = Aperture.of(design.layout.xy_wl, weights, aperture.element)
    sides = []
    for sign in 1, -1:
        power = np.abs(flat.factor(*(aim[:, None, None] + sign * along[..., None] * distance))) ** 2
        is_down = power < power[:, :1] * 10 ** (-level_db / 10)
        sides.append(np.where(is_down.any(axis=1), distance[is_down.argmax(axis=1) - 1], np.inf))
    reach = np.maximum(np.mean(sides, axis=0), distance[1])
    axes = np.minimum(reach[[0, _TURNS // 2]], _EVERYWHERE_UV)
    return axes * min((reach * np.hypot(*(along / axes[:, None]))).min(), 1)


def _covering_by_angle(design: Design, chart: Chart, azimuth_deg: Span, elevation_deg: Span, level_db: float) -> Floats:
    """[aim, (azimuth, elevation)], in rows. A curved array's beam keeps its width in angle as it is steered."""
    aperture, aim = Aperture.of_beam(design, 0).wanted, design.beams[0].aim
    own_deg, offset_deg = chart.angles_deg(aim), np.r_[0, np.geomspace(0.01, 180, 600)]
    reach_deg = []
    for along in np.eye(2):
        angles_deg = own_deg[:, None, None] + along[:, None, None] * np.outer([1, -1], offset_deg)
        is_down = aperture.power_at(chart.vectors(*angles_deg)) < aperture.power_towards(aim) * 10 ** (-level_db / 10)
        reach_deg.append(max(np.where(is_down.any(axis=1), offset_deg[is_down.argmax(axis=1) - 1], 180).mean(), 0.01))
    height = (elevation_deg[1] - elevation_deg[0]) / reach_deg[1]
    rows = max(math.ceil(height / math.sqrt(2)), 1)
    width_deg = reach_deg[0] * math.cos(math.radians(min(abs(own_deg[1]), 80))) * math.sqrt(4 - (height / rows) ** 2)
    if abs(own_deg[1]) > 80:  # At the pole a step in azimuth says nothing, and the beam is taken to be round.
        width_deg = reach_deg[1] * math.sqrt(4 - (height / rows) ** 2)
    points, edges_deg = list[Span](), np.linspace(*elevation_deg, rows + 1)
    for low_deg, high_deg in pairwise(edges_deg):
        longest = math.cos(math.radians(np.clip(0, low_deg, high_deg)))
        count = max(math.ceil((azimuth_deg[1] - azimuth_deg[0]) * longest / width_deg), 1)
        if len(points) + count > MOST_BOOK_BEAMS:
            cause = f"the sector needs more than the {MOST_BOOK_BEAMS:,} beams that a codebook holds"
            raise InputError(f"{cause}; choose a deeper crossover or a smaller sector", "crossover")
        points += [(each, (low_deg + high_deg) / 2) for each in np.linspace(*azimuth_deg, 2 * count + 1)[1::2]]
    return np.array(points)


def _sector_samples(azimuth_deg: Span, elevation_deg: Span, reach_uv: Floats) -> Floats:
    """[point, (u, v)], edges included."""
    spans = np.sin(np.radians([azimuth_deg, elevation_deg]))
    reaches = np.ptp(spans, axis=1) / reach_uv
    if (estimate := max(reaches.prod() / _HEXAGON_AREA, reaches.max() / 2)) > 1.3 * MOST_BOOK_BEAMS:
        cause = f"the sector needs about {estimate:,.0f} beams, and a codebook holds at most {MOST_BOOK_BEAMS:,}"
        raise InputError(f"{cause}; choose a deeper crossover or a smaller sector", "crossover")
    counts = 2 * np.ceil(reaches * _SAMPLES_PER_REACH / 2).astype(int) + 1
    sine, v = np.meshgrid(*map(np.linspace, spans[:, 0], spans[:, 1], counts))
    return np.column_stack([(sine * np.sqrt(1 - v * v)).ravel(), v.ravel()])


def _covering(samples: Floats) -> Floats:
    """Few points among the samples, such that every sample is within 1 of one of them."""
    from scipy.spatial import KDTree

    low, high = samples.min(axis=0), samples.max(axis=0)
    tree = KDTree(samples)
    tried = [_single_row(low, high, axis) for axis in (0, 1)]
    tried += [_triangular(low, high, shift) for shift in ((0, 0), (0.5, 0), (0, 0.5), (0.25, 0.5))]
    coverings = []
    for points in tried:
        if len(points):
            points = points[np.unique(KDTree(points).query(samples)[1])]
            # A point outside the sector moves to its edge, which brings it no further from any direction inside.
            gap, nearest = tree.query(points)
            is_outside = gap > 1e-9 + (np.ptp(samples, axis=0) > 1e-9).sum() ** 0.5 / (2 * _SAMPLES_PER_REACH)
            coverings.append(np.where(is_outside[:, None], samples[nearest], np.clip(points, low, high)))
    return min(coverings, key=len)


def _single_row(low: Floats, high: Floats, axis: int) -> Floats:
    """Empty if one row along the axis cannot reach both sides."""
    size = high - low
    if size[1 - axis] >= 2 - 1e-3:
        return np.empty((0, 2))
    count = max(math.ceil(size[axis] / math.sqrt(4 - size[1 - axis] ** 2)), 1)
    points = np.tile((low + high) / 2, (count, 1))
    points[:, axis] = low[axis] + size[axis] * (np.arange(count) + 0.5) / count
    return points


def _triangular(low: Floats, high: Floats, shift: Sequence[float]) -> Floats:
    pitch = np.array([math.sqrt(3), 1.5])
    most = np.ceil((high - low) / 2 / pitch).astype(int) + 2
    column, row = np.mgrid[-most[0] : most[0] + 1, -most[1] : most[1] + 1].reshape(2, -1)
    return (low + high) / 2 + (np.column_stack([column + row % 2 / 2, row]) + shift) * pitch


def _check_angle(title: str, angle_deg: float, chart: Chart) -> None:
    most_deg = 360 if chart.is_whole and title == "azimuth" else 90
    if not -most_deg <= angle_deg <= most_deg:
        raise InputError(f"should be from -{most_deg}° to {most_deg}°, not {angle_deg:g}", title)


def _check_span(title: str, span_deg: Span, chart: Chart) -> None:
    for angle_deg in span_deg:
        _check_angle(title, angle_deg, chart)
    if span_deg[1] - span_deg[0] > 360:
        raise InputError(f"spans {span_deg[1] - span_deg[0]:g}°, which is more than a whole turn", title)
    if span_deg[0] > span_deg[1]:
        raise InputError(f"the first angle, {span_deg[0]:g}°, is above the last, {span_deg[1]:g}°", title)
