"""The design's name and frequency, its element, and where the elements are."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from workbench.exchange.tables.typed_band import parse_band_hz
from workbench.gui.frequency import ask_what_stays, checked_hz, with_frequency
from workbench.gui.panels.editor import Editor
from workbench.gui.panels.element_rows import ElementRows
from workbench.gui.panels.point_rows import PointRows
from workbench.gui.panels.ring_rows import RingRows
from workbench.gui.panels.shape_rows import ShapeRows
from workbench.gui.panels.subarray_rows import SubarrayRows
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.fields import ChoiceField, NumberField, TextField, parse_number
from workbench.gui.widgets.text import Label, sentence
from workbench.model.design import Design
from workbench.model.edits.band_edits import with_band
from workbench.model.edits.revision import with_array, with_array_keys, with_positions
from workbench.model.errors import InputError
from workbench.model.frequencies import band_text
from workbench.model.generators.curved import make_array, on_whole_sky, shape_of
from workbench.model.generators.rings import FixedArcSpacing
from workbench.model.layout.array import Array, Grid, Rings
from workbench.model.layout.shapes import SHAPES
from workbench.model.placement.element_size import size_text

_GRID_KEYS = "columns", "rows", "dx", "dy", "lattice", "outline"
_OTHER_KEYS = "placement", "chips", "coupling", "calibration", "feed", "failed_elements", "beams"
_KINDS = {"rings": "Concentric rings", "grid": "Grid", "points": "Free points", "outward": "Rings facing outward"}
_KINDS |= {name: kind.title for name, kind in SHAPES.items()}


class ArrayEditor(Editor):
    manual_page = "arrays"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        add = self.form.add_row
        add("Name", "The name of the design", name=TextField())
        tip = "The working frequency, which gives lengths in mm. A change asks whether millimetres or wavelengths stay."
        add("Frequency", tip, frequency=NumberField("GHz", 0.1, empty="not set", start=10))
        tip = (
            "The frequencies over which every goal and limit must hold, such as 9 to 10 GHz, or 10% about the frequency"
        )
        add("Band", tip, band=TextField("one frequency"))
        add(
            "Lengths",
            "The unit that lengths are shown in",
            unit=ChoiceField({False: "Wavelengths", True: "Millimetres"}),
        )
        self.element = ElementRows(self)
        tip = "A diameter, or a width x height, in the unit of lengths. Elements are then drawn at that size, and kept "
        add("Element size", f"{tip}whole inside a placement's area.", element_size=TextField("not set"))
        self.bind("element_size", "Change element size", self._with_element_size)
        add("Layout", "How the elements are arranged", kind=ChoiceField(_KINDS))
        self.shape = ShapeRows(self)
        self._add_grid_rows()
        self.rings, self.points = RingRows(self), PointRows(self)
        self.subarrays = SubarrayRows(self)
        self.warnings = Label(tone="caution", wrap=True)
        self.page.insertWidget(1, self.warnings)
        self.bind("name", "Rename design", lambda design, name: design.replace(name=name))
        self.fields["frequency"].edited.connect(self._change_frequency)
        self.bind("band", "Change band", _with_typed_band)
        self.bind("kind", "Change layout", _with_layout_kind)
        self.fields["unit"].edited.connect(lambda: self.form.attempt("unit", self._choose_unit))
        workspace.measurement.changed.connect(self.invalidate)

    def redraw(self) -> None:
        design, form, (unit, per_wl) = self.workspace.shown, self.form, self.workspace.length_unit
        array, ghz = design.array, design.frequency_hz and design.frequency_hz / 1e9
        form.set_values(name=design.name, frequency=ghz, unit=unit == "mm", kind=_layout_kind(design))
        form.set_values(band=band_text(design.band_hz) if design.band_hz else "")
        size = design.element_size_wl
        form.set_values(element_size=size_text(size, unit, per_wl).removesuffix(" across") if size else "")
        form.set_rows_visible(isinstance(array, Grid), *_GRID_KEYS)
        if isinstance(array, Grid):
            for key in "dx", "dy":
                self.fields[key].unit, self.fields[key].step = unit, 0.01 if unit == "λ" else 0.1
            form.set_values(**{key: getattr(array, key) * (per_wl if key in ("dx", "dy") else 1) for key in _GRID_KEYS})
        for rows in self.element, self.shape, self.rings, self.points, self.subarrays:
            rows.redraw()
        found = self.workspace.measurement.layout_warnings
        self.warnings.say("\n".join(f"⚠ {sentence(text)}." for text in found.texts[:4]) if found else "")

    def apply(self, key: str, text: str, revise: Callable[[Design], Design], gesture: object = None) -> bool:
        def revise_naming_the_objector(design: Design) -> Design:
            try:
                return revise(design)
            except InputError as error:
                # The row that shows the cause does not say which other key of the design objects.
                raise (InputError(str(error)) if error.field.startswith(_OTHER_KEYS) else error) from None

        return super().apply(key, text, revise_naming_the_objector, gesture)

    def _add_grid_rows(self) -> None:
        add = self.form.add_row
        add("Columns", "Elements along x", columns=NumberField(whole=True))
        add("Rows", "Elements along y", rows=NumberField(whole=True))
        add("Spacing x", "The distance between columns", dx=NumberField())
        add("Spacing y", "The distance between rows", dy=NumberField())
        tip = "A triangular lattice shifts every second row by half a column"
        add("Lattice", tip, lattice=ChoiceField({"rectangular": "Rectangular", "triangular": "Triangular"}))
        tip = "A circular outline keeps the elements inside the largest circle that fits"
        add("Outline", tip, outline=ChoiceField({"rectangle": "Rectangle", "circle": "Circle"}))
        for key in _GRID_KEYS:
            self.bind(key, "Change grid", partial(self._with_grid_field, key))

    def _with_grid_field(self, key: str, design: Design, value: Any) -> Design:
        value = value / self.workspace.length_unit[1] if key in ("dx", "dy") else value
        return with_array_keys(design, **{key: value})

    def _with_element_size(self, design: Design, text: str) -> Design:
        unit, per_wl = self.workspace.length_unit
        sides = [parse_number(each) / per_wl for each in re.split("[x×*]", text.replace(unit, "")) if text]
        return design.replace(element_size_wl=sides[0] if len(sides) == 1 else sides or None)

    def _change_frequency(self) -> None:
        self.invalidate()
        field = self.fields["frequency"]
        if not self.form.attempt("frequency", lambda: checked_hz(field.value())):
            return
        ghz = field.value()

        def change(keeps_millimetres: bool) -> None:
            self.apply("frequency", "Change frequency", lambda design: with_frequency(design, ghz, keeps_millimetres))

        ask_what_stays(self.window(), self.workspace.shown, ghz, change)

    def _choose_unit(self) -> None:
        self.invalidate()
        if self.fields["unit"].value() and self.workspace.shown.frequency_hz is None:
            raise InputError("Give a frequency first: it sets the size of a wavelength.")
        self.workspace.look(millimetres=self.fields["unit"].value())


def _with_typed_band(design: Design, text: str) -> Design:
    if design.band_hz and text == band_text(design.band_hz):
        return design
    return with_band(design, parse_band_hz(text, design.frequency_hz))


def _layout_kind(design: Design) -> str:
    if isinstance(design.array, Rings) and design.array.facing == "outward":
        return "outward"
    shape = shape_of(design)
    return next(name for name, kind in SHAPES.items() if type(shape) is kind) if shape else design.array.kind


def _with_layout_kind(design: Design, kind: str) -> Design:
    if kind == _layout_kind(design):
        return design
    if kind in SHAPES:
        return make_array(design, kind)
    if kind == "points":
        return with_positions(design, design.layout.xyz_wl.round(12))
    if kind == "outward":
        return on_whole_sky(with_array(design, _converted(design, "rings").replace(facing="outward")))
    was_turned, flat = design.layout.frames is not None, _converted(design, kind)
    design = with_array(design, flat.replace(facing="up") if kind == "rings" else flat)
    with suppress(InputError):  # A beam may still reach behind.
        return design.replace(sky="front") if was_turned else design
    return design


def _converted(design: Design, kind: str) -> Array:
    """Rings or a grid of about the same size."""
    if kind == design.array.kind:
        return design.array
    half_side_wl = float(np.abs(design.layout.xy_wl).max())
    if kind == "rings":
        return FixedArcSpacing(rings=min(max(round(2 * half_side_wl), 1), 70)).array(center_element=True)
    side = min(math.floor(4 * half_side_wl) + 1, 128)
    return Grid.parse({"columns": side, "rows": side, "dx": 0.5, "dy": 0.5})
