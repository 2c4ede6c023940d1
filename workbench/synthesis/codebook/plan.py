"""Everything that decides a book, and how its budget is dealt out."""

import hashlib
import json
import math
import time
from functools import cached_property
from typing import Any, Self

from pydantic import Field, InstanceOf, model_validator

from workbench.model.codebook import Aim, AimedBeam, check_aims
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.sky.sector import CoverageSector
from workbench.model.sphere_checks import check_beams
from workbench.model.value import Flag, Number, Value, Whole
from workbench.synthesis.codebook.shared_settings import has_common_choices
from workbench.synthesis.lanes.budget import Budget
from workbench.synthesis.lanes.lane import Method
from workbench.version import __version__

# A flat array on fine steps is gridded and rounded quickly. Any other needs annealing, or a slower field.
DEFAULT_BEAM_SECONDS, _OTHER_BEAM_SECONDS, _LEAST_FINE_BITS = 0.15, 0.85, 4
_ELEMENTS_AT_DEFAULT, _MOST_DEFAULT_SECONDS = 150, 30.0
_PATIENCE = 4  # times its share, for a beam that misses its specification
_HOPEFUL_MISSES = 3
_LEAST_SEARCH_SECONDS = 0.05
_FIRST_OVERRUN_SECONDS = 0.03  # until beams have shown what they take beyond their search


class BookBudget(Value):
    """One of: wall-clock seconds for the whole book, a worker's seconds for each beam, or generations for each."""

    seconds: Number | None = Field(None, gt=0)
    beam_seconds: Number | None = Field(None, gt=0)
    generations: Whole | None = Field(None, ge=1)

    @model_validator(mode="after")
    def _at_most_one(self) -> Self:
        if [self.seconds, self.beam_seconds, self.generations].count(None) < 2:
            raise ValueError("give only one of seconds, beam_seconds and generations")
        return self


class BookPlan(Value):
    """With `keep_shared`, the design's own excitation gives the settings that the feed shares."""

    design: InstanceOf[Design]
    aims: tuple[Aim, ...]
    method: InstanceOf[Method]
    budget: BookBudget = BookBudget.parse({})
    seed: Whole = Field(1, ge=0)
    keep_shared: Flag = False
    sector: CoverageSector | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_sector_of_aims(cls, fields: dict[str, Any]) -> dict[str, Any]:
        return {"sector": getattr(fields.get("aims"), "sector", None)} | fields

    @model_validator(mode="after")
    def _can_be_made(self) -> Self:
        check_aims(self.aims)
        feed = self.design.feed
        is_set_per_beam = any(not control.shared for control in feed.controls().values())
        if feed.steering == "phase_shifters" and not is_set_per_beam and len(self.aims) > 1:
            cause = "the phase shifters are to steer, but none is set for each beam, so every beam would be the same"
            raise InputError(cause, "feed.phase")
        if self.keep_shared and self.design.excitation is None and has_common_choices(self.design):
            raise InputError("the design is not solved, so it has no shared settings to keep", "keep_shared")
        if self.design.beams[0].polarization:
            for aim in self.aims:
                self._check_polarization(aim)
        return self

    def _check_polarization(self, aim: Aim) -> None:
        design = self.design
        beam = AimedBeam.of(design.beams[0], aim, design.sky).possible
        try:
            check_beams([beam], design.sky == "whole", design.element, design.layout.frames, design.coupling)
        except InputError as error:
            raise InputError(f"the beam cannot be aimed at '{aim.name}': {error.cause}", "directions") from None

    @cached_property
    def template(self) -> Design:
        return self.design.replace(beams=self.design.beams[:1], excitation=None, found_by=None)

    @cached_property
    def in_conflict(self) -> list[bool]:
        """For each aim, whether a region contradicts it. Raises `InputError` if that leaves no beam to search for."""
        return [bool(AimedBeam.of(self.design.beams[0], aim, self.design.sky).conflicts) for aim in self.aims]

    @cached_property
    def key(self) -> str:
        """A digest, under which finished beams are kept until the book is whole."""
        parts = [each.model_dump(mode="json") for each in (self.design, self.method, self.budget, *self.aims)]
        text = json.dumps([*parts, self.method.name, self.seed, self.keep_shared, __version__])
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    @property
    def notes(self) -> list[str]:
        """What a user might not expect of this book."""
        beam, notes = self.design.beams[0], []
        if len(self.design.beams) > 1:
            notes.append(f"every beam follows the design's first, '{beam.name}'; its other beams are not used")
        if beam.coverage_deg:
            notes.append("the beam's coverage is given in angles of the cut, and does not turn with the aim")
        if beam.planes_deg != "all" and any(_is_off_planes(aim, beam.planes_deg) for aim in self.aims):
            notes.append("the beam is specified in fixed planes, and some aims lie outside them; specify all planes")
        return notes


def _is_off_planes(aim: Aim, planes_deg: tuple[float, ...]) -> bool:
    u, v = aim.uv
    return any(abs(v * math.cos(phi) - u * math.sin(phi)) > 1e-3 for phi in map(math.radians, planes_deg))


def usual_beam_seconds(design: Design) -> float:
    """The default budget: enough for one good try at each beam."""
    is_flat = not (design.coupling or design.band_hz or design.is_spherical) and design.layout.z_wl is None
    is_fine = all((each.word_bits or _LEAST_FINE_BITS) >= _LEAST_FINE_BITS for each in design.feed.controls().values())
    is_quick = is_flat and is_fine and design.beams[0].shape == "pencil"
    return _for_size(design, DEFAULT_BEAM_SECONDS if is_quick else _OTHER_BEAM_SECONDS)


def _for_size(design: Design, seconds: float) -> float:
    factor = max(len(design.layout) / _ELEMENTS_AT_DEFAULT, 1) * (2 if design.coupling else 1)
    return round(min(seconds * factor, _MOST_DEFAULT_SECONDS) * (4 if design.tolerances else 1), 2)


class Pace:
    """Gives each search its budget. A share is what one ordinary beam gets, its measurement included."""

    def __init__(self, plan: BookPlan, workers: int, seconds_left: float | None) -> None:
        self._generations, self._workers = plan.budget.generations, workers
        self._share_seconds = plan.budget.beam_seconds or usual_beam_seconds(plan.design)
        self._deadline = None if seconds_left is None else time.monotonic() + seconds_left
        self._overrun_seconds, self._finished, self._missed = _FIRST_OVERRUN_SECONDS, 1, 0
        # The quick default is one try on an idle machine. On a slow or busy one, a beam that misses must get far more.
        is_default = seconds_left is None and plan.budget.beam_seconds is None
        self._largest_share_seconds = _for_size(plan.design, _OTHER_BEAM_SECONDS) if is_default else 0.0

    def budgets(self, shares: float, shares_left: float) -> tuple[Budget, Budget]:
        """(the usual one, the most that a search gets while it misses). `shares_left` includes this search's own."""
        if self._generations:
            generations = math.ceil(self._generations * shares)
            return Budget.parse({"generations": generations}), Budget.parse({"generations": _PATIENCE * generations})
        share_seconds = self._share_seconds
        if self._deadline is not None:
            left = self._deadline - time.monotonic()
            share_seconds = min(left * self._workers / shares_left, left / shares)
        self._largest_share_seconds = max(self._largest_share_seconds, share_seconds)
        seconds = max(shares * share_seconds - self._overrun_seconds / self._finished, _LEAST_SEARCH_SECONDS)
        # The last beams must not be starved for the first ones' sake; but where most beams miss, more time is no cure.
        is_hopeful = self._missed <= _HOPEFUL_MISSES + self._finished / 2
        most = _PATIENCE * shares * self._largest_share_seconds if is_hopeful else 0
        return Budget.parse({"seconds": seconds}), Budget.parse({"seconds": max(most, seconds)})

    def note(self, budget: Budget, seconds: float, is_met: bool) -> None:
        """What a beam really took."""
        if budget.seconds:
            self._overrun_seconds += max(seconds - budget.seconds, 0)
            self._finished, self._missed = self._finished + 1, self._missed + (not is_met)
