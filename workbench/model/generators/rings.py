"""Regular families of rings."""

import math
from typing import ClassVar

from pydantic import Field

from workbench.model.layout.array import Rings
from workbench.model.size_limits import MOST_RINGS
from workbench.model.value import Count, Length, Value, Whole


class RingGenerator(Value):
    title: ClassVar[str]
    rings: Whole = Field(default=8, ge=1, le=MOST_RINGS, description="How many rings to make.")

    def count_and_radius(self, ring: int) -> tuple[int, float]:
        """Of a ring numbered from 1."""
        raise NotImplementedError

    def array(self, center_element: bool) -> Rings:
        made = map(self.count_and_radius, range(1, self.rings + 1))
        rings = [{"count": count, "radius": radius} for count, radius in made]
        return Rings.parse({"center_element": center_element, "rings": rings})


class Multiples(RingGenerator):
    title: ClassVar[str] = "n·m elements"
    multiple: Count = Field(default=8, title="m", description="Ring n has n·m elements.")
    arc_spacing_wl: Length = Field(
        default=0.5, description="Distance along each ring between neighbours. It sets the radii."
    )

    def count_and_radius(self, ring: int) -> tuple[int, float]:
        return ring * self.multiple, ring * self.multiple * self.arc_spacing_wl / (2 * math.pi)


class FixedArcSpacing(RingGenerator):
    title: ClassVar[str] = "Fixed arc spacing"
    pitch_wl: Length = Field(default=0.5, description="Ring n has radius n times this.")
    arc_spacing_wl: Length = Field(default=0.5, description="Each ring holds as many elements as fit at this distance.")

    def count_and_radius(self, ring: int) -> tuple[int, float]:
        radius_wl = ring * self.pitch_wl
        return max(math.floor(min(2 * math.pi * radius_wl / self.arc_spacing_wl, 1e9) + 1e-9), 1), radius_wl


class FixedPitch(RingGenerator):
    title: ClassVar[str] = "Fixed ring pitch"
    first_radius_wl: Length = Field(default=0.5, description="Radius of the innermost ring.")
    pitch_wl: Length = Field(default=0.5, description="Distance from one ring to the next.")
    first_count: Count = Field(default=6, description="Elements on the innermost ring.")
    count_step: Whole = Field(default=6, ge=0, description="How many more elements each further ring has.")

    def count_and_radius(self, ring: int) -> tuple[int, float]:
        return self.first_count + (ring - 1) * self.count_step, self.first_radius_wl + (ring - 1) * self.pitch_wl


RING_GENERATORS: tuple[type[RingGenerator], ...] = (Multiples, FixedArcSpacing, FixedPitch)
