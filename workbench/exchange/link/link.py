"""An open link, to which beams are sent one at a time."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

from workbench.exchange.beam_set import BeamSet, DesignOrBook
from workbench.exchange.link.beam_codes import BeamCodes, beam_codes
from workbench.exchange.link.port import DEFAULT_BAUD, LinkError, Port
from workbench.exchange.link.protocol import messages

Destination = str | os.PathLike[str] | Callable[[BeamCodes], object]
# How often an idle link asks whether the device is still there.
HEARTBEAT_S = 0.2


class Link:
    """Opens a serial port and greets its receiver; or takes a callback, which is given each beam's `BeamCodes`.

    A port that cannot be opened raises `InputError`. A device that is gone or silent raises `LinkError`, and the link
    is then closed. Setting `stop`, from any thread, cuts a wait for the device short in the same way.
    """

    def __init__(self, port: Destination, baud: int = DEFAULT_BAUD, stop: threading.Event | None = None) -> None:
        self._callback = port if callable(port) else None
        self._port = None if callable(port) else Port(os.fspath(port), baud, stop or threading.Event())
        self._is_open, self._has_sent = True, False
        with self._closing_on_failure():
            if self._port:
                self._port.connect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def send(self, source: DesignOrBook, beam: int | str = 0) -> BeamCodes:
        """Send one beam of a design or a codebook, by name or by number from 0. Returns once it is applied."""
        beams = BeamSet(source)
        number = beams.find(beam)
        codes = beam_codes(*beams[number], number)
        self.send_codes(codes)
        return codes

    def send_codes(self, codes: BeamCodes) -> None:
        with self._closing_on_failure():
            if self._callback:
                self._callback(codes)
            elif self._port:
                for message in messages(codes):
                    self._port.exchange(message)
            self._has_sent = True

    def check(self) -> None:
        """Raises `LinkError` unless the device answers, and still holds the last beam."""
        with self._closing_on_failure():
            if self._port and not self._port.greet() and self._has_sent:
                raise LinkError(f"{self._port.name}: the device has restarted, and lost its beam")

    def close(self) -> None:
        if self._is_open and self._port:
            self._port.close()
        self._is_open = False

    @contextmanager
    def _closing_on_failure(self) -> Iterator[None]:
        if not self._is_open:
            raise LinkError("the link is closed")
        try:
            yield
        except BaseException:
            self.close()
            raise
