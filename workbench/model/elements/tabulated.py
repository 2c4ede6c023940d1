"""An element whose pattern was simulated or measured."""

from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, Self, cast

import numpy as np
from pydantic import Field, model_validator

from workbench.model.elements.element_field import ElementBand, ElementField
from workbench.model.elements.element_grid import ElementGrid
from workbench.model.elements.element_pattern import ElementPattern, Term
from workbench.model.elements.port_data import Hertz
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_PATTERN_PHIS, MOST_PATTERN_THETAS
from workbench.model.spectrum import band_doubts, is_same_frequency, span_text
from workbench.model.value import Floats, Name, Number, fields_of

_LEAST_STRENGTH = 1e-7
_Gains = Annotated[tuple[Annotated[Number, Field(ge=-300, le=300)], ...], Field(max_length=MOST_PATTERN_PHIS)]


class Tabulated(ElementPattern):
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
    def as_vector(self) -> Self:
        is_scalar = self.field and not self.is_polarized
        return cast(Self, _VectorTable.model_construct(**fields_of(self))) if is_scalar else self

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
    changes: dict[str, Any] = {"gain_db": table.levels_db(ratio), "band": None, "frequency_hz": frequency_hz}
    return type(table).model_construct(**fields_of(table) | changes)
