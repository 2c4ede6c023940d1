"""What the rest of the program needs of an array whose ports each have a pattern of their own."""

from collections.abc import Callable
from typing import Protocol

from workbench.model.value import Complexes, Floats

CO_POLAR, CROSS_POLAR = range(2)


class PortFields(Protocol):
    """Fields for a unit wave on each port, co-polar then cross-polar, with the phase of the port's position in them."""

    @property
    def radius_wl(self) -> float:
        """Of a sphere about the phase reference that holds the array: it sets how finely the fields vary."""

    @property
    def polarizations(self) -> int:
        """1 if they are not known apart."""

    @property
    def overlap(self) -> Complexes:
        """S[port, port], such that w*·S·w is the mean of the power over the whole sphere."""

    @property
    def is_realized_gain(self) -> bool:
        """Whether power over Σ|w|² is the realized gain, and not on some unknown scale."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What must be said with any figure that rests on these fields."""

    def basis(self, u: Floats, v: Floats) -> Complexes:
        """[polarization, port, direction], in front of the array."""

    def driven(self, weights: Complexes) -> Callable[[Floats, Floats], Complexes]:
        """From (u, v) of any shape to the summed field, [polarization, ...]. Quick for 100,000 directions."""
