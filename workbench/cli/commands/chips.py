"""`workbench chips`"""

from argparse import ArgumentParser, Namespace
from typing import get_args

from workbench.cli.edits import report_figures
from workbench.cli.parameter_options import option_of
from workbench.cli.status import DONE
from workbench.exchange.chips.catalogue import known_chips
from workbench.exchange.chips.fitting import ASSUMED, fit_chips, without_chips
from workbench.exchange.chips.maps import RULES
from workbench.exchange.chips.summary import UNTRIED, chip_facts, losses
from workbench.exchange.files import check_not_source
from workbench.exchange.store.design_file import load, save
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.hardware.chips import SignalPath

_SETTINGS = "chip", "map", "gain_law", "path", "per_select", "phase_sign"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", nargs="?", help="without one, the known chips are listed")
    parser.add_argument("-o", "--output", metavar="DESIGN", help="save the design with the chips fitted")
    parser.add_argument("--remove", action="store_true", help="take the chips out")
    add = parser.add_argument_group("what is not given stays as the design has it").add_argument
    add("--chip", metavar="NAME", help="a known chip, or a .json file that describes one (at first: ADAR1000)")
    add("--map", metavar="MAP", help=f"{', '.join(RULES)}, or a table of element, chip, channel (at first: order)")
    add("--gain-law", metavar="FILE", help=f"a measured table of byte, gain_db, phase_deg; or {ASSUMED}, as at first")
    add("--path", choices=get_args(SignalPath), help="which of the chip's paths is set (at first: receive)")
    add("--per-select", metavar="N", type=int, help="chips on each select line (at first: as many as can be)")
    add("--phase-sign", choices=("lead", "lag"), help="what a rising phase state adds (at first: lead)")


def run(options: Namespace) -> int:
    settings = {name: value for name in _SETTINGS if (value := getattr(options, name)) is not None}
    if options.design is None:
        if settings or options.output or options.remove:
            raise InputError("is needed to fit chips to", "DESIGN")
        for chip in known_chips().values():
            low_hz, high_hz = chip.band_hz
            print(f"{chip.name}: {chip.channels} channels, {low_hz / 1e9:g} to {high_hz / 1e9:g} GHz")
        return DONE
    if options.remove and settings:
        raise InputError("cannot be given with settings for the chips", "--remove")
    before = load(options.design)
    design = without_chips(before) if options.remove else fit_chips(before, **settings)
    if options.output:
        for name in settings.keys() & {"chip", "map", "gain_law"}:
            check_not_source(options.output, settings[name], f"the file of {option_of(name)}")
        save(design, options.output)
    _print_chips(design, before)
    is_rounded = design.excitation and design.feed != before.feed
    status = report_figures(
        design, options.output, "With the excitation rounded to these states" if is_rounded else None
    )
    if design != before and not options.output:
        print("Nothing was saved; give -o to keep this.")
    return status


def _print_chips(design: Design, before: Design) -> None:
    if design.chips is None:
        print("No chips are fitted.")
        return
    for title, text in chip_facts(design).items():
        print(f"{title:14}{text}")
    for warning in *losses(before, design), *design.code_warnings:
        print(f"Warning: {warning}.")
    print(UNTRIED)
