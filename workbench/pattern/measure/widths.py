"""A main lobe's widths, from its cuts."""

import numpy as np

from workbench.model.value import Floats
from workbench.pattern.field.levels import plain
from workbench.pattern.sampling.cuts import Lines
from workbench.pattern.sampling.lobes import Lobes


def cut_widths_deg(lobes: Lobes, lines: Lines | None) -> Floats:
    """[cut, (half power, first nulls)]; NaN where there is none. Without `lines` the cuts go right round."""
    ends_deg = np.array([lobes.half_power_deg, lobes.first_null_deg])
    if lines is None:
        return np.where(lobes.past_horizon.any(axis=1), np.nan, np.ptp(ends_deg, axis=2)).T
    # A cut through broadside that never falls to half power has no width. A shorter one is all main lobe.
    has_width = ~lobes.past_horizon.all(axis=1) | (lines.radius < 1 - 1e-9)
    return np.where(has_width, lines.span_deg(ends_deg[..., 0], ends_deg[..., 1]), np.nan).T


def width_figures(widths_deg: Floats) -> dict[str, Floats]:
    """Of `widths_deg[cut, ..., 2]`. The widest is undefined if any cut has no width, and the narrowest if none has."""
    widest, narrowest = widths_deg.max(axis=0).T, np.fmin.reduce(widths_deg).T
    keys = "hpbw_deg", "fnbw_deg", "least_hpbw_deg", "least_fnbw_deg"
    return dict(zip(keys, map(plain, (*widest, *narrowest)), strict=True))
