"""An evaluation as plain text."""

from workbench.cli.status import DONE, SPEC_NOT_MET
from workbench.pattern.checks import FIGURE_TITLES, figure_text
from workbench.pattern.evaluation import Evaluation


def status_of(evaluation: Evaluation) -> int:
    return DONE if evaluation.meets_spec else SPEC_NOT_MET


def summary_text(evaluation: Evaluation) -> str:
    lines = [evaluation.design.name]
    for name, figures in evaluation.beams.items():
        checks = [check for check in evaluation.checks if check.beam == name]
        lines += ["", f"{name:28} {'obtained':>10} {'wanted':>12}"]
        for check in checks:
            verdict = "pass" if check.passed else "FAIL"
            lines.append(f"  {check.title:26} {check.obtained_text:>10} {check.wanted_text:>12}  {verdict}")
        for key in evaluation.unchecked_keys(name):
            lines.append(f"  {FIGURE_TITLES[key]:26} {figure_text(key, getattr(figures, key)):>10}")
    lines += ["", *(f"Warning: {warning}" for warning in evaluation.warnings)]
    lines += [f"Fault: {fault}" for fault in evaluation.faults]
    lines += filter(None, [evaluation.obstacle_text])
    verdict = "The specification is met." if evaluation.meets_spec else "The specification is not met."
    return "\n".join([*lines, f"Sidelobe margin: {figure_text('margin_db', evaluation.margin_db)}. {verdict}"])
