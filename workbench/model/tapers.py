"""The classic amplitude tapers."""

import warnings
from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from workbench.model.array import Grid, Rings
from workbench.model.design import Design
from workbench.model.hand_edits import with_settings
from workbench.model.value import Floats, Number, Value, Whole


class Taper(Value):
    """A line window: along rows times along columns on a rectangular outline, and along the radius otherwise."""

    title: ClassVar[str]

    def window(self, count: int) -> Floats:
        raise NotImplementedError

    def amplitudes(self, design: Design) -> Floats:
        array, xy_wl = design.array, design.layout.xy_wl
        if isinstance(array, Grid) and array.outline == "rectangle":
            return self._along(xy_wl[:, 0], array.columns) * self._along(xy_wl[:, 1], array.rows)
        return self._along(_radii_wl(design), 2 * _steps_to_edge(design) + 1)

    def _along(self, offset_wl: Floats, count: int) -> Floats:
        edge_wl = np.abs(offset_wl).max() or 1.0
        return np.interp(offset_wl, np.linspace(-edge_wl, edge_wl, count), self.window(count))


class Uniform(Taper):
    title: ClassVar[str] = "Uniform"

    def window(self, count: int) -> Floats:
        return np.ones(count)


class Chebyshev(Taper):
    title: ClassVar[str] = "Chebyshev"
    sidelobes_db: Number = Field(
        default=-30.0, ge=-120, le=-14, description="The sidelobe level that the taper is made for."
    )

    def window(self, count: int) -> Floats:
        from scipy.signal.windows import chebwin

        with warnings.catch_warnings(action="ignore"):  # Its advice is about spectral analysis.
            return chebwin(count, -self.sidelobes_db)


class Taylor(Chebyshev):
    title: ClassVar[str] = "Taylor"
    near_lobes: Whole = Field(
        default=4, ge=2, le=20, title="n̄", description="n̄ − 1 sidelobes are held near that level."
    )

    def window(self, count: int) -> Floats:
        from scipy.signal.windows import taylor

        return taylor(count, self.near_lobes, -self.sidelobes_db)


class CircularTaylor(Taylor):
    title: ClassVar[str] = "Circular Taylor"

    def amplitudes(self, design: Design) -> Floats:
        from scipy.special import j0, jn_zeros

        zeros = jn_zeros(1, self.near_lobes) / np.pi
        spread = (np.arccosh(10 ** (-self.sidelobes_db / 20)) / np.pi) ** 2 + (np.arange(len(zeros)) + 0.5) ** 2
        moved_squared, zeros = zeros[-1] ** 2 * spread[:-1] / spread[-1], zeros[:-1]
        radii_wl = _radii_wl(design)
        # The continuous aperture reaches half a step beyond the outermost element.
        share = radii_wl / ((radii_wl.max() or 1.0) * (1 + 0.5 / _steps_to_edge(design)))
        amplitude = np.ones(len(share))
        for at, zero in enumerate(zeros):
            term = np.prod(1 - zero**2 / moved_squared) / np.prod(1 - (zero / np.delete(zeros, at)) ** 2)
            amplitude -= term / j0(np.pi * zero) * j0(np.pi * zero * share)
        return amplitude


class Hamming(Taper):
    title: ClassVar[str] = "Hamming"

    def window(self, count: int) -> Floats:
        return np.hamming(count)


class Gaussian(Taper):
    title: ClassVar[str] = "Gaussian"
    edge_db: Number = Field(default=-15.0, ge=-100, le=0, description="The amplitude at the edge, against the centre.")

    def window(self, count: int) -> Floats:
        return 10 ** (self.edge_db / 20 * np.linspace(-1, 1, count) ** 2)


TAPERS: tuple[type[Taper], ...] = (Uniform, Chebyshev, Taylor, CircularTaylor, Hamming, Gaussian)


def with_taper(design: Design, beam: int, taper: Taper) -> Design:
    """The beam with tapered amplitudes, and phases that only point it. Switches stay as they are."""
    everyone, amplitude = np.arange(len(design.layout)), np.maximum(taper.amplitudes(design), 0)
    if design.feed.amplitude or not isinstance(taper, Uniform):
        design = with_settings(design, beam, "amplitude", everyone, amplitude / (amplitude.max() or 1.0))
    if (design.wiring.setting_index("phase")[beam] >= 0).any():
        pointing = replace(design.wiring, beams=design.beams[beam : beam + 1]).uniform().phase_deg[0]
        design = with_settings(design, beam, "phase", everyone, pointing)
    return design


def _radii_wl(design: Design) -> Floats:
    xy_wl = design.layout.xy_wl
    centre = (xy_wl.min(axis=0) + xy_wl.max(axis=0)) / 2 if design.array.kind == "points" else 0
    return np.hypot(*(xy_wl - centre).T)


def _steps_to_edge(design: Design) -> int:
    if isinstance(design.array, Rings):
        return len(design.array.rings)
    return max(round((len(design.layout) / np.pi) ** 0.5), 1)
