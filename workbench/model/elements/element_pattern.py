"""The pattern of one element, in its own frame: it faces +z, and its axis is +x. Time goes as exp(+jωt)."""

from typing import Literal, Self

import numpy as np

from workbench.model.sky.direction import front_vectors
from workbench.model.value import Complexes, Floats, Value

ElementPolarization = Literal["linear", "rhcp", "lhcp"]
_POLARIZATION_TITLES = {"linear": "linear along its axis", "rhcp": "right-hand circular", "lhcp": "left-hand circular"}
Term = tuple[tuple[complex, complex, complex], Complexes]
CURRENTS: dict[str, tuple[complex, complex]] = {
    "linear": (1.0, 0.0),
    "rhcp": (0.5**0.5, -1j * 0.5**0.5),
    "lhcp": (0.5**0.5, 1j * 0.5**0.5),
}


class ElementPattern(Value):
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
        (x, y, z), (along_x, along_y) = towards, CURRENTS[self.polarization or "linear"]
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
