"""The whole sky of one beam, with what a plot marks on it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.sky.region import Aim, Region
from workbench.model.value import Booleans, Floats
from workbench.pattern.field.antenna import Aperture, decibels, sky_map
from workbench.pattern.measure.checks import SLACK_DB
from workbench.pattern.sampling.sky import Sky
from workbench.pattern.views.mask_levels import limit_lines

_OUTLINE_PER_UV = 120
_POINTS_PER_TICK = 5
_TICK_UV = 0.022
_BREAK = np.full((2, 1), np.nan)


class Outline(NamedTuple):
    """Lines are [2, point], broken by NaN."""

    border: Floats
    ticks: Floats  # short strokes on the side where the region is
    label_uv: Aim


class Violations(NamedTuple):
    area: Booleans  # [v, u]
    lines: Floats  # [2, point] in sectors of a plane, broken by NaN


@dataclass(frozen=True, eq=False)
class BeamSky:
    """`level_db[v, u]` is in dB below the peak, and NaN beyond the horizon."""

    aperture: Aperture
    aim: Aim
    axis: Floats
    level_db: Floats

    @classmethod
    def of(cls, design: Design, beam: int, least_size: int, most_size: int, frequency_ratio: float = 1.0) -> "BeamSky":
        aperture, aim = Aperture.of_beam(design, beam, frequency_ratio), design.beams[beam].steer_uv
        size = min(max(round(28 * aperture.radius_wl), least_size), most_size)
        return cls(aperture, aim, *sky_map(aperture, size, aim))

    @property
    def is_dark(self) -> bool:
        return not len(self.aperture.weights) or bool(np.isnan(self.level_db).all())

    @cached_property
    def _sky(self) -> Sky:
        return Sky(self.aperture, self.aim)

    @cached_property
    def _exact_db(self) -> Floats:
        """The map's own 0 dB is its highest sample, which is enough under the peak to show a limit as broken."""
        row, column = np.unravel_index(np.nanargmax(self.level_db), self.level_db.shape)
        true_db = decibels(self.aperture.power_towards((self.axis[column], self.axis[row])) / self._sky.peak_power)
        return self.level_db + float(true_db - self.level_db[row, column])

    def violations(self, beam: Beam) -> Violations:
        """Where the beam's regions and masks are not held."""
        area, lines = np.zeros(self.level_db.shape, bool), [_BREAK]
        if self.is_dark or not (beam.sidelobe_regions or beam.masks):
            return Violations(area, _BREAK)
        u, v = np.meshgrid(self.axis, self.axis)
        for limit in limit_lines(beam, self._sky):
            if not limit.region.is_arc:
                wrong = limit.excess_db(self._exact_db, u, v) > SLACK_DB
                area[wrong] |= limit.region.contains(u[wrong], v[wrong], self.aim)
                continue
            for uv in limit.region.edges(self.aim, len(self.axis)):
                level_db = decibels(self.aperture.power(uv[0], uv[1]) / self._sky.peak_power)
                lines += [np.where(limit.excess_db(level_db, uv[0], uv[1]) > SLACK_DB, uv, np.nan), _BREAK]
        return Violations(area, np.hstack(lines))


def outline(region: Region, aim: Aim) -> Outline:
    """The horizon is left out: it borders everything."""
    edges = [edge for edge in region.edges(aim, _OUTLINE_PER_UV) if edge.shape[1] > 1]
    edges = [edge for edge in edges if np.hypot(*edge).min() < 1 - 1e-9 and np.ptp(edge, axis=1).max() > 1e-9]
    if not edges:
        return Outline(_BREAK, _BREAK, (0.0, -0.9))
    points = np.hstack(edges)
    label_u, label_v = points[:, np.argmax(points[1] + 0.01 * points[0])].tolist()
    ticks = [_ticks(region, aim, edge) for edge in edges if not region.is_arc]
    border = np.hstack([part for edge in edges for part in (edge, _BREAK)])
    return Outline(border, np.hstack([_BREAK, *ticks]), (label_u, label_v))


def _ticks(region: Region, aim: Aim, edge: Floats) -> Floats:
    some = slice(math.ceil(_POINTS_PER_TICK / 2), -1, _POINTS_PER_TICK)
    foot, along = edge[:, some], np.gradient(edge, axis=1)[:, some]
    across = np.array([-along[1], along[0]]) / np.maximum(np.hypot(*along), 1e-12)
    beside = foot + 1e-4 * across
    tip = foot + _TICK_UV * np.where(region.contains(beside[0], beside[1], aim), across, -across)
    tip /= np.maximum(np.hypot(*tip), 1)
    return np.stack([foot, tip, np.full(foot.shape, np.nan)], axis=2).reshape(2, -1)
