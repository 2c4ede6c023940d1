"""`workbench papers`"""

import time
from argparse import ArgumentParser, Namespace
from itertools import islice

from workbench.cli import batches
from workbench.cli.paper_report import case_rows, case_text, page_text
from workbench.cli.status import DONE
from workbench.exchange.files import check_outputs, write_atomically
from workbench.exchange.store.design_file import save
from workbench.exchange.store.experiment_files import write_results
from workbench.exchange.store.presets import Preset, load_preset, preset_names
from workbench.synthesis.experiments.study_plan import DEFAULT_RUNS, Study
from workbench.synthesis.experiments.study_result import StudyResult

# A second or two of work, counted so that the result is repeatable.
AUTO_GENERATIONS = 25


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("cases", metavar="CASE", nargs="*", help="(default: all of them)")
    parser.add_argument("--list", action="store_true", help="only list the cases")
    parser.add_argument("--runs", metavar="N", type=int, default=DEFAULT_RUNS, help="of each (default: %(default)s)")
    parser.add_argument("--without-auto", action="store_true", help="run only the papers' own optimizers")
    batches.add_batch_arguments(parser)
    parser.add_argument("--designs", metavar="FOLDER", help="save each optimizer's best design there")
    parser.add_argument("--page", metavar="FILE", help="write the tables as Markdown, as in docs/paper-results.md")


def run(options: Namespace) -> int:
    began, presets = time.monotonic(), [load_preset(name) for name in dict.fromkeys(options.cases or preset_names())]
    if options.list:
        for preset in presets:
            print(f"{preset.name:27}{preset.design.name}: {', '.join(preset.optimizers)}")
        return DONE
    studies = {preset.name: _studies(preset, options) for preset in presets}
    trials = [trial for own in studies.values() for study in own for trial in study.trials]
    stems = [f"{case}-{label}" for case, own in studies.items() for study in own for label in study.optimizers]
    paths = batches.design_paths(options.designs, stems)
    check_outputs(None, options.output, options.page, *paths)
    batch = batches.run_batch(trials, options)
    endings = iter(batch.endings)
    results = {
        case: [StudyResult(study, list(islice(endings, len(study.trials)))) for study in own]
        for case, own in studies.items()
    }
    rows = {preset.name: case_rows(preset, results[preset.name]) for preset in presets}
    texts = [case_text(preset, rows[preset.name]) for preset in presets]
    print(*texts, sep="\n\n", end="\n\n")
    print(f"{batch.done - batch.recalled:,} runs in {time.monotonic() - began:.0f} s.")

    def write() -> None:
        if options.page:
            write_atomically(options.page, page_text(texts, options.runs, AUTO_GENERATIONS))
        if options.output:
            flat = [row for own in rows.values() for row in own]
            details = {case: [result.to_dict() for result in own] for case, own in results.items()}
            everything = {"format": "array-workbench-papers", "version": 1, "results": flat, "studies": details}
            write_results(options.output, flat, everything)
        bests = (result.best(label) for own in results.values() for result in own for label in result.outcomes)
        for path, best in zip(paths, bests, strict=False):
            if best:
                save(best.design, path)

    failures = [f"{case}, {line}" for case, own in results.items() for result in own for line in result.failure_lines]
    return batches.conclude(batch, failures, write)


def _studies(preset: Preset, options: Namespace) -> list[Study]:
    """The paper's own, and one of `auto`, which works on the design's objective and has generations of its own kind."""
    common = {"runs": options.runs, "seed": options.seed}
    own = Study.of(
        preset.design, preset.optimizers, budget={"generations": preset.generations}, fitness=preset.fitness, **common
    )
    if options.without_auto:
        return [own]
    return [own, Study.of(preset.design, ["auto"], budget={"generations": AUTO_GENERATIONS}, **common)]
