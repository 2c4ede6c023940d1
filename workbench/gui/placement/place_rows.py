"""The Placement tab's tables: the outline's corners, the keep-outs and the pins."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.fields import parse_number
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.table import Column, Entry, TableView, naming_cell
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.layout.area import KeepOut
from workbench.model.placement.rules import Placement

_MOST_ROWS_SHOWN = 8
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


class _RuleRows:
    """A table of one of the rules' lists, with its buttons. By default the entries are places."""

    key: ClassVar[str]
    title: ClassVar[str]
    noun: ClassVar[str]

    def __init__(self, editor: Editor, tip: str, adders: dict[str, Callable[[Design, Placement], list[Any]]]) -> None:
        self.editor, self.table = editor, TableView(self.title)
        editor.form.add_heading(f"{self.key}_heading", self.title)
        editor.form.add_row("", tip, **{self.key: self.table})
        buttons = {
            f"{text.lower().replace(' ', '_')}_{self.key}": button(text, tip, self._action(revise))
            for text, revise in (adders | {"Remove": self._without_selected}).items()
        }
        editor.form.add_row("", self.title, **buttons)
        editor.bind_table(self.key, "Change placement", self._with_entries)

    @property
    def per_wl(self) -> float:
        return self.editor.workspace.length_unit[1]

    def applies(self, rules: Placement) -> bool:
        return True

    def columns(self, items: Sequence[Any]) -> list[Column]:
        return self._place_columns(items)

    def entered(self, item: Any, key: str, text: str) -> Any:
        length_wl = parse_number(text) / self.per_wl
        return (length_wl, item[1]) if key == "x" else (item[0], length_wl)

    def redraw(self) -> None:
        rules = self.editor.workspace.shown.placement
        applies, items = bool(rules and self.applies(rules)), getattr(rules, self.key, None) or ()
        self.editor.form.set_rows_visible(applies, f"{self.key}_heading", f"remove_{self.key}")
        self.editor.form.set_rows_visible(applies and bool(items), self.key)
        self.editor.fields[f"remove_{self.key}"].setEnabled(bool(items))
        if items:
            numbers = Column("number", "#", range(1, len(items) + 1), colours=self.editor.workspace.theme.muted)
            self.table.set_columns([numbers, *self.columns(items)])
            self.table.show_rows(min(len(items), _MOST_ROWS_SHOWN))

    def _place_columns(self, places_wl: Sequence[Any]) -> list[Column]:
        unit, places = self.editor.workspace.length_unit[0], (np.array(places_wl) * self.per_wl).T.tolist()
        return [
            Column(key, f"{key} ({unit})", cells, decimals=2, editable=True)
            for key, cells in zip("xy", places, strict=True)
        ]

    def _with(self, design: Design, revise: Callable[[Design, Placement], list[Any]]) -> Design:
        assert design.placement
        return design.replace(placement=design.placement.replace(**{self.key: revise(design, design.placement)}))

    def _action(self, revise: Callable[[Design, Placement], list[Any]]) -> Callable[[], object]:
        return lambda: self.editor.apply(
            f"remove_{self.key}", "Change placement", lambda design: self._with(design, revise)
        )

    def _without_selected(self, _: Design, rules: Placement) -> list[Any]:
        items = getattr(rules, self.key)
        gone = set(self.table.selected_rows() or [len(items) - 1])
        return [item for at, item in enumerate(items) if at not in gone]

    def _with_entries(self, design: Design, entries: list[Entry]) -> Design:
        items = list(getattr(design.placement, self.key))
        for row, key, text in entries:
            with naming_cell(f"{self.noun} {row + 1}, {key}"):
                items[row] = self.entered(items[row], key, text)
        return self._with(design, lambda *_: items)


class OutlineRows(_RuleRows):
    key, title, noun = "outline_wl", "Corners", "Corner"

    def __init__(self, editor: Editor) -> None:
        super().__init__(
            editor, "In order around the outline. A new corner follows the selected one.", {"Add": self._added}
        )

    def applies(self, rules: Placement) -> bool:
        return rules.outline_wl is not None

    def _added(self, _: Design, rules: Placement) -> list[Any]:
        corners: list[Any] = list(rules.outline_wl or ())
        at = max(self.table.selected_rows() or [len(corners) - 1]) + 1
        corners.insert(at, (np.add(corners[at - 1], corners[at % len(corners)]) / 2).tolist())
        return corners


class PinRows(_RuleRows):
    key, title, noun = "pinned_wl", "Pinned elements", "Pin"

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, "An element stays at each of these places", {"Add": self._added})

    def applies(self, rules: Placement) -> bool:
        return rules.moves == "points"

    def _added(self, design: Design, rules: Placement) -> list[Any]:
        """The outermost element that may be pinned, with its twins under the symmetry."""
        xy_wl = design.layout.xy_wl[rules.depth_wl(design.layout.xy_wl) <= 1e-9]
        for place_wl in xy_wl[np.argsort(-np.hypot(*xy_wl.T).round(6), kind="stable")]:
            pins = [*rules.pinned_wl, *np.unique((rules.images() @ place_wl).round(8) + 0.0, axis=0).tolist()]
            try:
                rules.replace(pinned_wl=pins)
            except InputError:
                continue
            return pins
        raise InputError("No further element is inside the area and clear of the other pins.")


class KeepOutRows(_RuleRows):
    """A polygon's x and y are the mean of its corners, and move it as a whole."""

    key, title, noun = "keep_outs", "Keep-outs", "Keep-out"

    def __init__(self, editor: Editor) -> None:
        adders = {"Add disc": self._with_disc, "Add box": self._with_box}
        super().__init__(editor, "No element's centre may be inside these", dict(adders))

    def columns(self, items: Sequence[KeepOut]) -> list[Column]:
        sizes = [
            "; ".join(f"{x:z.6g} {y:z.6g}" for x, y in np.multiply(each.polygon_wl, self.per_wl))
            if each.polygon_wl
            else f"{(each.radius_wl or 0) * self.per_wl:.6g}"
            for each in items
        ]
        tip = "A disc's radius, or a polygon's corners as x y; x y; x y"
        size = Column("size", "Radius or corners", sizes, tip, editable=True, left=True)
        return [*self._place_columns([_middle_wl(each) for each in items]), size]

    def entered(self, item: KeepOut, key: str, text: str) -> KeepOut:
        middle_wl = _middle_wl(item)
        if key != "size":
            moved_wl = super().entered(middle_wl, key, text)
            if item.polygon_wl is None:
                return item.replace(center_wl=moved_wl)
            return item.replace(polygon_wl=(np.add(item.polygon_wl, moved_wl) - middle_wl).tolist())
        corners = [
            [parse_number(each.rstrip(",")) / self.per_wl for each in part.split()]
            for part in text.split(";")
            if part.strip()
        ]
        if len(corners) == 1 == len(corners[0]):
            return KeepOut.parse({"center_wl": middle_wl, "radius_wl": corners[0][0]})
        if len(corners) < 3 or any(len(corner) != 2 for corner in corners):
            raise InputError("give a radius, or three or more corners as x y; x y; x y")
        return KeepOut.parse({"polygon_wl": corners})

    def _with_disc(self, _: Design, rules: Placement) -> list[Any]:
        middle_wl, size_wl = _next_place(rules)
        return [*rules.keep_outs, {"center_wl": middle_wl, "radius_wl": size_wl}]

    def _with_box(self, _: Design, rules: Placement) -> list[Any]:
        middle_wl, size_wl = _next_place(rules)
        return [*rules.keep_outs, {"polygon_wl": (middle_wl + size_wl * _SQUARE).round(6).tolist()}]


def _middle_wl(keep_out: KeepOut) -> Any:
    return np.mean(keep_out.polygon_wl, axis=0).tolist() if keep_out.polygon_wl else keep_out.center_wl


def _next_place(rules: Placement) -> tuple[list[float], float]:
    """The middle and the half-size of a small keep-out where there is most room, clear of the pins."""
    raster_wl = rules.raster_wl()[::7]
    room_wl = -rules.depth_wl(raster_wl)
    for pin_wl in rules.pinned_wl:
        room_wl = np.minimum(room_wl, np.hypot(*(raster_wl - pin_wl).T))
    size_wl = max(round(min(rules.least_spacing_wl, room_wl.max() / 2), 2), 0.01)
    return (raster_wl[room_wl.argmax()].round(1) + 0.0).tolist(), size_wl
