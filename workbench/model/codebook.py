"""A codebook: one beam's specification, aimed in many directions, with the settings that make each beam."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.design_keys import Provenance
from workbench.model.doubts import doubt_text
from workbench.model.elements.coupling import estimate_text
from workbench.model.errors import InputError
from workbench.model.excitation import SETTING_OF, Excitation
from workbench.model.size_limits import MOST_NULLS
from workbench.model.sky.direction import (
    Phi,
    Theta,
    azimuth_elevation_vector,
    direction_uv,
    unit_vector,
    vector_azimuth_elevation_deg,
    vector_deg,
)
from workbench.model.sky.sector import CoverageSector
from workbench.model.value import Flag, Floats, Name, Number, Value, fields_of
from workbench.model.yield_goal import YieldEstimate

MOST_BOOK_BEAMS = 4096
_MOST_NAMED = 8
_NOTICEABLE_DB = 0.1
_REGION_KEYS = "sidelobe_regions", "masks"
_REGION_FIELD = re.compile(r"(sidelobe_regions|masks)\[(\d+)\]")


class Aim(Value):
    """One beam's name and direction."""

    name: Name
    steer_deg: tuple[Theta, Phi]

    @model_validator(mode="after")
    def _is_named(self) -> Self:
        if not self.name.strip():
            raise InputError("must not be empty", "name")
        return self

    @classmethod
    def at(cls, name: str, azimuth_deg: float, elevation_deg: float) -> Self:
        return cls.towards(name, azimuth_elevation_vector(azimuth_deg, elevation_deg))

    @classmethod
    def towards(cls, name: str, towards: Floats) -> Self:
        steer_deg = map(float, vector_deg(towards.round(15) + 0))
        return cls.parse({"name": name, "steer_deg": [round(angle, 10) + 0 for angle in steer_deg]})

    @property
    def vector(self) -> Floats:
        return unit_vector(self.steer_deg)

    @property
    def uv(self) -> tuple[float, float]:
        return direction_uv(self.steer_deg)

    @property
    def azimuth_elevation_deg(self) -> tuple[float, float]:
        azimuth_deg, elevation_deg = vector_azimuth_elevation_deg(self.vector.round(15) + 0)
        return float(azimuth_deg), float(elevation_deg)


def check_aims(aims: Sequence[Aim]) -> None:
    if not 1 <= len(aims) <= MOST_BOOK_BEAMS:
        raise InputError(f"a codebook holds 1 to {MOST_BOOK_BEAMS:,} beams, not {len(aims):,}", "directions")
    seen = set()
    for aim in aims:
        if aim.name.strip() in seen:
            raise InputError(f"two beams are called '{aim.name}'", "directions")
        seen.add(aim.name.strip())


@dataclass(frozen=True)
class AimedBeam:
    """A beam turned to an aim. Regions that are fixed in the sky stay, and may then contradict it."""

    stated: Beam  # what it is measured against; not a valid beam if there is a conflict
    possible: Beam  # the same without the regions in conflict: what is searched for
    conflicts: tuple[str, ...]

    @property
    def shown(self) -> Beam:
        """Valid, and missed wherever the stated beam is held down at its own aim."""
        stated, aim = self.stated, self.stated.aim
        if not self.conflicts or stated.shape != "pencil":
            return self.possible
        towards = aim[:, None]
        levels_db = [mask.allowed_at(towards, aim)[1].item() for mask in stated.masks if mask.holds(towards, aim)]
        levels_db += [stated.sll_db for region in stated.sidelobe_regions if region.holds(towards, aim)]
        if (depth_db := min(levels_db, default=0)) >= 0:
            return self.possible
        null = {"direction_deg": stated.steer_deg, "depth_db": depth_db}
        return self.possible.replace(nulls=(*stated.nulls[: MOST_NULLS - 1], null))

    @classmethod
    def of(cls, template: Beam, aim: Aim, sky: str) -> "AimedBeam":
        is_whole = sky == "whole"
        if not is_whole and abs(aim.steer_deg[0]) > 90:
            cause = f"'{aim.name}' is behind the array, which is judged only if the design's sky is 'whole'"
            raise InputError(cause, "directions")

        def checked(fields: dict[str, Any]) -> Beam:
            (beam := Beam.parse(fields)).check_sky(is_whole)
            return beam

        fields: dict[str, Any] = fields_of(template) | {"name": aim.name, "steer_deg": aim.steer_deg}
        with suppress(InputError):
            return cls(beam := checked(fields), beam, ())
        numbered = {  # A region that the aim turns out of sight asks for nothing.
            key: [
                (number, each)
                for number, each in enumerate(fields[key], 1)
                if each.some_vectors(aim.vector, is_whole).size
            ]
            for key in _REGION_KEYS
        }

        def remaining() -> dict[str, Any]:
            return fields | {key: tuple(each for _, each in numbered[key]) for key in _REGION_KEYS}

        stated, conflicts = Beam.model_construct(**remaining()), list[str]()
        while True:
            try:
                return cls(stated, checked(remaining()), tuple(conflicts))
            except InputError as error:
                if not (found := _REGION_FIELD.match(error.field)):
                    cause = f"the beam cannot be aimed at '{aim.name}': {'; '.join(conflicts) or error}"
                    raise InputError(cause, "directions") from None
                number, _ = numbered[found[1]].pop(int(found[2]))
                title = "mask" if found[1] == "masks" else "sidelobe region"
                conflicts.append(f"at this aim no pattern can hold {title} {number}, so it was solved without it")


class BeamRecord(Value):
    """What the exact measurement found of one beam. `figures` has the keys of `workbench evaluate --json`."""

    meets_spec: Flag
    misses: tuple[str, ...] = ()  # the limits and goals that do not hold, in words
    warnings: tuple[str, ...] = ()
    figures: dict[str, Number | None] = Field(default_factory=dict)


@dataclass(frozen=True)
class BookBeam:
    aim: Aim
    excitation: Excitation  # of one beam
    record: BeamRecord

    @property
    def name(self) -> str:
        return self.aim.name

    @property
    def is_flagged(self) -> bool:
        """It misses a limit or its sidelobe goal. It is kept all the same."""
        return not self.record.meets_spec


@dataclass(frozen=True, repr=False)
class Codebook:
    """Every beam is solved and measured. `design` is unsolved, and has the one beam that all of them follow."""

    design: Design
    beams: tuple[BookBeam, ...]
    found_by: Provenance | None = None
    yield_percent: float | None = None  # with tolerances: the share of builds in which every beam holds at once
    yield_builds: int | None = None  # how many builds showed that
    sector: CoverageSector | None = None  # what it was asked to cover, if that was not a list of aims

    def __post_init__(self) -> None:
        if len(self.design.beams) != 1 or self.design.excitation is not None:
            raise InputError("should have one beam and no excitation", "design")
        check_aims([beam.aim for beam in self.beams])

    def __len__(self) -> int:
        return len(self.beams)

    def __iter__(self) -> Iterator[BookBeam]:
        return iter(self.beams)

    def __repr__(self) -> str:
        return f"<Codebook '{self.name}': {self.verdict_text}>"

    @property
    def name(self) -> str:
        return self.design.name

    @property
    def flagged(self) -> list[BookBeam]:
        return [beam for beam in self.beams if beam.is_flagged]

    @property
    def yield_estimate(self) -> YieldEstimate | None:
        if self.yield_percent is None:
            return None
        return (
            YieldEstimate(self.yield_percent, self.yield_builds)
            if self.yield_builds
            else YieldEstimate(self.yield_percent, 1, 0)
        )

    @property
    def misses_yield(self) -> bool:
        goal, found = self.design.tolerances, self.yield_estimate
        return goal is not None and not (found and found.holds(goal.yield_percent))

    @property
    def meets_spec(self) -> bool:
        return not self.flagged and not self.misses_yield

    @property
    def verdict_text(self) -> str:
        count, flagged = len(self), len(self.flagged)
        if flagged:
            return f"{flagged:,} of {count:,} beams {'misses' if flagged == 1 else 'miss'} the specification"
        if self.misses_yield:
            found = self.yield_estimate.text if self.yield_estimate else "not counted yet"
            return f"Each beam meets the specification, but the yield of all at once is {found}"
        met = "The beam meets the specification" if count == 1 else f"All {count:,} beams meet the specification"
        return met + estimate_text(self.design.coupling) + self._scope_text + doubt_text(self.design)

    @property
    def _scope_text(self) -> str:
        """If the sidelobes are specified in planes alone, or in regions and are worse elsewhere."""
        beam = self.design.beams[0]
        elsewhere_db = np.nan_to_num(self.figure("sky_sll_db"), nan=-np.inf).max()
        worse = f"; {elsewhere_db:z.1f} dB elsewhere" if elsewhere_db > beam.sll_db + _NOTICEABLE_DB else ""
        if beam.sidelobe_regions:
            return worse and f" in its regions only{worse}"
        return "" if not beam.has_listed_cuts else f" in its planes only{worse}"

    @property
    def warnings(self) -> list[str]:
        """What goes with any export: a bad verdict with the first flagged beams, and warnings that hold for all."""
        names = [f"'{beam.name}'" for beam in self.flagged]
        some = ", ".join(names[:_MOST_NAMED]) + (" and more" if len(names) > _MOST_NAMED else "")
        verdict = [] if self.meets_spec else [self.verdict_text + (f": {some}" if some else "")]
        return [*verdict, *self.common_warnings]

    @property
    def common_warnings(self) -> list[str]:
        """What the measurement says of every beam, such as a doubt about the port data; and the code warnings."""
        return [*(text for text, count in self._warned.items() if count == len(self)), *self.code_warnings]

    @property
    def beam_warnings(self) -> list[str]:
        """The most frequent of those that only some beams have, each after the first such beam's name."""
        some, lines = [(text, count) for text, count in self._warned.most_common() if count < len(self)], []
        for text, count in some[:_MOST_NAMED]:
            first = next(beam.name for beam in self if text in beam.record.warnings)
            lines.append(f"{first} and {count - 1:,} more: {text}" if count > 1 else f"{first}: {text}")
        rest = len(some) - len(lines)
        return lines + ([f"the export 'beams' has {rest:,} more of these warnings"] if rest else [])

    @cached_property
    def _warned(self) -> Counter[str]:
        return Counter(text for beam in self for text in dict.fromkeys(beam.record.warnings))

    @property
    def code_warnings(self) -> list[str]:
        """What must be said wherever this book's codes are shown, written or sent."""
        furthest = max(self.beams, key=lambda beam: abs(beam.aim.steer_deg[0]))
        warnings = self.design_of(furthest.name).code_warnings
        return [each.replace(f"do not steer '{furthest.name}'", "do not steer the beams") for each in warnings]

    @cached_property
    def aims_uv(self) -> Floats:
        """[beam, (u, v)]"""
        return np.array([beam.aim.uv for beam in self.beams])

    @property
    def aim_vectors(self) -> Floats:
        """[beam, (x, y, z)]"""
        return np.array([beam.aim.vector for beam in self.beams])

    def figure(self, key: str) -> Floats:
        """[beam]: one figure, such as `sll_db`; NaN where it is undefined."""
        return np.array([beam.record.figures.get(key) for beam in self.beams], float)

    def index_of(self, name: str) -> int:
        for index, beam in enumerate(self.beams):
            if beam.name.strip() == name.strip():
                return index
        raise InputError(f"the codebook has no beam '{name:.60}'; its first is '{self.beams[0].name}'", "beam")

    def design_of(self, beam: int | str) -> Design:
        """One beam, by its place from 0 or by its name, as an ordinary solved design.

        No design can have a region that contradicts its aim. The design's name says that it is left out, and what it
        asked for at the aim stays as a null there, so that the design is still seen to miss its specification.
        """
        chosen = self.beams[self.index_of(beam) if isinstance(beam, str) else beam]
        aimed = AimedBeam.of(self.design.beams[0], chosen.aim, self.design.sky)
        name = f"{self.name[:150]} (without a region that its aim contradicts)" if aimed.conflicts else self.name
        return self.design.replace(
            name=name, beams=(aimed.shown,), excitation=chosen.excitation, found_by=self.found_by
        )

    @cached_property
    def whole(self) -> Design:
        """Every beam in one design, to measure or to write. It has too many beams to be edited or saved."""
        return stated_design(self.design, [beam.aim for beam in self.beams], [beam.excitation for beam in self.beams])


def stated_design(template: Design, aims: Sequence[Aim], excitations: Sequence[Excitation]) -> Design:
    """Not validated: it may have any number of beams, and regions that contradict their aims."""
    beams = tuple(AimedBeam.of(template.beams[0], aim, template.sky).stated for aim in aims)
    stacked = {name: np.vstack([getattr(each, name) for each in excitations]) for name in SETTING_OF.values()}
    excitation = Excitation(**stacked, spacing_wl=excitations[0].spacing_wl)
    fields: dict[str, Any] = fields_of(template) | {"beams": beams, "excitation": excitation}
    return Design.model_construct(**fields)
