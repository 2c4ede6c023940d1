"""A design and a codebook are both a set of beams on one array. Exports, the link and the report take either so."""

from functools import cached_property
from numbers import Integral

from workbench.model.codebook import Codebook
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.pattern.codebook.measuring import evaluate_codebook
from workbench.pattern.measure.evaluation import Evaluation, evaluate

DesignOrBook = Design | Codebook
UNSOLVED = "the design is not solved; these codes make a uniform excitation"
_MOST_NAMED = 8


class BeamSet:
    """`design` has the array, the feed and the chips that all the beams share. `book` is None for a design's beams."""

    def __init__(self, source: DesignOrBook) -> None:
        self.book = source if isinstance(source, Codebook) else None
        self.design = source.design if isinstance(source, Codebook) else source
        self.names = [beam.name for beam in source.beams]

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, number: int) -> tuple[Design, int]:
        """A design that holds the beam, and its place there."""
        return (self.book.design_of(number), 0) if self.book else (self.design, number)

    @property
    def whole(self) -> Design:
        """Every beam in one design."""
        return self.book.whole if self.book else self.design

    def holding(self, beam: str | None) -> tuple[Design, str | None]:
        """For a format of one beam: a design that holds it, and its name if that design has others."""
        if self.book is None:
            return self.design, beam
        if beam is None and len(self) > 1:
            raise InputError(f"is needed: this format holds one beam, such as '{self.names[0]}'", "--beam")
        return self.book.design_of(0 if beam is None else beam), None

    def find(self, beam: int | str) -> int:
        """By name, or by number from 0."""
        if isinstance(beam, str) and beam in self.names:
            return self.names.index(beam)
        if isinstance(beam, Integral) and 0 <= int(beam) < len(self):
            return int(beam)
        raise InputError(f"there is no beam {beam!r:.40} among these {len(self):,}: {_some(self.names)}", "beam")

    @cached_property
    def evaluation(self) -> Evaluation:
        """Measured afresh."""
        return evaluate_codebook(self.book) if self.book else evaluate(self.design)

    @property
    def meets_spec(self) -> bool:
        return (self.book or self.evaluation).meets_spec

    @property
    def warnings(self) -> list[str]:
        """What goes with the codes, wherever they are written or sent."""
        if self.book:
            return self.book.warnings
        unsolved = [UNSOLVED] if self.design.excitation is None else []
        missed = [] if self.meets_spec else ["the design does not meet its specification"]
        return [*unsolved, *missed, *self.design.code_warnings]


def _some(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:_MOST_NAMED]) + (" and more" if len(names) > _MOST_NAMED else "")
