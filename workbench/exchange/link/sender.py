"""Keeps a device on the newest beam that is asked for, from a thread of its own."""

import threading
from collections.abc import Callable
from concurrent.futures import Future

from workbench.exchange.link.beam_codes import BeamCodes, beam_codes
from workbench.exchange.link.link import HEARTBEAT_S, Link
from workbench.exchange.link.port import LinkError
from workbench.model.design import Design
from workbench.model.devices import banks
from workbench.model.errors import InputError


class BeamSender:
    """`run` blocks until `stop`, or raises. `ask` and `stop` never block. Beams that are overtaken are skipped."""

    def __init__(self, port: str, baud: int, on_applied: Callable[[BeamCodes], object]) -> None:
        self.port, self.baud, self._on_applied = port, baud, on_applied
        self.sent = self.skipped = 0
        self._wanted: tuple[Design, int] | None = None
        self._loan: tuple[Callable[[Link], int], Future[int]] | None = None
        self._news, self._stopping = threading.Condition(), threading.Event()

    def ask(self, design: Design, beam: int) -> None:
        with self._news:
            self.skipped += self._wanted is not None and self.sent > 0
            self._wanted = design, beam
            self._news.notify()

    def lend(self, work: Callable[[Link], int]) -> int:
        """Have `work` done with the link, and wait for it. Afterwards the device is set to the newest beam again."""
        with self._news:
            if self._stopping.is_set() or self._loan:
                raise LinkError("the link is closed or busy")
            self._loan = work, (outcome := Future[int]())
            self._news.notify()
        return outcome.result()

    def stop(self) -> None:
        with self._news:
            self._stopping.set()
            self._news.notify()

    def run(self) -> None:
        try:
            with Link(self.port, self.baud, self._stopping) as link:
                self._follow(link)
        except LinkError:
            if not self._stopping.is_set():
                raise
        finally:
            self.stop()
            if self._loan:
                self._loan[1].set_exception(LinkError("the link is closed"))

    def _serve_loan(self, link: Link) -> None:
        assert self._loan
        work, outcome = self._loan
        self._loan = None
        try:
            outcome.set_result(work(link))
        except Exception as error:
            outcome.set_exception(error)

    def _follow(self, link: Link) -> None:
        applied, hardware, newest = None, None, None
        while True:
            with self._news:
                self._news.wait_for(lambda: self._wanted or self._loan or self._stopping.is_set(), HEARTBEAT_S)
                wanted, self._wanted = self._wanted, None
            if self._stopping.is_set():
                return
            newest = wanted or newest
            if self._loan:
                self._serve_loan(link)
                applied, wanted = None, newest
            codes = beam_codes(*wanted) if wanted else None
            if wanted and _hardware(wanted[0]) != (hardware := hardware or _hardware(wanted[0])):
                raise InputError("The beam is for other devices than the first was. Connect again if that is meant.")
            if codes is None or codes == applied:
                link.check()
            else:
                link.send_codes(applied := codes)
                self.sent += 1
            if codes:
                self._on_applied(codes)


def _hardware(design: Design) -> object:
    """What an edit or a codebook can change, and the hardware at the far end cannot follow."""
    return {bank.name: len(bank) for bank in banks(design)}, design.chips and (design.chips.part, design.chips.path)
