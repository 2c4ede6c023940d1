"""First guesses at how wide the beams and the layout will be. The search corrects them."""

import math

import numpy as np

from workbench.model.beam import Beam
from workbench.model.placement.rules import Placement
from workbench.model.value import Floats

# Where the sidelobes begin, in (u, v), times the size of a layout whose density is well tapered.
LOBE_BY_SIZE = 1.6
# The size that such a layout takes, in least spacings: for each element of a line, or the root of a plane's count.
_LINE_SPREAD, _PLANE_SPREAD = 1.35, 1.7
_LINE_PACKED, _PLANE_PACKED = 1.1, 1.25
_LINE_FOR_GAIN, _PLANE_FOR_GAIN = 1.7, 2.0
# `LOBE_BY_SIZE` for a taper that only just holds a sidelobe goal.
_LOBE_AT_0_DB, _LOBE_PER_DB = 0.25, 0.042
_LEAST_USEFUL_SPACING_WL = 0.35
# Where the main lobe falls to the level of the sidelobes, over its widths.
_BY_HALF_POWER_WIDTH, _BY_NULL_WIDTH = 1.12, 0.44


def _size_wl(rules: Placement, count: int, line_spread: float, plane_spread: float, spacing_wl: float) -> Floats:
    room_wl = np.ptp(rules.bounds_wl(), axis=0)
    if rules.line_axis is not None:
        return np.minimum(room_wl, line_spread * spacing_wl * count)
    side_wl = plane_spread * spacing_wl * math.sqrt(count)
    return np.minimum(room_wl, side_wl**2 / np.minimum(room_wl[::-1] + spacing_wl, side_wl))


def packed_size_wl(rules: Placement, count: int) -> Floats:
    """About the least width and height that hold the elements."""
    return _size_wl(rules, count, _LINE_PACKED, _PLANE_PACKED, rules.least_spacing_wl)


def main_lobe_uv(beam: Beam, rules: Placement, count: int, wants_directivity: bool) -> Floats:
    """Half-axes along u and v, within the beam's limits: as suits so many elements, or as narrow as the goal allows."""
    spacing_wl = max(rules.least_spacing_wl, _LEAST_USEFUL_SPACING_WL)
    lobe_uv = LOBE_BY_SIZE / (_size_wl(rules, count, _LINE_SPREAD, _PLANE_SPREAD, spacing_wl) + 1e-3)
    if wants_directivity:
        size_wl = _size_wl(rules, count, _LINE_FOR_GAIN, _PLANE_FOR_GAIN, max(rules.least_spacing_wl, 0.5))
        lobe_uv = (_LOBE_AT_0_DB - _LOBE_PER_DB * min(beam.sll_db, -15)) / (size_wl + spacing_wl)
    foreshortening = np.sqrt(np.maximum(1 - np.square(beam.steer_uv), 0.05))
    for key, factor in ("hpbw_deg", _BY_HALF_POWER_WIDTH), ("fnbw_deg", _BY_NULL_WIDTH):
        if beam.shape == "pencil":
            least_deg, most_deg = beam.width_range_deg(key)
            lobe_uv = np.clip(
                lobe_uv, *np.outer(factor * np.radians([least_deg or 0, most_deg or 360]), foreshortening)
            )
    if rules.line_axis is None:
        return np.minimum(lobe_uv, 0.8)
    return np.where(np.arange(2) == rules.line_axis, np.minimum(lobe_uv, 0.8), 1e6)  # A line's beam is a fan.
