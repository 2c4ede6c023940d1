"""Gridding: a flat array's factor on an even lattice in (u, v), from which any direction is interpolated.

It is a non-uniform FFT whose taps are stored, and whose transforms are matrix products. Elements on a regular grid are
its cells; others are spread over cells first. This lays it out, and `synthesis/kernels/lattice.py` runs it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from workbench.model.elements.element import Element
from workbench.model.value import Complexes, Floats, Integers
from workbench.pattern.field.quadrature import sphere_quadrature
from workbench.pattern.field.sums import batches, path_phasors

TAPS = 4  # a direction is interpolated from this many rows and columns of the lattice
_ON_GRID_WL = 1e-7
_DEGREE = 7  # of the polynomial that gives each tap


class Window(NamedTuple):
    """Interpolation over `width` points, at a multiple of the Nyquist rate. The taps are fitted by least squares."""

    width: int
    oversampling: float
    shape: float  # of the Kaiser-Bessel window whose transform is divided out

    def emphasis(self, turns: Floats) -> Floats:
        """What a wave of so many turns a step must be multiplied by, to be interpolated at its own size."""
        root = np.sqrt(np.maximum(self.shape**2 - (np.pi * self.width * turns) ** 2, 1.0))
        return root / np.sinh(root) * math.sinh(self.shape) / self.shape

    def taps(self, offset: Floats) -> Floats:
        """[point, tap], at offsets from midway between the two inner taps."""
        return np.vander(offset, _DEGREE + 1) @ tap_polynomials(self).T


class Accuracy(NamedTuple):
    lattice: Window  # Its error is a share of the pattern's level nearby.
    cells: Window  # Its error is a share of the peak.


FINE = Accuracy(Window(TAPS, 4.0, 9.4), Window(6, 1.8, 12.9))  # about 2e-5
ROUGH = Accuracy(Window(TAPS, 2.4, 9.0), Window(6, 1.35, 11.3))  # about 3e-4, for a third of the work


@cache
def tap_polynomials(window: Window) -> Floats:
    """[tap, power], the highest power first."""
    offsets, turns = 0.5 * np.cos(np.linspace(0, np.pi, 16)), np.linspace(0, 0.5 / window.oversampling, 24)

    def fitted(offset: float) -> Floats:
        waves = np.exp(2j * np.pi * np.outer(turns, _about_zero(window.width, 1) - offset))
        waves *= window.emphasis(turns)[:, None]
        return np.linalg.lstsq(np.vstack([waves.real, waves.imag]), np.repeat([1.0, 0.0], len(turns)), rcond=None)[0]

    return np.ascontiguousarray(np.polyfit(offsets, [fitted(each) for each in offsets], _DEGREE).T)


def _about_zero(count: int, step: float) -> Floats:
    return (np.arange(count) - (count - 1) / 2) * step


@dataclass(frozen=True, eq=False)
class Axis:
    """The cells along x or y. `middle_wl` is where their middle lies."""

    count: int
    pitch_wl: float
    middle_wl: float
    spreading: Window | None

    @classmethod
    def of(cls, places_wl: Floats, reach: float, window: Window) -> "Axis":
        """`reach` is the largest u or v that will be asked for."""
        size_wl, middle_wl = float(np.ptp(places_wl)), float(places_wl.max() + places_wl.min()) / 2
        pitch_wl, gaps_wl = 0.5 / (window.oversampling * reach), np.diff(np.sort(places_wl))
        spread = cls(math.ceil(size_wl / pitch_wl) + window.width, pitch_wl, middle_wl, window)
        if not (gaps_wl > _ON_GRID_WL).any():
            return cls(1, 1.0, middle_wl, None)
        steps = round(size_wl / gaps_wl[gaps_wl > _ON_GRID_WL].min())
        on_grid = cls(steps + 1, size_wl / steps, middle_wl, None)
        position = on_grid.position(places_wl)
        is_regular = np.abs(position - position.round()).max() < _ON_GRID_WL
        return on_grid if is_regular and on_grid.count <= 2 * spread.count else spread

    @property
    def size_wl(self) -> float:
        return (self.count - 1) * self.pitch_wl

    def position(self, places_wl: Floats) -> Floats:
        return (places_wl - self.middle_wl) / self.pitch_wl + (self.count - 1) / 2

    def correction(self, sines: Floats) -> Floats:
        """What undoes the spreading, at each u or v."""
        return self.spreading.emphasis(sines * self.pitch_wl) if self.spreading else np.ones(np.shape(sines))

    def shares(self, places_wl: Floats, width: int) -> tuple[Integers, Floats]:
        """(each element's first cell, [element, cell])"""
        position = self.position(places_wl)
        if not self.spreading:
            first = np.minimum(position.round(), self.count - width)
            return first, 1.0 * (first[:, None] + np.arange(width) == position.round()[:, None])
        first = np.clip(np.ceil(position - width / 2), 0, self.count - width)
        return first, self.spreading.taps(position - first - (width - 1) / 2)


class Gridding:
    """From `Antenna.gridded`. The factor's phase refers to the middle of the cells, which changes no power."""

    def __init__(self, xy_wl: Floats, reach: float, accuracy: Accuracy) -> None:
        self.reach, self.window = reach, accuracy.lattice
        axes = [Axis.of(places_wl, reach, accuracy.cells) for places_wl in xy_wl.T]
        width = accuracy.cells.width if any(axis.spreading for axis in axes) else 1
        # Cells are added to both ends of a short axis, so that an element's square fits.
        self.axes = [replace(axis, count=axis.count + 2 * math.ceil(max(width - axis.count, 0) / 2)) for axis in axes]
        first, shares = zip(
            *(axis.shares(own, width) for axis, own in zip(self.axes, xy_wl.T, strict=True)), strict=True
        )
        self.first, self.shares = np.stack(first, axis=1).astype(np.uint64), np.stack(shares, axis=1)

    def sines(self, per_lobe: float, least_size_wl: float = 0.5, margin: int = TAPS // 2) -> list[Floats]:
        """The u and the v of a lattice that reaches some points beyond the horizon."""
        steps = [1 / (per_lobe * max(axis.size_wl, least_size_wl)) for axis in self.axes]
        return [_about_zero(4 * math.ceil((self.reach / step + margin) / 2), step) for step in steps]

    def phasors(self, sines: list[Floats], is_interpolated: bool) -> Iterator[Complexes]:
        """[sine, cell] along u, and then along v."""
        for axis, own in zip(self.axes, sines, strict=True):
            places_wl = _about_zero(axis.count, axis.pitch_wl)
            phasors = path_phasors(np.outer(own, places_wl))
            yield phasors * self.window.emphasis(places_wl * (own[1] - own[0])) if is_interpolated else phasors

    def taps(self, sines: list[Floats], element: Element, towards: Floats, ratio: float) -> tuple[Integers, Floats]:
        """(the corner of each direction's taps in a lattice's values, [direction, (u, v), tap]) that give the field.

        At `ratio` times the antenna's frequency, it is the same array factor, read further out or further in.
        """
        u, v = ratio * towards[:2]
        position = positions(sines, u, v).T
        before = np.clip(position.astype(int), 1, [len(own) - 3 for own in sines])
        taps = self.window.taps((position - before - 0.5).ravel()).reshape(-1, 2, TAPS)
        taps[:, 0] *= (element.strength(towards) * self.correction(u, v))[:, None]
        return (before - 1) @ [2 * len(sines[1]), 1], taps

    def correction(self, u: Floats, v: Floats) -> Floats:
        return self.axes[0].correction(u) * self.axes[1].correction(v)

    def seconds(self, sines: list[Floats]) -> float:
        """From the elements to a lattice, or back; roughly."""
        (across, up), (us, vs) = (axis.count for axis in self.axes), map(len, sines)
        return 2e-6 + vs * (across * (up + us) * 6e-11 + us * 1e-9) + self.shares.size * self.shares.shape[2] * 5e-10

    @property
    def node_sines(self) -> list[Floats]:
        """A lattice over one period of the cells' pattern, just fine enough to give its power everywhere."""
        return [_about_zero(2 * axis.count, 0.5 / (axis.count * axis.pitch_wl)) for axis in self.axes]

    def node_weights(self, uv: Floats, weight: Floats) -> Floats:
        """[u, v]: what gives, from the power at `node_sines`, the same sum as a quadrature does."""
        weight, lags = weight * self.correction(*uv) ** 2, [np.arange(1 - axis.count, axis.count) for axis in self.axes]

        def harmonics(at: int, sines: Floats) -> Floats:
            turn = np.exp(2j * np.pi * self.axes[at].pitch_wl * sines)
            rising = np.cumprod(np.broadcast_to(turn, (self.axes[at].count - 1, len(sines))), axis=0)
            return np.vstack([rising[::-1].conj(), np.ones(len(sines)), rising])

        parts = batches(len(weight), max(map(len, lags)))
        by_lag = sum((harmonics(0, uv[0, some]) * weight[some]) @ harmonics(1, uv[1, some]).T for some in parts)
        along_u, along_v = (harmonics(at, own).conj() / len(own) for at, own in enumerate(self.node_sines))
        return (along_u.T @ by_lag @ along_v).real


@lru_cache(maxsize=16)
def mean_weights(gridding: Gridding, element: Element, radius_wl: float, ratio: float) -> Floats:
    """What gives the mean power from the squares of the values at `node_sines`, in their order."""
    uv, weight = sphere_quadrature(radius_wl, element)
    return np.tile(gridding.node_weights(ratio * uv, weight), 2).ravel()


def gridding_of(xy_wl: Floats, reach: float = 1.0, accuracy: Accuracy = FINE) -> Gridding:
    """The same one for the same array, so that what rests on it is kept from one search to the next."""
    return _kept_gridding(xy_wl.astype(float).tobytes(), reach, accuracy)


@lru_cache(maxsize=8)
def _kept_gridding(places: bytes, reach: float, accuracy: Accuracy) -> Gridding:
    return Gridding(np.frombuffer(places).reshape(-1, 2), reach, accuracy)


def positions(sines: list[Floats], u: Floats, v: Floats) -> Floats:
    """[2, direction], in a lattice's steps."""
    return np.array([(at - own[0]) / (own[1] - own[0]) for at, own in zip((u, v), sines, strict=True)])
