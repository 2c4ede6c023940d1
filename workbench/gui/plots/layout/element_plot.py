"""What the flat layout and the array in space share."""

from collections.abc import Iterable

from workbench.exchange.formats.codes.element_table import element_columns
from workbench.exchange.tables.csv_text import Row, rows_of
from workbench.gui.plots.colour_scales import colour_map
from workbench.gui.plots.layout.layout_colours import COLOURINGS, colouring_in_force
from workbench.gui.plots.layout.layout_texts import switching_text
from workbench.gui.plots.plot_panel import PlotPanel
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField
from workbench.gui.widgets.parts import described
from workbench.model.value import Integers


class ElementPlot(PlotPanel):
    """The elements, each in a colour that the user chooses, above a read-out of several `lines`."""

    title = "Layout"

    def __init__(self, workspace: Workspace, presenting: bool, lines: int) -> None:
        super().__init__(workspace, presenting)
        self.canvas.show_as_picture()
        titles = {key: each.title for key, each in COLOURINGS.items()}
        self.colour_by = described(ChoiceField(titles), "What the colour of an element shows")
        self.colour_by.setMinimumContentsLength(8)
        self.colour_by.edited.connect(lambda: workspace.look(colour_by=self.colour_by.value()))
        self.readout.setWordWrap(True)
        self.readout.setFixedHeight(lines * self.readout.fontMetrics().lineSpacing() + 4)

    def offer_colourings(self) -> str:
        """Those that apply to the design. Gives the one in force."""
        design = self.workspace.shown
        self.colour_by.set_choices({key: each.title for key, each in COLOURINGS.items() if each.applies(design)})
        self.colour_by.set_value(colouring := colouring_in_force(self.workspace))
        return colouring

    def fills(self, colouring: str) -> Integers:
        """Each element's colour. The colour bar is set to match."""
        shading = COLOURINGS[colouring].shade(self.workspace)
        self.canvas.set_colour_bar(colour_map(shading.colour_map), shading.ticks)
        return shading.fills

    def rows(self) -> Iterable[Row]:
        return rows_of(element_columns(self.workspace.shown, self.workspace.view.beam))

    def summary(self) -> str:
        return switching_text(self.workspace.shown, self.workspace.view, *self.workspace.length_unit)
