"""Where a difference beam has its two tops, its null and its sidelobes. Directions are [(u, v), direction]."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.model.beam import Beam
from workbench.model.sky.region import Region
from workbench.model.value import Floats
from workbench.pattern.measure.difference import axis_line, difference_lobes, other_lobes
from workbench.pattern.sampling.cuts import Lines
from workbench.pattern.sampling.sky import Sky
from workbench.pattern.sampling.sphere import SphereSky
from workbench.synthesis.problem.samples import sky_samples
from workbench.synthesis.problem.samples.edges import extent_wl

_NULL_LINE_SAMPLES = 16
# A crest this strong is half of a main lobe that has split, and holding it down would flatten the lobe.
_HIGHEST_SIDELOBE_DB = -6.0
# In units of 1/(the array's length), a tapered difference beam has its tops here, and its sidelobes from here on.
_DIFFERENCE_TOP, _DIFFERENCE_REACH = 0.85, 2.0


def _along(line: Lines, beam: Beam, xy_wl: Floats, offsets: Floats) -> Floats:
    sines = line.nearest_sine(beam.steer_uv) + offsets / extent_wl(xy_wl, line)
    return np.vstack(line.uv(np.degrees(np.arcsin(sines.clip(-1, 1)))))


def null_line(beam: Beam, xy_wl: Floats) -> Floats:
    """The null must run right across the axis, or else a ring about it would pass for two lobes."""
    line = Lines.through((beam.axis_deg or 0) + 90, beam.steer_uv)
    return _along(line, beam, xy_wl, np.linspace(-1, 1, _NULL_LINE_SAMPLES) * _DIFFERENCE_REACH)


def usual_tops(beam: Beam, xy_wl: Floats) -> Floats:
    return _along(axis_line(beam), beam, xy_wl, np.array([-1, 1]) * _DIFFERENCE_TOP)


def _flat(sky: Sky | SphereSky, beam: Beam) -> Sky:
    return sky if isinstance(sky, Sky) else Sky(sky.aperture, beam.steer_uv)


def found_tops(beam: Beam, sky: Sky | SphereSky) -> Floats:
    return difference_lobes(_flat(sky, beam), beam).tops_uv


def lobes_within(beam: Beam, regions: Sequence[Region], sky: Sky | SphereSky) -> Floats:
    """Those that rise inside the outline."""
    sky = _flat(sky, beam)
    uv, level_db = other_lobes(sky, difference_lobes(sky, beam).tops_uv)
    is_covered = np.any([region.contains(uv[0], uv[1], sky.aim) for region in regions], axis=0)
    return uv[:, ~is_covered.astype(bool) & (level_db < _HIGHEST_SIDELOBE_DB)]


def sidelobe_regions(beam: Beam, xy_wl: Floats, reach: float) -> tuple[Region, ...]:
    """Where the sidelobes of a difference beam are taken to be: beyond both lobes, as far out as `reach` says."""
    is_everywhere = beam.planes_deg == "all"
    lines = Lines.through(np.arange(0, 180, 7.5), beam.steer_uv) if is_everywhere else Lines.through(beam.planes_deg)
    half = reach * _DIFFERENCE_REACH / extent_wl(xy_wl, lines) / np.maximum(lines.radius, 1e-3)
    sines = lines.nearest_sine(beam.steer_uv)[:, None] + half[:, None] * [-1, 1]
    if is_everywhere:
        regions = [sky_samples.beyond(lines, sines)]
    else:
        regions = [
            Region.model_construct(
                plane_deg=math.degrees(phi), theta_deg=tuple(sorted((horizon, math.degrees(math.asin(end)))))
            )
            for phi, ends in zip(lines.phi_rad, sines, strict=True)
            for horizon, end in zip((-90, 90), ends, strict=True)
            if abs(end) < 1
        ]
    return tuple(region for region in regions if region.some_points(beam.steer_uv).size)
