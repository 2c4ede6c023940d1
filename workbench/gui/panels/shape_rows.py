"""The array editor's few numbers for a curved array, crossed pairs or sequential rotation."""

from functools import partial
from typing import Any

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.fields import ChoiceField, Field, FlagField, NumberField
from workbench.gui.widgets.text import Label, tip_text
from workbench.model.design import Design
from workbench.model.edits.revision import with_array_keys
from workbench.model.generators.curved import SHADING_NOTE, is_curved, shape_of, with_array_shape
from workbench.model.layout.array import Rings

# In the order of the rows. A shape shows those that it has.
_TITLES = {
    "faces": "Faces",
    "elements": "Elements",
    "columns": "Columns",
    "rows": "Rows",
    "span_deg": "Span",
    "rim_deg": "Down to θ",
    "step_deg": "Face to face",
    "tilt_deg": "Tilt",
    "radius_wl": "Radius",
    "base_radius_wl": "Base radius",
    "top_radius_wl": "Top radius",
    "height_wl": "Height",
    "spacing_wl": "Spacing",
    "row_spacing_wl": "Row spacing",
    "upright": "Stands about",
    "turn_deg": "Element turn",
    "staggered": " ",
    "crossed": " ",
}
_RING_AXES = {"upright": "Upright, along z", "around": "Level, around the ring"}


class ShapeRows:
    """Each field's key is `shape.` and the shape's own."""

    def __init__(self, editor: Editor) -> None:
        self._editor, self._workspace, add = editor, editor.workspace, editor.form.add_row
        for key, title in _TITLES.items():
            add(title, "Part of the array's shape", **{f"shape.{key}": _field(key)})
            editor.bind(f"shape.{key}", "Change array", partial(self._with_key, key))
        add("Element axis", "A linear polarization lies along it", ring_axis=ChoiceField(_RING_AXES))
        editor.bind("ring_axis", "Change rings", lambda design, axis: with_array_keys(design, axis=axis))
        add("", "", shading=Label(SHADING_NOTE, "muted", wrap=True))

    def redraw(self) -> None:
        design, form, (unit, per_wl) = self._workspace.shown, self._editor.form, self._workspace.length_unit
        shape = shape_of(design)
        own = type(shape).model_fields if shape else {}
        for key in _TITLES:
            form.set_rows_visible(key in own, f"shape.{key}")
            if not shape or key not in own:
                continue
            field, value = form.fields[f"shape.{key}"], getattr(shape, key)
            field.setToolTip(tip_text(own[key].description or ""))
            if key.endswith("_wl"):
                field.unit, field.step, value = unit, 0.05 if unit == "λ" else 0.5, value and value * per_wl
            if key == "radius_wl":
                field.set_empty(
                    f"{shape.lengths_wl[key] * per_wl:.4g} {unit} (automatic)", shape.lengths_wl[key] * per_wl
                )
            field.set_value(value)
        axis = design.array.axis if isinstance(design.array, Rings) and design.array.facing == "outward" else None
        form.set_rows_visible(axis is not None, "ring_axis")
        if axis:
            form.set_values(ring_axis=axis)
        has_patterns = bool(design.coupling and design.coupling.has_polarizations)
        form.set_rows_visible(is_curved(design.layout) and not has_patterns, "shading")

    def _with_key(self, key: str, design: Design, value: Any) -> Design:
        shape = shape_of(design)
        assert shape
        if key.endswith("_wl") and value is not None:
            value /= self._workspace.length_unit[1]
        return with_array_shape(design, shape.replace(**{key: value}))


def _field(key: str) -> Field:
    if key == "upright":
        return ChoiceField({"y": "y (azimuth)", "z": "z (looks up)"})
    if key in ("staggered", "crossed"):
        return FlagField("Staggered rows" if key == "staggered" else "Crossed pairs")
    if key.endswith("_deg"):
        return NumberField("°", 5, empty="all round" if key == "step_deg" else "", start=45)
    return NumberField(whole=not key.endswith("_wl"))
