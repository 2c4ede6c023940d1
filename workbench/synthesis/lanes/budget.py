"""How long a run may go on."""

from typing import Self

from pydantic import Field, model_validator

from workbench.model.value import Number, Value, Whole

DEFAULT_SECONDS = 10.0


class Budget(Value):
    """One of: wall-clock seconds, generations of each lane, or evaluations of all lanes together."""

    seconds: Number | None = Field(None, gt=0)
    generations: Whole | None = Field(None, ge=1)
    evaluations: Whole | None = Field(None, ge=1)

    @model_validator(mode="after")
    def _just_one(self) -> Self:
        if [self.seconds, self.generations, self.evaluations].count(None) != 2:
            raise ValueError("give one of seconds, generations and evaluations")
        return self
