"""What the commands that edit a design say at their end."""

import sys

from workbench.cli.status import DONE
from workbench.cli.summary import status_of, summary_text
from workbench.model.design import Design
from workbench.model.edits.outdated import losses
from workbench.pattern.measure.evaluation import evaluate


def report_edit(before: Design, design: Design, saved_as: str | None, figures_heading: str | None) -> int:
    """What the edit lost, and under a heading the new figures. Returns the exit status."""
    for loss in losses(before, design):
        print(f"Note: {loss}", file=sys.stderr)
    return report_figures(design, saved_as, figures_heading)


def report_figures(design: Design, saved_as: str | None, figures_heading: str | None) -> int:
    status = DONE
    if figures_heading:
        evaluation = evaluate(design)
        print(f"\n{figures_heading}:", summary_text(evaluation), sep="\n")
        status = status_of(evaluation)
    if saved_as:
        print(f"Saved {saved_as}.")
    return status
