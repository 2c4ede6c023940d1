"""Wanted against obtained, for the current beam, under the verdict on the whole design."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

from workbench.gui.figure_rows import PENDING, FigureRow, figure_rows, remark, verdict
from workbench.gui.panel import Panel
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.parts import scrolled
from workbench.gui.widgets.table import Column, TableView
from workbench.gui.widgets.text import Label, sentence, tip_text
from workbench.model.frequencies import frequency_unit

_MOST_FAULTS = 2
_MARGIN_TIP = (
    "The gain is net of the attenuators, and of any mismatch that is known. "
    "The margin is the least, over the beams, of sidelobe goal minus obtained level."
)


class FiguresPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, margin=2)
        self.verdict, self.bound = Label(wrap=True, name="verdict"), Label(tone="muted", wrap=True)
        self.table, self.notes = TableView("Figures"), Label(tone="caution", wrap=True)
        self.advice = Label(tone="caution", wrap=True)
        self.notes.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.squeezes_first_column = True
        page = QWidget()
        below = QVBoxLayout(page)
        below.setContentsMargins(0, 0, 0, 0)
        below.setSpacing(4)
        for widget in self.advice, self.bound, self.table, self.notes:
            below.addWidget(widget)
        below.addStretch()
        self.column.addWidget(self.verdict)
        self.column.addWidget(scrolled(page), 1)
        self._has_figures = False
        workspace.measurement.changed.connect(self.invalidate)
        workspace.searches.changed.connect(self.invalidate)

    def invalidate(self) -> None:
        super().invalidate()
        # Figures come and go at once, even while the window follows a drag: they must be those of the pattern.
        is_urgent = self._has_figures or self.workspace.measurement.evaluation is not None
        if self.document.is_provisional and is_urgent and self.pending:
            self._due.start(0)

    def redraw(self) -> None:
        workspace, theme, evaluation = self.workspace, self.workspace.theme, self.workspace.measurement.evaluation
        self._has_figures = evaluation is not None
        # The warnings may be below the fold, so the verdict counts them.
        warnings = [remark(workspace.shown, each) for each in evaluation.warnings] if evaluation else []
        text, tone = verdict(workspace)
        text = text.replace(" dB", "\u00a0dB")  # A unit stays with its number.
        self.verdict.say(text + (f"   ⚠\u00a0{len(warnings)}" if warnings else ""), tone)
        self.verdict.setToolTip(tip_text("\n\n".join([*warnings, _MARGIN_TIP])))
        # A change that the search found to work is the best news of a missed run, so it is not left below the fold.
        faults = [remark(workspace.shown, each) for each in evaluation.feed_faults[:_MOST_FAULTS]] if evaluation else []
        self.advice.say(" ".join([*faults, evaluation.advice]).strip() if evaluation else "")
        bound, assumptions = workspace.searches.bound
        self.bound.say(sentence(bound))
        self.bound.setToolTip(tip_text(assumptions))
        rows = figure_rows(workspace)
        colours = [{True: theme.good, False: theme.bad, None: None}[row.passed] for row in rows]
        obtained_colours = [theme.muted if row.obtained == PENDING else None for row in rows]
        good, bad = ("✓", "✗") if workspace.shown.band_hz else ("pass", "FAIL")  # A band's column needs the room.
        marks = [{True: good, False: bad, None: ""}[row.passed] for row in rows]
        self.table.set_columns(
            [
                Column(
                    "figure", workspace.shown.beams[workspace.view.beam].name, [row.title for row in rows], left=True
                ),
                Column("wanted", "Wanted", [row.wanted for row in rows], "The goal or limit", colours=theme.muted),
                Column(
                    "obtained",
                    "Obtained",
                    [row.obtained for row in rows],
                    "The worst over the specified planes or regions",
                    colours=obtained_colours,
                ),
                *(_where_column(workspace, rows) if workspace.shown.band_hz else []),
                Column("verdict", "", marks, colours=colours),
            ]
        )
        self.table.show_rows(len(rows))
        notes = warnings
        if evaluation and workspace.shown is self.document.confirmed:  # Nothing is in a search's way until it ends.
            notes = [evaluation.obstacle_text.removesuffix(evaluation.advice).strip(), *warnings]
        self.notes.say("\n".join(f"⚠ {note.rstrip('.')}." for note in notes if note))


def _where_column(workspace: Workspace, rows: list[FigureRow]) -> list[Column]:
    size_hz, unit = frequency_unit(max(workspace.shown.band_hz or [1]))
    cells = [f"{row.worst_hz / size_hz:.4g}" if row.worst_hz else "" for row in rows]
    return [Column("worst_at", unit, cells, "The frequency at which it is worst", colours=workspace.theme.muted)]
