"""`workbench play`"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from workbench.cli.status import DONE, FAULT, SPEC_NOT_MET
from workbench.exchange.beam_set import BeamSet
from workbench.exchange.link.beam_codes import BeamCodes, check_sendable
from workbench.exchange.link.playing import play
from workbench.exchange.link.port import DEFAULT_BAUD, LinkError, list_ports
from workbench.exchange.link.receiver import save_receiver
from workbench.exchange.store.codebook_file import load_design_or_book
from workbench.model.errors import InputError, naming_file


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="FILE", nargs="?", help="a solved design, or a codebook")
    add("--port", metavar="PORT", help="the serial port, such as /dev/ttyUSB0 or COM3; there is no default")
    add("--baud", metavar="N", type=int, default=DEFAULT_BAUD, help="(default: %(default)s)")
    add("--beam", metavar="NAME", action="append", help="send this beam; may be repeated (default: all, in order)")
    add("--dwell", metavar="S", type=float, default=1.0, help="seconds on each beam (default: 1)")
    repeats = parser.add_mutually_exclusive_group()
    repeats.add_argument("--cycles", metavar="N", type=int, default=1, help="times through the beams (default: 1)")
    repeats.add_argument("--loop", action="store_true", help="go on until Ctrl-C")
    add = parser.add_argument_group("in place of playing").add_mutually_exclusive_group().add_argument
    add("--list-ports", action="store_true", help="list this computer's serial ports")
    add("--save-receiver", metavar="FOLDER", help="write the C source of the receiver there")


def run(options: Namespace) -> int:
    if options.list_ports:
        print("\n".join(f"{name:24}{about}".rstrip() for name, about in list_ports().items()) or "No serial ports.")
        return DONE
    if options.save_receiver:
        for path in save_receiver(Path(options.save_receiver)):
            print(f"Saved {path}.")
        return DONE
    if options.source is None:
        raise InputError("is needed: a design or a codebook to play", "FILE")
    if not options.port:
        raise InputError("is needed; --list-ports lists them", "--port")
    source = load_design_or_book(options.source)
    with naming_file(options.source):
        beams = BeamSet(source)
        check_sendable(beams.design)
    for warning in beams.warnings:
        print(f"Warning: {warning}.", file=sys.stderr)
    cycles = None if options.loop else options.cycles
    try:
        play(
            source,
            options.port,
            beams=options.beam,
            dwell_s=options.dwell,
            cycles=cycles,
            baud=options.baud,
            on_sent=_print_sent,
        )
    except LinkError as error:
        print(f"workbench: {error}", file=sys.stderr)
        return FAULT
    return DONE if beams.meets_spec else SPEC_NOT_MET


def _print_sent(codes: BeamCodes) -> None:
    print(f"Applied beam {codes.number}: {codes.name}", flush=True)
