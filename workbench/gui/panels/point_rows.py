"""The array editor's table of free points."""

import numpy as np

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.fields import parse_number
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.table import Column, Entry, TableView, naming_cell
from workbench.model.design import Design
from workbench.model.edits.revision import with_positions
from workbench.model.errors import InputError
from workbench.model.layout.array import Points

_MOST_ROWS_SHOWN = 12
_AXES = {"x": "To the right, seen from the front", "y": "Upward", "z": "The height, towards the viewer"}


class PointRows:
    def __init__(self, editor: Editor) -> None:
        self._editor, self._workspace, self.table = editor, editor.workspace, TableView("Points")
        editor.form.add_row("", "Type over a position, or paste from a spreadsheet", points=self.table)
        editor.form.add_row(
            "",
            "Points",
            add_point=button("Add", "Add an element to the right of the others", self._add),
            remove_point=button("Remove", "Remove the selected elements, or else the last one", self._remove),
        )
        editor.bind_table("points", "Move elements", self._with_entries)

    def redraw(self) -> None:
        design, (unit, per_wl), muted = self._workspace.shown, self._workspace.length_unit, self._workspace.theme.muted
        is_free = isinstance(design.array, Points) and design.array.shape is None
        self._editor.form.set_rows_visible(is_free, "points", "add_point")
        if is_free:
            count, cells = len(design.layout), (design.layout.xyz_wl.T * per_wl).tolist()
            columns = [Column("element", "#", range(1, count + 1), "The element", colours=muted)]
            columns += [
                Column(axis, f"{axis} ({unit})", values, tip, 3, editable=True)
                for (axis, tip), values in zip(_AXES.items(), cells, strict=True)
            ]
            self.table.set_columns(columns)
            self.table.show_rows(min(count, _MOST_ROWS_SHOWN))

    def _with_entries(self, design: Design, entries: list[Entry]) -> Design:
        xyz_wl = design.layout.xyz_wl
        for row, key, text in entries:
            with naming_cell(f"Element {row + 1}, {key}"):
                xyz_wl[row, "xyz".index(key)] = parse_number(text) / self._workspace.length_unit[1]
        return with_positions(design, xyz_wl)

    def _add(self) -> None:
        def revise(design: Design) -> Design:
            positions = design.layout.xyz_wl.tolist()
            x, y, z = max(positions)
            return with_positions(design, [*positions, [x + 0.5, y, z]], [*range(len(positions)), None])

        self._editor.apply("points", "Add element", revise)

    def _remove(self) -> None:
        def revise(design: Design) -> Design:
            kept = np.delete(np.arange(len(design.layout)), self.table.selected_rows() or [-1])
            if not len(kept):
                raise InputError("At least one element must stay.")
            return with_positions(design, design.layout.xyz_wl[kept], kept.tolist())

        self._editor.apply("points", "Remove elements", revise)
