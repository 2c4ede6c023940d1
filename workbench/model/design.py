"""A design: an array, a feed, the beams wanted and, once it is solved, the excitation."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.array import Array, Layout, Rings, check_size
from workbench.model.beam import Beam
from workbench.model.element import Element, Isotropic
from workbench.model.errors import InputError
from workbench.model.excitation import Excitation
from workbench.model.feed import Feed
from workbench.model.limits import MOST_BEAMS, MOST_ELEMENTS
from workbench.model.value import Complexes, Floats, Name, Number, Value, Whole
from workbench.model.wiring import Wiring

LIGHT_SPEED_M_PER_S = 299_792_458.0


class Provenance(Value):
    """How an excitation was found."""

    optimizer: Name
    parameters: dict[str, bool | int | float | str | None] = Field(default_factory=dict)
    seed: Whole
    generations: Whole = 0
    evaluations: Whole = 0
    seconds_allowed: Number | None = None
    continued: bool = False
    version: Name


class Design(Value):
    name: Name = "Untitled"
    array: Array
    element: Element = Isotropic()
    frequency_hz: Number | None = Field(None, ge=1, le=1e16)
    feed: Feed = Feed.parse({})
    beams: tuple[Beam, ...] = Field(min_length=1, max_length=MOST_BEAMS)
    objective: Literal["margin", "fewest_elements"] = "margin"
    failed_elements: tuple[Annotated[Whole, Field(ge=1)], ...] = Field((), max_length=MOST_ELEMENTS)
    found_by: Provenance | None = None
    excitation: Excitation | None = None

    @property
    def wavelength_mm(self) -> float | None:
        return None if self.frequency_hz is None else 1000 * LIGHT_SPEED_M_PER_S / self.frequency_hz

    def wiring_at(self, spacing_wl: float | None) -> Wiring:
        """The feed on the layout that a free spacing gives; None stands for the allowed spacing nearest the array's."""
        free = self.feed.spacing
        if free is None or not isinstance(self.array, Rings):
            return Wiring(self.feed, self.beams, self.array.layout(), None)
        if spacing_wl is None:
            outer = self.array.rings[-1]
            spacing_wl = min(max(2 * math.pi * outer.radius / outer.count, free.min), free.max)
        return Wiring(self.feed, self.beams, self.array.layout(spacing_wl, free.keeps), spacing_wl)

    @cached_property
    def wiring(self) -> Wiring:
        return self.wiring_at(self.excitation.spacing_wl if self.excitation else None)

    @property
    def layout(self) -> Layout:
        return self.wiring.layout

    @cached_property
    def settings(self) -> Excitation:
        """The excitation in force: the stored one, or a uniform one while the design is unsolved."""
        return self.excitation or self.wiring.uniform()

    def working(self, count: int) -> Floats:
        """1 for each of `count` elements, and 0 for those marked as failed."""
        working = np.ones(count)
        working[np.array(self.failed_elements, int) - 1] = 0
        return working

    @cached_property
    def weights(self) -> Complexes:
        """[beam, element]: what each element radiates, steering included."""
        return self.wiring.weights(self.settings) * self.working(len(self.layout))

    def model_copy(self, *, update: Any = None, deep: bool = False) -> Self:
        # pydantic's own copy would carry the cached layout and weights over to a changed design.
        return self.replace(**(update or {}))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = [beam.name.strip() for beam in self.beams]
        for number, name in enumerate(names):
            if name in names[:number]:
                raise InputError(f"'{name}' is the name of an earlier beam too", f"beams[{number}].name")
        if not isinstance(self.array, Rings):
            for name, control in self.feed.controls().items():
                if control.per == "ring":
                    cause = f"'ring' needs a ring array, and this array's kind is '{self.array.kind}'"
                    raise InputError(cause, f"feed.{name}.per")
        if self.objective == "fewest_elements" and self.feed.switch is None:
            raise InputError("'fewest_elements' needs a switch control in the feed", "objective")
        self._check_spacing()
        self._check_counts()
        self._check_excitation()
        return self

    def _check_spacing(self) -> None:
        if (free := self.feed.spacing) is None:
            return
        if not isinstance(self.array, Rings):
            raise InputError(f"needs a ring array, and this array's kind is '{self.array.kind}'", "feed.spacing")
        for end, spacing in ("min", free.min), ("max", free.max):
            with np.errstate(over="ignore"):
                counts, radii = self.array.counts_and_radii(spacing, free.keeps)
            check_size(counts.sum() + self.array.center_element, radii.max(), f"feed.spacing.{end}")
            if counts.min() < 1:
                raise InputError(f"leaves ring {counts.argmin() + 1} without an element", f"feed.spacing.{end}")
        if free.keeps == "radii" and self.failed_elements:
            raise InputError("cannot be marked while a free spacing changes the element counts", "failed_elements")

    def _check_counts(self) -> None:
        layout = self.wiring_at(self.feed.spacing.max).layout if self.feed.spacing else self.layout
        if switch := self.feed.switch:
            switched = np.count_nonzero(switch.channel_of_element(layout) >= 0)
            if switch.min_off > switched:
                raise InputError(f"is more than the {switched} elements that have a switch", "feed.switch.min_off")
        if max(self.failed_elements, default=0) > len(layout):
            cause = f"there is no element {max(self.failed_elements)}; the array has {len(layout)}"
            raise InputError(cause, "failed_elements")

    def _check_excitation(self) -> None:
        if self.excitation is None:
            return
        advice = "; remove the 'excitation' key to start afresh"
        free, spacing = self.feed.spacing, self.excitation.spacing_wl
        if (free is None) != (spacing is None) or (free and spacing and not free.min <= spacing <= free.max):
            raise InputError(f"does not fit feed.spacing{advice}", "excitation.spacing")
        if self.excitation.on.shape != self.wiring.shape:
            cause = "holds {} beam(s) of {} elements, but the design has {} of {}"
            raise InputError(cause.format(*self.excitation.on.shape, *self.wiring.shape) + advice, "excitation")
        for fault in self.wiring.faults(self.excitation):
            raise InputError(f"does not fit the feed ({fault}){advice}", "excitation")
