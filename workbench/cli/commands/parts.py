"""`workbench parts`"""

from argparse import ArgumentParser, Namespace

from workbench.cli.edits import report_edit
from workbench.cli.status import DONE
from workbench.exchange.store.design_file import load, save
from workbench.exchange.store.parts_catalogue import with_part
from workbench.model.design import Design
from workbench.model.devices import BANK_TITLES, part_description, parts_count
from workbench.model.errors import InputError
from workbench.model.hardware.catalogue import catalogue
from workbench.model.hardware.feed import ControlName, Feed


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", nargs="?", help="without one, the catalogue is listed")
    parser.add_argument("--attenuator", metavar="PART", help="fit this attenuator")
    parser.add_argument("--phase-shifter", metavar="PART", help="fit this phase shifter")
    parser.add_argument("--delay-line", metavar="PART", help="fit this delay line")
    parser.add_argument("-o", "--output", metavar="DESIGN", help="save the design with the parts fitted")


def run(options: Namespace) -> int:
    picked: dict[ControlName, str | None] = {"amplitude": options.attenuator, "phase": options.phase_shifter}
    picked["delay"] = options.delay_line
    if options.design is None:
        if options.output or any(picked.values()):
            raise InputError("is needed to fit parts to", "DESIGN")
        _print_catalogue()
        return DONE
    design = before = load(options.design)
    for key, name in picked.items():
        if name:
            design = with_part(design, key, name)
    if options.output:
        save(design, options.output)
    _print_count(design)
    for control in design.feed.controls().values():
        for frequency_hz in design.band_hz or [design.frequency_hz]:
            for warning in control.part.warnings(frequency_hz):
                print(f"Warning: {warning}.")
    heading = "With the excitation rounded to these parts' states"
    return report_edit(before, design, options.output, heading if any(picked.values()) and design.excitation else None)


def _print_catalogue() -> None:
    name: ControlName
    for name in "amplitude", "phase", "delay":
        print(BANK_TITLES[name])
        for keys in catalogue(name).values():
            control = Feed.parse({}).with_control(name, **keys).controls()[name]
            print(f"  {part_description(control)}; {control.part.band_text or 'band not known'}")


def _print_count(design: Design) -> None:
    print(f"{'':16}{'count':>7}{'reset between beams':>21}{'control bits':>14}")
    for line in parts_count(design):
        bits = "-" if line.control_bits is None else f"{line.control_bits:,}"
        print(f"{line.title:16}{line.count:7,}{line.reset_between_beams:21,}{bits:>14}  {line.description}")
