"""`workbench tolerance`"""

import json
from argparse import ArgumentParser, Namespace

from workbench.cli.analysis import add_analysis_arguments, design_to_analyse, note_if_unsolved
from workbench.cli.parameter_options import option_of
from workbench.cli.progress import progress_bar
from workbench.cli.status import DONE, SPEC_NOT_MET
from workbench.cli.text_table import wide_cells
from workbench.exchange.files import write_atomically
from workbench.exchange.store.analysis_tables import band_rows, spread_rows
from workbench.exchange.tables.csv_text import csv_text
from workbench.model.errors import InputError
from workbench.model.yield_goal import YieldGoal
from workbench.pattern.analyses.tolerances import ToleranceResult, Tolerances, analyse_tolerances

_HELP = {
    "amplitude_db": "standard deviation of each element's amplitude",
    "phase_deg": "standard deviation of each element's phase",
    "position_wl": "standard deviation of each element's x and y",
    "failed_percent": "share of the elements that fail in each trial",
    "trials": "how many arrays to build; without it, as many as it takes to judge the yield",
    "seed": "the same seed gives the same result",
    "plane_deg": "φ of the saved bands; without it, where each beam fails most",
}


def add_arguments(parser: ArgumentParser) -> None:
    add_analysis_arguments(parser, "the percentile bands of each beam's cut")
    for name, text in _HELP.items():
        default = Tolerances.model_fields[name].default
        own = "the design's, or " if name in YieldGoal.model_fields else ""
        parser.add_argument(
            option_of(name),
            metavar="N",
            type=int if name in ("trials", "seed") else float,
            help=text if default is None else f"{text} (default: {own}{default})",
        )
    parser.add_argument(
        "--least-yield",
        metavar="PERCENT",
        type=float,
        help="exit with status 1 unless the whole interval reaches this (default: the design's yield_percent, or 0)",
    )


def run(options: Namespace) -> int:
    design = design_to_analyse(options)
    if not 0 <= (options.least_yield or 0) <= 100:
        raise InputError("should be from 0 to 100", "--least-yield")
    with progress_bar("Trials") as progress:
        given = {name: value for name in _HELP if (value := getattr(options, name)) is not None}
        result = analyse_tolerances(design, yield_percent=options.least_yield, progress=progress, **given)
    if options.output:
        write_atomically(options.output, csv_text(band_rows(result)))
    note_if_unsolved(design)
    print(_json(result) if options.json else _text(result))
    return DONE if result.holds(result.tolerances.yield_percent or 0) else SPEC_NOT_MET


def _json(result: ToleranceResult) -> str:
    totals = {"yield": result.yield_share, "yield_interval": result.yield_interval, "failing": result.failing}
    return json.dumps({"tolerances": result.tolerances.model_dump()} | totals | {"figures": list(spread_rows(result))})


def _text(result: ToleranceResult) -> str:
    errors, beam = result.tolerances, None
    lines = [
        result.design.name,
        f"Errors (1σ): {errors.amplitude_db:g} dB, {errors.phase_deg:g}°, {errors.position_wl:g} λ; "
        f"{errors.failed_percent:g}% failed; seed {errors.seed}",
    ]
    for spread in result.spreads:
        check = spread.nominal
        if check.beam != beam:
            beam = check.beam
            lines += ["", f"{beam:20}" + wide_cells("wanted", "designed", "5%", "median", "95%", "pass")]
        cells = check.wanted_text, check.obtained_text, *(spread.percentile_text(each) for each in (5, 50, 95))
        lines.append(f"  {check.title:18}" + wide_cells(*cells, f"{spread.passed.mean():.1%}"))
    return "\n".join([*lines, "", result.summary])
