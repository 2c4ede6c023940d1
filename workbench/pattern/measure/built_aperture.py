"""Many builds of one beam, standing in for one `Aperture`: every level is then an array [build].

So the functions that define the figures serve for the builds as they are.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from workbench.model.sky.direction import Direction, as_vector
from workbench.model.value import Complexes, Floats
from workbench.pattern.field.antenna import Aperture, PortAperture
from workbench.pattern.measure.built_arrays import BuiltArrays
from workbench.pattern.sampling.survey import Checkpoint

_MOST_DENSE_ELEMENTS = 2500  # beyond this, a transform for each build is quicker than one matrix for all
_MOST_OVERLAP_ELEMENTS = 400, 1500  # with one pattern for all, and with a pattern for each port
_TERMS_PER_BATCH = 500_000
# Seconds of one term of a matrix product; of one element's field, with one pattern and with its own; of one level.
_PRODUCT_S, _TERM_S, _LEVEL_S = 2e-10, (2e-8, 6e-8), 6e-9
_TRANSFORM_S, _TRANSFORMED_S = 6e-4, 6e-7  # for a call, and for each of its elements and directions


class _Summer:
    """The fields of all the builds. `seconds` adds up an estimate of the time that one build has taken."""

    def __init__(self, designed: Aperture, built: BuiltArrays, frequency_ratio: float, checkpoint: Checkpoint) -> None:
        self.designed, self.antenna, self.checkpoint, self.seconds = designed, designed.antenna, checkpoint, 0.0
        self.weights = (built.gains * designed.given).astype(np.complex64)
        self.shifts_wl = None if built.shifts_wl is None else built.shifts_wl * frequency_ratio

    @cached_property
    def _apart(self) -> list[Aperture]:
        """Each build alone, where they cannot share one matrix; else empty."""
        positions_wl = self.antenna.positions_wl
        if self.shifts_wl is not None:
            moved_wl = positions_wl + self.shifts_wl[..., : positions_wl.shape[1]]
            antennas = [replace(self.antenna, positions_wl=each) for each in moved_wl]
        elif len(positions_wl) > _MOST_DENSE_ELEMENTS and self.antenna.is_separable:
            antennas = [self.antenna] * len(self.weights)
        else:
            return []
        return [antenna.driven(each.astype(complex)) for antenna, each in zip(antennas, self.weights, strict=True)]

    def field(self, towards: Floats) -> Complexes:
        """[part, build, ...], at `towards[3, build or 1, ...]`."""
        (builds, elements), parts, shape = self.weights.shape, self.antenna.parts, towards.shape[2:]
        towards, count = towards.reshape(*towards.shape[:2], -1), math.prod(shape)
        found = np.zeros((parts, builds, count), np.complex64)
        term_s = _TERM_S[not self.antenna.is_separable] * elements * parts
        if self._apart:
            self.seconds += _TRANSFORM_S + _TRANSFORMED_S * (elements + count)
            for at, aperture in enumerate(self._apart):
                self.checkpoint()
                if len(aperture.weights):
                    found[:, at] = aperture.scale * aperture.field(towards[:, at % towards.shape[1]])
        elif towards.shape[1] == 1:
            self.seconds += count * parts * (elements * _PRODUCT_S + _LEVEL_S)
            for some in slices(count, _TERMS_PER_BATCH // elements):
                self.checkpoint()
                found[..., some] = self.weights @ self._basis(towards[:, 0, some])
        else:
            self.seconds += count * term_s
            for some in slices(builds, _TERMS_PER_BATCH // (elements * count)):
                self.checkpoint()
                basis = self._basis(towards[:, some]).reshape(parts, elements, -1, count)
                found[:, some] = (self.weights[some, None] @ basis.swapaxes(1, 2))[:, :, 0]
        return found.reshape(parts, builds, *shape)

    def _basis(self, towards: Floats) -> Complexes:
        return self.antenna.basis(towards).astype(np.complex64, copy=False)

    def mean_power(self) -> Floats:
        antenna, weights, designed = self.antenna, self.weights, self.designed
        if self.shifts_wl is not None:
            self.seconds += 4 * _TRANSFORM_S
            return np.array([each.mean_power * each.scale**2 if len(each.weights) else 1.0 for each in self._apart])
        if antenna.ports or weights.shape[1] <= _MOST_OVERLAP_ELEMENTS[not antenna.is_separable]:
            self.seconds += 2 * weights.shape[1] ** 2 * _PRODUCT_S
            return np.maximum(((weights @ antenna.overlap.T) * weights.conj()).sum(axis=1).real, 1e-30)
        # With this many elements a build radiates what the average one does: the design's pattern, and its errors'.
        common = (weights @ designed.given.conj()) / np.vdot(designed.given, designed.given)
        scattered = np.linalg.norm(weights - np.outer(common, designed.given), axis=1) ** 2
        one_element = Aperture.of(np.zeros((1, 2)), np.ones(1), antenna.element).mean_power
        return np.abs(common) ** 2 * designed.mean_power * designed.scale**2 + scattered * one_element + 1e-30


@dataclass(frozen=True, eq=False)
class BuiltAperture(PortAperture):
    """`given` is [build, element]. A direction is one for all the builds, or [3, build]."""

    summer: _Summer
    needs_mean: bool  # If no limit does, the design's own mean power stands in.

    @classmethod
    def like(
        cls, designed: Aperture, built: BuiltArrays, frequency_ratio: float, needs_mean: bool, checkpoint: Checkpoint
    ) -> "BuiltAperture":
        summer, antenna = _Summer(designed, built, frequency_ratio, checkpoint), designed.antenna
        alike = designed.positions_wl, designed.weights, designed.element, antenna
        return cls(*alike, summer.weights, antenna.fields, summer.field, summer, needs_mean)

    @property
    def scale(self) -> float:
        return 1.0

    def power_towards(self, direction: Direction) -> Any:
        return self.power_at(as_vector(direction).reshape(3, -1)).astype(float) + 1e-30

    @cached_property
    def mean_power(self) -> Any:
        return self.summer.mean_power() if self.needs_mean else self.summer.designed.mean_power


def slices(count: int, size: int) -> list[slice]:
    return [slice(start, start + max(size, 1)) for start in range(0, count, max(size, 1))]
