"""`workbench subarrays`"""

import re
from argparse import ArgumentParser, Namespace
from typing import Any

from workbench.cli.edits import report_edit
from workbench.cli.text_table import text_table
from workbench.exchange.store.design_file import load, save
from workbench.model.design import Design
from workbench.model.devices import parts_count
from workbench.model.errors import InputError
from workbench.model.generators.subarrays import make_subarrays, subarrays_text


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help="alone, its subarrays and parts are counted")
    way = parser.add_mutually_exclusive_group()
    way.add_argument("--blocks", metavar="CxR", help="blocks of C columns by R rows of elements")
    way.add_argument("--rows", metavar="N", type=int, help="N whole rows in each")
    way.add_argument("--columns", metavar="N", type=int, help="N whole columns in each")
    way.add_argument("--sectors", metavar="N", type=int, help="N equal angles around the centre")
    way.add_argument("--remove", action="store_true", help="do away with the subarrays")
    parser.add_argument("--bands", metavar="N", type=int, help="cut each sector into N equally wide bands")
    parser.add_argument("--turn", metavar="DEG", type=float, help="the φ at which the first sector begins")
    tip = "give each subarray one device of these: amplitude, phase, switch, delay"
    parser.add_argument("--per-group", metavar="A,B", default="", help=tip)
    parser.add_argument("-o", "--output", metavar="DESIGN", help="save the divided design")


def run(options: Namespace) -> int:
    before = load(options.design)
    grouping, sizes = _grouping(options, before)
    design = make_subarrays(before, grouping, options.per_group.replace(",", " ").split(), **sizes)
    if options.output:
        save(design, options.output)
    parts = [{"parts": each.title, "count": f"{each.count:,}", "": each.description} for each in parts_count(design)]
    print(f"Subarrays: {subarrays_text(design)}\n\n{text_table(parts)}")
    heading = "With each subarray at the mean of its elements' settings"
    return report_edit(before, design, options.output, heading if design.excitation != before.excitation else None)


def _grouping(options: Namespace, design: Design) -> tuple[Any, dict[str, Any]]:
    of_sectors = {key: each for key, each in (("bands", options.bands), ("turn_deg", options.turn)) if each is not None}
    if options.sectors is not None:
        return "sectors", {"sectors": options.sectors} | of_sectors
    if of_sectors:
        raise InputError("is needed beside --bands and --turn", "--sectors")
    if options.blocks is not None:
        if not (sides := re.fullmatch(r"(\d{1,9})\s*[xX×]\s*(\d{1,9})", options.blocks.strip())):
            raise InputError(f"should be columns by rows, such as 2x4, not '{options.blocks:.40}'", "--blocks")
        return "blocks", {"columns": int(sides[1]), "rows": int(sides[2])}
    for name in "rows", "columns":
        if (count := getattr(options, name)) is not None:
            return name, {name: count}
    return None if options.remove else design.array.groups, {}
