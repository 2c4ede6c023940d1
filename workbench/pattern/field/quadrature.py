"""A quadrature over the sphere that is exact to rounding for the aperture's size and suits any element pattern."""

import math
from functools import lru_cache

import numpy as np

from workbench.model.elements.element import Element
from workbench.model.value import Floats


@lru_cache(maxsize=4)
def _hemisphere(radius_wl: int) -> tuple[Floats, Floats, Floats]:
    """Gauss-Legendre in θ; on each circle, more points than the power pattern has harmonics."""
    node, weight = np.polynomial.legendre.leggauss(4 * radius_wl + 36)
    theta = (node + 1) * np.pi / 4
    harmonics = 4 * np.pi * radius_wl * np.sin(theta)
    counts = np.ceil(harmonics + 4 * np.cbrt(harmonics) + 16).astype(int)
    phi = np.concatenate([2 * np.pi * np.arange(count) / count for count in counts])
    sine = np.repeat(np.sin(theta), counts)
    return sine * np.cos(phi), sine * np.sin(phi), sine * np.repeat(weight * np.pi / 8 / counts, counts)


def sphere_nodes(radius_wl: float) -> tuple[Floats, Floats]:
    """(towards[3, node], weight) such that Σ weight · power is the mean power over the whole sphere."""
    u, v, weight = _hemisphere(math.ceil(radius_wl))
    w = np.sqrt(1 - u * u - v * v)
    return np.hstack([[u, v, w], [u, v, -w]]), np.tile(weight, 2)


def sphere_quadrature(radius_wl: float, element: Element, axes: int = 2) -> tuple[Floats, Floats]:
    """(towards[axis, node], weight) such that Σ weight · |array factor|² is the mean power over the whole sphere."""
    # The other elements have detail of their own, as if they were a few wavelengths across.
    u, v, weight = _hemisphere(math.ceil(radius_wl) + (0 if element.kind in ("isotropic", "cosine") else 3))
    w = np.sqrt(1 - u * u - v * v)
    front, behind = weight * element.power(u, v), weight * element.strength(np.array([u, v, -w])) ** 2
    if axes == 2:  # A flat array's factor is the same behind it.
        return np.array([u, v]), front + behind
    return (
        (np.hstack([[u, v, w], [u, v, -w]]), np.append(front, behind)) if behind.any() else (np.array([u, v, w]), front)
    )
