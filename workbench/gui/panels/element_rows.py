"""The array editor's element: its kind, its numbers and its polarization."""

from contextlib import suppress
from functools import partial
from typing import Any

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.fields import ChoiceField, NumberField
from workbench.gui.widgets.text import Label
from workbench.model.design import Design
from workbench.model.elements.element import Element
from workbench.model.errors import InputError
from workbench.pattern.views.element_facts import element_facts

_KINDS = {
    "isotropic": "Isotropic",
    "cosine": "Cosine",
    "polarized": "Cosine, polarized",
    "dipole": "Dipole",
    "3gpp": "3GPP / ITU-R M.2101",
}
_FIRST_KEYS: dict[str, dict[str, Any]] = {"cosine": {"exponent": 1.0}, "dipole": {"ground_wl": 0.25}}
_POLARIZATIONS = {
    None: "None (a scalar field)",
    "linear": "Linear, along its axis",
    "rhcp": "Right-hand",
    "lhcp": "Left-hand",
}
_KEYS = (
    "exponent",
    "length",
    "ground_wl",
    "peak_gain_dbi",
    "azimuth_width_deg",
    "elevation_width_deg",
    "front_to_back_db",
    "elevation_floor_db",
    "upright",
    "polarization",
)


class ElementRows:
    def __init__(self, editor: Editor) -> None:
        self._editor, self._workspace, add = editor, editor.workspace, editor.form.add_row
        self.facts = Label(tone="muted", wrap=True)
        self._described: Element | None = None
        add("Element", "The pattern of one element", element=ChoiceField(_KINDS))
        add("Element", "The coupled patterns take the place of the one element's", coupled=Label(wrap=True))
        tip = "q in the element's field, cos^q θ. Its power goes as cos^2q θ, so halve a power pattern's exponent."
        add("Field exponent", tip, exponent=NumberField(step=0.1))
        add("Length", "Of the dipole", length=ChoiceField({"short": "Short", "half_wave": "Half a wavelength"}))
        tip = "Its height over a ground plane of its own, behind which nothing is radiated"
        add("Over ground", tip, ground_wl=NumberField("λ", 0.05, empty="no ground", start=0.25))
        add("Peak gain", "As the standard states it", peak_gain_dbi=NumberField("dBi", 0.5))
        widths = {f"{axis}_width_deg": NumberField("°", 5) for axis in ("azimuth", "elevation")}
        add("Widths", "At half power, in azimuth and in elevation", **widths)
        floors = {key: NumberField("dB") for key in ("front_to_back_db", "elevation_floor_db")}
        add("Floors", "How far the pattern falls at most: anywhere, and in elevation", **floors)
        tip = "Which of the element's own directions its elevation rises towards"
        add("Upright", tip, upright=ChoiceField({"y": "Across its axis", "x": "Along its axis"}))
        add("Polarization", "Of each element, in its own frame", polarization=ChoiceField(_POLARIZATIONS))
        add("", "Of one element alone, from its pattern", element_facts=self.facts)
        editor.bind("element", "Change element", _with_kind)
        for key in _KEYS:
            editor.bind(key, "Change element", partial(_with_key, key))

    def redraw(self) -> None:
        design, form = self._workspace.shown, self._editor.form
        element = design.element
        coupled = design.coupling.title if design.coupling and design.coupling.has_polarizations else ""
        form.fields["coupled"].setText(coupled)
        form.set_rows_visible(bool(coupled), "coupled")
        form.set_rows_visible(not coupled, "element")
        form.set_values(element="polarized" if element.kind == "cosine" and element.is_polarized else element.kind)
        own = set() if coupled else set(type(element).model_fields)
        if not (design.is_spherical or element.kind == "3gpp"):
            own.discard("polarization")
        for key in _KEYS:
            form.set_rows_visible(key in own, key)
        form.set_values(**{key: getattr(element, key) for key in own.intersection(_KEYS)})
        form.fields["polarization"].set_choice_enabled(None, element.kind != "dipole")
        has_facts = element.kind != "isotropic" and not coupled
        if has_facts and element is not self._described:
            self._described = element
            self.facts.setText(element_facts(element).text)
        form.set_rows_visible(has_facts, "element_facts")


def _with_key(key: str, design: Design, value: Any) -> Design:
    return design.replace(element=design.element.replace(**{key: value}))


def _with_kind(design: Design, choice: str) -> Design:
    """The polarization stays only where the kind, the array or a beam has a use for it."""
    old, kind = design.element, "cosine" if choice == "polarized" else choice
    keys = dict(old) if kind == old.kind else {"kind": kind} | _FIRST_KEYS.get(kind, {})
    if choice in ("polarized", "dipole"):
        return design.replace(element=keys | {"polarization": old.polarization or "linear"})
    if choice == "cosine" or design.layout.frames is None:
        with suppress(InputError):
            return design.replace(element=keys | {"polarization": None})
    return design.replace(element=keys | {"polarization": old.polarization})
