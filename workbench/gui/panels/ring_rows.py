"""The array editor's table of rings."""

import math

import numpy as np

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.dialogs import KindDialog, show_once
from workbench.gui.widgets.fields import FlagField, parse_number
from workbench.gui.widgets.parameter_form import KindForm
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.table import Column, Entry, TableView, naming_cell
from workbench.gui.widgets.text import shortened
from workbench.model.design import Design
from workbench.model.edits.hand_edits import with_settings
from workbench.model.edits.revision import rings_in_force, with_array, with_array_keys
from workbench.model.errors import InputError
from workbench.model.generators.rings import RING_GENERATORS, RingGenerator
from workbench.model.layout.array import Rings

_MOST_ROWS_SHOWN = 12


class RingRows:
    def __init__(self, editor: Editor) -> None:
        self._editor, self._workspace, self.table = editor, editor.workspace, TableView("Rings")
        editor.form.add_row("", "An element at the origin", center_element=FlagField("Centre element"))
        editor.form.add_row("", "Type over a count, a radius or a turn, or paste from a spreadsheet", rings=self.table)
        editor.form.add_row(
            "",
            "Rings",
            add_ring=button("Add", "Add a ring outside the others", lambda: editor.apply("rings", "Add ring", _grown)),
            remove_ring=button("Remove", "Remove the selected rings, or else the last one", self._remove),
            generate_rings=button("Generate…", "Replace the rings with a regular family", self._ask_to_generate),
        )
        editor.bind("center_element", "Change centre element", _with_centre)
        editor.bind_table("rings", "Change rings", self._with_entries)

    def redraw(self) -> None:
        design, (unit, per_wl), muted = self._workspace.shown, self._workspace.length_unit, self._workspace.theme.muted
        self._editor.form.set_rows_visible(isinstance(design.array, Rings), "center_element", "rings", "add_ring")
        if not isinstance(design.array, Rings):
            return
        self._editor.form.set_values(center_element=design.array.center_element)
        rings, keeps = rings_in_force(design), design.feed.spacing.keeps if design.feed.spacing else None
        numbers, counts = list(range(1, len(rings) + 1)), [ring.count for ring in rings]
        radii, turns = [ring.radius * per_wl for ring in rings], [ring.turn_deg for ring in rings]
        arcs = [2 * math.pi * radius / count for radius, count in zip(radii, counts, strict=True)]

        def column(key: str, title: str, cells: list, tip: str, is_derived: bool) -> Column:
            tip += ". The feed's free spacing sets it." if is_derived else ""
            return Column(key, title, cells, tip, 3, not is_derived, colours=muted if is_derived else None)

        columns = [
            Column("ring", "#", numbers, "The number of the ring", colours=muted),
            column("count", "Count", counts, "Elements on the ring", keeps == "radii"),
            column("radius", f"r ({unit})", radii, "The radius", keeps == "counts"),
            Column("turn_deg", "Turn (°)", turns, "How far the ring is turned anticlockwise", 1, editable=True),
        ]
        if design.feed.switch and design.feed.switch.per == "ring":
            on = design.settings.on[:, np.searchsorted(design.layout.ring, numbers)].astype(int).tolist()
            headings = [(f"On: {shortened(each.name, 8)}", f"On in the beam '{each.name}'") for each in design.beams]
            if design.feed.switch.shared or len(design.beams) == 1:
                headings = [("On", "Whether the ring is switched on")]
            columns += [
                Column(f"on {at}", title, on[at], tip, editable=True, ticks=True)
                for at, (title, tip) in enumerate(headings)
            ]
        arc = Column("arc", f"Arc ({unit})", arcs, "The distance along the ring between neighbours", 3, colours=muted)
        self.table.set_columns([*columns, arc])
        self.table.show_rows(min(len(rings), _MOST_ROWS_SHOWN))

    def _with_entries(self, design: Design, entries: list[Entry]) -> Design:
        assert isinstance(design.array, Rings)
        rings, switched = list(design.array.rings), []
        for row, key, text in entries:
            with naming_cell(f"Ring {row + 1}, {key.split()[0].removesuffix('_deg')}"):
                value = parse_number(text, whole=key == "count") / (
                    self._workspace.length_unit[1] if key == "radius" else 1
                )
                if key.startswith("on "):
                    switched.append((row, int(key.split()[1]), value))
                else:
                    rings[row] = rings[row].replace(**{key: value})
        design = with_array_keys(design, rings=rings)
        for row, beam, value in switched:
            design = with_settings(design, beam, "switch", np.flatnonzero(design.layout.ring == row + 1), value)
        return design

    def _remove(self) -> None:
        def revise(design: Design) -> Design:
            assert isinstance(design.array, Rings)
            rings = design.array.rings
            kept = sorted(set(range(len(rings))) - set(self.table.selected_rows() or [len(rings) - 1]))
            if not kept:
                raise InputError("At least one ring must stay.")
            return with_array_keys(design, kept, rings=[rings[at] for at in kept])

        self._editor.apply("rings", "Remove rings", revise)

    def _ask_to_generate(self) -> None:
        def generate(generator: RingGenerator) -> None:
            def revise(design: Design) -> Design:
                assert isinstance(design.array, Rings)
                rings = generator.array(design.array.center_element)
                return with_array(design, rings.replace(facing=design.array.facing, axis=design.array.axis))

            self._workspace.document.change("Generate rings", revise)

        form = KindForm("Family", "The rule that gives each ring's count and radius", RING_GENERATORS)
        show_once(KindDialog(self._editor.window(), "Generate Rings", form, generate))


def _with_centre(design: Design, center_element: bool) -> Design:
    return with_array_keys(design, center_element=center_element)


def _grown(design: Design) -> Design:
    """With a further ring that continues the pitch and the arc spacing of the outermost."""
    assert isinstance(design.array, Rings)
    rings = sorted(design.array.rings, key=lambda ring: ring.radius)
    radius_wl = rings[-1].radius + ((rings[-1].radius - rings[-2].radius if len(rings) > 1 else 0) or 0.5)
    ring = {"count": round(rings[-1].count * radius_wl / rings[-1].radius), "radius": round(radius_wl, 9)}
    return with_array_keys(design, rings=[*design.array.rings, ring])
