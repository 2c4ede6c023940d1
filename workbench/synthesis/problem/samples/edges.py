"""Where a beam's limits put the edges of its main lobe on each cut. Positions are sines of the angle along a cut."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.model.beam import Beam
from workbench.model.value import Floats
from workbench.pattern.sampling.cuts import Lines

# A well-tapered lobe reaches its sidelobe level at about this multiple of its half-power width.
SKIRT_PER_HALF_POWER = 2.4
# In units of 1/(the array's extent): the skirt of a pencil with sidelobes at the usual level, and of a shaped beam.
PENCIL_SKIRT, _SHAPED_SKIRT, _USUAL_LEVEL_DB = 1.3, 2.2, -25.0
_MOST_PULL = 0.4  # of a lobe's half width: any further, and its aim is 0.5 dB down
_LEAST_STRETCH = 0.9  # a uniform beam's
# A width limit binds on the cut where the array is shortest. On the others a lobe gains nothing beyond this much more.
_ROOM_BESIDE_TIGHTEST = 1.4


@dataclass
class LobeDemands:
    """What a beam's conditions ask of its main lobe. The widths go by the names of their figures."""

    widths_deg: dict[str, float] = field(default_factory=dict)
    ripple_db: float | None = None
    pointing_loss_db: float | None = None
    stretch: float = 1.0  # of a pencil's skirt, over the usual one; see `pencil_stretch`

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


def even_planes_deg(xy_wl: Floats, count: int) -> Floats:
    """Planes from 0° to 180° that cut the array's main lobe evenly: a fan beam has most of them along its length."""
    along_x, along_y = extent_wl(xy_wl, Lines.through([0, 90]))
    turn = np.pi * np.arange(count) / count
    return np.degrees(np.arctan2(np.sin(turn) / along_y, np.cos(turn) / along_x))


def level_stretch(level_db: float) -> float:
    """How much wider a main lobe is with sidelobes at this level than at the usual one: Taylor's first null."""

    def first_null(level_db: float) -> float:
        return math.hypot(math.acosh(10 ** (max(-level_db, 0) / 20)) / math.pi, 0.5)

    return max(first_null(level_db) / first_null(_USUAL_LEVEL_DB), _LEAST_STRETCH)


def pencil_stretch(beam: Beam, demands: LobeDemands, lines: Lines, across_wl: Floats, lowers_sidelobes: bool) -> float:
    """What the sidelobe goal needs; or, if the sidelobes are to be as low as they can, what the width limits allow."""
    stretch = level_stretch(beam.sll_db)
    if lowers_sidelobes and (demands.width_range_deg("hpbw_deg")[1] or demands.width_range_deg("fnbw_deg")[1]):
        allowed = find_edges(beam, replace(demands, stretch=1e6), lines, across_wl, 1, 0).sidelobes
        tightest = (np.ptp(allowed, axis=1) / 2 * across_wl * lines.radius).min() / PENCIL_SKIRT
        return max(stretch, _ROOM_BESIDE_TIGHTEST * float(tightest))
    return stretch


def find_edges(
    beam: Beam,
    demands: LobeDemands,
    lines: Lines,
    across_wl: Floats,
    reach: float,
    skew: float,
    slope: Floats | None = None,
) -> Edges:
    """`reach` scales the skirt where no limit fixes it; `skew`, from -1 to 1, moves a shaped beam's nulls sideways.

    `slope` is that of the logarithm of the element's power along each line, where it pulls a pencil off its aim.
    """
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
    half_least, half_most = (_pulled(_span(lines, half_power_centre, width), slope) for width in half_widths_deg)
    if beam.coverage_deg and (room := _span(lines, centre, most_deg)) is not None:
        centre = centre + skew * np.maximum(np.ptp(room, axis=1) - np.ptp(top, axis=1), 0) / 2
    null_least, null_most = _span(lines, centre, least_deg), _span(lines, centre, most_deg)

    lobe = 1 / (across_wl * np.maximum(lines.radius, 1e-3))
    if beam.coverage_deg is None:
        skirt = PENCIL_SKIRT * demands.stretch * lobe
        if half_most is not None:
            skirt = np.minimum(skirt, SKIRT_PER_HALF_POWER * np.ptp(half_most, axis=1) / 2)
        if half_least is not None:
            skirt = np.maximum(skirt, SKIRT_PER_HALF_POWER * np.ptp(half_least, axis=1) / 2)
    else:
        skirt = _SHAPED_SKIRT * lobe if null_most is None else np.full(len(lines), np.inf)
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


def _pulled(span: Floats | None, slope: Floats | None) -> Floats | None:
    """As far as the slope moves the top of a Gaussian lobe whose half-power points these are."""
    if span is None or slope is None:
        return span
    half = np.ptp(span, axis=1) / 2
    return (span + (half * np.clip(slope * half / math.log(4), -_MOST_PULL, _MOST_PULL))[:, None]).clip(-1, 1)


def _span(lines: Lines, centre: Floats, width_deg: float | None) -> Floats | None:
    """Two points of each line that are `width_deg` apart and equally far from `centre` in sine."""
    if width_deg is None:
        return None
    half = np.arcsin(np.minimum(math.sin(math.radians(width_deg) / 2) / np.maximum(lines.radius, 1e-9), 1))
    middle = np.arcsin(np.clip(centre / np.maximum(np.cos(half), 1e-9), -1, 1))
    middle = np.clip(middle, half - np.pi / 2, np.pi / 2 - half)
    return np.sin(np.column_stack([middle - half, middle + half]))
