"""How measured gains and phases, a part's states or the channels, change across a band."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from workbench.model.elements.port_data import Hertz
from workbench.model.errors import InputError
from workbench.model.packed import Packed, pack, unpack
from workbench.model.size_limits import MOST_ELEMENTS, MOST_FREQUENCIES
from workbench.model.spectrum import MOST_TURN_RAD, between, error_between, error_db
from workbench.model.value import Booleans, Complexes, Floats, Integers, Number, Value, Whole


class BandResponses(Value):
    """For each row, the logarithm of its complex gain at each frequency, over that at the design's.

    Its imaginary part is the unwrapped phase, in which a delay is a straight line.
    """

    frequencies_hz: tuple[Hertz, ...] = Field(min_length=2, max_length=MOST_FREQUENCIES)
    rows: Whole = Field(ge=1, le=MOST_ELEMENTS)
    error_between_db: Number | None = None
    changes: Packed

    @classmethod
    def of(cls, frequencies_hz: Floats, gains: Complexes, frequency_hz: float) -> Self:
        """`gains[frequency, row]` are without any delay that they share."""
        logs = np.log(np.abs(gains)) + 1j * np.unwrap(np.angle(gains), axis=0)
        logs -= between(frequencies_hz, logs.__getitem__, frequency_hz)
        slope = (logs[-1] - logs[0]).imag / np.ptp(frequencies_hz)
        bends = logs - 1j * np.outer(frequencies_hz - frequency_hz, slope)
        error = error_between(frequencies_hz, bends) / np.sqrt(gains.shape[1])
        if np.abs(np.diff(logs.imag, axis=0)).max() > MOST_TURN_RAD:
            error = 1.0
        facts = {"frequencies_hz": frequencies_hz.tolist(), "rows": gains.shape[1], "error_between_db": error_db(error)}
        return cls.parse(facts | {"changes": pack(logs, "<c8")})

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (np.diff(self.frequencies_hz) <= 0).any():
            raise InputError("must rise", "frequencies_hz")
        if np.abs(self.logs.real).max() > 100:
            raise InputError("holds a gain that no part has", "changes")
        return self

    @property
    def logs(self) -> Complexes:
        return unpack(self.changes, "<c8", (len(self.frequencies_hz), self.rows), "changes")

    def factors(self, frequency_hz: float) -> Complexes:
        """[row]: what multiplies the gain that it has at the design's frequency."""
        return np.exp(between(np.array(self.frequencies_hz), self.logs.__getitem__, frequency_hz).astype(complex))

    def taken(self, sources: Integers, is_known: Booleans) -> Self:
        """With those rows. One that is not known does not change."""
        return self.replace(rows=len(sources), changes=pack(self.logs[:, sources] * is_known, "<c8"))
