"""An evaluation as plain text."""

from workbench.cli.status import DONE, SPEC_NOT_MET
from workbench.pattern.measure.checks import FIGURE_TITLES, Check, figure_text
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.verdict import scope_text


def status_of(evaluation: Evaluation) -> int:
    return DONE if evaluation.meets_spec else SPEC_NOT_MET


def summary_text(evaluation: Evaluation) -> str:
    lines = [evaluation.design.name]
    for name, figures in evaluation.beams.items():
        lines += ["", f"{name:28} {'obtained':>10} {'wanted':>12}"]
        lines += [f"  {_check_line(check)}" for check in evaluation.checks if check.beam == name]
        for key in evaluation.unchecked_keys(name):
            lines.append(f"  {FIGURE_TITLES[key]:26} {figure_text(key, getattr(figures, key)):>10}")
    if builds := evaluation.builds:
        lines += ["", f"{builds.count:,} builds with random errors", f"  {_check_line(evaluation.checks[-1])}"]
    lines += ["", *(f"Warning: {warning}" for warning in evaluation.warnings)]
    lines += [f"Fault: {fault}" for fault in evaluation.faults]
    lines += filter(None, [evaluation.obstacle_text])
    verdict = f"met{scope_text(evaluation.design, evaluation.beams)}" if evaluation.meets_spec else "not met"
    margin = figure_text("margin_db", evaluation.margin_db)
    return "\n".join([*lines, f"Sidelobe margin: {margin}. The specification is {verdict}."])


def _check_line(check: Check) -> str:
    return f"{check.title:26} {check.obtained_text:>10} {check.wanted_text:>12}  {'pass' if check.passed else 'FAIL'}"
