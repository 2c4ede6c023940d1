"""`workbench study`"""

from argparse import ArgumentParser, Namespace
from typing import Any, get_args

from workbench.cli import batches
from workbench.cli.commands.optimize import parse_setting
from workbench.cli.text_table import number_text, text_table
from workbench.exchange.files import check_outputs
from workbench.exchange.store.design_file import load, save
from workbench.exchange.store.experiment_files import write_results, write_table
from workbench.exchange.store.presets import load_preset
from workbench.model.errors import InputError
from workbench.synthesis.experiments.study_plan import DEFAULT_EVALUATIONS, DEFAULT_RUNS, Study, budget_of
from workbench.synthesis.experiments.study_result import StudyResult
from workbench.synthesis.optimizers.registry import OPTIMIZERS
from workbench.synthesis.problem.fitness import Fitness

Parameters = dict[str, dict[str, Any]]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", nargs="?", help="a design file; optional with --preset")
    parser.add_argument("--preset", metavar="NAME", help="take what is not given from a case of `workbench papers`")
    parser.add_argument("--optimizers", metavar="A,B", help=f"each NAME or LABEL=NAME, from {', '.join(OPTIMIZERS)}")
    parser.add_argument(
        "--set", metavar="A.KEY=VALUE", action="append", default=[], help="set a parameter of one optimizer"
    )
    parser.add_argument("--runs", metavar="N", type=int, default=DEFAULT_RUNS, help="of each (default: %(default)s)")
    parser.add_argument("--fitness", metavar="NAME", help=f"{', '.join(get_args(Fitness))} (default: objective)")
    batches.add_budget_arguments(parser, f"{DEFAULT_EVALUATIONS:,} evaluations")
    batches.add_batch_arguments(parser)
    parser.add_argument("--runs-csv", metavar="FILE", help="write a row for each run")
    parser.add_argument("--convergence-csv", metavar="FILE", help="write the median convergence and its bands")
    parser.add_argument("--best", metavar="SOLVED", help="save the best design of all the runs")


def run(options: Namespace) -> int:
    study = _study(options)
    check_outputs(options.design, options.output, options.runs_csv, options.convergence_csv, options.best)
    batch = batches.run_batch(study.trials, options)
    result = StudyResult(study, batch.endings)
    print(_summary_text(result))

    def write() -> None:
        if options.output:
            write_results(options.output, result.summary_rows(), result.to_dict())
        if options.runs_csv:
            write_table(options.runs_csv, result.run_rows())
        if options.convergence_csv:
            write_table(options.convergence_csv, result.convergence_rows())
        if options.best and (design := result.best_design):
            save(design, options.best)

    return batches.conclude(batch, result.failure_lines, write)


def _study(options: Namespace) -> Study:
    preset = load_preset(options.preset) if options.preset else None
    if options.design:
        design = load(options.design)
    elif preset:
        design = preset.design
    else:
        raise InputError("give a design file, or --preset")
    usual = {"generations": preset.generations} if preset else {"evaluations": DEFAULT_EVALUATIONS}
    return Study.of(
        design,
        _optimizers(options, preset.optimizers if preset else {}),
        budget=budget_of(options.seconds, options.generations, options.evaluations, usual),
        runs=options.runs,
        seed=options.seed,
        fitness=options.fitness or (preset.fitness if preset else None),
    )


def _optimizers(options: Namespace, of_preset: Parameters) -> Parameters:
    chosen: Parameters = {}
    for entry in options.optimizers.replace(",", " ").split() if options.optimizers else of_preset:
        label, _, name = entry.partition("=")
        if label in chosen:
            raise InputError(f"'{label}' is given twice; name the second one LABEL={name or label}", "--optimizers")
        chosen[label] = {"optimizer": name or label} | of_preset.get(name or label, {})
    if not chosen:
        raise InputError(f"is missing; choose from {', '.join(OPTIMIZERS)}", "--optimizers")
    for key, value in map(parse_setting, options.set):
        label, _, parameter = key.rpartition(".")
        if label not in chosen:
            raise InputError(f"'{key}' should be OPTIMIZER.KEY, with one of {', '.join(chosen)}", "--set")
        chosen[label][parameter] = value
    return chosen


def _summary_text(result: StudyResult) -> str:
    rows = result.summary_rows()
    measures = {"best": "best", "worst": "worst", "mean": "mean", "median": "median", "standard_deviation": "s.d."}
    summary = [
        {"optimizer": row["optimizer"], "runs": str(row["runs"]), "failed": str(row["failed"] or "")}
        | {"met spec": str(row["met_spec"])}
        | {title: number_text(row[key], "z.4f") for key, title in measures.items()}
        | {"s a run": number_text(row["mean_seconds"], ".2f")}
        for row in rows
    ]
    p_values = [
        {"p-value": row["optimizer"]} | {label: number_text(row[f"p_vs_{label}"], ".3g") for label in result.outcomes}
        for row in rows
    ]
    parts = [
        f"{result.study.design.name}: {result.allowed:,.10g} {result.unit} a run",
        f"Cost: {result.cost_title}. Lower is better.\n\n{text_table(summary)}",
    ]
    if len(rows) > 1:
        parts.append(f"\nWilcoxon rank-sum test, two-sided:\n\n{text_table(p_values)}")
    return "\n".join(parts)
