"""Co- and cross-polar components, from Ludwig's third definition. Time goes as exp(+jωt)."""

from typing import Literal

import numpy as np

from workbench.model.sky.direction import ludwig_axes
from workbench.model.value import Complexes, Floats

POLARIZATION_TITLES = {
    "x": "linear along x (Ludwig 3)",
    "y": "linear along y (Ludwig 3)",
    "+45": "linear at φ = +45° (Ludwig 3)",
    "-45": "linear at φ = -45° (Ludwig 3)",
    "rhcp": "right-hand circular",
    "lhcp": "left-hand circular",
}
_LINEAR_DEG = {"x": 0, "y": 90, "+45": 45, "-45": -45}
# For a beam alone: they turn with the direction, and suit arrays that face many ways.
WANTED_TITLES = {
    "horizontal": "horizontal (towards rising azimuth)",
    "vertical": "vertical (towards rising elevation)",
    "theta": "along θ",
    "phi": "along φ",
} | POLARIZATION_TITLES
WantedPolarization = Literal["horizontal", "vertical", "theta", "phi", "x", "y", "+45", "-45", "rhcp", "lhcp"]


def linear(angle_deg: float) -> Complexes:
    """[(co, cross), (x, y)]"""
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return np.array([[cos, sin], [-sin, cos]], complex)


def projection(polarization: str) -> Complexes:
    """[(co, cross), (x, y)]"""
    if polarization in _LINEAR_DEG:
        return linear(_LINEAR_DEG[polarization])
    right_then_left = np.array([[1, 1j], [1, -1j]]) / np.sqrt(2)
    return right_then_left if polarization == "rhcp" else right_then_left[::-1]


def polarization_axes(polarization: str | float, towards: Floats) -> Complexes:
    """[(co, cross), 3, ...]: each part of a field E is axis · E. A number is the φ of a linear polarization."""
    if polarization in ("horizontal", "vertical", "theta", "phi"):
        pole = np.eye(3)[2 if polarization in ("theta", "phi") else 1].reshape(3, *[1] * (towards.ndim - 1))
        around = np.cross(pole, towards, axis=0)
        around[0] += np.abs(around).max(axis=0) < 1e-12  # At a pole any direction across it will do.
        around /= np.linalg.norm(around, axis=0)
        up = np.cross(towards, around, axis=0)
        return np.array([around, up] if polarization in ("horizontal", "phi") else [up, around])
    rows = projection(polarization) if isinstance(polarization, str) else linear(polarization)
    return np.tensordot(rows, ludwig_axes(towards), 1)


def strongest_polarization(fields: Complexes) -> str:
    """The one that takes the most power from `fields[(x, y), sample]`."""
    return max(POLARIZATION_TITLES, key=lambda name: float(np.linalg.norm(projection(name)[0] @ fields)))


def ludwig_3(along_theta: Complexes, along_phi: Complexes, phi_deg: Floats) -> Complexes:
    """[(x, y), ...]"""
    cos, sin = np.cos(np.radians(phi_deg)), np.sin(np.radians(phi_deg))
    return np.array([along_theta * cos - along_phi * sin, along_theta * sin + along_phi * cos])
