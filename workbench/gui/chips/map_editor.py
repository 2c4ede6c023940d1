"""The map as a table beside its picture. It holds maps that are still wrong, and says what is."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from workbench.exchange.chips.maps import driven
from workbench.gui.chips.map_plot import MapPlot
from workbench.gui.theme import Theme
from workbench.gui.widgets.fields import parse_number
from workbench.gui.widgets.parts import beside
from workbench.gui.widgets.table import Column, Entry, TableView, naming_cell
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.hardware.chips import map_faults
from workbench.model.size_limits import MOST_ELEMENTS

_KEYS = "chip", "channel"


class MapEditor(QWidget):
    edited = Signal()
    refused = Signal(str)

    def __init__(self, design: Design, theme: Theme) -> None:
        super().__init__()
        self.table, self.plot = TableView("Map of chips and channels"), MapPlot(theme)
        self.faults: dict[int, str] = {}
        self._design, self._theme = design, theme
        self._cells: list[list[int | None]] = []
        self.table.setFixedWidth(220)
        self.setLayout(row := beside(self.table, self.plot))
        row.setContentsMargins(0, 0, 0, 0)
        self.table.entered.connect(self._enter)
        self.table.refused.connect(self.refused)
        self.table.selectionModel().selectionChanged.connect(self._draw)
        self.plot.picked.connect(self.table.selectRow)
        self.plot.swapped.connect(self._swap)

    @property
    def places(self) -> tuple[tuple[int, int] | None, ...]:
        return tuple((chip, channel) if chip and channel else None for chip, channel in self._cells)

    def show_design(self, design: Design) -> None:
        self._design = design
        self._cells = [list(place) for place in design.chips.map] if design.chips else []
        self._redraw()

    def _enter(self, entries: list[Entry]) -> None:
        try:
            numbers = [_number(entry) for entry in entries]
        except InputError as error:
            self.refused.emit(error.cause)
            return
        for entry, number in zip(entries, numbers, strict=True):
            self._cells[entry.row][_KEYS.index(entry.key)] = number
        self._redraw()
        self.edited.emit()

    def _swap(self, first: int, second: int) -> None:
        self._cells[first], self._cells[second] = self._cells[second], self._cells[first]
        self._redraw()
        self.edited.emit()

    def _redraw(self) -> None:
        chips = self._design.chips
        per = driven(self._design)[0] if chips else "element"
        self.faults = map_faults(self.places, chips.part, per) if chips else {}
        rows = range(len(self._cells))
        colours = [self._theme.bad if row in self.faults else None for row in rows]
        columns = [Column("number", per.capitalize(), [row + 1 for row in rows], colours=colours)]
        for at, key in enumerate(_KEYS):
            cells = [each[at] for each in self._cells]
            columns.append(Column(key, key.capitalize(), cells, "Counted from 1", editable=True, colours=colours))
        self.table.set_columns(columns)
        self._draw()

    def _draw(self) -> None:
        self.plot.show_map(self._design, self.places, self.faults.keys(), self.table.selected_rows())


def _number(entry: Entry) -> int | None:
    if not entry.text.strip():
        return None
    with naming_cell(f"the {entry.key} in row {entry.row + 1}"):
        number = parse_number(entry.text, whole=True)
        if not (number.is_integer() and 1 <= number <= MOST_ELEMENTS):
            raise InputError(f"should be a whole number from 1 to {MOST_ELEMENTS:,}, not {number:g}")
    return int(number)
