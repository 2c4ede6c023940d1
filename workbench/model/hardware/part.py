"""How a real part is told its state."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from workbench.model.errors import InputError
from workbench.model.value import Flag, Integers, Name, Number, Value

_Gigahertz = Annotated[Number, Field(ge=0, le=1e7)]


class Part(Value):
    """The bit order is the order of sending: it does not change a code's value."""

    name: Name = ""
    inverted: Flag = False
    bit_order: Literal["msb_first", "lsb_first"] = "msb_first"
    band_ghz: tuple[_Gigahertz, _Gigahertz] | None = None

    @model_validator(mode="after")
    def _band_rises(self) -> Self:
        if self.band_ghz and self.band_ghz[0] >= self.band_ghz[1]:
            raise InputError("should be the lowest frequency, then the highest", "band_ghz")
        return self

    def replace(self, **changes: Any) -> Self:
        # The band was the named part's.
        return super().replace(**({"band_ghz": None} if self.name and changes.get("name") == "" else {}) | changes)

    @property
    def band_text(self) -> str:
        """Empty if the band is not known."""
        if self.band_ghz is None:
            return ""
        low, high = self.band_ghz
        return f"{low:g} to {high:g} GHz" if low else f"up to {high:g} GHz"

    def words(self, state: Integers, bits: int) -> Integers:
        """The code to send for each state."""
        return 2**bits - 1 - state if self.inverted else state

    def warnings(self, frequency_hz: float | None) -> list[str]:
        """What is wrong with using it at a frequency."""
        if not (self.band_ghz and frequency_hz) or self.band_ghz[0] <= frequency_hz / 1e9 <= self.band_ghz[1]:
            return []
        part = f"the {self.name}" if self.name else "a part"
        return [f"{part} is used at {frequency_hz / 1e9:.7g} GHz, outside its band ({self.band_text})"]

    def bits_as_sent(self, word: int, bits: int) -> str:
        digits = f"{word:0{bits}b}"
        return " ".join(digits[::-1] if self.bit_order == "lsb_first" else digits)


class ShifterPart(Part):
    """A rising code advances the phase (`lead`) or delays it (`lag`)."""

    sign: Literal["lead", "lag"] = "lead"

    def words(self, state: Integers, bits: int) -> Integers:
        return super().words(-state % 2**bits if self.sign == "lag" else state, bits)
