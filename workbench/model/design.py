"""A design: an array, a feed, the beams wanted and, once it is solved, the excitation."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.beam import Beam
from workbench.model.cases import Case
from workbench.model.design_header import FORMAT, VERSION, without_header
from workbench.model.doubts import MOST_DOUBTS, Doubt, open_doubts
from workbench.model.elements.coupling import Coupling
from workbench.model.elements.element import Element, Isotropic
from workbench.model.errors import InputError
from workbench.model.excitation import Excitation
from workbench.model.hardware.band_responses import BandResponses
from workbench.model.hardware.chips import Chips
from workbench.model.hardware.feed import Feed, Response, complex_gains, wrap_deg
from workbench.model.hardware.wiring import Wiring
from workbench.model.layout.array import Array, Layout, Rings, check_size
from workbench.model.layout.element_size import ElementSize, rules_for_centres
from workbench.model.layout.placement import Placement
from workbench.model.size_limits import MOST_BEAMS, MOST_ELEMENTS, MOST_FREQUENCY_RATIO, MOST_RADIUS_WL
from workbench.model.sphere_checks import check_beams
from workbench.model.value import Complexes, Floats, Name, Number, Value, Whole
from workbench.model.yield_goal import YieldGoal

LIGHT_SPEED_M_PER_S = 299_792_458.0
_UNSTEERED_DEG = 0.01
_MOST_NAMED = 3
MOST_BAND_LOBES = 100  # that pass one direction, from a band's one end to its other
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


class Design(Value):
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

    def cases(self, frequency_ratios: Iterable[float] | None = None) -> list[Case]:
        """Each beam at each frequency: by default, at the band's ends and in its middle."""
        ratios = np.unique(np.linspace(*self.band_ratios, 3)) if frequency_ratios is None else list(frequency_ratios)
        return [Case(beam, float(ratio)) for beam in range(len(self.beams)) for ratio in ratios]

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
        working = np.ones(count)
        working[np.array(self.failed_elements, int) - 1] = 0
        return working

    def channel_gains(self, count: int, frequency_ratio: float = 1.0) -> Complexes:
        """What multiplies each element's weight whatever its settings: its calibration, or 0 if it has failed."""
        gains = self.working(count) * (complex_gains(self.calibration) if self.calibration else 1)
        if self.calibration_band and self.frequency_hz:
            return gains * self.calibration_band.factors(self.frequency_hz * frequency_ratio)
        return gains

    @cached_property
    def weights(self) -> Complexes:
        """[beam, element]: what really reaches each element, steering included."""
        return self.weights_at(1.0)

    def weights_at(self, frequency_ratio: float) -> Complexes:
        gains = self.channel_gains(len(self.layout), frequency_ratio)
        return self.wiring.weights(self.settings, frequency_ratio) * gains

    def weights_in(self, case: Case) -> Complexes:
        """[element]"""
        beam, settings = self.beams[case.beam], self.settings.of_beam(case.beam)
        wiring = replace(self.wiring, beams=[beam])
        if case.steer_deg is not None:
            aimed = replace(wiring, beams=[beam.model_copy(update={"steer_deg": case.steer_deg, "zero_phase": False})])
            wiring, settings = aimed, aimed.resteered(settings, wiring)
        gains = self.channel_gains(len(self.layout), case.frequency_ratio)
        gains[np.array(case.failed_elements, int) - 1] = 0
        return wiring.weights(settings, case.frequency_ratio)[0] * gains

    @property
    def code_warnings(self) -> list[str]:
        """What must be said wherever this design's codes are shown, written or sent."""
        parts = [control.part for control in self.feed.controls().values()]
        warnings = [
            each for part in parts for end in self.band_hz or [self.frequency_hz] for each in part.warnings(end)
        ]
        warnings += self.chips.warnings(self.feed, self.band_hz or [self.frequency_hz]) if self.chips else []
        warnings += self.wiring.comparator_warnings()
        steering_deg = wrap_deg(self.wiring.steering_deg() - self.wiring.comparator_deg())
        steered = np.abs(steering_deg).max(axis=1) > _UNSTEERED_DEG
        if self.feed.controls() and steered.any():
            names = ", ".join(f"'{self.beams[at].name}'" for at in np.flatnonzero(steered)[:_MOST_NAMED])
            if steered.sum() > _MOST_NAMED:
                names += f" and {steered.sum() - _MOST_NAMED} more"
            warnings.append(
                f"the codes do not steer {names}: the figures assume a separate, exact steering network. To have the "
                "codes steer, fit a phase shifter to each element and set the feed's steering to 'phase_shifters'"
            )
        return [*warnings, *map(str, open_doubts(self))]

    def replace(self, **changes: Any) -> Self:
        # How the channels change with frequency goes with their calibration, but outlives a new value of it.
        if "calibration" in changes and changes["calibration"] is None:
            changes.setdefault("calibration_band", None)
        return super().replace(**changes)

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
        for name, control in self.feed.controls().items():
            if control.per == "group" and self.array.groups is None:
                raise InputError("'group' needs array.groups, which gives each element's subarray", f"feed.{name}.per")
        if self.objective == "fewest_elements" and self.feed.switch is None and self.placement is None:
            raise InputError("'fewest_elements' needs a switch control in the feed, or placement", "objective")
        self._check_spacing()
        self._check_band()
        self._check_counts()
        self._check_coupling()
        check_beams(self.beams, self.sky == "whole", self.element, self.layout.frames, self.coupling)
        self._check_placement()
        if self.chips:
            self.chips.check(self.layout, self.feed)
        self._check_excitation()
        return self

    def _check_band(self) -> None:
        if self.feed.delay and not self.frequency_hz:
            raise InputError("needs frequency_hz, which turns a delay into a phase", "feed.delay")
        if self.band_hz is None:
            return
        if not self.frequency_hz:
            raise InputError("needs frequency_hz, the frequency at which the lengths are given", "band_hz")
        if self.band_hz[0] >= self.band_hz[1]:
            cause = "should be the lowest frequency and then the highest, not {:g} and {:g}"
            raise InputError(cause.format(*self.band_hz), "band_hz")
        low, high = self.band_ratios
        if low < 1 / MOST_FREQUENCY_RATIO or high > MOST_FREQUENCY_RATIO:
            cause = f"must lie within a factor of {MOST_FREQUENCY_RATIO:g} of frequency_hz, {self.frequency_hz:g}"
            raise InputError(f"{cause}, but is {self.band_hz[0]:g} to {self.band_hz[1]:g}; is it in Hz?", "band_hz")
        layout = self.wiring_at(self.feed.spacing.max).layout if self.feed.spacing else self.layout
        if (radius_wl := np.hypot(*layout.xy_wl.T).max() * high) > MOST_RADIUS_WL:
            cause = (
                f"at its top the array's radius is {radius_wl:,.0f} wavelengths, and the limit is {MOST_RADIUS_WL:g}"
            )
            raise InputError(cause, "band_hz")
        if (lobes := np.linalg.norm(np.ptp(layout.xyz_wl, axis=0)) * (high - low)) > MOST_BAND_LOBES:
            cause = f"the array's size in wavelengths times the band's width over frequency_hz is {lobes:,.0f}"
            raise InputError(f"is too wide for this array: {cause}, and the limit is {MOST_BAND_LOBES}", "band_hz")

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
        if free.keeps == "radii":
            self._check_nothing_is_per_element("a free spacing")

    def _check_nothing_is_per_element(self, changer: str) -> None:
        if self.failed_elements:
            raise InputError(f"cannot be marked while {changer} changes the element counts", "failed_elements")
        for field, value in (
            ("calibration", self.calibration),
            ("array.groups", self.array.groups),
            ("chips", self.chips),
        ):
            if value:
                raise InputError(f"cannot be given while {changer} changes the element counts", field)

    def _check_coupling(self) -> None:
        coupling = self.coupling
        for number, beam in enumerate(self.beams):
            if beam.reflected_db is not None and not (coupling and coupling.has_scattering):
                raise InputError("needs S-parameters: import them, or use dipoles", f"beams[{number}].reflected_db")
        if coupling is None:
            return
        if self.tolerances:
            self.tolerances.check_for(coupling, "tolerances.position_wl")
        for field, moves in ("placement", self.placement), ("feed.spacing", self.feed.spacing):
            if moves:
                cause = "moves the elements, but port patterns and coupling hold only where they were found"
                raise InputError(f"{cause}; remove one or the other", field)
        if coupling.dipoles and self.layout.frames is not None:
            cause = "all lie parallel, so they cannot follow array.facing or array.axis; import port patterns instead"
            raise InputError(cause, "coupling.dipoles")
        if self.sky == "whole" and coupling.patterns and 90 < coupling.patterns.theta_deg[-1] < 180:
            cause = f"cannot be 'whole': the port patterns end at θ = {coupling.patterns.theta_deg[-1]:g}°"
            raise InputError(f"{cause}; import them again, over the whole sphere", "sky")
        coupling.check(self.layout, self.frequency_hz)
        if coupling.dipoles:
            coupling.dipoles.check_ratio(self.band_ratios[1])

    def _check_placement(self) -> None:
        if self.placement is None:
            return
        if self.is_spherical:
            cause = "moves like elements in one plane, and judges the front half without polarization"
            raise InputError(f"{cause}; it cannot serve turned or polarized elements, or the whole sky", "placement")
        if self.feed.spacing:
            raise InputError("cannot be free while placement moves the elements", "feed.spacing")
        if self.placement.moves == "rings" or self.objective == "fewest_elements":
            self._check_nothing_is_per_element("placement")
        if any(beam.comparator for beam in self.beams):
            raise InputError("cannot move elements between the halves that a comparator subtracts", "placement")
        (self.rules or self.placement).check(self.array, self.layout, self.feed, self.objective == "fewest_elements")

    def _check_counts(self) -> None:
        layout = self.wiring_at(self.feed.spacing.max).layout if self.feed.spacing else self.layout
        if switch := self.feed.switch:
            switched = np.count_nonzero(switch.channel_of_element(layout) >= 0)
            if switch.min_off > switched:
                raise InputError(f"is more than the {switched} elements that have a switch", "feed.switch.min_off")
        if self.calibration is not None and len(self.calibration) != len(layout):
            cause = f"has {len(self.calibration):,} channels, but the array has {len(layout):,} elements"
            raise InputError(cause, "calibration")
        if self.calibration_band and self.calibration_band.rows != len(self.calibration or ()):
            raise InputError("needs 'calibration' beside it, with as many channels", "calibration_band")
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
