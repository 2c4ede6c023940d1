"""A serial port with a receiver at its far end. Every call blocks, but only for a bounded time."""

import errno
import os
import re
import threading
import time
from contextlib import suppress

from workbench.exchange.link.protocol import HELLO, Kind, Message, Unframer, frame, refusal_text
from workbench.model.errors import InputError

DEFAULT_BAUD = 115_200
LEAST_BAUD, MOST_BAUD = 300, 12_000_000
# Beyond the time on the wire. Three tries of this keep the news of a silent device under a second.
ANSWER_S = 0.3
TRIES = 3
# Many boards restart when their port is opened, and spend up to two seconds in a boot loader. The Arduino Mega 2560
# stays in it if a byte arrives meanwhile.
BOOT_S = 2.2
_TRIES_AFTER_BOOT = 4
_CLOSED_S = 0.1  # for the board's reset circuit to recover, and for Windows to release the port
_WRITE_S = 0.9  # a port that takes no bytes for this long is gone
_POLL_S = 0.02
_BITS_PER_BYTE = 10
_ANSWER_BYTES = 14
_IN_USE = "another program is using it"
# On Windows, pyserial gives no errno, but quotes the system's error. A port that is in use is "access denied" there.
_WINDOWS_ERROR = re.compile(r"could not open port .*: \w+Error\(\d+, .*, (\d+)\)")
_WINDOWS_CAUSES = {2: "there is no such port", 3: "there is no such port", 5: _IN_USE, 32: _IN_USE}


class LinkError(Exception):
    """The device is gone, silent or unwilling. The link is closed, and the device's beam is not known."""


class _SilenceError(LinkError):
    pass


def list_ports() -> dict[str, str]:
    """The system's description of each serial port, by name. No port is opened."""
    from serial.tools.list_ports import comports

    return {port.device: port.description if port.description != "n/a" else "" for port in sorted(comports())}


def check_baud(baud: int) -> None:
    if not (isinstance(baud, int) and LEAST_BAUD <= baud <= MOST_BAUD):
        raise InputError(f"should be a whole number from {LEAST_BAUD} to {MOST_BAUD:,}, not {baud!r:.20}", "baud")


class Port:
    def __init__(self, name: str, baud: int, stop: threading.Event) -> None:
        check_baud(baud)
        self.name, self._baud, self._byte_s, self._stop = name, baud, _BITS_PER_BYTE / baud, stop
        self._sequence, self._unframer = 0, Unframer()
        self._open()

    def connect(self) -> None:
        """A device that does not answer at once is restarted by opening its port again, and left to boot in silence."""
        with suppress(_SilenceError):
            self.greet(tries=1)
            return
        self.close()
        self._pause(_CLOSED_S)
        self._open()
        self._pause(BOOT_S)
        self.greet(_TRIES_AFTER_BOOT)

    def greet(self, tries: int = TRIES) -> bool:
        """Whether the device holds a beam."""
        return self.exchange(HELLO, tries)

    def exchange(self, message: Message, tries: int = TRIES) -> bool:
        """Send until it is acknowledged. Returns whether the device holds a beam."""
        self._sequence = (self._sequence + 1) % 256
        data = frame(message, self._sequence)
        try:
            for _ in range(tries):
                self._serial.write(data)
                if answer := self._await_answer(ANSWER_S + (len(data) + _ANSWER_BYTES) * self._byte_s):
                    break
            else:
                raise _SilenceError(f"{self.name}: the device does not answer; check its power, cable and baud rate")
        except OSError as error:  # pyserial's own errors are among these
            raise LinkError(f"{self.name}: the connection is lost; is the cable pulled?") from error
        if status := answer[0]:
            raise LinkError(f"{self.name}: the device {refusal_text(message, status)}")
        return bool(answer[1])

    def close(self) -> None:
        # The system would wait for unsent bytes to leave. On a port that is gone, termios raises an error of its own.
        with suppress(Exception):
            self._serial.reset_output_buffer()
        with suppress(OSError):
            self._serial.close()

    def _open(self) -> None:
        import serial

        try:
            # Not `serial_for_url`: a port's name must never reach the network.
            self._serial = serial.Serial(self.name, self._baud, timeout=_POLL_S, write_timeout=_WRITE_S, exclusive=True)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot be opened: {_why_not_opened(error)}", file=self.name) from None

    def _pause(self, seconds: float) -> None:
        if self._stop.wait(seconds):
            raise LinkError(f"{self.name}: the link was closed")

    def _await_answer(self, seconds: float) -> bytes | None:
        deadline, is_last = time.monotonic() + seconds, False
        while not is_last:
            self._pause(0)
            # One more look after the deadline, in case this thread was the slow one.
            is_last = time.monotonic() > deadline
            for message, sequence in self._unframer.feed(self._serial.read(self._serial.in_waiting or 1)):
                if message.kind == Kind.ANSWER and sequence == self._sequence and len(message.payload) == 2:
                    return message.payload
        return None


def _why_not_opened(error: Exception) -> str:
    if (quoted := _WINDOWS_ERROR.match(str(error))) and int(quoted[1]) in _WINDOWS_CAUSES:
        return _WINDOWS_CAUSES[int(quoted[1])]
    number = getattr(error, "errno", None)
    if number in (errno.EAGAIN, errno.EBUSY):
        return _IN_USE
    if number == errno.EACCES:
        return "permission denied; on Linux, join the group that owns the port, often dialout"
    if re.match("(Could not|Cannot) configure port", str(error)):
        return "it is not a serial port"
    return os.strerror(number) if number else str(error)
