"""Beams sent one after another, by the clock."""

import threading
import time
from collections.abc import Callable, Iterable
from itertools import count

from workbench.exchange.beam_set import BeamSet, DesignOrBook
from workbench.exchange.link.beam_codes import BeamCodes, check_sendable
from workbench.exchange.link.link import HEARTBEAT_S, Destination, Link
from workbench.exchange.link.port import DEFAULT_BAUD, LinkError
from workbench.model.errors import InputError

MOST_DWELL_S = 86_400


def play(
    source: DesignOrBook,
    port: Destination,
    *,
    beams: Iterable[int | str] | None = None,
    dwell_s: float = 1.0,
    cycles: int | None = 1,
    baud: int = DEFAULT_BAUD,
    on_sent: Callable[[BeamCodes], object] | None = None,
    stop: threading.Event | None = None,
) -> int:
    """Send the beams of a design or a codebook to a serial port, or to a callback. Returns how many were sent.

    `beams` are names or numbers from 0; by default, all. Each is held for `dwell_s` once the device has applied it, and
    the last stays set. `cycles=None` goes on until `stop` is set. Raises `InputError` before anything is sent, and
    `LinkError` if the device is lost.
    """
    listed, stop = BeamSet(source), stop or threading.Event()
    check_sendable(listed.design)
    wanted = range(len(listed)) if beams is None else [beams] if isinstance(beams, str) else beams
    if not (numbers := [listed.find(each) for each in wanted]):
        raise InputError("is empty", "beams")
    if not 0 <= dwell_s <= MOST_DWELL_S:
        raise InputError(f"should be from 0 to {MOST_DWELL_S:,} s, not {dwell_s:g}", "dwell")
    if cycles is not None and cycles < 1:
        raise InputError(f"should be at least 1, not {cycles}", "cycles")
    sent = 0
    try:
        with Link(port, baud, stop) as link:
            for number in (each for _ in (count() if cycles is None else range(cycles)) for each in numbers):
                if sent:
                    _dwell(link, dwell_s, stop)
                if stop.is_set():
                    break
                codes = link.send(source, number)
                sent += 1
                if on_sent:
                    on_sent(codes)
    except LinkError:
        if not stop.is_set():
            raise
    return sent


def _dwell(link: Link, seconds: float, stop: threading.Event) -> None:
    end = time.monotonic() + seconds
    while end - time.monotonic() > 1.5 * HEARTBEAT_S and not stop.wait(HEARTBEAT_S):
        link.check()
    stop.wait(max(end - time.monotonic(), 0))
