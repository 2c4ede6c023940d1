"""The status bar's account of what is running."""

from PySide6.QtWidgets import QProgressBar, QSizePolicy

from workbench.gui.panel import Panel
from workbench.gui.widgets.parts import strip
from workbench.gui.widgets.text import Label, counted
from workbench.gui.workspace import Workspace


class RunStatus(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.text, self.bar = Label(tone="muted"), QProgressBar(maximum=1000, textVisible=False)
        self.bar.setFixedWidth(160)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self.column.addWidget(strip(self.text, self.bar))
        for signal in workspace.searches.changed, workspace.searches.progressed, workspace.searches.warm_up.changed:
            signal.connect(self.invalidate)

    def redraw(self) -> None:
        searches = self.workspace.searches
        runs = list(searches.running.values())
        if searches.warm_up.busy:
            text = "Preparing the optimizers; the first start takes a minute." + " The run will follow." * bool(runs)
        elif runs:
            evaluations = counted(sum(run.evaluations for run in runs), "evaluation")
            text = f"{counted(len(runs), 'run')}, {max(run.seconds for run in runs):.1f} s, {evaluations}"
        else:
            text = ""
        self.text.setText(text)
        self.bar.setVisible(bool(runs))
        self.bar.setValue(round(1000 * min((run.progress for run in runs), default=0)))
