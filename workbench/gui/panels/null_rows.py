"""The beam editor's table of nulls."""

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.fields import parse_number
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.table import Column, Entry, Table, naming_cell
from workbench.model.beam import Null
from workbench.model.design import Design
from workbench.model.revision import with_beam

_COLUMNS = {
    "θ": ("θ (°)", "The null's angle from broadside"),
    "φ": ("φ (°)", "The null's azimuth, from the x axis"),
    "depth": ("Depth (dB)", "The highest level allowed there, against the steering direction"),
}


class NullRows:
    def __init__(self, editor: Editor) -> None:
        self._editor, self._workspace, self.table = editor, editor.workspace, Table("Nulls")
        editor.form.add_row(
            "Nulls",
            "Directions in which the pattern must be low",
            add_null=button("Add", "Add a null. You can also place one on the cut.", self._add),
            remove_null=button("Remove", "Remove the selected nulls, or else the last one", self._remove),
        )
        editor.form.add_row("", "Type over a value, or paste from a spreadsheet", nulls=self.table)
        editor.bind_table("nulls", "Change null", self._with_entries)

    def redraw(self) -> None:
        rows = [(*null.direction_deg, null.depth_db) for null in self._nulls(self._workspace.shown)]
        self._editor.form.set_rows_visible(bool(rows), "nulls")
        self._editor.fields["remove_null"].setEnabled(bool(rows))
        columns = [Column("null", "#", range(1, len(rows) + 1), "The null", colours=self._workspace.theme.muted)]
        for at, (key, (title, tip)) in enumerate(_COLUMNS.items()):
            columns.append(Column(key, title, [row[at] for row in rows], tip, 2, editable=True))
        self.table.set_columns(columns)
        self.table.show_rows(min(len(rows), 6))

    def _nulls(self, design: Design) -> list[Null]:
        return list(design.beams[self._workspace.view.beam].nulls)

    def _with_nulls(self, design: Design, nulls: list[Null]) -> Design:
        return with_beam(design, self._workspace.view.beam, nulls=nulls)

    def _with_entries(self, design: Design, entries: list[Entry]) -> Design:
        nulls = self._nulls(design)
        for row, key, text in entries:
            with naming_cell(f"Null {row + 1}, {key}"):
                values = [*nulls[row].direction_deg, nulls[row].depth_db]
                values[list(_COLUMNS).index(key)] = parse_number(text)
                nulls[row] = nulls[row].replace(direction_deg=values[:2], depth_db=values[2])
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
