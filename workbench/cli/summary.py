"""An evaluation as plain text."""

from workbench.cli.status import DONE, SPEC_NOT_MET
from workbench.model.frequencies import band_text, frequency_text
from workbench.pattern.measure.checks import FIGURE_TITLES, Check, figure_text
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.verdict import scope_text


def status_of(evaluation: Evaluation) -> int:
    return DONE if evaluation.meets_spec else SPEC_NOT_MET


def summary_text(evaluation: Evaluation) -> str:
    lines = [evaluation.design.name]
    if band_hz := evaluation.design.band_hz:
        lines.append(f"Each figure is its worst from {band_text(band_hz)}.")
    for name, figures in evaluation.beams.items():
        lines += ["", f"{name:28} {'obtained':>10} {'wanted':>12}"]
        lines += [f"  {_check_line(check)}" for check in evaluation.checks if check.beam == name]
        for key in evaluation.unchecked_keys(name):
            where = f"{'':19} at {frequency_text(figures.worst_hz[key])}" if key in figures.worst_hz else ""
            lines.append(f"  {FIGURE_TITLES[key]:26} {figure_text(key, getattr(figures, key)):>10}{where}")
    if (builds := evaluation.builds) and (goal := evaluation.design.tolerances):
        lines += ["", f"With {goal.text}:", builds.estimate.sentence(goal.yield_percent)]
    lines += ["", *(f"Warning: {warning}" for warning in evaluation.warnings)]
    lines += [f"Fault: {fault}" for fault in evaluation.faults]
    lines += filter(None, [evaluation.obstacle_text])
    verdict = f"met{scope_text(evaluation.design, evaluation.beams)}" if evaluation.meets_spec else "not met"
    margin = figure_text("margin_db", evaluation.margin_db)
    closing = f"{evaluation.gains_text} Sidelobe margin: {margin}. The specification is {verdict}."
    return "\n".join([*lines, closing.lstrip()])


def _check_line(check: Check) -> str:
    result = "pass" if check.passed else "FAIL"
    return f"{check.title:26} {check.obtained_text:>10} {check.wanted_text:>12}  {result}{check.where_text}"
