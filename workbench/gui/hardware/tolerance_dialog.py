"""The Monte Carlo: percentile bands on a cut, and the yield against the specification."""

import numpy as np
from PySide6.QtWidgets import QWidget

from workbench.exchange.store.analysis_tables import band_rows
from workbench.gui.base_dialogs.analysis_dialog import AnalysisDialog
from workbench.gui.objectives import holding_tone
from workbench.gui.plots.canvas import Canvas
from workbench.gui.plots.saving import ask_to_save_plot
from workbench.gui.plots.sketch import DASHED, DOTTED, SOLID, outline_between
from workbench.gui.state.workspace import Workspace
from workbench.gui.theme import blended
from workbench.gui.widgets.fields import NumberField
from workbench.gui.widgets.parts import filled
from workbench.gui.widgets.table import Column, TableView
from workbench.model.doubts import open_doubts
from workbench.pattern.analyses.tolerances import Bands, Spread, Tolerances, analyse_tolerances

_ABOUT = (
    "Each trial builds the array with independent normal errors at every element, and measures it against the whole "
    "specification. Errors are standard deviations. Levels are below the designed peak."
)
_MOST_ROWS = 6
_USUAL_YIELD = 0.9  # for a design that asks for none


class ToleranceDialog(AnalysisDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, workspace, "Tolerances", _ABOUT, analyse_tolerances)
        add = self.form.add_row
        add("Amplitude error", "The standard deviation at each element", amplitude_db=NumberField("dB", 0.1))
        add("Phase error", "The standard deviation at each element", phase_deg=NumberField("°"))
        add("Position error", "The standard deviation of each element's x and y", position_wl=NumberField("λ", 0.005))
        add(
            "Failed elements",
            "This share fails in each trial, beside those that are marked",
            failed_percent=NumberField("%"),
        )
        add(
            "Trials",
            "How many arrays to build. Left empty, there are as many as it takes to judge the design's yield.",
            trials=NumberField(step=100, whole=True, empty="as needed"),
        )
        add("Seed", "The same seed gives the same result", seed=NumberField(whole=True))
        add(
            "Plane φ",
            "The cut that is drawn. The yield counts every specified plane and region.",
            plane_deg=NumberField("°", 15, empty="fails most"),
        )
        self.form.set_values(**Tolerances.parse({}).model_dump(exclude={"yield_percent"}))
        self._stated: dict[str, object] = {}
        self._follow_design()
        workspace.changed.connect(self._follow_design)
        self.canvas, self.table = Canvas("Percentile bands", workspace.theme), TableView("Figures over the trials")
        self.canvas.show_grid()
        self.canvas.set_axis_titles("θ (°)", "Level (dB)")
        self.canvas.set_home((-90, 90), (-60, 3))
        filled(self.results, self.canvas, self.table, grow=[self.canvas])
        self.redraw()

    def draw(self) -> None:
        self.table.setVisible(self.result_shown is not None)
        if (result := self.result_shown) is None:
            return
        doubts = "".join(f" There is {doubt}." for doubt in open_doubts(result.design))
        self.headline.say(result.summary + doubts, holding_tone(result.holds(100 * self._wanted_share), result.design))
        bands = result.bands[self.beam.value()]
        self._draw_bands(bands)
        self._list([spread for spread in result.spreads if spread.nominal.beam == bands.nominal.beam.name])

    def save(self) -> None:
        result = self.result_shown
        ask_to_save_plot(self.workspace, self.canvas, "tolerances", lambda: band_rows(result))

    @property
    def _wanted_share(self) -> float:
        goal = self.result_shown.design.tolerances
        return goal.yield_percent / 100 if goal else _USUAL_YIELD

    def _follow_design(self) -> None:
        """The errors are the design's own, until the user types others."""
        goal = self.workspace.shown.tolerances
        if (stated := goal.model_dump(exclude={"yield_percent"}) if goal else {}) != self._stated:
            self._stated = stated
            self.form.set_values(**stated)

    def _draw_bands(self, bands: Bands) -> None:
        sketch, theme, cut = self.canvas.sketch, self.workspace.theme, bands.nominal
        lowest_db = min((each.limit_db.min() for each in cut.limits), default=0)
        floor_db = 10 * np.floor(min(cut.beam.sll_db - 25, lowest_db - 10, -40) / 10)
        along = "θ" if cut.passes_broadside else "Angle through the beam"
        self.canvas.set_axis_titles(f"{along} (°), in the plane φ = {cut.phi_deg:g}°", "Level (dB)")
        self.canvas.set_home((-90, 90), (floor_db, 3))
        if cut.lobes is None:
            sketch.veil("Nothing is radiated in this plane.")
            return
        sketch.legend([("As designed", theme.text, SOLID), ("Mean power", theme.accent, DOTTED)])
        for low, high, opacity in (5, 95, 0.25), (25, 75, 0.5):
            edges_db = (bands.percentile_db[percent].clip(floor_db - 40) for percent in (high, low))
            sketch.area(
                *outline_between(cut.angle_deg, *edges_db), colour := blended(theme.accent, theme.surface, opacity)
            )
            sketch.legend([(f"{low}% to {high}%", colour, SOLID)])
        sketch.line(cut.angle_deg, np.maximum(bands.mean_db, floor_db - 40), theme.accent, 1.2, DOTTED)
        sketch.line(cut.angle_deg, np.maximum(cut.level_db, floor_db - 40), theme.text)
        if cut.is_specified or cut.beam.sidelobe_regions:
            sketch.curve("Sidelobe goal", *cut.goal_line(), theme.bad, 1.2, DASHED)
        masks = [each for each in cut.limits if each.limit.place.key == "masks"]
        for each in masks:
            sketch.line(each.angle_deg, each.limit_db, theme.bad, 1.6)
        sketch.legend([("Mask", theme.bad, SOLID)] if masks else [])

    def _list(self, spreads: list[Spread]) -> None:
        theme, shares = self.workspace.theme, [float(spread.passed.mean()) for spread in spreads]
        percentiles = [
            Column(f"p{percent}", title, [each.percentile_text(percent) for each in spreads])
            for percent, title in ((5, "5%"), (50, "Median"), (95, "95%"))
        ]
        colours = [theme.good if share >= self._wanted_share else theme.bad for share in shares]
        self.table.set_columns(
            [
                Column("figure", "Figure", [spread.nominal.title for spread in spreads], left=True),
                Column("wanted", "Wanted", [spread.nominal.wanted_text for spread in spreads]),
                Column("nominal", "As designed", [spread.nominal.obtained_text for spread in spreads]),
                *percentiles,
                Column("passed", "Trials passed", [f"{share:.1%}" for share in shares], colours=colours),
            ]
        )
        self.table.show_rows(min(len(spreads), _MOST_ROWS))
