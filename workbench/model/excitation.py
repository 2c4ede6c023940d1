"""The setting of every element in every beam."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from workbench.model.errors import InputError
from workbench.model.hardware.feed import RESTING, ControlName
from workbench.model.size_limits import MOST_BEAMS
from workbench.model.value import Booleans, Floats, Length, Number, Value

SETTING_OF: dict[ControlName, str] = {
    "amplitude": "amplitude",
    "phase": "phase_deg",
    "switch": "on",
    "delay": "delay_ps",
}


class StoredExcitation(Value):
    """One list per beam, with a value per element. `spacing` is the arc spacing, where the feed leaves it free."""

    spacing: Length | None = None
    amplitude: list[list[Number]] = Field(min_length=1, max_length=MOST_BEAMS)
    phase_deg: list[list[Number]] = Field(min_length=1, max_length=MOST_BEAMS)
    on: list[list[Literal[0, 1]]] = Field(min_length=1, max_length=MOST_BEAMS)
    delay_ps: list[list[Number]] = Field(default_factory=list, max_length=MOST_BEAMS)


@dataclass(frozen=True, eq=False)
class Excitation:
    """Read-only arrays indexed [beam, element]. An element that is off keeps its other settings."""

    amplitude: Floats
    phase_deg: Floats
    on: Booleans
    spacing_wl: float | None = None
    delay_ps: Floats = field(default_factory=lambda: np.empty(0))  # if left out, all are 0

    def __post_init__(self) -> None:
        for name in SETTING_OF.values():
            values = np.array(getattr(self, name), bool if name == "on" else float, ndmin=2)
            if name == "delay_ps" and not values.size:
                values = np.broadcast_to(0.0, self.amplitude.shape)
            values.flags.writeable = False
            object.__setattr__(self, name, values)
            if values.shape != self.amplitude.shape:
                raise InputError("must have as many beams and elements as 'amplitude'", name)
            if not np.isfinite(values).all():
                raise InputError("must hold finite numbers only", name)

    @classmethod
    def of(cls, settings: Mapping[ControlName, Floats], spacing_wl: float | None = None) -> Self:
        """From each control's settings. A control that is left out rests."""
        shape = np.shape(next(iter(settings.values())))
        full = {name: settings[name] if name in settings else np.full(shape, rest) for name, rest in RESTING.items()}
        return cls(full["amplitude"], full["phase"], np.asarray(full["switch"]) >= 0.5, spacing_wl, full["delay"])

    def with_settings(self, settings: Mapping[ControlName, Floats]) -> Self:
        return self.of({name: getattr(self, key) for name, key in SETTING_OF.items()} | dict(settings), self.spacing_wl)

    def of_beam(self, beam: int) -> Self:
        return self.of({name: getattr(self, key)[beam] for name, key in SETTING_OF.items()}, self.spacing_wl)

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
    return Excitation.of({name: np.array(getattr(stored, key)) for name, key in SETTING_OF.items()}, stored.spacing)


def _store(excitation: Excitation) -> dict[str, Any]:
    return ({} if excitation.spacing_wl is None else {"spacing": excitation.spacing_wl}) | {
        "amplitude": excitation.amplitude.tolist(),
        "phase_deg": excitation.phase_deg.tolist(),
        "on": excitation.on.astype(int).tolist(),
        **({"delay_ps": excitation.delay_ps.tolist()} if excitation.delay_ps.any() else {}),
    }
