"""`workbench array`"""

from argparse import ArgumentParser, Namespace

from workbench.cli.edits import report_edit
from workbench.cli.parameter_options import add_parameters, given_parameters, naming_options
from workbench.exchange.store.design_file import load, save
from workbench.model.generators.curved import SHADING_NOTE, is_curved, make_array, shape_of
from workbench.model.layout.shapes import SHAPES


def add_arguments(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", metavar="KIND", required=True, help="each has its own --help")
    for name, kind in SHAPES.items():
        own = kinds.add_parser(name, help=kind.about, description=f"{kind.about} Lengths are in wavelengths.")
        own.add_argument("design", metavar="DESIGN", help="a design file, whose feed and beams are kept")
        own.add_argument("-o", "--output", metavar="DESIGN", required=True, help="save the design with this array")
        add_parameters(own, kind)


def run(options: Namespace) -> int:
    before, kind = load(options.design), SHAPES[options.kind]
    sizes = {key: value for key, value in given_parameters(options, kind).items() if value is not False}
    with naming_options(kind):
        design = make_array(before, options.kind, **sizes)
    save(design, options.output)
    shape = shape_of(design)
    assert shape
    print(f"{len(design.layout):,} elements: {shape.text}.")
    if design.element != before.element:
        print(f"Note: The element is now: {design.element.title}.")
    if design.sky != before.sky:
        print("Note: The beams are now judged over the whole sphere.")
    if is_curved(design.layout):
        print(f"Note: {SHADING_NOTE}")
    return report_edit(before, design, options.output, None)
