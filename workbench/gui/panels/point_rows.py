"""The array editor's table of free points."""

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.fields import parse_number
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.table import Column, Entry, Table, naming_cell
from workbench.model.array import Points
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.revision import with_array

_MOST_ROWS_SHOWN = 12


class PointRows:
    def __init__(self, editor: Editor) -> None:
        self._editor, self._workspace, self.table = editor, editor.workspace, Table("Points")
        editor.form.add_row("", "Type over a position, or paste from a spreadsheet", points=self.table)
        editor.form.add_row(
            "",
            "Points",
            add_point=button("Add", "Add an element to the right of the others", self._add),
            remove_point=button("Remove", "Remove the selected elements, or else the last one", self._remove),
        )
        editor.bind_table("points", "Move elements", self._with_entries)

    def redraw(self) -> None:
        design, (unit, per_wl) = self._workspace.shown, self._workspace.length_unit
        self._editor.form.set_rows_visible(isinstance(design.array, Points), "points", "add_point")
        if isinstance(design.array, Points):
            x, y = (design.layout.xy_wl.T * per_wl).tolist()
            numbers = Column("element", "#", range(1, len(x) + 1), "The element", colours=self._workspace.theme.muted)
            across = Column("x", f"x ({unit})", x, "To the right, seen from the front", editable=True)
            self.table.set_columns([numbers, across, Column("y", f"y ({unit})", y, "Upward", editable=True)])
            self.table.show_rows(min(len(x), _MOST_ROWS_SHOWN))

    def _with_entries(self, design: Design, entries: list[Entry]) -> Design:
        positions = design.layout.xy_wl.tolist()
        for row, key, text in entries:
            with naming_cell(f"Element {row + 1}, {key}"):
                positions[row]["xy".index(key)] = parse_number(text) / self._workspace.length_unit[1]
        return _with_positions(design, positions)

    def _add(self) -> None:
        def revise(design: Design) -> Design:
            positions = design.layout.xy_wl.tolist()
            x, y = max(positions)
            return _with_positions(design, [*positions, [x + 0.5, y]])

        self._editor.apply("points", "Add element", revise)

    def _remove(self) -> None:
        def revise(design: Design) -> Design:
            gone = set(self.table.selected_rows() or [len(design.layout) - 1])
            if len(gone) == len(design.layout):
                raise InputError("At least one element must stay.")
            return _with_positions(design, [xy for at, xy in enumerate(design.layout.xy_wl.tolist()) if at not in gone])

        self._editor.apply("points", "Remove elements", revise)


def _with_positions(design: Design, positions: list[list[float]]) -> Design:
    return with_array(design, design.array.replace(positions=positions))
