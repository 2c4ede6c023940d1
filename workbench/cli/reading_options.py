"""The options that answer what an imported file leaves open."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any, get_args

from workbench.exchange.tables.import_options import (
    AmplitudeUnit,
    AngleUnit,
    DecimalMark,
    Holds,
    ImportOptions,
    StatesBy,
)
from workbench.exchange.tables.units import LENGTH_UNITS, parse_frequency_hz, unit_named
from workbench.model.errors import InputError, naming_field


def add_table_options(parser: ArgumentParser) -> Callable[..., object]:
    """Those that apply to any table. Returns the function that adds to their group."""
    add = parser.add_argument_group("if the file does not say").add_argument
    add("--amplitude", type=str.lower, choices=get_args(AmplitudeUnit), help="what amplitudes or gains are")
    add("--angle", type=unit_named, choices=get_args(AngleUnit), help="the unit of phases and angles")
    add("--columns", metavar="A,B,…", help="what each column is, such as element,x,y,-,amplitude,phase")
    add("--decimal", choices=get_args(DecimalMark), help="the decimal mark")
    add("--encoding", metavar="NAME", help="a code page, such as cp1251")
    add("--sheet", metavar="NAME", help="of a workbook")
    return add


def add_reading_options(parser: ArgumentParser) -> None:
    add = add_table_options(parser)
    add("--frequency", metavar="HZ", help="turns lengths into wavelengths, such as 2.4e9 or 2.4GHz")
    add("--unit", metavar="UNIT", help=f"of the positions: {', '.join(LENGTH_UNITS)}")
    add("--beam", metavar="NAME", help="which of the design's beams a file of one beam is")
    add("--block", metavar="N", type=int, help="which of several patterns at one frequency, from 1")
    add("--variables", metavar="ROLE=NAME,…", help="of a .mat file, such as positions=P,weights=W or x=px,y=py")
    add("--holds", choices=get_args(Holds), help="a calibration: what the channels do, or what would undo that")
    add("--states-by", choices=get_args(StatesBy), help="what the numbers of a measured part's rows or files are")
    add("--normal-deg", metavar="ANGLE", type=float, help="a turntable's angle when the element faces the probe")
    add = parser.add_argument_group("heights").add_argument
    add("--flatten", action="store_true", help="drop the elements' heights")
    add("--keep-axes", action="store_true", help="do not turn a tilted layout into its own plane")


def frequency_hz(text: str | None, option: str = "--frequency") -> float | None:
    with naming_field(option):
        return None if text is None else parse_frequency_hz(text)


def reading_options(options: Namespace) -> dict[str, Any]:
    unit = options.unit and unit_named(options.unit)
    if unit not in (None, *LENGTH_UNITS):
        raise InputError(f"'{unit:.30}' is not a known unit; choose from {', '.join(LENGTH_UNITS)}", "--unit")
    given = {name: getattr(options, name, field.default) for name, field in ImportOptions.model_fields.items()}
    given |= {name: given[name].split(",") if given[name] else None for name in ("columns", "variables")}
    return given | {"frequency_hz": frequency_hz(options.frequency), "unit": unit}
