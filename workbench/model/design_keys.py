"""What a design holds, and the layout and the weights that follow from it. `Design` adds the checks."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field

from workbench.model.beam import Beam
from workbench.model.cases import Case
from workbench.model.design_header import FORMAT, VERSION, without_header
from workbench.model.doubt import MOST_DOUBTS, Doubt
from workbench.model.elements.coupling import Coupling
from workbench.model.elements.element import Element, Isotropic
from workbench.model.excitation import Excitation
from workbench.model.hardware.band_responses import BandResponses
from workbench.model.hardware.chips import Chips
from workbench.model.hardware.feed import Feed, Response, complex_gains
from workbench.model.layout.array import Array, Layout, Rings
from workbench.model.placement.element_size import ElementSize, rules_for_centres
from workbench.model.placement.rules import Placement
from workbench.model.size_limits import MOST_BEAMS, MOST_ELEMENTS
from workbench.model.value import Complexes, Floats, Name, Number, Value, Whole
from workbench.model.wiring import Wiring
from workbench.model.yield_goal import YieldGoal

LIGHT_SPEED_M_PER_S = 299_792_458.0
Objective = Literal["margin", "fewest_elements", "directivity", "eirp"]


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


class DesignKeys(Value):
    name: Name = "Untitled"
    array: Array
    element: Element = Isotropic()
    element_size_wl: ElementSize | None = None
    sky: Literal["front", "whole"] = "front"
    frequency_hz: Number | None = Field(None, ge=1, le=1e16)
    band_hz: tuple[Number, Number] | None = None
    feed: Feed = Feed.parse({})
    beams: tuple[Beam, ...] = Field(min_length=1, max_length=MOST_BEAMS)
    objective: Objective = "margin"
    tolerances: YieldGoal | None = None
    placement: Placement | None = None
    calibration: tuple[Response, ...] | None = Field(None, max_length=MOST_ELEMENTS)
    calibration_band: BandResponses | None = None  # how it changes with frequency
    coupling: Coupling | None = None
    chips: Chips | None = None
    failed_elements: tuple[Annotated[Whole, Field(ge=1)], ...] = Field((), max_length=MOST_ELEMENTS)
    doubts: tuple[Doubt, ...] = Field((), max_length=MOST_DOUBTS)
    found_by: Provenance | None = None
    excitation: Excitation | None = None

    @classmethod
    def parse(cls, data: Any) -> Self:
        """The design that JSON-like `data` describes, with or without a design file's `format` and `version`."""
        if isinstance(data, dict) and data.keys() & {"format", "version"}:
            data = without_header({"format": FORMAT, "version": VERSION} | data)
        return super().parse(data)

    @property
    def wavelength_mm(self) -> float | None:
        return None if self.frequency_hz is None else 1000 * LIGHT_SPEED_M_PER_S / self.frequency_hz

    @property
    def has_polarizations(self) -> bool:
        """Whether the field is a vector."""
        return self.element.as_vector.is_polarized or bool(self.coupling and self.coupling.has_polarizations)

    @property
    def is_spherical(self) -> bool:
        """Whether it needs more than a pattern in (u, v): the whole sky, turned elements, or a wanted polarization."""
        is_polarized = self.element.is_polarized and not (self.coupling and self.coupling.has_polarizations)
        is_wanted = any(key != "cross_polar_db" for beam in self.beams for key in beam.polarized_keys)
        return self.sky == "whole" or self.layout.frames is not None or is_polarized or is_wanted

    @property
    def band_ratios(self) -> tuple[float, float]:
        """The band's ends over the design's frequency; both 1 without a band."""
        if not (self.band_hz and self.frequency_hz):
            return 1.0, 1.0
        return self.band_hz[0] / self.frequency_hz, self.band_hz[1] / self.frequency_hz

    def case(self, beam: int = 0, frequency_ratio: float = 1.0, steer_deg: tuple[float, float] | None = None) -> Case:
        """With the elements that the design marks as failed."""
        return Case(beam, frequency_ratio, steer_deg, self.failed_elements)

    def cases(self, frequency_ratios: Iterable[float] | None = None) -> list[Case]:
        """Each beam at each frequency: by default, at the band's ends and in its middle."""
        ratios = np.unique(np.linspace(*self.band_ratios, 3)) if frequency_ratios is None else list(frequency_ratios)
        return [self.case(beam, float(ratio)) for beam in range(len(self.beams)) for ratio in ratios]

    @property
    def rules(self) -> Placement | None:
        """The placement as it holds for the elements' centres, once their size is allowed for."""
        if self.placement is None or self.element_size_wl is None:
            return self.placement
        return rules_for_centres(self.placement, self.element_size_wl)

    def wiring_at(self, spacing_wl: float | None) -> Wiring:
        """The feed on the layout that a free spacing gives; None stands for the allowed spacing nearest the array's."""
        free, tuning = self.feed.spacing, (self.frequency_hz, sum(self.band_ratios) / 2)
        if free is None or not isinstance(self.array, Rings):
            return Wiring(self.feed, self.beams, self.array.layout(), None, *tuning)
        if spacing_wl is None:
            outer = self.array.rings[-1]
            spacing_wl = min(max(2 * math.pi * outer.radius / outer.count, free.min), free.max)
        return Wiring(self.feed, self.beams, self.array.layout(spacing_wl, free.keeps), spacing_wl, *tuning)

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
        return self.case().working(count)

    def channel_gains(self, count: int, case: Case | None = None) -> Complexes:
        """What multiplies each element's weight whatever its settings: its calibration, or 0 if it has failed."""
        case = case or self.case()
        gains = case.working(count) * (complex_gains(self.calibration) if self.calibration else 1)
        if self.calibration_band and self.frequency_hz:
            return gains * self.calibration_band.factors(self.frequency_hz * case.frequency_ratio)
        return gains

    @cached_property
    def weights(self) -> Complexes:
        """[beam, element]: what really reaches each element, steering included."""
        return self.weights_at(1.0)

    def weights_at(self, frequency_ratio: float) -> Complexes:
        gains = self.channel_gains(len(self.layout), self.case(0, frequency_ratio))
        return self.wiring.weights(self.settings, frequency_ratio) * gains

    def weights_in(self, case: Case) -> Complexes:
        """[element]. For another aim, all that steers is set anew."""
        beam, settings = self.beams[case.beam], self.settings.of_beam(case.beam)
        wiring = replace(self.wiring, beams=[beam])
        if case.steer_deg is not None:
            aimed = replace(wiring, beams=[beam.model_copy(update={"steer_deg": case.steer_deg, "zero_phase": False})])
            wiring, settings = aimed, aimed.resteered(settings, wiring)
        return wiring.weights(settings, case.frequency_ratio)[0] * self.channel_gains(len(self.layout), case)

    def replace(self, **changes: Any) -> Self:
        # How the channels change with frequency goes with their calibration, but outlives a new value of it.
        if "calibration" in changes and changes["calibration"] is None:
            changes.setdefault("calibration_band", None)
        return super().replace(**changes)

    def model_copy(self, *, update: Any = None, deep: bool = False) -> Self:
        # pydantic's own copy would carry the cached layout and weights over to a changed design.
        return self.replace(**(update or {}))
