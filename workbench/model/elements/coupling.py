"""What is known of the array as it is built: each port's own pattern, and how the ports couple."""

from typing import Literal, Self

from pydantic import model_validator

from workbench.model.elements.dipoles import Dipoles
from workbench.model.elements.port_data import PortPatterns, Scattering
from workbench.model.errors import InputError
from workbench.model.layout.array import Layout
from workbench.model.value import Value

Polarization = Literal["auto", "x", "y", "+45", "-45", "rhcp", "lhcp"]
Radiates = Literal["current", "voltage"]
DATA_TITLES = {"patterns": "port patterns", "scattering": "S-parameters", "dipoles": "dipoles"}


class Coupling(Value):
    """Imported patterns, S-parameters or both; or else dipoles, for which both are worked out.

    `polarization` is the co-polar one. With S-parameters alone, an element's field follows what it `radiates`.
    """

    polarization: Polarization = "auto"
    radiates: Radiates = "current"
    dipoles: Dipoles | None = None
    scattering: Scattering | None = None
    patterns: PortPatterns | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.dipoles and (self.patterns or self.scattering):
            raise InputError("cannot stand beside imported patterns or S-parameters", "dipoles")
        if not self.data():
            raise InputError("needs 'dipoles', or imported port patterns or S-parameters")
        return self

    def data(self) -> dict[str, PortPatterns | Scattering | Dipoles]:
        """What is present, by its key."""
        return {key: found for key in DATA_TITLES if (found := getattr(self, key))}

    @property
    def imported(self) -> PortPatterns | Scattering | None:
        """The data that say which of the files' ports each element is."""
        return self.patterns or self.scattering

    @property
    def has_polarizations(self) -> bool:
        """Whether the field is known in both polarizations. The design's `element` is then not used."""
        return bool(self.patterns or self.dipoles)

    @property
    def has_scattering(self) -> bool:
        return bool(self.scattering or self.dipoles)

    @property
    def is_estimate(self) -> bool:
        """Whether the field is only estimated, from the S-parameters and the design's `element`."""
        return not self.has_polarizations

    @property
    def title(self) -> str:
        if self.dipoles:
            return self.dipoles.title
        if self.patterns:
            return f"{self.patterns.ports:,} port patterns" + (", with S-parameters" if self.has_scattering else "")
        return "S-parameters, with estimated patterns"

    def check(self, layout: Layout, frequency_hz: float | None) -> None:
        """Raise `InputError` if the data do not fit the array."""
        for key, data in self.data().items():
            if misfit := data.misfit(layout, frequency_hz):
                raise InputError(f"the {DATA_TITLES[key]} {misfit}", f"coupling.{key}")


def estimate_text(coupling: Coupling | None) -> str:
    """To follow "met" in every verdict; empty unless that rests on an estimated field."""
    return " by estimate" if coupling and coupling.is_estimate else ""
