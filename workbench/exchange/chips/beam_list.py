"""The beams of a design, or of a codebook, as one kind of list."""

from functools import cached_property
from numbers import Integral

from workbench.model.codebook import Codebook
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.pattern.measure.evaluation import evaluate

Source = Design | Codebook
UNSOLVED = "the design is not solved; these codes make a uniform excitation"
_MOST_NAMED = 8


class BeamList:
    """`design` has the array, the feed and the chips that all the beams share."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.design = source.design if isinstance(source, Codebook) else source
        self.names = [beam.name for beam in source.beams]

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, number: int) -> tuple[Design, int]:
        """A design that holds the beam, and its place there."""
        return (self._source.design_of(number), 0) if isinstance(self._source, Codebook) else (self._source, number)

    def find(self, beam: int | str) -> int:
        """By name, or by number from 0."""
        if isinstance(beam, str) and beam in self.names:
            return self.names.index(beam)
        if isinstance(beam, Integral) and 0 <= int(beam) < len(self):
            return int(beam)
        raise InputError(f"there is no beam {beam!r:.40} among these {len(self):,}: {_some(self.names)}", "beam")

    @cached_property
    def meets_spec(self) -> bool:
        return (self._source if isinstance(self._source, Codebook) else evaluate(self._source)).meets_spec

    @property
    def warnings(self) -> list[str]:
        source = self._source
        if isinstance(source, Codebook):
            return source.warnings
        missed = ["the design does not meet its specification"] * (not self.meets_spec)
        return [*[UNSOLVED] * (source.excitation is None), *missed, *source.code_warnings]


def _some(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:_MOST_NAMED]) + " and more" * (len(names) > _MOST_NAMED)
