"""A table of columns that copies to and pastes from a spreadsheet."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QColor, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from workbench.exchange.tables.csv_text import Cell, cell_text
from workbench.gui.widgets.text import tip_text
from workbench.model.errors import InputError

Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
# Qt asks for every role of every cell as it paints, so the roles are looked up once.
_DISPLAY, _EDIT, _TIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole, Qt.ItemDataRole.ToolTipRole
_ALIGNMENT, _COLOUR = Qt.ItemDataRole.TextAlignmentRole, Qt.ItemDataRole.ForegroundRole
_TICK = Qt.ItemDataRole.CheckStateRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_TICKABLE = _READ_ONLY | Qt.ItemFlag.ItemIsUserCheckable


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    cells: Sequence[Cell]
    tip: str = ""
    decimals: int = 4
    editable: bool = False
    left: bool = False
    ticks: bool = False  # cells of 0 and 1, shown as check boxes
    colours: Sequence[str | None] | str | None = None

    def text(self, row: int) -> str:
        cell = self.cells[row]
        return "" if cell is None else f"{cell:z.{self.decimals}f}" if isinstance(cell, float) else str(cell)


class Entry(NamedTuple):
    row: int
    key: str
    text: str


@contextmanager
def naming_cell(name: str) -> Iterator[None]:
    """Say which of many pasted cells an error is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error.cause}") from None


class _Model(QAbstractTableModel):
    entered = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()

    def rowCount(self, parent: Index = _TOP) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def columnCount(self, parent: Index = _TOP) -> int:
        return len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid() or not self.columns[index.column()].editable:
            return _READ_ONLY
        return _TICKABLE if self.columns[index.column()].ticks else _EDITABLE

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return None if self.columns[index.column()].ticks else self.columns[index.column()].text(index.row())
        if role == _TICK and self.columns[index.column()].ticks:
            cell = self.columns[index.column()].cells[index.row()]
            return Qt.CheckState.Checked if cell else Qt.CheckState.Unchecked
        if role == _ALIGNMENT:
            return _LEFT if self.columns[index.column()].left else _RIGHT
        if role == _COLOUR:
            colours = self.columns[index.column()].colours
            colour = colours if colours is None or isinstance(colours, str) else colours[index.row()]
            return QColor(colour) if colour else None
        if role == _EDIT:
            return cell_text(self.columns[index.column()].cells[index.row()])
        if role == _TIP:
            column = self.columns[index.column()]
            return tip_text(column.text(index.row()) if column.left else column.tip)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == _TIP:
            return tip_text(column.tip)
        if role == _ALIGNMENT:
            return Qt.AlignmentFlag.AlignCenter if column.ticks else _LEFT if column.left else _RIGHT
        return column.title if role == _DISPLAY else None

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if role == _TICK:
            value = "1" if Qt.CheckState(value) == Qt.CheckState.Checked else "0"
        if value != self.data(index, _EDIT):
            self.entered.emit([Entry(index.row(), self.columns[index.column()].key, str(value))])
        return True


class TableView(QTableView):
    """It never changes its own cells: `entered` gives what was typed or pasted, as a list of `Entry`."""

    entered = Signal(object)
    refused = Signal(str)

    def __init__(self, name: str) -> None:
        super().__init__()
        self._model = _Model(self)
        self._model.entered.connect(self.entered)
        self._needed_widths: list[int] = []
        self._rows_shown: int | None = None
        self.squeezes_first_column = False  # rather than scroll sideways
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(1)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, keys, act in (
            ("Copy", "Ctrl+C", lambda: self.copy(False)),
            ("Copy with Headings", "Ctrl+Shift+C", lambda: self.copy(True)),
            ("Paste", "Ctrl+V", self.paste),
        ):
            action = QAction(text, self, shortcut=QKeySequence(keys), shortcutContext=Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(act)
            self.addAction(action)

    @property
    def columns(self) -> dict[str, Column]:
        return {column.key: column for column in self._model.columns}

    def set_columns(self, columns: Sequence[Column]) -> None:
        model = self._model
        if columns == model.columns:
            return
        if [each.key for each in columns] == list(self.columns) and len(columns[0].cells) == model.rowCount():
            model.columns = columns  # The selection, and a cell that is being typed in, stay.
            self.viewport().update()
            self.horizontalHeader().viewport().update()
        else:
            self._needed_widths = []  # The reset can resize the table, before the new columns are measured.
            model.beginResetModel()
            model.columns = columns
            model.endResetModel()
        advance, count = self.fontMetrics().horizontalAdvance, model.rowCount()
        sampled = {*range(0, count, count // 24 + 1), count - 1} - {-1}
        self._needed_widths = [
            min(max(map(advance, {column.title, "000", *map(column.text, sampled)})), 260) + 12 for column in columns
        ]
        self._share_width()

    def selected_rows(self) -> list[int]:
        spans = self.selectionModel().selection()
        return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})  # type: ignore[attr-defined]

    def show_rows(self, rows: int) -> None:
        """Be just that tall."""
        self._rows_shown = rows
        is_wide = sum(self._needed_widths) > self.viewport().width() and not self.squeezes_first_column
        frame = self.horizontalHeader().sizeHint().height()
        frame += self.horizontalScrollBar().sizeHint().height() if is_wide else 0
        self.setFixedHeight(frame + rows * self.verticalHeader().defaultSectionSize() + 4)

    def copy(self, headings: bool) -> None:
        """Every digit, not just those shown."""
        columns = [self._model.columns[at] for at in self._selected_columns()]
        text = io.StringIO()
        writer = csv.writer(text, "excel-tab", lineterminator="\n")
        if headings:
            writer.writerow(cell_text(column.title) for column in columns)
        writer.writerows([cell_text(column.cells[row]) for column in columns] for row in self.selected_rows())
        QApplication.clipboard().setText(text.getvalue())

    def paste(self) -> None:
        """From the selection's top left corner. One value fills the selection; read-only columns are passed over."""
        block = [line.split("\t") for line in QApplication.clipboard().text().rstrip("\r\n").splitlines()]
        rows, places, columns = self.selected_rows(), self._selected_columns(), self._model.columns
        if not block or not rows:
            return
        if block[0][0] == columns[places[0]].title:
            del block[0]
        if len(block) == 1 and len(block[0]) == 1:
            cells = [(row, place, block[0][0]) for row in rows for place in places]
        else:
            cells = [
                (row, place, text)
                for row, line in enumerate(block, rows[0])
                for place, text in enumerate(line, places[0])
            ]
        if any(row >= self._model.rowCount() or place >= len(columns) for row, place, _ in cells):
            self.refused.emit(f"The {len(block)} × {len(block[0])} cells on the clipboard do not fit in from here.")
        elif entries := [Entry(row, columns[at].key, text) for row, at, text in cells if columns[at].editable]:
            self.entered.emit(entries)
        else:
            self.refused.emit("These cells cannot be edited.")

    def event(self, event: QEvent) -> bool:
        # A digit typed on an editable cell begins a number; elsewhere it switches beams.
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):  # noqa: SIM102
            if event.text().isdigit() and self._model.flags(self.currentIndex()) == _EDITABLE:
                event.accept()
                return True
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()
        if self._rows_shown is not None:  # A scroll bar may have come or gone.
            self.show_rows(self._rows_shown)

    def _selected_columns(self) -> list[int]:
        spans = self.selectionModel().selection()
        return sorted({at for span in spans for at in range(span.left(), span.right() + 1)})  # type: ignore[attr-defined]

    def _share_width(self) -> None:
        spare = self.viewport().width() - sum(self._needed_widths)
        grows = [not column.ticks for column in self._model.columns]
        for at, width in enumerate(self._needed_widths):
            if self.squeezes_first_column:
                self.setColumnWidth(at, max(width + (spare if at == 0 else 0), 30))
            else:
                self.setColumnWidth(at, width + max(spare, 0) // (sum(grows) or 1) * grows[at])
