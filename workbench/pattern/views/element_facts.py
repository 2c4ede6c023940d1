"""One element's own width and gain."""

from typing import NamedTuple

import numpy as np

from workbench.model.elements.element import Element
from workbench.model.sky.direction import unit_vector

_THETAS, _PHIS = 360, 72
_CUT_DEG = np.linspace(-180, 180, 3601)


class ElementFacts(NamedTuple):
    directivity_dbi: float  # at its peak
    widths_deg: tuple[float | None, float | None]  # at half power, in its own xz and yz planes; None if it never falls

    @property
    def text(self) -> str:
        widths = list(dict.fromkeys("all round" if each is None else f"{each:.0f}°" for each in self.widths_deg))
        return f"Half-power width {' by '.join(widths)}; directivity {self.directivity_dbi:z.2f} dBi"


def element_facts(element: Element) -> ElementFacts:
    theta_deg, phi_deg = (np.arange(_THETAS) + 0.5) * 180 / _THETAS, np.arange(_PHIS) * 360 / _PHIS
    power = element.strength(unit_vector((theta_deg[:, None], phi_deg))) ** 2
    mean = np.average(power.mean(axis=1), weights=np.sin(np.radians(theta_deg)))
    peak = max(power.max(), float(element.strength(np.array([[0.0], [0.0], [1.0]]))[0]) ** 2)
    return ElementFacts(float(10 * np.log10(peak / mean)), (_width_deg(element, 0), _width_deg(element, 90)))


def _width_deg(element: Element, plane_deg: float) -> float | None:
    power = element.strength(unit_vector((_CUT_DEG, plane_deg))) ** 2
    top = int((power * (1 - 1e-9 * np.abs(_CUT_DEG))).argmax())  # Of equal tops, that nearest to the normal.
    below = np.flatnonzero(np.roll(power[:-1], -top) < power[top] / 2)
    return float(below[0] + len(power) - 2 - below[-1]) * 360 / (len(power) - 1) if len(below) else None
