"""The ideal pattern, the real one with ideal codes and the real one with corrected codes, in one plot."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from workbench.exchange.files import write_atomically
from workbench.exchange.formats.pdf_report import PAPERS, report_bytes
from workbench.exchange.store.coupling_tables import overlay_rows
from workbench.gui.base_dialogs.analysis_dialog import AnalysisDialog
from workbench.gui.coupling.pages import along_title
from workbench.gui.objectives import holding_tone
from workbench.gui.plots.canvas import Canvas
from workbench.gui.plots.saving import ask_to_save_plot
from workbench.gui.plots.sketch import DASHED, DOTTED, SOLID
from workbench.gui.saving import ask_to_save
from workbench.gui.state.jobs import Latest
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.dialogs import file_stem
from workbench.gui.widgets.fields import NumberField
from workbench.gui.widgets.parts import button, filled, strip
from workbench.gui.widgets.table import Column, TableView
from workbench.gui.widgets.text import Label, sentence
from workbench.model.errors import InputError
from workbench.pattern.coupling.correction import CASE_TITLES, Correction
from workbench.pattern.views.beam_cut import BeamCut
from workbench.synthesis.correction import compare_correction
from workbench.synthesis.lanes.budget import DEFAULT_SECONDS

_ABOUT = (
    "Codes are sought twice: for an ideal array, with nominal parts, equal channels and no coupling; and for the array "
    "as it is built. The plot shows what the ideal codes would really give, and what the corrected ones win back.\n\n"
    "Optimize finds corrected codes too, without the comparison."
)
_BELOW_GOAL_DB = 20


class CorrectionDialog(AnalysisDialog):
    manual_page = "coupling#corrected-codes"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, workspace, "Correct Codes", _ABOUT, compare_correction)
        self.form.add_row("Time", "For each of the two searches", seconds=NumberField("s"))
        self.form.add_row("Seed", "Of the searches' random numbers", seed=NumberField(whole=True))
        self.form.set_values(seconds=DEFAULT_SECONDS, seed=1)
        self.canvas, self.table = Canvas("Ideal, uncorrected and corrected", workspace.theme), TableView("Figures")
        self.plane = NumberField("°", 15, empty="the worst")
        self.plane.setAccessibleName("Plane")
        self.plane.setFixedWidth(140)
        self.plane.edited.connect(self.redraw)
        self.use_button = button("Use Corrected Codes", "Make them the design's excitation", self._use)
        tip = "The corrected design's report, with this comparison"
        self.report_button = button("Save Report…", tip, self._ask_to_save_report)
        self._cuts: dict[str, BeamCut] = {}
        self._plane_deg: float | None = None  # of the cuts
        self._cutting = Latest(workspace.jobs, self._draw_cuts)
        self.canvas.show_grid()
        tools = strip(Label("Plane"), self.plane, None, self.report_button, self.use_button)
        filled(self.results, tools, self.canvas, self.table, grow=[self.canvas])
        workspace.changed.connect(self._offer_use)
        self.redraw()

    def draw(self) -> None:
        correction: Correction | None = self.result_shown
        self._offer_use()
        self.table.setVisible(correction is not None)
        self.report_button.setEnabled(correction is not None)
        if correction is None:
            return
        beam = self.beam.value()
        self._list_figures(correction, correction.corrected.design.beams[beam].name)
        try:
            plane_deg = self._plane_deg = self.plane.value()
        except InputError as error:
            self.headline.say(f"Plane: {sentence(error.cause)}", "bad")
            return
        corrected = correction.corrected
        verdict = f"{CASE_TITLES['corrected']}: {corrected.verdict_text}."
        self.headline.say(verdict, holding_tone(corrected.meets_spec, corrected.design))
        self._cutting.request(lambda: correction.cuts(beam, plane_deg))

    def save(self) -> None:
        if cuts := self._cuts:
            ask_to_save_plot(self.workspace, self.canvas, "correction", lambda: overlay_rows(cuts))

    def _list_figures(self, correction: Correction, name: str) -> None:
        titles, *cases = map(list, zip(*correction.figure_rows(name), strict=True))
        columns = map(Column, CASE_TITLES, CASE_TITLES.values(), cases)
        self.table.set_columns([Column("figure", "Figure", titles, left=True), *columns])
        self.table.show_rows(len(titles))

    def _ask_to_save_report(self) -> None:
        correction, plane_deg = self.result_shown, self._plane_deg

        def write(paper: str, path: Path) -> None:
            write_atomically(path, report_bytes(correction, paper, plane_deg))

        writers = {f"Report on {title}": (".pdf", partial(write, paper)) for paper, title in PAPERS.items()}
        stem = f"{file_stem(correction.corrected.design.name)}-correction"
        ask_to_save(self, self.workspace, "Save Report", stem, writers)

    def _draw_cuts(self, cuts: dict[str, BeamCut]) -> None:
        self._cuts, sketch, theme, last = cuts, self.canvas.sketch, self.workspace.theme, cuts["corrected"]
        sketch.clear()
        looks = (theme.muted, DASHED), (theme.series[1], SOLID), (theme.series[0], SOLID)
        for (key, cut), (colour, style) in zip(cuts.items(), looks, strict=True):
            sketch.curve(CASE_TITLES[key], cut.angle_deg, cut.level_db, colour, 1.6, style)
        sketch.curve("Sidelobe goal", *last.goal_line(), theme.bad, 1.2, DOTTED)
        self.canvas.set_axis_titles(along_title(last.passes_broadside, last.phi_deg), "Level (dB)")
        self.canvas.set_home((-90, 90), (10 * round((max(last.beam.sll_db, -100) - _BELOW_GOAL_DB) / 10), 3))

    def _mark_if_outdated(self) -> None:
        """An unsolved design needs no word here, since the dialog solves it."""
        super()._mark_if_outdated()
        if self.analysed is self.workspace.shown:
            self.outdated.say("")

    def _offer_use(self) -> None:
        self.use_button.setEnabled(self.analysed is self.workspace.shown and self.analysed != self._corrected())

    def _corrected(self) -> Any:
        return self.result_shown and self.result_shown.corrected.design

    def _use(self) -> None:
        self.analysed = self._corrected()
        self.workspace.document.edit("Use corrected codes", self._corrected())
