"""A design compiles once into an objective and a list of conditions. Every optimizer reads these.

A condition adds one of a beam's limits to its constraints, as rows and bands of samples or a demand on the main lobe.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from workbench.model.beam_limits import Limit, beam_limits, raised_figures
from workbench.model.cases import Case
from workbench.model.design import Design
from workbench.model.sky.direction import unit_vector
from workbench.pattern.field.ports import CO_POLAR, CROSS_POLAR
from workbench.pattern.sampling.sky import WHOLE_SKY
from workbench.synthesis.kernels.table import INCIDENT, RADIATED, REFLECTED, UNIT, norm_term
from workbench.synthesis.problem.band_cases import cases_between, whole_cases
from workbench.synthesis.problem.beam_constraints import BeamConstraints, Level, amplitude_ratio

# About how many dB of sidelobes a dB of each gain costs. It puts every objective on the scale of the margin.
_GAIN_WEIGHTS = {"directivity": 10.0, "eirp": 3.0}
_KINDS: dict[str, type["Condition"]] = {}


@dataclass(frozen=True)
class Condition:
    """A subclass names the `kinds` of limit that it lays."""

    limit: Limit
    kinds: ClassVar[tuple[str, ...]] = ()
    shapes_lobe: ClassVar[bool] = False  # whether the main lobe must know of it before that is laid
    is_narrow: ClassVar[bool] = False  # whether a lobe can slide through it from one frequency to the next
    # How far inside its limit a search first aims, in the limit's own unit: what can hide between samples.
    first_guard: ClassVar[float] = 0.001
    # The most that a result may miss by, in dB, if moving the limit is to mend it; more is a lobe that was not seen.
    most_learnt_db: ClassVar[float] = 1.0

    def __init_subclass__(cls) -> None:
        _KINDS.update(dict.fromkeys(vars(cls).get("kinds", ()), cls))

    def lay(self, constraints: BeamConstraints) -> None:
        raise NotImplementedError

    def usual_guard(self, is_everywhere: bool) -> float:
        return self.first_guard

    def tightened(self, amount: float) -> "Condition":
        return replace(
            self, limit=replace(self.limit, wanted=self.limit.wanted + (amount if self.limit.at_least else -amount))
        )


class SidelobeGoal(Condition):
    kinds, shapes_lobe = ("sll_db",), True

    def lay(self, constraints: BeamConstraints) -> None:
        """Every case has it, as its `goal`."""


class Width(Condition):
    kinds, shapes_lobe = ("hpbw_deg", "fnbw_deg"), True

    def usual_guard(self, is_everywhere: bool) -> float:
        return self.limit.wanted * (4e-4 if is_everywhere else 2e-5)

    def tightened(self, amount: float) -> Condition:
        return super().tightened(min(amount, 0.15 * self.limit.wanted))

    def lay(self, constraints: BeamConstraints) -> None:
        constraints.lobe.widths_deg[self.limit.worst_key] = self.limit.wanted


class Ripple(Condition):
    kinds, first_guard, shapes_lobe = ("ripple_db",), 0.0075, True

    def tightened(self, amount: float) -> Condition:
        return super().tightened(min(amount, self.limit.wanted / 2))

    def lay(self, constraints: BeamConstraints) -> None:
        constraints.lobe.ripple_db = self.limit.wanted


class Pointing(Condition):
    kinds, first_guard, shapes_lobe = ("pointing_loss_db",), 0.02, True

    def tightened(self, amount: float) -> Condition:
        return super().tightened(min(amount, 0.9 * self.limit.wanted))

    def lay(self, constraints: BeamConstraints) -> None:
        constraints.lobe.pointing_loss_db = self.limit.wanted
        if constraints.beam.sidelobe_regions:
            # Errors move the peak and the aim alike.
            constraints.band(range(constraints.aim, constraints.aim + 1), -self.limit.wanted, bears_errors=False)
        elif constraints.beam.polarization and not constraints.beam.has_listed_cuts:
            constraints.bound([constraints.add_direction(constraints.beam.aim)], constraints.aim, self.limit.wanted)


class NullDepth(Condition):
    kinds, first_guard, most_learnt_db, is_narrow = ("null",), 0.05, 3.0, True

    def lay(self, constraints: BeamConstraints) -> None:
        sample = constraints.add_direction(unit_vector(constraints.beam.nulls[self.limit.number - 1].direction_deg))
        constraints.bound([sample], constraints.gain_term, self.limit.wanted)


class Gain(Condition):
    """With `is_raised`, it is the objective and has no bound."""

    kinds, first_guard = ("directivity_dbi", "eirp_db", "coverage_dbi"), 5e-4
    is_raised: ClassVar[bool] = False

    def lay(self, constraints: BeamConstraints) -> None:
        over, wanted_db = norm_term(RADIATED), self.limit.wanted
        if self.limit.kind == "eirp_db":
            over, wanted_db = norm_term(UNIT), wanted_db + 20 * math.log10(constraints.full_field)
        places = [[constraints.gain_term]]
        if self.limit.kind == "coverage_dbi":
            places = [
                list(constraints.samples_in(mask, -1, None, constraints.wanted))
                for mask in constraints.beam.masks
                if mask.is_coverage
            ]
        for terms in places:
            constraints.bound(terms, over, wanted_db, at_least=True, is_objective=self.is_raised)


class RaisedGain(Gain):
    is_raised = True


class MaskLevels(Condition):
    """The limit is the excess allowed, so a guard moves every level of the mask inward."""

    kinds, first_guard, most_learnt_db, is_narrow = ("mask",), 0.002, 2.0, True

    def lay(self, constraints: BeamConstraints) -> None:
        mask, ease_db = constraints.beam.masks[self.limit.number - 1], self.limit.wanted

        def level(key: str, shift_db: float) -> Level:
            return lambda towards: mask.level_at(key, towards, constraints.beam.aim) + shift_db

        wanted, peak = constraints.wanted, constraints.sky_peak
        ceilings = ("at_most_db", peak, None), ("at_most_dbi", norm_term(RADIATED), None)
        for key, over, part in *ceilings, ("cross_at_most_db", peak, CROSS_POLAR):
            if getattr(mask, key) is not None:
                constraints.bound(constraints.samples_in(mask, 1, level(key, 0), part), over, level(key, ease_db))
        if mask.at_least_db is not None:
            samples = constraints.samples_in(mask, -1, level("at_least_db", 0), wanted)
            constraints.band(samples, level("at_least_db", -ease_db))
        if mask.ripple_db is not None:
            ripple_db, template = max(mask.ripple_db + ease_db, mask.ripple_db / 2), level("template_db", 0)
            constraints.samples_in(mask, 1, template, wanted)
            samples = constraints.samples_in(mask, -1, template, wanted)
            constraints.band(samples, level("template_db", -ripple_db), template)
            if np.max(mask.template_db or 0) < 0:  # Then the peak, which counts as on the template, is not on it.
                constraints.bound(samples, peak, level("template_db", ripple_db))


class Boresight(Condition):
    kinds, first_guard, most_learnt_db = ("boresight_db",), 0.05, 3.0

    def lay(self, constraints: BeamConstraints) -> None:
        constraints.bound([constraints.aim], constraints.sky_peak, self.limit.wanted)


class Imbalance(Pointing):
    kinds = ("imbalance_db",)

    def lay(self, constraints: BeamConstraints) -> None:
        constraints.band(constraints.difference_tops, -self.limit.wanted, bears_errors=False)


class CrossPolar(Condition):
    kinds, first_guard = ("cross_polar_db",), 0.02

    def lay(self, constraints: BeamConstraints) -> None:
        constraints.bound(
            constraints.samples_in(WHOLE_SKY, 1, None, CROSS_POLAR), constraints.sky_peak, self.limit.wanted
        )


class AxialRatio(Condition):
    """The search's two parts are then the two hands, whose ratio sets the shape of the ellipse."""

    kinds, first_guard = ("axial_ratio_db",), 0.005

    def tightened(self, amount: float) -> Condition:
        return super().tightened(min(amount, 0.9 * self.limit.wanted))

    def lay(self, constraints: BeamConstraints) -> None:
        if constraints.columns.antenna_of(constraints.number).fields.polarization in ("rhcp", "lhcp"):
            ratio = float(amplitude_ratio(self.limit.wanted))
            for towards in constraints.gain_directions().T:
                wanted, unwanted = (constraints.add_direction(towards, part) for part in (CO_POLAR, CROSS_POLAR))
                constraints.bound([unwanted], wanted, 20 * math.log10(max((ratio - 1) / (ratio + 1), 1e-4)))


class FrontToBack(Condition):
    kinds, first_guard, most_learnt_db, is_narrow = ("front_to_back_db",), 0.05, 3.0, True

    def lay(self, constraints: BeamConstraints) -> None:
        back = constraints.add(-constraints.gain_directions())
        front = constraints.add_direction(constraints.beam.aim) if constraints.beam.has_widths else constraints.sky_peak
        constraints.bound(back, front, -self.limit.wanted)


class Reflected(Condition):
    kinds = ("reflected_db",)

    def lay(self, constraints: BeamConstraints) -> None:
        constraints.bound([norm_term(REFLECTED)], norm_term(INCIDENT), self.limit.wanted)


@dataclass(frozen=True)
class Problem:
    """`gain_weight` is 0 if the objective is the sidelobe margin, as in each step towards the fewest elements."""

    conditions: tuple[tuple[Condition, ...], ...]  # for each beam; its sidelobe goal comes first
    gain_weight: float
    cases: tuple[Case, ...]
    cases_between: tuple[Case, ...] = ()  # in which only the conditions that are narrow are held

    @classmethod
    def of(cls, design: Design) -> "Problem":
        raised = raised_figures(design.objective, design.beams)
        conditions = tuple(
            (
                *(_KINDS[limit.kind](limit) for limit in beam_limits(beam)),
                *([RaisedGain(Limit(raised[beam.name], 0.0, at_least=True))] if beam.name in raised else []),
            )
            for beam in design.beams
        )
        return cls(conditions, _GAIN_WEIGHTS.get(design.objective, 0.0), whole_cases(design), cases_between(design))

    def tightened(self, amount: Callable[[int, Condition], float]) -> "Problem":
        """`amount` gets the beam's number. What is the objective stays as it is."""

        def moved(beam: int, condition: Condition) -> Condition:
            is_objective = isinstance(condition, RaisedGain if self.gain_weight else SidelobeGoal)
            return condition if is_objective else condition.tightened(amount(beam, condition))

        return replace(
            self, conditions=tuple(tuple(moved(beam, each) for each in own) for beam, own in enumerate(self.conditions))
        )
