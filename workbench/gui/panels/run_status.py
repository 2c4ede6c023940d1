"""What is running: in the status bar, and below the plots while a run waits for its kernels."""

from PySide6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QSizePolicy

from workbench.gui.panel import Panel
from workbench.gui.state.searches import Searches
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.parts import strip
from workbench.gui.widgets.text import Label
from workbench.model.counting import counted

_BAR_WIDTH = 160


class RunStatus(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.text, self.bar = Label(tone="muted"), QProgressBar(maximum=1000, textVisible=False)
        self.bar.setFixedWidth(_BAR_WIDTH)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self.column.addWidget(strip(self.text, self.bar))
        for signal in workspace.searches.changed, workspace.searches.progressed, workspace.searches.warm_up.changed:
            signal.connect(self.invalidate)

    def redraw(self) -> None:
        searches, text, share = self.workspace.searches, "", 0.0
        if (runs := list(searches.running.values())) and not searches.preparing:
            evaluations = counted(sum(run.evaluations for run in runs), "evaluation")
            text = f"{counted(len(runs), 'run')}, {max(run.seconds for run in runs):.1f} s, {evaluations}"
            share = min(run.progress for run in runs)
        elif not runs and (progress := searches.warm_up.progress):
            text, share = "Preparing the optimizers, this once", progress[0] / progress[1]
        self.text.setText(text)
        self.bar.setVisible(bool(text))
        self.bar.setValue(round(1000 * share))


class PreparingStrip(QFrame):
    """Whoever has pressed Optimize is watching the pattern, and not the status bar."""

    def __init__(self, searches: Searches) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.setProperty("notice", True)
        self._searches, self.bar = searches, QProgressBar(textVisible=False)
        self.bar.setFixedWidth(_BAR_WIDTH)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 6, 8, 6)
        row.addWidget(Label("Compiling the optimizer, this once. The full search follows.", wrap=True), 1)
        row.addWidget(self.bar)
        self.hide()
        searches.progressed.connect(self._update)

    def _update(self) -> None:
        if progress := self._searches.preparing:
            self.bar.setMaximum(progress[1])
            self.bar.setValue(progress[0])
        self.setVisible(progress is not None)
