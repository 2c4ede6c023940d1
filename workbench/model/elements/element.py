"""The kinds of element, and those whose pattern is a formula."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from workbench.model.elements.element_pattern import CURRENTS, ElementPattern, ElementPolarization, Term
from workbench.model.elements.tabulated import Tabulated
from workbench.model.value import Floats, Number


class Isotropic(ElementPattern):
    kind: Literal["isotropic"] = "isotropic"

    @property
    def _pattern_title(self) -> str:
        return "Isotropic"

    @property
    def is_round(self) -> bool:
        return True

    def strength(self, towards: Floats) -> Floats:
        return np.ones_like(towards[0])

    def power(self, u: Floats, v: Floats) -> Floats:
        return np.ones(np.shape(u))


class Cosine(ElementPattern):
    """Field cos^exponent θ in front, nothing behind."""

    kind: Literal["cosine"] = "cosine"
    exponent: Number = Field(ge=0, le=50)

    @property
    def _pattern_title(self) -> str:
        return f"Field (cos θ)^{self.exponent:g}, nothing behind"

    @property
    def is_round(self) -> bool:
        return True

    def strength(self, towards: Floats) -> Floats:
        return np.maximum(towards[2], 0) ** self.exponent * (towards[2] >= 0)

    def power(self, u: Floats, v: Floats) -> Floats:
        return np.clip(1 - u**2 - v**2, 0, 1) ** self.exponent


class Dipole(ElementPattern):
    """Along the element's axis; for a circular polarization, a crossed pair. It may stand over a ground of its own."""

    kind: Literal["dipole"] = "dipole"
    polarization: ElementPolarization = "linear"
    length: Literal["short", "half_wave"] = "short"
    ground_wl: Number | None = Field(None, ge=0.01, le=10)

    @property
    def _pattern_title(self) -> str:
        ground = f", {self.ground_wl:g} λ over a ground plane" if self.ground_wl else ""
        return f"{'Short' if self.length == 'short' else 'Half-wave'} dipole{ground}"

    @property
    def reach_wl(self) -> float:
        return (self.ground_wl or 0.0) + (0.25 if self.length == "half_wave" else 0.0)

    def at_frequency(self, ratio: float) -> Self:
        return self.model_copy(update={"ground_wl": self.ground_wl * ratio}) if self.ground_wl else self

    def terms(self, towards: Floats) -> list[Term]:
        (x, y, z), (along_x, along_y) = towards, CURRENTS[self.polarization]
        image = np.sin(2 * np.pi * self.ground_wl * np.maximum(z, 0)) if self.ground_wl else np.ones_like(z)
        if self.length == "short":
            return [((along_x, along_y, 0), image)]
        return [((along_x, 0, 0), image * half_wave_factor(x)), ((0, along_y, 0), image * half_wave_factor(y))]

    def strength(self, towards: Floats) -> Floats:
        vector = self.vector(towards)
        return np.linalg.norm(vector - towards * (vector * towards).sum(axis=0), axis=0)


def half_wave_factor(along: Floats) -> Floats:
    """A half-wave dipole's field over a short one's: cos(π/2 · along) / (1 − along²), without its 0/0 on the axis."""
    along = np.minimum(np.abs(along), 1)
    return np.pi / 2 * np.sinc((1 - along) / 2) / (1 + along)


class Sector(ElementPattern):
    """The element of 3GPP TR 38.901 and ITU-R M.2101: parabolas in dB, in azimuth and elevation, down to floors.

    `upright` is the element's own axis that elevation rises towards.
    """

    kind: Literal["3gpp"] = "3gpp"
    peak_gain_dbi: Number = Field(8.0, ge=-30, le=40)
    azimuth_width_deg: Number = Field(65.0, ge=5, le=180)
    elevation_width_deg: Number = Field(65.0, ge=5, le=180)
    front_to_back_db: Number = Field(30.0, ge=0, le=100)
    elevation_floor_db: Number = Field(30.0, ge=0, le=100)
    upright: Literal["y", "x"] = "y"

    @property
    def _pattern_title(self) -> str:
        widths = f"{self.azimuth_width_deg:g}° by {self.elevation_width_deg:g}°"
        return f"3GPP / ITU-R M.2101 element, {widths}, {self.peak_gain_dbi:g} dBi"

    @property
    def gain_dbi(self) -> float:
        return self.peak_gain_dbi

    def strength(self, towards: Floats) -> Floats:
        across, up = towards[:2] if self.upright == "y" else towards[1::-1]
        azimuth_deg, elevation_deg = np.degrees([np.arctan2(across, towards[2]), np.arcsin(np.clip(up, -1, 1))])
        down_db = np.minimum(12 * (elevation_deg / self.elevation_width_deg) ** 2, self.elevation_floor_db)
        return 10 ** (
            np.minimum(down_db + 12 * (azimuth_deg / self.azimuth_width_deg) ** 2, self.front_to_back_db) / -20
        )


Element = Annotated[Isotropic | Cosine | Dipole | Sector | Tabulated, Field(discriminator="kind")]
