"""The frequencies at which a search holds a band. The exact measurement also looks between them."""

import math

import numpy as np

from workbench.model.beam import Beam
from workbench.model.cases import Case
from workbench.model.design import Design
from workbench.model.sky.direction import unit_vector

# From one frequency to the next, in nepers. An ideal array's lobes only slide, so that each is inside a wide region
# at one of two such frequencies. Measured data also change them.
_IDEAL_STEP, _MEASURED_STEP, _MOST_FREQUENCIES = 0.18, 0.04, 9
# A lobe can slide right through a null or a narrow mask, so these are held this often while it moves by its width.
_HELD_PER_LOBE, _MOST_BETWEEN = 8, 16
_SLIVER_LOBES = 0.03  # the deepest that a mask may go unwatched


def _ratios(design: Design) -> list[float]:
    low, high = design.band_ratios
    has_data = design.coupling or any(getattr(each, "measured", None) for each in design.feed.controls().values())
    steps = math.ceil(math.log(high / low) / (_MEASURED_STEP if has_data else _IDEAL_STEP))
    return np.geomspace(low, high, min(steps + 1, _MOST_FREQUENCIES)).tolist()


def whole_cases(design: Design) -> tuple[Case, ...]:
    """Those in which every goal and limit is held."""
    return tuple(design.cases(_ratios(design)))


def cases_between(design: Design) -> tuple[Case, ...]:
    """Further ones, in which only the nulls, the masks and the borders of the sidelobe regions are."""
    ratios, cases = np.array(_ratios(design)), []
    for number, beam in enumerate(design.beams if len(ratios) > 1 else ()):
        parts = math.ceil(np.diff(ratios).max() * _needed_per_ratio(design, beam))
        parts = min(
            max(parts, 2 if beam.sidelobe_regions and len(ratios) == 2 else 1), _MOST_BETWEEN // (len(ratios) - 1) + 1
        )
        between = ratios[:-1, None] + np.diff(ratios)[:, None] * np.arange(1, parts) / parts
        cases += [design.case(number, ratio) for ratio in between.ravel().tolist()]
    return tuple(cases)


def _needed_per_ratio(design: Design, beam: Beam) -> float:
    """Frequencies, as the frequency changes by the design's own.

    The pattern slides towards the point that true delays hold still. A wide mask at two frequencies covers all that it
    does between them, but for a sliver at each side.
    """
    across_wl = float(np.ptp(design.layout.xyz_wl, axis=0).max()) + 1
    still = beam.aim * (design.feed.steering == "ideal" or design.wiring.delays_steer)
    axes = 2 if design.layout.z_wl is None else 3
    places = [unit_vector(null.direction_deg)[:, None] for null in beam.nulls]
    places += [-beam.aim[:, None]] if beam.front_to_back_db else []
    places += [mask.some_vectors(beam.aim, design.sky == "whole") for mask in beam.masks]
    needed = 0.0
    for points in (each[:axes] for each in places if each.size):
        radius = math.sqrt(2 * max(np.linalg.eigvalsh(np.cov(points, bias=True))[-2], 0))
        step = max(1 / (_HELD_PER_LOBE * across_wl), math.sqrt(8 * _SLIVER_LOBES * radius / across_wl))
        needed = max(needed, float(np.linalg.norm(points.T - still[:axes], axis=1).max()) / step)
    return needed
