"""`workbench schema`"""

from argparse import ArgumentParser, Namespace

from workbench.cli.status import DONE
from workbench.exchange.files import write_atomically
from workbench.exchange.store.design_schema import design_schema_text


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="write it to a file")


def run(options: Namespace) -> int:
    if options.output:
        write_atomically(options.output, design_schema_text())
    else:
        print(design_schema_text(), end="")
    return DONE
