"""What a search leaves for the search of a slightly different design."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.value import Floats

if TYPE_CHECKING:
    from workbench.synthesis.problem.active_set import ActiveSet
    from workbench.synthesis.problem.sampling import LobeOutline


@dataclass(frozen=True, eq=False)
class Optimum:
    """Of `design`, before any rounding: its settings, its main lobes' outline, and the conditions that press on it."""

    design: Design
    spacing_wl: float | None
    values: Floats
    outline: "LobeOutline"
    active: "ActiveSet | None"
    rounding_guard: float | None  # how far inside its limits it had to aim, for them to hold once it was rounded
    sigmas: float

    def suits(self, design: Design) -> bool:
        """Whether the same settings drive the same elements, and make beams of the same kinds."""
        old = self.design
        shapes = ([(beam.shape, beam.zero_phase) for beam in each.beams] for each in (old, design))
        is_alike = (old.array, old.feed, old.objective, next(shapes)) == (
            design.array,
            design.feed,
            design.objective,
            next(shapes),
        )
        is_turned = any(before.steer_deg != now.steer_deg for before, now in zip(old.beams, design.beams, strict=False))
        # Delay lines have ends to their range, so a new aim sets them afresh.
        return is_alike and not design.placement and not (is_turned and design.wiring.delays_steer)


@dataclass(frozen=True)
class WarmStart:
    """`excitation` is one of the design that is to be searched. It is measured only if it looks like the best."""

    excitation: Excitation | None = None
    optimum: Optimum | None = None

    def for_design(self, design: Design) -> "WarmStart | None":
        """Without what does not fit; None if nothing is left."""
        fitting = self if self.optimum and self.optimum.suits(design) else replace(self, optimum=None)
        return fitting if fitting.excitation or fitting.optimum else None
