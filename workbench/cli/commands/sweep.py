"""`workbench sweep`"""

import json
from argparse import ArgumentParser, Namespace
from itertools import groupby

from workbench.cli.analysis import add_analysis_arguments, design_to_analyse, note_if_unsolved
from workbench.cli.progress import progress_bar
from workbench.cli.reading_options import frequency_hz
from workbench.cli.status import DONE
from workbench.cli.text_table import wide_cells
from workbench.exchange.files import write_atomically
from workbench.exchange.store.analysis_tables import sweep_rows
from workbench.exchange.tables.csv_text import csv_text
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.pattern.analyses.frequency_sweep import (
    STEERINGS,
    SWEPT_TITLES,
    Band,
    SweepPoint,
    own_steering,
    sweep_frequency,
    usual_band,
)
from workbench.pattern.measure.checks import figure_text


def add_arguments(parser: ArgumentParser) -> None:
    add_analysis_arguments(parser, "every figure at every frequency")
    band = parser.add_mutually_exclusive_group()
    band.add_argument("--band", metavar=("LOW", "HIGH"), nargs=2, help="its ends, such as 9.5GHz 10.5GHz")
    tip = "or its width, centred on the design's frequency (default: the design's band, or else 20)"
    band.add_argument("--band-percent", metavar="P", type=float, help=tip)
    parser.add_argument(
        "--points", metavar="N", type=int, default=Band().points, help="how many frequencies (default: %(default)s)"
    )


def run(options: Namespace) -> int:
    design = design_to_analyse(options)
    low, high = _ratios(design, options)
    with progress_bar("Frequencies") as progress:
        points = sweep_frequency(design, progress=progress, low=low, high=high, points=options.points)
    if options.output:
        write_atomically(options.output, csv_text(sweep_rows(points)))
    note_if_unsolved(design)
    print(json.dumps(list(sweep_rows(points))) if options.json else _text(design, points))
    return DONE


def _ratios(design: Design, options: Namespace) -> list[float]:
    if options.band is None and options.band_percent is None:
        return [usual_band(design).low, usual_band(design).high]
    if options.band is None:
        if not 0 < options.band_percent <= 190:
            raise InputError("should be above 0 and at most 190", "--band-percent")
        return [1 - options.band_percent / 200, 1 + options.band_percent / 200]
    if design.frequency_hz is None:
        raise InputError("needs a design with a frequency; give --band-percent instead", "--band")
    ratios = [(frequency_hz(end, "--band") or 0) / design.frequency_hz for end in options.band]
    if not 0.05 <= ratios[0] < ratios[1] <= 20:
        raise InputError(f"should rise, within a factor of 20 of the design's {design.frequency_hz:g} Hz", "--band")
    return ratios


def _text(design: Design, points: list[SweepPoint]) -> str:
    lines = [design.name]
    for beam, of_beam in groupby(points, lambda point: point.beam):
        rows = list(of_beam)
        for steering, title in STEERINGS.items():
            heads = "GHz" if design.frequency_hz else "f/f0", "sidelobes", "width", "squint", "on aim"
            own = " (this design's)" if steering == own_steering(design) else ""
            lines += ["", f"{beam}: {title.lower()}{own}", wide_cells(*heads)]
            for point in (row for row in rows if row.steering == steering):
                frequency = point.frequency_hz / 1e9 if point.frequency_hz else point.frequency_ratio
                figures = (figure_text(key, getattr(point, key)) for key in SWEPT_TITLES)
                lines.append(wide_cells(f"{frequency:.6g}", *figures))
    return "\n".join(lines)
