"""The pattern of one element, in its own frame: it faces +z, and its axis is +x. Time goes as exp(+jωt)."""

from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, Self, cast

import numpy as np
from pydantic import Field, model_validator

from workbench.model.elements.element_field import ElementBand, ElementField
from workbench.model.elements.element_grid import ElementGrid
from workbench.model.elements.port_data import Hertz
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_PATTERN_PHIS, MOST_PATTERN_THETAS
from workbench.model.sky.direction import front_vectors
from workbench.model.spectrum import band_doubts, is_same_frequency, span_text
from workbench.model.value import Complexes, Floats, Name, Number, Value

ElementPolarization = Literal["linear", "rhcp", "lhcp"]
_POLARIZATION_TITLES = {"linear": "linear along its axis", "rhcp": "right-hand circular", "lhcp": "left-hand circular"}
Term = tuple[tuple[complex, complex, complex], Complexes]
_CURRENTS: dict[str, tuple[complex, complex]] = {
    "linear": (1.0, 0.0),
    "rhcp": (0.5**0.5, -1j * 0.5**0.5),
    "lhcp": (0.5**0.5, 1j * 0.5**0.5),
}


class _Element(Value):
    """Without a polarization the field is a scalar. It is on any scale, about 1 at its strongest."""

    polarization: ElementPolarization | None = None

    @property
    def title(self) -> str:
        return self._pattern_title + (f"; {_POLARIZATION_TITLES[self.polarization]}" if self.polarization else "")

    @property
    def _pattern_title(self) -> str:
        raise NotImplementedError

    @property
    def is_polarized(self) -> bool:
        return self.polarization is not None

    @property
    def as_vector(self) -> Self:
        """With its polarization, if it has any. An imported pattern is a scalar, which is quicker, until then."""
        return self

    @property
    def co_polar(self) -> str | None:
        """In its own frame, as `POLARIZATION_TITLES` names it."""
        return "x" if self.polarization == "linear" else self.polarization

    @property
    def is_round(self) -> bool:
        """Whether the power is the same at every φ."""
        return False

    @property
    def reach_wl(self) -> float:
        """How far from its place the element radiates."""
        return 0.0

    @property
    def gain_dbi(self) -> float | None:
        """The gain that a strength of 1 stands for, if the element states one."""
        return None

    def at_frequency(self, ratio: float) -> Self:
        """At that many times the design's frequency."""
        return self

    def strength(self, towards: Floats) -> Floats:
        """The size of the field, for unit vectors `towards[3, ...]`."""
        raise NotImplementedError

    def terms(self, towards: Floats) -> list[Term]:
        """The field of a polarized element, as fixed vectors that each have a pattern."""
        (x, y, z), (along_x, along_y) = towards, _CURRENTS[self.polarization or "linear"]
        # Ludwig's third definition. Behind the element, 1 + z is written so that it keeps its digits.
        strength = self.strength(towards)
        lean = strength / np.maximum(np.where(z > 0, 1 + z, (x * x + y * y) / (1 + abs(z))), 1e-30)
        terms: list[Term] = [((along_x, along_y, 0), strength), ((0, 0, -along_x), lean * x)]
        return [*terms, ((0, 0, -along_y), lean * y)] if along_y else terms

    def vector(self, towards: Floats) -> Complexes:
        """[3, ...]: the sum of the terms. What lies along the direction itself does not count."""
        return np.sum([np.multiply.outer(vector, pattern) for vector, pattern in self.terms(towards)], axis=0)

    def power(self, u: Floats, v: Floats) -> Floats:
        """In front."""
        return self.strength(front_vectors(u, v)) ** 2


class Isotropic(_Element):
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


class Cosine(_Element):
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


class Dipole(_Element):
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
        (x, y, z), (along_x, along_y) = towards, _CURRENTS[self.polarization]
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


class Sector(_Element):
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


_LEAST_STRENGTH = 1e-7
_Gains = Annotated[tuple[Annotated[Number, Field(ge=-300, le=300)], ...], Field(max_length=MOST_PATTERN_PHIS)]


class Tabulated(_Element):
    """A simulated or measured pattern, `gain_db[θ][φ]`. One φ stands for all; nothing lies beyond the last θ.

    It was imported for `frequency_hz`. A `polarization` that is given takes the place of the imported `field`'s.
    """

    kind: Literal["table"] = "table"
    name: Name = ""
    theta_deg: tuple[Annotated[Number, Field(ge=0, le=180)], ...] = Field(min_length=2, max_length=MOST_PATTERN_THETAS)
    phi_deg: tuple[Annotated[Number, Field(ge=0, lt=360)], ...] = Field(
        (0.0,), min_length=1, max_length=MOST_PATTERN_PHIS
    )
    gain_db: tuple[_Gains, ...] = Field(max_length=MOST_PATTERN_THETAS)
    frequency_hz: Hertz | None = None
    band: ElementBand | None = None
    field: ElementField | None = None

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        for name in "theta_deg", "phi_deg":
            if (np.diff(getattr(self, name)) < 1e-6).any():
                raise InputError("must rise from each angle to the next", name)
        if self.theta_deg[0] != 0 or self.theta_deg[-1] < 90:
            raise InputError("must run from 0° to at least 90°", "theta_deg")
        if [len(row) for row in self.gain_db] != [len(self.phi_deg)] * len(self.theta_deg):
            raise InputError("must hold a list for each theta_deg, with a level for each phi_deg", "gain_db")
        if self.frequency_hz is None and (self.band or (self.field and self.field.frequencies_hz)):
            raise InputError("is needed beside data at several frequencies", "frequency_hz")
        if self.band:
            self.band.strength_at(1.0, (len(self.theta_deg), len(self.phi_deg)))
        return self

    def levels_db(self, ratio: float) -> tuple[tuple[float, ...], ...]:
        if not (self.band and self.frequency_hz):
            return self.gain_db
        strength = self.band.strength_at(ratio * self.frequency_hz, (len(self.theta_deg), len(self.phi_deg)))
        level_db = 20 * np.log10(np.maximum(strength / (strength.max() or 1), _LEAST_STRENGTH))
        return tuple(map(tuple, level_db.round(4).tolist()))

    def at_frequency(self, ratio: float) -> Self:
        return cast(Self, _tuned(self, ratio)) if self.band else self

    @cached_property
    def as_vector(self) -> Self:  # type: ignore[override]
        return (
            cast(Self, _VectorTable.model_construct(**self._values)) if self.field and not self.is_polarized else self
        )

    @property
    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Tabulated.model_fields}

    def open_doubts(self, frequency_hz: float | None, band_hz: tuple[float, float] | None) -> list[str]:
        if not (self.frequency_hz and frequency_hz and band_hz):
            return []
        if self.band is None:
            return band_doubts([self.frequency_hz], None, band_hz)
        if not is_same_frequency(self.frequency_hz, frequency_hz):
            return [f"it was imported for a design at {span_text([self.frequency_hz])}; import it again"]
        return band_doubts(self.band.frequencies_hz, self.band.error_between_db, band_hz)

    @property
    def is_round(self) -> bool:
        return len(self.phi_deg) == 1

    @property
    def _pattern_title(self) -> str:
        return f"Tabulated pattern '{self.name}', {len(self.theta_deg)} values of θ by {len(self.phi_deg)} of φ"

    @cached_property
    def grid(self) -> ElementGrid:
        return ElementGrid.refined(np.array(self.theta_deg), np.array(self.phi_deg), np.array(self.gain_db))

    def power(self, u: Floats, v: Floats) -> Floats:
        return self.grid.power(u, v)

    def strength(self, towards: Floats) -> Floats:
        x, y, z = towards
        behind = self.grid.power(x, y, behind=True) if (z < 0).any() else 0
        return np.sqrt(np.where(z < 0, behind, self.grid.power(x, y)))


class _VectorTable(Tabulated):
    """An imported pattern whose phase and polarization count. No file holds one."""

    @property
    def is_polarized(self) -> bool:
        return True

    @property
    def co_polar(self) -> str | None:
        return self.field.co_polar if self.field else None

    @property
    def reach_wl(self) -> float:
        return self.field.reach_wl if self.field else 0.0

    @cached_property
    def _own_field(self) -> ElementField:
        assert self.field
        return self.field.at(self.frequency_hz)

    def terms(self, towards: Floats) -> list[Term]:
        return list(zip([(1, 0, 0), (0, 1, 0), (0, 0, 1)], self._own_field.vector(towards), strict=True))


@lru_cache(maxsize=24)
def _tuned(table: Tabulated, ratio: float) -> Tabulated:
    """At one frequency."""
    frequency_hz = ratio * (table.frequency_hz or 0)
    values = table._values | {"gain_db": table.levels_db(ratio), "band": None, "frequency_hz": frequency_hz}
    return type(table).model_construct(**values)


Element = Annotated[Isotropic | Cosine | Dipole | Sector | Tabulated, Field(discriminator="kind")]
