"""The bytes on the wire, as docs/link.md defines them. resources/link/beam_link.c is the other end."""

import binascii
import struct
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import groupby
from typing import NamedTuple

from workbench.exchange.link.beam_codes import BeamCodes

VERSION = 1
# With its kind, sequence number and checksum, a frame then fits the 256-byte buffer of a small processor.
MOST_PAYLOAD = 243
DELAY_BANK = 3
_FLAG, _ESCAPE = b"\x7e", b"\x7d"
_MOST_FRAME = 2 * (MOST_PAYLOAD + 4)


class Kind(IntEnum):
    HELLO = 0x01
    BEGIN = 0x02
    CODES = 0x03
    WRITES = 0x04
    APPLY = 0x05
    ANSWER = 0x80


class Message(NamedTuple):
    kind: int
    payload: bytes


HELLO = Message(Kind.HELLO, bytes([VERSION]))
REFUSALS = {
    1: "did not understand a frame; it may speak another version of the protocol",
    2: "refused the codes; it may be built for another array",
    3: "missed a part of the beam; it may have restarted",
}


def messages(codes: BeamCodes) -> Iterator[Message]:
    banks = codes.attenuators, codes.phase_shifters, codes.switches
    yield Message(Kind.BEGIN, b"")
    # The delays go first: a receiver that has none then refuses the beam before a register write can latch.
    yield from _code_messages(DELAY_BANK, codes.delay_lines)
    if codes.writes:
        room = (MOST_PAYLOAD - 3) // codes.word_bytes
        for select, writes in groupby(codes.writes, key=lambda write: write[0]):
            words = [word.to_bytes(codes.word_bytes) for _, word in writes]
            for at in range(0, len(words), room):
                yield Message(Kind.WRITES, struct.pack(">HB", select, codes.word_bytes) + b"".join(words[at:][:room]))
    else:
        for bank, values in enumerate(banks):
            yield from _code_messages(bank, values)
    count = (len(codes.writes) or sum(map(len, banks))) + len(codes.delay_lines)
    yield Message(Kind.APPLY, struct.pack(">HI", codes.number, count))


def _code_messages(bank: int, values: Sequence[int]) -> Iterator[Message]:
    room = (MOST_PAYLOAD - 3) // 2
    for at in range(0, len(values), room):
        part = values[at : at + room]
        yield Message(Kind.CODES, struct.pack(f">BH{len(part)}H", bank, at, *part))


def refusal_text(message: Message, status: int) -> str:
    if status == 1 and message.kind == Kind.CODES and message.payload[0] == DELAY_BANK:
        return "takes no codes for delay lines; build it with this release's receiver, and call beam_link_take_delays"
    return REFUSALS.get(status, f"answered with status {status}")


def frame(message: Message, sequence: int) -> bytes:
    body = bytes([message.kind, sequence]) + message.payload
    body += _checksum(body).to_bytes(2)
    return _FLAG + body.replace(_ESCAPE, b"\x7d\x5d").replace(_FLAG, b"\x7d\x5e") + _FLAG


class Unframer:
    """Finds whole frames in what arrives, and passes over all else."""

    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> list[tuple[Message, int]]:
        """Each message that `data` completes, with its sequence number."""
        *whole, rest = (self._rest + data).split(_FLAG)
        self._rest = rest[-_MOST_FRAME:]
        bodies = (each.replace(b"\x7d\x5e", _FLAG).replace(b"\x7d\x5d", _ESCAPE) for each in whole)
        # A body that ends in its own checksum sums to zero.
        return [(Message(body[0], body[2:-2]), body[1]) for body in bodies if len(body) >= 4 and not _checksum(body)]


def _checksum(body: bytes) -> int:
    """CRC-16/CCITT-FALSE."""
    return binascii.crc_hqx(body, 0xFFFF)
