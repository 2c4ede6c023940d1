"""`workbench mask`"""

from argparse import ArgumentParser, Namespace

from workbench.cli.parameter_options import add_parameters, given_parameters, naming_options
from workbench.cli.status import DONE
from workbench.exchange.files import check_not_source
from workbench.exchange.imports.masks import MASK_KINDS, add_mask
from workbench.exchange.store.design_file import load, save
from workbench.model.beam import number_of_beam
from workbench.model.edits.region_edits import levels_text, naming_regions, regions_of, where_text


def add_arguments(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", metavar="KIND", required=True, help="each has its own --help")
    for name, kind in MASK_KINDS.items():
        own = kinds.add_parser(name, help=kind.about, description=kind.about)
        own.add_argument("design", metavar="DESIGN", help="a design file")
        own.add_argument("-o", "--output", metavar="DESIGN", required=True, help="save the design with the mask")
        own.add_argument("--beam", metavar="NAME", help="which beam, if the design has several")
        add_parameters(own, kind)


def run(options: Namespace) -> int:
    design, kind = load(options.design), MASK_KINDS[options.kind]
    check_not_source(options.output, getattr(options, "file", None), "the table")
    with naming_options(kind), naming_regions():
        design = add_mask(design, options.kind, beam=options.beam, **given_parameters(options, kind))
    save(design, options.output)
    beam = design.beams[number_of_beam(design.beams, options.beam)]
    print(f"{beam.name}: a {beam.shape.replace('_', '-')} beam")
    for place, region in regions_of(beam).items():
        print(f"  {place.title:14}{where_text(region)}: {levels_text(beam, region)}")
    print(
        f"Saved {options.output}." + (" Its excitation is as it was; optimize it again." if design.excitation else "")
    )
    return DONE
