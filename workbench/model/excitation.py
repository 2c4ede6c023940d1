"""The setting of every element in every beam."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import Field, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from workbench.model.errors import InputError
from workbench.model.hardware.feed import ControlName
from workbench.model.layout.array import Length
from workbench.model.size_limits import MOST_BEAMS
from workbench.model.value import Booleans, Floats, Number, Value

SETTING_OF: dict[ControlName, str] = {"amplitude": "amplitude", "phase": "phase_deg", "switch": "on"}


class StoredExcitation(Value):
    """One list per beam, with a value per element. `spacing` is the arc spacing, where the feed leaves it free."""

    spacing: Length | None = None
    amplitude: list[list[Number]] = Field(min_length=1, max_length=MOST_BEAMS)
    phase_deg: list[list[Number]] = Field(min_length=1, max_length=MOST_BEAMS)
    on: list[list[Literal[0, 1]]] = Field(min_length=1, max_length=MOST_BEAMS)


@dataclass(frozen=True, eq=False)
class Excitation:
    """Read-only arrays indexed [beam, element]. An element that is off keeps its amplitude and phase."""

    amplitude: Floats
    phase_deg: Floats
    on: Booleans
    spacing_wl: float | None = None

    def __post_init__(self) -> None:
        for name, kind in ("amplitude", float), ("phase_deg", float), ("on", bool):
            values = np.array(getattr(self, name), kind, ndmin=2)
            values.flags.writeable = False
            object.__setattr__(self, name, values)
            if values.shape != self.amplitude.shape:
                raise InputError("must have as many beams and elements as 'amplitude'", name)
            if not np.isfinite(values).all():
                raise InputError("must hold finite numbers only", name)

    def setting(self, control: ControlName) -> Floats:
        """A writable copy of what one control sets."""
        return getattr(self, SETTING_OF[control]).astype(float)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Excitation)
            and self.spacing_wl == other.spacing_wl
            and all(np.array_equal(getattr(self, name), getattr(other, name)) for name in SETTING_OF.values())
        )

    def __hash__(self) -> int:
        return hash((self.spacing_wl, self.on.tobytes(), (self.amplitude + 0.0).tobytes()))

    @classmethod
    def __get_pydantic_core_schema__(cls, _: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_wrap_validator_function(
            lambda value, parse: value if isinstance(value, cls) else _restore(parse(value)),
            handler.generate_schema(StoredExcitation),
            serialization=core_schema.plain_serializer_function_ser_schema(_store),
        )


def _restore(stored: StoredExcitation) -> Excitation:
    for name in SETTING_OF.values():
        if len({len(row) for row in getattr(stored, name)}) > 1:
            raise InputError("every beam's list must have the same length", name)
    return Excitation(np.array(stored.amplitude), np.array(stored.phase_deg), np.array(stored.on), stored.spacing)


def _store(excitation: Excitation) -> dict[str, Any]:
    return ({} if excitation.spacing_wl is None else {"spacing": excitation.spacing_wl}) | {
        "amplitude": excitation.amplitude.tolist(),
        "phase_deg": excitation.phase_deg.tolist(),
        "on": excitation.on.astype(int).tolist(),
    }
