"""A dialog that tries other hardware on a draft of the design, and says what that does to its figures."""

from PySide6.QtWidgets import QWidget

from workbench.gui.base_dialogs.form_dialog import FormDialog
from workbench.gui.objectives import holding_tone
from workbench.gui.state.jobs import Latest
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.text import Label
from workbench.model.design import Design
from workbench.pattern.measure.checks import figure_text
from workbench.pattern.measure.evaluation import Evaluation, measure


class DraftDialog(FormDialog):
    """Make each `draft` from `start`, so that trying a coarse part does not round the excitation for good."""

    def __init__(self, parent: QWidget, workspace: Workspace, title: str, start: Design) -> None:
        super().__init__(parent, workspace, title)
        self.start = self.draft = start
        self.effect = Label(wrap=True)
        self._measuring = Latest(workspace.jobs, self._show_effect)
        self.finished.connect(self._measuring.cancel)

    def say(self, text: str, tone: str) -> None:
        """In place of the draft's figures."""
        self._measuring.cancel()
        self.effect.say(text, tone)

    def measure_draft(self) -> None:
        self.say("Measuring…", "muted")
        design, checkpoint = self.draft, self._measuring.checkpoint
        self._measuring.request(lambda: measure(design, design.settings, checkpoint=checkpoint))

    def _show_effect(self, evaluation: Evaluation) -> None:
        text = f"On these states the sidelobe margin is {figure_text('margin_db', evaluation.margin_db)}."
        advice = " Optimize again to search them." if self.draft.excitation != self.start.excitation else ""
        self.say(f"{text} {evaluation.verdict_text}.{advice}", holding_tone(evaluation.meets_spec, self.draft))
