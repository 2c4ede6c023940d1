"""`workbench scan`"""

import json
from argparse import ArgumentParser, Namespace
from typing import Any

from workbench.cli.analysis import add_analysis_arguments, design_to_analyse, naming_flags, note_if_unsolved
from workbench.cli.progress import progress_bar
from workbench.cli.status import DONE
from workbench.cli.text_table import wide_cells
from workbench.exchange.files import write_atomically
from workbench.exchange.store.analysis_tables import scan_range_rows
from workbench.exchange.tables.csv_text import csv_text
from workbench.pattern.analyses.grating_lobes import GratingLobes, grating_lobes
from workbench.pattern.analyses.scan_range import SCANNED_TITLES, Scan, scan_range
from workbench.pattern.analyses.scanners import ScanRange
from workbench.pattern.measure.checks import figure_text

_FLAGS = {"most_deg": "--to", "step_deg": "--step", "plane_deg": "--plane"}


def add_arguments(parser: ArgumentParser) -> None:
    add_analysis_arguments(parser, "the figures at every angle")
    tips = {
        "most_deg": "the largest angle from broadside (default: %(default)s)",
        "step_deg": "between the angles measured (default: %(default)s)",
        "plane_deg": "scan both ways in this plane φ only (default: the worst azimuth at each angle)",
    }
    for key, flag in _FLAGS.items():
        parser.add_argument(flag, dest=key, metavar="DEG", type=float, default=getattr(Scan(), key), help=tips[key])


def run(options: Namespace) -> int:
    design, settings = design_to_analyse(options), {key: getattr(options, key) for key in _FLAGS}
    with naming_flags(_FLAGS, options.design), progress_bar("Angles") as progress:
        ranges = scan_range(design, progress=progress, **settings)
    if options.output:
        write_atomically(options.output, csv_text(scan_range_rows(ranges)))
    note_if_unsolved(design)
    lobes = grating_lobes(design.layout, design.band_ratios[1])
    print(json.dumps(_summary(ranges, lobes)) if options.json else _text(design.name, ranges, lobes))
    return DONE


def _summary(ranges: list[ScanRange], lobes: GratingLobes | None) -> dict[str, Any]:
    return {
        "limit_deg": {each.beam: each.limit_deg for each in ranges},
        "points": list(scan_range_rows(ranges)),
        "grating_lobes": lobes
        and {"free_scan_deg": lobes.free_scan_deg, "offsets_uv": lobes.offsets_uv.round(6).tolist()},
    }


def _text(name: str, ranges: list[ScanRange], lobes: GratingLobes | None) -> str:
    lines = [name, *([lobes.text] if lobes else [])]
    for each in ranges:
        heads = "θ", "worst φ", "sidelobes", "width", "directivity"
        lines += ["", f"{each.beam}: {each.text}", wide_cells(*heads)]
        for point in each.points:
            figures = (figure_text(key, getattr(point, key)) for key in SCANNED_TITLES)
            cells = f"{point.theta_deg:g}°", f"{point.phi_deg:.0f}°", *figures
            lines.append(wide_cells(*cells) + ("" if point.holds else "  fails"))
    return "\n".join(lines)
