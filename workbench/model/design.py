"""A design: an array, a feed, the beams wanted and, once it is solved, the excitation, all checked to fit together.

Its keys are in `design_keys.py`.
"""

from typing import Self

import numpy as np
from pydantic import model_validator

from workbench.model.counting import counted
from workbench.model.design_keys import DesignKeys
from workbench.model.doubts import open_doubts
from workbench.model.errors import InputError
from workbench.model.hardware.feed import wrap_deg
from workbench.model.layout.array import Rings, check_size
from workbench.model.size_limits import MOST_FREQUENCY_RATIO, MOST_RADIUS_WL
from workbench.model.sphere_checks import check_beams

_UNSTEERED_DEG = 0.01
_MOST_NAMED = 3
MOST_BAND_LOBES = 100  # that pass one direction, from a band's one end to its other


class Design(DesignKeys):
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
            (beams, elements), wanted = self.excitation.on.shape, "{} of {}".format(*self.wiring.shape)
            cause = f"holds {counted(beams, 'beam')} of {counted(elements, 'element')}, but the design has {wanted}"
            raise InputError(cause + advice, "excitation")
        for fault in self.wiring.faults(self.excitation):
            raise InputError(f"does not fit the feed ({fault}){advice}", "excitation")
