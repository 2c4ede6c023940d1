"""A book on screen: its verdict, its maps and the table of its beams. A click on any of them selects a beam."""

from functools import partial

from PySide6.QtWidgets import QGridLayout, QSizePolicy, QTableView, QTabWidget, QWidget

from workbench.exchange.formats.codes.codebook_tables import beam_rows, coverage_rows
from workbench.gui.codebook.maps import CoveragePlot, FigurePlot
from workbench.gui.codebook.sweep import BookSequence
from workbench.gui.plots.saving import ask_to_save_plot
from workbench.gui.state.jobs import Latest
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField
from workbench.gui.widgets.parts import stacked, strip, tool_button
from workbench.gui.widgets.table import Column, TableView
from workbench.gui.widgets.text import Label, readout, sentence, shortened
from workbench.model.codebook import Codebook
from workbench.model.doubts import open_doubts
from workbench.pattern.codebook.coverage import Coverage, coverage
from workbench.pattern.codebook.measuring import BOOK_FIGURES, book_figure, book_titles
from workbench.pattern.measure.checks import figure_text

_FIRST_FIGURES = "scan_loss_db", "sll_db", "pointing_error_deg"
_HINT = "Click a beam to show it in the main window. Lines part the beams; a cross is a flagged beam."
_NO_BOOK = "Choose the directions and press Make, or open a codebook."


class BookView(QWidget):
    """While a book is being made, its finished beams are drawn, but cannot be selected."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.sweep = workspace, BookSequence(workspace, self)
        self.book: Codebook | None = None
        self.coverage: Coverage | None = None
        self.mapping = Latest[Coverage](workspace.jobs, self._take_coverage)
        self.verdict, self.warnings = Label(name="heading", wrap=True), Label(tone="caution", wrap=True)
        self.map_title, self.readout, self.selection = Label(tone="muted", wrap=True), readout(), Label(wrap=True)
        self.map, self.table, self.tabs = CoveragePlot(workspace.theme), TableView("Beams"), QTabWidget()
        self.figures = [(ChoiceField(BOOK_FIGURES), FigurePlot(workspace.theme)) for _ in _FIRST_FIGURES]
        self.plots = [self.map, *(plot for _, plot in self.figures)]
        for (choice, _), key in zip(self.figures, _FIRST_FIGURES, strict=True):
            choice.set_value(key)
            choice.setAccessibleName("Figure that is plotted")
            choice.edited.connect(self._draw_figures)
        for plot in self.plots:
            plot.clicked.connect(lambda x, y, plot=plot: self.select(plot.beam_at(x, y)))
            plot.hovered.connect(partial(self._hover, plot))
            plot.departed.connect(lambda: self.readout.setText(_HINT if self.book else ""))
            for moved in plot.view.sigRangeChanged, plot.view.sigResized:
                moved.connect(lambda *_, plot=plot: plot.show_selected(self.sweep.selected))
        self.table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        for signal in self.table.clicked, self.table.activated:
            signal.connect(lambda cell: self.select(cell.row()))
        self.sweep.moved.connect(self._show_selected)
        workspace.theme_changed.connect(self._redraw)
        self._lay_out()
        self._redraw()

    def show_book(self, book: Codebook | None, is_whole: bool = True) -> None:
        self.sweep.set_book(book if is_whole else None)
        self.book, self.coverage = book, None
        self.mapping.cancel()
        if book and is_whole:
            self.mapping.request(partial(coverage, book, self.mapping.checkpoint))
        self._redraw()

    def select(self, beam: int | None) -> None:
        if self.sweep.book and beam is not None:
            self.sweep.select(beam)

    def _lay_out(self) -> None:
        grid = QGridLayout(maps := QWidget())
        save = tool_button("Save…", "The map as PNG or SVG, or its numbers", self._ask_to_save_map)
        self._tool_rows: list[QWidget] = [_row(self.map_title, save)]
        grid.addWidget(self._tool_rows[0], 0, 0, 1, len(self.figures))
        grid.addWidget(self.map, 1, 0, 1, len(self.figures))
        for column, (choice, plot) in enumerate(self.figures):
            save = tool_button("Save…", "As PNG or SVG", partial(self._ask_to_save_figure, plot))
            self._tool_rows.append(row := _row(choice, save))
            grid.addWidget(row, 2, column)
            grid.addWidget(plot, 3, column)
            grid.setColumnStretch(column, 1)
        grid.addWidget(self.readout, 4, 0, 1, len(self.figures))
        grid.setRowStretch(1, 3)
        grid.setRowStretch(3, 2)
        self.tabs.addTab(maps, "Maps")
        self.tabs.addTab(self.table, "Beams")
        self.tabs.currentChanged.connect(lambda _: self._fill_table())
        self.setLayout(whole := stacked(self.verdict, self.warnings, self.tabs, self.selection, grow=[self.tabs]))
        whole.setContentsMargins(0, 0, 0, 0)
        self.selection.setFixedHeight(2 * self.fontMetrics().height() + 4)

    def _take_coverage(self, found: Coverage) -> None:
        self.coverage = found
        self._draw_map()
        self._show_selected()

    def _redraw(self) -> None:
        book = self.sweep.book
        verdict = f"{shortened(book.name, 70)}: {book.verdict_text}" if book else ""
        tone = "caution" if book and open_doubts(book.design) else "good"
        self.verdict.say(verdict, tone if book and book.meets_spec else "bad")
        self.warnings.say("\n".join(f"⚠ {sentence(each)}." for each in book.common_warnings) if book else "")
        self.readout.setText(_HINT if book else "")
        for row in self._tool_rows:
            row.setVisible(self.book is not None)
        self._draw_map()
        self._draw_figures()
        self._fill_table()

    def _draw_map(self) -> None:
        found = self.coverage
        waiting = (
            "Mapping…" if self.sweep.book else "The map is drawn when the book is whole." if self.book else _NO_BOOK
        )
        self.map.draw(self.book, found, self._workspace.theme, waiting)
        self.map_title.setText(f"Best {found.gain_title.lower()}. {found.text}" if found else "")

    def _draw_figures(self) -> None:
        titles = book_titles(self.book) if self.book else BOOK_FIGURES
        for choice, plot in self.figures:
            choice.setItemText(list(titles).index("gain_dbi"), titles["gain_dbi"])
            plot.draw(self.book, choice.value(), titles[choice.value()], self._workspace.theme)
        self._show_selected()

    def _fill_table(self) -> None:
        if self.tabs.currentWidget() is not self.table:
            return
        rows, theme = list(beam_rows(self.book)) if self.book else [], self._workspace.theme
        titles = {"az_deg": "Az (°)", "el_deg": "El (°)", "net_gain_dbi": ""}
        titles |= book_titles(self.book) if self.book else BOOK_FIGURES
        results = ["pass" if row["meets_spec"] else "FAIL" for row in rows]
        colours = [theme.good if row["meets_spec"] else theme.bad for row in rows]
        self.table.set_columns(
            [
                Column("name", "Beam", [row["name"] for row in rows], left=True),
                Column("result", "Result", results, left=True, colours=colours),
                *(Column(key, title, [row[key] for row in rows], decimals=2) for key, title in titles.items()),
                Column("misses", "What is missed", [row["misses"] for row in rows], left=True, colours=theme.bad),
            ]
        )
        self._show_selected()

    def _show_selected(self) -> None:
        book, place = self.sweep.book, self.sweep.selected
        for plot in self.plots:
            plot.show_selected(place)
        if book is None or place is None:
            self.selection.say(" ", "")
            self.table.clearSelection()
            return
        beam = book.beams[place]
        self.table.selectRow(place)
        misses = f" {'; '.join(beam.record.misses)}." if beam.is_flagged else ""
        self.selection.say(f"{self.sweep.caption}: {self._beam_text(place)}.{misses}", "bad" if beam.is_flagged else "")

    def _beam_text(self, place: int) -> str:
        assert self.book
        texts = [f"'{shortened(self.book.beams[place].name, 40)}'"]
        for key in "net_gain_dbi", *(choice.value() for choice, _ in self.figures):
            if (value := float(book_figure(self.book, key)[place])) == value:
                title = book_titles(self.book)[key].rpartition(" (")[0]
                texts.append(f"{title if key == 'eirp_db' else title.lower()} {figure_text(key, value)}")
        return ", ".join(dict.fromkeys(texts))

    def _hover(self, plot: CoveragePlot | FigurePlot, x: float, y: float) -> None:
        if self.book is None or (place := plot.beam_at(x, y)) is None:
            return
        if plot is self.map and self.coverage:
            left, right, bottom, top = self.coverage.extent_deg
            gain_dbi, name = self.coverage.gain_dbi[self.coverage.nearest(x, y)], self.book.beams[place].name
            text = f"az {x:z.1f}°, el {y:z.1f}°: {gain_dbi:z.1f} dBi, from '{shortened(name, 40)}'"
            self.readout.setText(text if left <= x <= right and bottom <= y <= top else "")
        else:
            self.readout.setText(self._beam_text(place))

    def _ask_to_save_map(self) -> None:
        if self.book and self.coverage:
            ask_to_save_plot(self._workspace, self.map, "coverage", partial(coverage_rows, self.book, self.coverage))

    def _ask_to_save_figure(self, plot: FigurePlot) -> None:
        if self.book:
            ask_to_save_plot(self._workspace, plot, plot.accessibleName())


def _row(wide: QWidget, narrow: QWidget) -> QWidget:
    wide.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return strip(wide, narrow)
