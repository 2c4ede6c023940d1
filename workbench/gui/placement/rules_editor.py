"""The Placement tab: whether the optimizer may move the elements, and within which rules."""

from collections.abc import Callable
from functools import partial
from typing import Any

from workbench.gui.panels.editor import Editor
from workbench.gui.placement.place_rows import KeepOutRows, OutlineRows, PinRows
from workbench.gui.placement.usual_rules import outline_keys, shape_of, with_moves
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField, NumberField
from workbench.gui.widgets.text import Label, sentence
from workbench.model.design import Design
from workbench.model.placement.rules import Placement
from workbench.model.placement.wording import MOVES_TITLES, SYMMETRY_TITLES

_SHAPES = {"disc": "Disc", "box": "Box", "line": "Line", "polygon": "Polygon"}
_LENGTHS = "least_spacing_wl", "radius_wl", "width", "height", "length"
_ABOUT = "Optimize can move the elements to lower the sidelobes, with or without attenuators. Choose what may move."


class RulesEditor(Editor):
    manual_page = "placement"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        add = self.form.add_row
        tip = (
            "Free points keep their number. For rings the optimizer chooses how many, and each radius, count and turn."
        )
        add("Move", tip, moves=ChoiceField({None: "Nothing", **MOVES_TITLES}))
        add("Least spacing", "Between the centres of any two elements", least_spacing_wl=NumberField(step=0.05))
        add("Most elements", "The optimizer may use fewer", most_elements=NumberField(whole=True, empty="as now"))
        add("Symmetry", "About the origin", symmetry=ChoiceField({None: "None", **SYMMETRY_TITLES}))
        add(
            "Area",
            "Where the centres may be; or the whole elements, once the Array panel gives their size",
            shape=ChoiceField(_SHAPES),
        )
        add("Radius", "About the origin", radius_wl=NumberField(step=0.1))
        add("Size", "Width and height, about the origin", width=NumberField(step=0.1), height=NumberField(step=0.1))
        add("Length", "From end to end, about the origin", length=NumberField(step=0.1))
        self.rows = OutlineRows(self), KeepOutRows(self), PinRows(self)
        self.about, self.broken = Label(tone="muted", wrap=True), Label(tone="caution", wrap=True)
        self.page.insertWidget(1, self.about)
        self.page.insertWidget(2, self.broken)
        self.bind("moves", "Change placement", with_moves)
        self._bind_rule("shape", outline_keys)
        for key in "most_elements", "symmetry":
            self._bind_rule(key, partial(lambda key, _, value: {key: value}, key))
        for key in _LENGTHS:
            self._bind_rule(key, partial(self._length_keys, key))

    def redraw(self) -> None:
        design, (unit, per_wl) = self.workspace.shown, self.workspace.length_unit
        rules, show = design.placement, self.form.set_rows_visible
        self.form.set_values(moves=rules and rules.moves)
        show(rules is not None, "least_spacing_wl", "symmetry", "shape")
        chooses_count = rules and (
            rules.moves == "rings" or design.objective == "fewest_elements" or rules.most_elements
        )
        show(bool(chooses_count), "most_elements")
        show(bool(rules and rules.radius_wl), "radius_wl")
        show(bool(rules and rules.box_wl and rules.line_axis is None), "width")
        show(bool(rules and rules.line_axis is not None), "length")
        for rows in self.rows:
            rows.redraw()
        fault = next(design.rules.faults(design.layout), "") if design.rules else ""
        self.broken.say(fault and f"{sentence(fault.partition(': ')[2])}. Optimize will keep the rules.")
        self.about.say(f"At most {design.rules.capacity:,} elements fit." if design.rules else _ABOUT)
        if rules:
            self.form.set_values(most_elements=rules.most_elements, symmetry=rules.symmetry, shape=shape_of(rules))
            box_wl = rules.box_wl or (0, 0)
            for key, wl in zip(
                _LENGTHS, (rules.least_spacing_wl, rules.radius_wl or 0, *box_wl, max(box_wl)), strict=True
            ):
                self.fields[key].unit = unit
                self.fields[key].set_value(wl * per_wl)

    def _bind_rule(self, key: str, changes: Callable[[Design, Any], dict[str, Any]]) -> None:
        def revise(design: Design, value: Any) -> Design:
            return design.replace(placement=_rules(design).replace(**changes(design, value)))

        self.bind(key, "Change placement", revise)

    def _length_keys(self, key: str, design: Design, value: float) -> dict[str, Any]:
        rules, length_wl = _rules(design), value / self.workspace.length_unit[1]
        if key.endswith("_wl"):
            return {key: length_wl}
        box_wl = list(rules.box_wl or ())
        box_wl[rules.line_axis or 0 if key == "length" else key == "height"] = length_wl
        return {"box_wl": box_wl}


def _rules(design: Design) -> Placement:
    assert design.placement
    return design.placement
