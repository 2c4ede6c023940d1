"""The part of the sky that a codebook is asked to cover."""

from typing import Annotated

from pydantic import Field

from workbench.model.value import Number, Value

_Angle = Annotated[Number, Field(ge=-360, le=360)]


class CoverageSector(Value):
    """Each pair is (first, last)."""

    azimuth_deg: tuple[_Angle, _Angle]
    elevation_deg: tuple[_Angle, _Angle]

    @property
    def text(self) -> str:
        spans = {"az": self.azimuth_deg, "el": self.elevation_deg}
        return ", ".join(
            f"{name} {first:zg}°" if first == last else f"{name} {first:zg}° to {last:zg}°"
            for name, (first, last) in spans.items()
        )
