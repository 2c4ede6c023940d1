"""The beam editor's table of nulls."""

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.direction_field import SystemChoice
from workbench.gui.widgets.fields import parse_number
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.table import Column, Entry, TableView, naming_cell
from workbench.model.beam import Null
from workbench.model.design import Design
from workbench.model.edits.revision import with_beam

_KEYS = "first", "second", "depth"
_DEPTH_TIP = "The highest level allowed there, against the steering direction"


class NullRows:
    def __init__(self, editor: Editor, directions: SystemChoice) -> None:
        self._editor, self._workspace, self.table = editor, editor.workspace, TableView("Nulls")
        self._directions = directions
        editor.form.add_row(
            "Nulls",
            "Directions in which the pattern must be low",
            add_null=button("Add", "Add a null. You can also place one on the cut.", self._add),
            remove_null=button("Remove", "Remove the selected nulls, or else the last one", self._remove),
        )
        editor.form.add_row("", "Type over a value, or paste from a spreadsheet", nulls=self.table)
        editor.bind_table("nulls", "Change null", self._with_entries)

    def redraw(self) -> None:
        system = self._directions.system
        rows = [(*system.pair(null.direction_deg), null.depth_db) for null in self._nulls(self._workspace.shown)]
        self._editor.form.set_rows_visible(bool(rows), "nulls")
        self._editor.fields["remove_null"].setEnabled(bool(rows))
        columns = [Column("null", "#", range(1, len(rows) + 1), "The null", colours=self._workspace.theme.muted)]
        for at, (name, tip) in enumerate(zip(system.names, system.tips, strict=True)):
            title, cells = f"{name} (°)" if system.unit else name, [row[at] for row in rows]
            columns.append(Column(_KEYS[at], title, cells, tip, system.decimals, editable=True))
        columns.append(Column("depth", "Depth (dB)", [row[2] for row in rows], _DEPTH_TIP, 2, editable=True))
        self.table.set_columns(columns)
        self.table.show_rows(min(len(rows), 6))

    def _nulls(self, design: Design) -> list[Null]:
        return list(design.beams[self._workspace.view.beam].nulls)

    def _with_nulls(self, design: Design, nulls: list[Null]) -> Design:
        return with_beam(design, self._workspace.view.beam, nulls=nulls)

    def _with_entries(self, design: Design, entries: list[Entry]) -> Design:
        nulls, system = self._nulls(design), self._directions.system
        # Both numbers of a pasted direction come in before it is judged.
        typed = {row: [*system.pair(nulls[row].direction_deg), nulls[row].depth_db] for row, _, _ in entries}
        for row, key, text in entries:
            with naming_cell(f"Null {row + 1}, {(*system.names, 'depth')[_KEYS.index(key)]}"):
                typed[row][_KEYS.index(key)] = parse_number(text)
        for row, (first, second, depth_db) in typed.items():
            with naming_cell(f"Null {row + 1}"):
                old_deg = nulls[row].direction_deg
                is_same = (first, second) == system.pair(old_deg)
                direction_deg = old_deg if is_same else system.direction(first, second, design.sky == "whole")
                nulls[row] = nulls[row].replace(direction_deg=direction_deg, depth_db=depth_db)
        return self._with_nulls(design, nulls)

    def _add(self) -> None:
        null = Null(direction_deg=(60.0, self._workspace.phi_deg), depth_db=-50.0)
        self._editor.apply(
            "add_null", "Add null", lambda design: self._with_nulls(design, [*self._nulls(design), null])
        )

    def _remove(self) -> None:
        def revise(design: Design) -> Design:
            nulls = self._nulls(design)
            gone = self.table.selected_rows() or [len(nulls) - 1]
            return self._with_nulls(design, [null for at, null in enumerate(nulls) if at not in gone])

        self._editor.apply("remove_null", "Remove null", revise)
