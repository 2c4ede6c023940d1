"""Each objective in the window's words, and the figure that measures it."""

from typing import NamedTuple

from workbench.gui.widgets.text import shortened
from workbench.model.beam_limits import raised_figures
from workbench.model.design import Design
from workbench.model.doubts import open_doubts
from workbench.pattern.measure.checks import figure_text
from workbench.pattern.measure.evaluation import Evaluation


class Objective(NamedTuple):
    title: str
    key: str  # the figure of an `Evaluation`
    phrase: str  # the figure in a sentence


OBJECTIVES = {
    "margin": Objective("Lowest sidelobes", "margin_db", "margin {}"),
    "directivity": Objective("Most directivity", "directivity_dbi", "directivity {}"),
    "eirp": Objective("Most gain and EIRP", "net_gain_dbi", "gain {}"),
    "fewest_elements": Objective("Fewest elements", "off", "{} switched on"),
}


def holding_tone(holds: bool, design: Design) -> str:
    """Nothing that rests on a doubt is green."""
    return "good" if holds and not open_doubts(design) else "caution"


def objective_text(evaluation: Evaluation) -> str:
    """The figure that the search raises."""
    design = evaluation.design
    _, key, phrase = OBJECTIVES[design.objective]
    value = evaluation.elements - evaluation.off if key == "off" else getattr(evaluation, key)
    return _with_whose(phrase.format(figure_text(key, value)), design, design.objective)


def headline_text(evaluation: Evaluation) -> str:
    """The gain, the EIRP if a channel's power is known, and the objective if it is something else."""
    design = evaluation.design
    if evaluation.net_gain_dbi is None:
        return "nothing is radiated" if len(design.beams) == 1 else "a beam radiates nothing"
    gains = f"gain {figure_text('net_gain_dbi', evaluation.net_gain_dbi)}"
    if evaluation.eirp_dbm is not None:
        gains += f", EIRP {figure_text('eirp_dbm', evaluation.eirp_dbm)}"
    gains = _with_whose(gains, design, "eirp")
    return gains if design.objective == "eirp" else f"{gains}, {objective_text(evaluation)}"


def _with_whose(text: str, design: Design, objective: str) -> str:
    """A figure of several beams says so, as it may stand above another beam's."""
    raised = raised_figures(objective, design.beams)
    if len(raised) > 1:
        return f"least {text}"
    return text + "".join(f" in '{shortened(name, 20)}'" for name in raised if len(design.beams) > 1)


def standing_text(evaluation: Evaluation) -> str:
    """Enough to tell two results apart."""
    return objective_text(evaluation) + (", a limit not held" if evaluation.faults else "")
