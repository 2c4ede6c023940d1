"""Where a beam's limits put the edges of its main lobe on each cut. Positions are sines of the angle along a cut."""

import math
from dataclasses import dataclass, field

import numpy as np

from workbench.model.beam import Beam
from workbench.model.value import Floats
from workbench.pattern.measure.cuts import Lines

# A well-tapered lobe reaches its sidelobe level at about this multiple of its half-power width.
_SKIRT_PER_HALF_POWER = 2.4


@dataclass
class LobeDemands:
    """What a beam's conditions ask of its main lobe. The widths go by the names of their figures."""

    widths_deg: dict[str, float] = field(default_factory=dict)
    ripple_db: float | None = None
    pointing_loss_db: float | None = None

    def width_range_deg(self, key: str) -> tuple[float | None, float | None]:
        least, most = self.widths_deg.get(f"least_{key}"), self.widths_deg.get(key)
        return least if least is None or most is None else min(least, most), most


@dataclass(frozen=True, eq=False)
class Edges:
    """Each is [line, left or right]; a limit that the beam does not have is None."""

    top: Floats  # the aim twice, or the ends of the coverage
    sidelobes: Floats  # beyond ±1 if that side has none
    half_power_least: Floats | None
    half_power_most: Floats | None
    null_least: Floats | None
    null_most: Floats | None

    def row(self, line: int) -> "Edges":
        return Edges(**{name: None if value is None else value[line] for name, value in vars(self).items()})  # type: ignore[arg-type]


def extent_wl(xy_wl: Floats, lines: Lines) -> Floats:
    """The array's length along each line, plus a little so that it is never zero."""
    spread = np.cov(xy_wl.T, bias=True) if len(xy_wl) > 1 else np.zeros((2, 2))
    cos, sin = np.cos(lines.phi_rad), np.sin(lines.phi_rad)
    variance = spread[0, 0] * cos**2 + 2 * spread[0, 1] * cos * sin + spread[1, 1] * sin**2
    return 4 * np.sqrt(np.maximum(variance, 0)) + 0.3


def find_edges(beam: Beam, demands: LobeDemands, lines: Lines, across_wl: Floats, reach: float, skew: float) -> Edges:
    """`reach` scales the skirt where no limit fixes it; `skew`, from -1 to 1, moves a shaped beam's nulls sideways."""
    if beam.coverage_deg is None:
        top = np.repeat(lines.nearest_sine(beam.steer_uv)[:, None], 2, axis=1)
    else:
        top = np.tile(np.sin(np.radians(beam.coverage_deg)), (len(lines), 1))
    centre = half_power_centre = top.mean(axis=1)
    if beam.shape == "cosecant":
        half_power_centre = (top[:, 0] + np.minimum(top[:, 0] * math.sqrt(2), top[:, 1])) / 2
    # A beam on the horizon has only half of its lobe on any line.
    share = 0.5 if beam.is_on_horizon and beam.planes_deg == "all" else 1.0
    half_widths_deg, (least_deg, most_deg) = (
        [width and width * share for width in demands.width_range_deg(key)] for key in ("hpbw_deg", "fnbw_deg")
    )
    half_least, half_most = (_span(lines, half_power_centre, width) for width in half_widths_deg)
    if beam.coverage_deg and (room := _span(lines, centre, most_deg)) is not None:
        centre = centre + skew * np.maximum(np.ptp(room, axis=1) - np.ptp(top, axis=1), 0) / 2
    null_least, null_most = _span(lines, centre, least_deg), _span(lines, centre, most_deg)

    skirt = (1.3 if beam.coverage_deg is None else 2.2) / (across_wl * np.maximum(lines.radius, 1e-3))
    if beam.coverage_deg is None and half_most is not None:
        skirt = _SKIRT_PER_HALF_POWER * np.ptp(half_most, axis=1) / 2
    elif null_most is not None:
        skirt = np.full(len(lines), np.inf)
    elif beam.coverage_deg is None and half_least is not None:
        skirt = np.maximum(skirt, _SKIRT_PER_HALF_POWER * np.ptp(half_least, axis=1) / 2)
    outward = np.array([-1, 1])
    distance = np.repeat((reach * skirt)[:, None], 2, axis=1)
    for least, factor in (null_least, 1.0), (half_least, 1.3):
        if least is not None:
            distance = np.maximum(distance, factor * (least - top) * outward)
    if null_most is not None:
        # A limit that reaches the horizon leaves that side no sidelobes.
        room = np.where(np.abs(null_most) < 1, (null_most - top) * outward, 3)
        distance = np.minimum(distance, np.maximum(room, 1e-3))
    return Edges(top, top + outward * distance, half_least, half_most, null_least, null_most)


def _span(lines: Lines, centre: Floats, width_deg: float | None) -> Floats | None:
    """Two points of each line that are `width_deg` apart and equally far from `centre` in sine."""
    if width_deg is None:
        return None
    half = np.arcsin(np.minimum(math.sin(math.radians(width_deg) / 2) / np.maximum(lines.radius, 1e-9), 1))
    middle = np.arcsin(np.clip(centre / np.maximum(np.cos(half), 1e-9), -1, 1))
    middle = np.clip(middle, half - np.pi / 2, np.pi / 2 - half)
    return np.sin(np.column_stack([middle - half, middle + half]))
