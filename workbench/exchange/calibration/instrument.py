"""A detector behind PyVISA. Only the address that the user gives is opened: none is sought, and no file holds one."""

import math
import re
from contextlib import suppress
from typing import Any, Self

from workbench.model.errors import InputError

DEFAULT_QUERY = "READ?"
_TIMEOUT_MS = 10_000
_NOT_A_NUMBER = 9e37  # SCPI's marks for infinity and for no value lie above this
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(?:dbm?|deg)?\s*", re.IGNORECASE)


class InstrumentError(Exception):
    """The instrument is gone or silent, or its answer is no reading."""


class Instrument:
    """Calling it sends `query`, and returns the answer: a power in dB or dBm, and with `with_phase` also degrees."""

    def __init__(self, address: str, query: str = DEFAULT_QUERY, with_phase: bool = False) -> None:
        if not address.strip():
            raise InputError("is needed, such as USB0::0x2A8D::0x1701::MY123::INSTR", "address")
        if not (query.strip() and query.isascii()):
            raise InputError("should be a command in plain ASCII, such as READ?", "query")
        try:
            import pyvisa
        except ImportError:
            raise InputError("needs PyVISA; install it with: pip install pyvisa pyvisa-py", "address") from None
        self._address, self._query, self._with_phase = address.strip(), query.strip(), with_phase
        try:
            self._resource: Any = pyvisa.ResourceManager().open_resource(
                self._address, timeout=_TIMEOUT_MS, read_termination="\n", write_termination="\n"
            )
        except Exception as error:  # Each of PyVISA's back ends raises errors of its own.
            raise InputError(f"'{self._address:.80}' cannot be opened: {error}", "address") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(Exception):
            self._resource.close()

    def __call__(self) -> float | tuple[float, float]:
        try:
            answer = self._resource.query(self._query)
        except Exception as error:
            raise InstrumentError(f"{self._address} does not answer '{self._query}': {error}") from error
        found = [_NUMBER.fullmatch(part) for part in answer.split(",")[: 1 + self._with_phase]]
        numbers = [float(each[1]) if each else math.inf for each in found]
        if len(numbers) < 1 + self._with_phase or max(map(abs, numbers)) > _NOT_A_NUMBER:
            wanted = "a power in dB and a phase in degrees" if self._with_phase else "a power in dB"
            raise InstrumentError(f"{self._address} answered {answer.strip()!r:.60}, and should give {wanted}")
        return (numbers[0], numbers[1]) if self._with_phase else numbers[0]
