"""Each objective in the window's words, and the figure that measures it."""

from typing import NamedTuple

from workbench.gui.widgets.text import shortened
from workbench.model.beam_limits import raised_figures
from workbench.pattern.measure.checks import figure_text
from workbench.pattern.measure.evaluation import Evaluation


class Objective(NamedTuple):
    title: str
    key: str  # the figure of an `Evaluation`
    phrase: str  # the figure in a sentence


OBJECTIVES = {
    "margin": Objective("Lowest sidelobes", "margin_db", "margin {}"),
    "directivity": Objective("Most directivity", "directivity_dbi", "directivity {}"),
    "eirp": Objective("Most EIRP", "eirp_db", "EIRP {}"),
    "fewest_elements": Objective("Fewest elements", "off", "{} switched on"),
}


def objective_text(evaluation: Evaluation) -> str:
    """The figure that the search raises. That of several beams says so, as it may stand above another beam's."""
    design = evaluation.design
    _, key, phrase = OBJECTIVES[design.objective]
    value = evaluation.elements - evaluation.off if key == "off" else getattr(evaluation, key)
    raised = raised_figures(design.objective, design.beams)
    text = phrase.format(figure_text(key, value))
    if len(raised) > 1:
        return f"least {text}"
    return text + "".join(f" in '{shortened(name, 20)}'" for name in raised if len(design.beams) > 1)


def standing_text(evaluation: Evaluation) -> str:
    """Enough to tell two results apart."""
    return objective_text(evaluation) + ", a limit not held" * bool(evaluation.faults)
