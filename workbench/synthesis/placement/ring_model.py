"""Rings as continuous sources, which lets their counts be real numbers and be fitted by descent with the radii.

A ring of N elements gives N·J₀(z), z = 2π·radius·offset, and a ripple about the ring of 2N·J_N(z) and higher orders.
"""

from functools import cache

import numpy as np
from scipy import special

from workbench.model.value import Floats

COUNT_UNIT = 10.0  # A variable counts in tens, which makes it about as steep as a radius in wavelengths.
_AIRY_FROM, _AIRY_STEP, _AIRY_CREST = -6.0, 0.02, 1.02
_STIFFNESS = 2.0


@cache
def _airy_envelope() -> tuple[Floats, Floats]:
    """Ai(-t) up to its crest and level from there, since the orders beyond keep the ripple up; and its slope."""
    value, slope, *_ = special.airy(-np.arange(_AIRY_FROM, _AIRY_CREST, _AIRY_STEP))
    return np.append(value, value[-1]), np.append(-slope, 0)


class RingModel:
    """Variables are [layout, (radius, count, amplitude), ring]. `centre` and `ripple` have a value for each layout.

    `ripple` weighs the ripple's power: 1 where it is in quadrature with the rest, and more where it adds in phase.
    """

    power = 8.0

    def __init__(
        self,
        offset_uv: Floats,
        weight: Floats,
        radii_wl: tuple[float, float],
        spacing_wl: float,
        counts: tuple[int, int],
        least_amplitude: float,
        centre: Floats,
        ripple: Floats,
    ) -> None:
        """`counts` are the least in a ring and the most in all."""
        self.rate, self.weight = 2 * np.pi * offset_uv[weight > 0], weight[weight > 0]
        self.radii_wl = radii_wl
        self.spacing_wl = spacing_wl
        self.counts = counts
        self.least_amplitude = least_amplitude
        self.centre, self.ripple = centre[:, None], ripple[:, None]

    def __call__(self, variables: Floats) -> tuple[Floats, Floats]:
        radius, count, amplitude = variables.reshape(len(variables), 3, -1).transpose(1, 0, 2)
        count = COUNT_UNIT * count
        cost, gradient = self._sidelobes(radius, np.maximum(count, 1), amplitude)
        squares, pushes = self._broken_rules(radius, count, amplitude)
        gradient += _STIFFNESS * self.power * pushes
        gradient[:, 1] *= COUNT_UNIT
        gradient[:, 2] *= self.least_amplitude < 1
        return cost + _STIFFNESS * self.power * squares / 2, gradient.reshape(variables.shape)

    def _sidelobes(self, radius: Floats, count: Floats, amplitude: Floats) -> tuple[Floats, Floats]:
        z, order, strength = radius[..., None] * self.rate, count[..., None], count * amplitude
        scale, (values, slopes) = np.cbrt(2 / order), _airy_envelope()
        t = (z - order) * scale
        steps = ((t - _AIRY_FROM) / _AIRY_STEP).clip(0, len(values) - 1)
        at = steps.astype(int)
        airy_slope = slopes[at]
        ripple = 2 * scale * (values[at] + airy_slope * _AIRY_STEP * (steps - at))
        smooth = special.j0(z)
        field = self.centre + (strength[:, None] @ smooth)[:, 0]
        level = self.weight * (field**2 + self.ripple * (strength[:, None] ** 2 @ ripple**2)[:, 0]) + 1e-30
        top, peak = level.max(axis=1, keepdims=True), np.abs(self.centre + strength.sum(axis=1, keepdims=True)) + 1e-9
        share = (level / top) ** (self.power / 2)
        total = share.sum(axis=1, keepdims=True)
        pull = share / total / level * self.weight
        on_field, on_ripple = (pull * field)[:, None], (self.ripple * pull)[:, None] * ripple * strength[..., None]
        turning = 2 * scale * airy_slope
        by_strength = (on_field * smooth + on_ripple * ripple).sum(axis=2) - 1 / peak
        by_radius = strength * ((on_ripple * turning * scale - on_field * special.j1(z)) @ self.rate)
        by_order = -strength * (on_ripple * (turning * scale + (turning * t + ripple) / (3 * order))).sum(axis=2)
        cost = np.log(np.sqrt(top) / peak) + np.log(total) / self.power
        return cost[:, 0], np.stack([by_radius, by_order + by_strength * amplitude, by_strength * count], axis=1)

    def _broken_rules(self, radius: Floats, count: Floats, amplitude: Floats) -> tuple[Floats, Floats]:
        """The summed squares of the violations, as lengths, and half their gradient."""
        per_element = self.spacing_wl / (2 * np.pi)
        close = (self.spacing_wl - np.diff(radius)).clip(0)
        outside = radius - radius.clip(*self.radii_wl)
        crowded = (per_element * (count + 0.1) - radius).clip(0)
        few = per_element * (self.counts[0] - count).clip(0)
        many = per_element * (count.sum(axis=1, keepdims=True) + self.centre - self.counts[1]).clip(0)
        beyond = amplitude - amplitude.clip(self.least_amplitude, 1)
        by_radius = outside - crowded + np.diff(close, prepend=0, append=0)
        squares = sum((each**2).sum(axis=1) for each in (close, outside, crowded, few, many, beyond))
        return np.asarray(squares), np.stack([by_radius, per_element * (crowded - few + many), beyond], axis=1)
