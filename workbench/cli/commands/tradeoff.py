"""`workbench tradeoff`"""

import re
from argparse import ArgumentParser, Namespace

from workbench.cli import batches
from workbench.cli.commands.optimize import add_optimizer_arguments, chosen_optimizer
from workbench.cli.text_table import number_text, text_table
from workbench.exchange.files import check_outputs
from workbench.exchange.store.design_file import load, save
from workbench.exchange.store.experiment_files import write_results
from workbench.synthesis.experiments.study_plan import budget_of
from workbench.synthesis.experiments.tradeoff import DEFAULT_POINT_SECONDS, Tradeoff, TradeoffResult
from workbench.synthesis.experiments.varied_values import QUANTITIES, parse_values

_FIGURES = {
    "sll_db": "sidelobes (dB)",
    "sky_sll_db": "whole sky (dB)",
    "directivity_dbi": "directivity (dBi)",
    "eirp_db": "EIRP (dB)",
    "margin_db": "margin (dB)",
}


def add_arguments(parser: ArgumentParser) -> None:
    # argparse would take a list that starts with a negative angle for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser.add_argument("design", metavar="DESIGN", help="the design file to vary")
    parser.add_argument("--vary", metavar="NAME", required=True, help=", ".join(QUANTITIES))
    parser.add_argument("--values", metavar="LIST", required=True, help="such as 2,3,5 or 1:6 or 10:20:2.5")
    parser.add_argument("--beam", metavar="NAME", help="vary only this beam (default: each that has such a value)")
    add_optimizer_arguments(parser)
    parser.add_argument(
        "--runs", metavar="N", type=int, default=1, help="keep the best of N at each point (default: 1)"
    )
    batches.add_budget_arguments(parser, f"{DEFAULT_POINT_SECONDS:g} seconds")
    batches.add_batch_arguments(parser)
    parser.add_argument("--designs", metavar="FOLDER", help="save each point's solved design there")


def run(options: Namespace) -> int:
    budget = budget_of(options.seconds, options.generations, options.evaluations, {"seconds": DEFAULT_POINT_SECONDS})
    plan = Tradeoff.parse(
        {"design": load(options.design), "quantity": options.vary, "values": parse_values(options.values)}
        | {"beam": options.beam, "optimizer": chosen_optimizer(options), "budget": budget}
        | {"runs": options.runs, "seed": options.seed}
    )
    trials = plan.trials
    paths = batches.design_paths(options.designs, [f"{plan.quantity}-{value:.10g}" for value in plan.values])
    check_outputs(options.design, options.output, *paths)
    batch = batches.run_batch(trials, options)
    result = TradeoffResult(plan, batch.endings).share_solutions(lambda: not batch.is_complete)
    print(_points_text(result))

    def write() -> None:
        if options.output:
            write_results(options.output, result.rows(), result.to_dict())
        for path, point in zip(paths, result.points, strict=False):
            if point.outcome:
                save(point.outcome.design, path)

    return batches.conclude(batch, result.failure_lines, write)


def _points_text(result: TradeoffResult) -> str:
    rows = [
        {result.title: f"{row['value']:.10g}", "beam": row["beam"]}
        | {title: number_text(row[key], "z.2f") for key, title in _FIGURES.items()}
        | {"on": number_text(row["on"] if result.objective == "fewest_elements" else None, "d")}
        | {"limits": {True: "held", False: "NOT HELD", None: "no result"}[row["holds_limits"]]}
        for row in result.rows()
    ]
    heading = f"{result.plan.design.name}, solved by {result.plan.optimizer.name} for the objective {result.objective}"
    return f"{heading}\n\n{text_table(rows, 2)}"
