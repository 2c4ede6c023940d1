"""`workbench taper`"""

from argparse import ArgumentParser, Namespace

from workbench.cli.edits import report_edit
from workbench.cli.parameter_options import add_parameters, given_parameters, naming_options
from workbench.exchange.store.design_file import load, save
from workbench.model.generators.tapers import TAPER_KINDS, apply_taper


def add_arguments(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", metavar="KIND", required=True, help="each has its own --help")
    for name, kind in TAPER_KINDS.items():
        own = kinds.add_parser(name, help=kind.title, description=f"The taper: {kind.title}.")
        own.add_argument("design", metavar="DESIGN", help="a design file")
        own.add_argument("-o", "--output", metavar="DESIGN", help="save the design with the taper as its excitation")
        own.add_argument("--beam", metavar="NAME", help="which beam, if the design has several")
        add_parameters(own, kind)


def run(options: Namespace) -> int:
    before, kind = load(options.design), TAPER_KINDS[options.kind]
    with naming_options(kind):
        design = apply_taper(before, options.kind, beam=options.beam, **given_parameters(options, kind))
    if options.output:
        save(design, options.output)
    return report_edit(before, design, options.output, "With the taper at the feed's nearest states")
