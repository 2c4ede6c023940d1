"""A proven limit on the objective, and how near a result is to it."""

import math
from dataclasses import dataclass

from workbench.model.design import Design
from workbench.pattern.measure.evaluation import Evaluation

OPTIMAL_WITHIN_DB, OPTIMAL_GAIN_WITHIN_DB = 0.02, 0.005
# A larger gap says more about the bound than about the design.
_MOST_TELLING_GAP_DB, _MOST_TELLING_GAIN_GAP_DB = 1.5, 0.5
_GAINS = {"directivity": ("a directivity", "dBi"), "eirp": ("an EIRP", "dB")}


@dataclass(frozen=True)
class Bound:
    """With the limits held, `beam` cannot have sidelobes under `level_db`, or a gain over it if that is the objective.

    So the design's margin or gain cannot be more than `objective_db`.
    """

    beam: str
    objective: str
    level_db: float
    objective_db: float
    assumptions: str

    @classmethod
    def of(cls, design: Design, level_db_of_beam: dict[str, float]) -> "Bound":
        """The one among the beams' own bounds that limits the objective most."""
        objectives_db = {
            beam: level_db if design.objective in _GAINS else beam.sll_db - level_db
            for beam in design.beams
            if (level_db := level_db_of_beam.get(beam.name)) is not None
        }
        beam, feed = min(objectives_db, key=objectives_db.__getitem__), design.feed
        eased = {
            "the other beams": len(design.beams) > 1,
            "the attenuators' steps": bool(feed.amplitude and feed.amplitude.bits),
            "that a switch cannot be half on": feed.switch is not None,
            "what the phase shifters and attenuators cannot reach": feed.phase is not None and not beam.zero_phase,
            "the room for errors": design.tolerances is not None,
        }
        assumptions = (
            "The bound is for this array and element pattern, without mutual coupling, with the beam's limits held."
        )
        if ignored := [what for what, applies in eased.items() if applies]:
            assumptions += f" It leaves out {'; '.join(ignored)}. So the true limit may be nearer."
        return cls(beam.name, design.objective, level_db_of_beam[beam.name], objectives_db[beam], assumptions)

    def tighter(self, other: "Bound | None") -> "Bound":
        return self if other is None or self.objective_db < other.objective_db else other

    def gap_db(self, evaluation: Evaluation) -> float | None:
        """None for a result that does not hold its limits: the bound says nothing of it."""
        obtained_db = evaluation.gain_db if self.objective in _GAINS else evaluation.margin_db
        return None if evaluation.faults or obtained_db is None else max(self.objective_db - obtained_db, 0)

    def is_reached(self, evaluation: Evaluation) -> bool:
        gap_db = self.gap_db(evaluation)
        return gap_db is not None and gap_db <= (
            OPTIMAL_GAIN_WITHIN_DB if self.objective in _GAINS else OPTIMAL_WITHIN_DB
        )

    def is_telling(self, evaluation: Evaluation) -> bool:
        """Whether it is tight enough to help, or shows that the goal is out of reach."""
        if self.objective in _GAINS:
            return (gap_db := self.gap_db(evaluation)) is not None and gap_db <= _MOST_TELLING_GAIN_GAP_DB
        return self.objective_db < 0 or (self.gap_db(evaluation) or 0) <= _MOST_TELLING_GAP_DB

    def text(self, evaluation: Evaluation) -> str:
        limit = f"no excitation gives '{self.beam}' sidelobes under {math.floor(self.level_db * 100) / 100:.2f} dB"
        if gain := _GAINS.get(self.objective):
            limit = (
                f"no excitation gives '{self.beam}' {gain[0]} over {math.ceil(self.level_db * 100) / 100:.2f} {gain[1]}"
            )
        if (gap_db := self.gap_db(evaluation)) is None:
            return f"with its limits held, {limit}"
        nearness = (
            "optimal" if self.is_reached(evaluation) else f"within {math.ceil(gap_db * 100) / 100:.2f} dB of the limit"
        )
        return f"{nearness}: {limit}"
