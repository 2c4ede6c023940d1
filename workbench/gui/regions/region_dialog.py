"""One sidelobe region or mask: typed in, or pasted from a table."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import QApplication, QLayout, QWidget

from workbench.exchange.imports.region_table import OUTLINE_COLUMNS, read_region_table
from workbench.exchange.tables.import_options import ImportOptions
from workbench.exchange.tables.sheet import text_sheet
from workbench.gui.base_dialogs.form_dialog import FormDialog
from workbench.gui.regions.typed_rows import AngleRows, CornerRows
from workbench.gui.state.workspace import Workspace
from workbench.gui.widgets.direction_field import DirectionField, SystemChoice
from workbench.gui.widgets.fields import ChoiceField, FlagField, NumberField, commit_typing
from workbench.gui.widgets.form import Form
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.table import Entry, TableView
from workbench.model.design import Design
from workbench.model.edits.region_edits import Place, naming_regions, with_region, with_regions
from workbench.model.errors import InputError
from workbench.model.sky.region import LEVEL_KEYS, Mask, Region

_ROLES = {False: "Sidelobe region", True: "Mask"}
_FORMS = {"off_axis_deg": "Cone, or a band between two", "theta_deg": "Sector of a plane", "polygon_uv": "Outline"}
_BOXES = {"az_el": ("az_deg", "el_deg"), "theta_phi": ("theta_deg", "phi_deg")}
_BOX_FORMS = {"az_el": "Box in azimuth and elevation", "theta_phi": "Box in θ and φ"}
# A box's row for each of its keys: the title, and the angles that it starts with.
_SIDES = {
    "az_deg": ("Azimuth", (40.0, 60.0)),
    "el_deg": ("Elevation", (-10.0, 10.0)),
    "theta_deg": ("θ", (80.0, 100.0)),
    "phi_deg": ("φ", (40.0, 60.0)),
}
_LEVELS = {
    "at_most_db": ("At most", "The highest level, below the beam's peak", "dB", -30),
    "at_most_dbi": ("At most (dBi)", "The highest directivity", "dBi", 0),
    "at_least_db": ("At least", "The least level, below the beam's peak", "dB", -3),
    "cross_at_most_db": ("Cross-polar", "The highest level of the unwanted polarization, below the peak", "dB", -25),
    "ripple_db": ("Ripple", "The most that the level may stray from the template, peak to peak", "dB", 1),
    "template_db": ("Template", "The level that the ripple is about; 0 dB if empty", "dB", 0),
}
_FIRST_CORNERS_UV = (0.4, -0.1), (0.6, -0.1), (0.6, 0.1), (0.4, 0.1)
_WIDTH = 480
_PASTE_TIP = (
    "Replace the rows by a table on the clipboard. Head its columns u, v; az, el; theta, phi; or angle with "
    "at_most_db, at_most_dbi, at_least_db or template_db. Two columns without headings are taken as shown here."
)


class RegionDialog(FormDialog):
    """With a `place`, it changes the current beam's region there; otherwise it adds one."""

    manual_page = "beams#regions-and-masks"

    def __init__(self, parent: QWidget, workspace: Workspace, region: Region, place: Place | None) -> None:
        super().__init__(parent, workspace, place.title.capitalize() if place else "Add Region")
        self._beam, self._place = workspace.view.beam, place
        self.form, self.table = Form(), TableView("Angles or corners")
        self.fields = self.form.fields
        design, box = workspace.shown, next((name for name, keys in _BOXES.items() if keys == region.box_keys), None)
        self._has_parts = design.has_polarizations
        self._listed_side = region.box_keys.index(region.place_key) if box else 0  # whose angles the levels go with
        self._add_rows(_FORMS | _BOX_FORMS if box or design.is_spherical else _FORMS)
        for key, (_, usual_deg) in _SIDES.items():
            self._set_side(key, getattr(region, key) if key in region.box_keys else usual_deg)
        levels = {key: getattr(region, key, None) for key in _LEVELS}
        varying = {key: list(each) for key, each in levels.items() if isinstance(each, tuple)}
        self._angles = AngleRows(list(region.listed_deg or (0.0, 10.0)), varying)
        self._corners = CornerRows(list(region.polygon_uv or _FIRST_CORNERS_UV), self.fields["system"])
        self.form.set_values(
            **{key: None if key in varying else each for key, each in levels.items()},
            is_mask=isinstance(region, Mask),
            place_key=box or region.place_key,
            is_on_aim=region.around_deg is None,
            around_deg=region.around_deg or workspace.shown.beams[self._beam].steer_deg,
            plane_deg=workspace.phi_deg if region.plane_deg is None else region.plane_deg,
            outside=region.outside,
            system="uv",
            varies=bool(varying),
            first_deg=self._angles.angles_deg[0],
            last_deg=self._angles.angles_deg[-1],
        )
        if varying:
            self._spread_levels()
        self.body.addWidget(self.form)
        self.form.setMinimumWidth(_WIDTH)
        self.layout().setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)  # type: ignore[union-attr]
        self._redraw()

    def region(self) -> Region:
        """Raises `InputError`, with the key of the field at fault."""
        place_key, is_mask = self.form.entered("place_key"), self.form.entered("is_mask")
        keys: dict[str, Any] = {self._listed_key: self._angles.angles_deg if self._has_table else self._ends_deg()}
        if place_key in _BOXES:
            keys = {key: self._side_deg(key) for key in _BOXES[place_key] if key not in keys} | keys
        elif place_key == "polygon_uv":
            keys = {place_key: self._corners.corners_uv, "outside": self.form.entered("outside")}
        elif place_key == "theta_deg":
            keys["plane_deg"] = self.form.entered("plane_deg")
        elif not self.form.entered("is_on_aim"):
            keys["around_deg"] = self.form.entered("around_deg")
        if not is_mask:
            return Region.parse(keys)
        keys |= self._angles.levels() if self._varies else {key: self.form.entered(key) for key in LEVEL_KEYS}
        keys["ripple_db"] = self.form.entered("ripple_db")
        if keys["ripple_db"] is None and keys.get("template_db") is not None:
            raise InputError("is needed beside a template", "ripple_db")
        if all(keys.get(key) is None for key in _LEVELS):
            raise InputError("a mask needs a level or a ripple", "ripple_db")
        return Mask.parse(keys)

    def accept(self) -> None:
        def revise(design: Design) -> Design:
            if self._place:
                return with_region(design, self._beam, self._place, self.region())
            return with_regions(design, self._beam, [self.region()])

        commit_typing()
        try:
            with naming_regions():
                self.workspace.document.change("Change region" if self._place else "Add region", revise)
        except InputError as error:
            key = error.field.partition("[")[0]
            if key in _BOXES.get(self.form.entered("place_key"), ()) and not (self._varies and key == self._listed_key):
                key = f"{key}.first"
            elif key in (*_FORMS, *_SIDES) or (self._varies and key in LEVEL_KEYS):
                key = "rows" if self._has_table else "first_deg"
            self.form.show_error(key, error.cause)
        else:
            super().accept()

    def paste(self) -> None:
        self.form.attempt("paste", self._take_clipboard)
        self._redraw()

    @property
    def _is_outline(self) -> bool:
        return self.fields["place_key"].value() == "polygon_uv"

    @property
    def _varies(self) -> bool:
        return self.fields["varies"].value() and self.fields["is_mask"].value() and not self._is_outline

    @property
    def _has_table(self) -> bool:
        return self._is_outline or self._varies

    @property
    def _rows(self) -> AngleRows | CornerRows:
        return self._corners if self._is_outline else self._angles

    @property
    def _listed_key(self) -> str:
        form = self.form.entered("place_key")
        return _BOXES[form][self._listed_side] if form in _BOXES else form

    def _ends_deg(self) -> list[float]:
        if self.form.entered("place_key") in _BOXES:
            return self._side_deg(self._listed_key)
        return [self.form.entered("first_deg"), self.form.entered("last_deg")]

    def _side_deg(self, key: str) -> list[float]:
        return [self.form.entered(f"{key}.first"), self.form.entered(f"{key}.last")]

    def _set_side(self, key: str, angles_deg: Sequence[float]) -> None:
        self.form.set_values(**{f"{key}.first": angles_deg[0], f"{key}.last": angles_deg[-1]})

    def _add_rows(self, forms: dict[str, str]) -> None:
        add = self.form.add_row
        tip = "With sidelobe regions, the sidelobe goal applies in them alone. A mask has levels of its own."
        add("Kind", tip, is_mask=ChoiceField(_ROLES))
        add("Form", "The part of the sky", place_key=ChoiceField(forms))
        add(" ", "The cone's centre follows the beam when it is steered", is_on_aim=FlagField("Around the beam's aim"))
        add(
            "Centre",
            "The direction that the angles are measured from",
            around_deg=DirectionField(self.workspace.shown.sky == "whole"),
        )
        add("Plane φ", "The plane of the sector, from the x axis", plane_deg=NumberField("°", 5))
        add(" ", "The region is all of the sky but the outline", outside=FlagField("Outside the outline"))
        add("Corners as", "", system=SystemChoice())
        tip = "From and to. Around a centre, 0 fills the cone and 180 reaches everywhere; in a plane they are θ."
        add("Angles", tip, first_deg=NumberField("°"), last_deg=NumberField("°"))
        for key, (title, _) in _SIDES.items():
            ends = {f"{key}.{end}": NumberField("°", 5) for end in ("first", "last")}
            add(title, "From and to. A turn may pass 360°, and two equal angles make the box an arc.", **ends)
        add("", "Type over a value", rows=self.table)
        add(
            "",
            "Rows",
            add_row=button("Add Row", "Add a row after the selected one", self._add_row),
            remove_row=button("Remove Row", "Remove the selected rows, or else the last one", self._remove_rows),
        )
        add(" ", "Give a level for each angle, with straight lines between", varies=FlagField("Levels vary with angle"))
        for key, (title, tip, unit, start) in _LEVELS.items():
            add(title, tip, **{key: NumberField(unit, 0.5, empty="none", start=start)})
        add("", _PASTE_TIP, paste=button("Paste a Table", _PASTE_TIP, self.paste))
        self.fields["varies"].edited.connect(self._switch_levels)
        for key in "is_mask", "place_key", "is_on_aim", "system", "varies":
            self.fields[key].edited.connect(self._redraw)
        self.table.entered.connect(self._enter)
        self.table.refused.connect(
            lambda cause: self.form.show_error("rows", f"{cause} Paste a Table replaces all rows.")
        )

    def _redraw(self) -> None:
        show, place_key, is_mask = (
            self.form.set_rows_visible,
            self.form.entered("place_key"),
            self.form.entered("is_mask"),
        )
        show(place_key == "off_axis_deg", "is_on_aim")
        show(place_key == "off_axis_deg" and not self.form.entered("is_on_aim"), "around_deg")
        show(place_key == "theta_deg", "plane_deg")
        show(self._is_outline, "outside", "system")
        show(is_mask and not self._is_outline, "varies")
        show(is_mask and not self._varies, *LEVEL_KEYS)
        show(is_mask and not self._varies and self._has_parts, "cross_at_most_db")
        show(is_mask, "ripple_db")
        for key in _SIDES:
            show(key in _BOXES.get(place_key, ()) and not (self._varies and key == self._listed_key), f"{key}.first")
        show(self._has_table, "rows", "add_row")
        show(not self._has_table and place_key not in _BOXES, "first_deg")
        levels = [key for key in LEVEL_KEYS if self._varies and (self._has_parts or key != "cross_at_most_db")]
        columns = self._corners.columns() if self._is_outline else self._angles.columns(self._listed_key, levels)
        self.table.set_columns(columns)
        self.table.show_rows(min(max(len(self._rows), 4), 8))
        self.fields["remove_row"].setEnabled(len(self._rows) > self._rows.least)

    def _enter(self, entries: list[Entry]) -> None:
        self.form.attempt("rows", lambda: self._rows.enter(entries))
        self._redraw()

    def _add_row(self) -> None:
        self._rows.insert_after(max(self.table.selected_rows(), default=len(self._rows) - 1))
        self._redraw()

    def _remove_rows(self) -> None:
        for row in reversed(self.table.selected_rows() or [len(self._rows) - 1]):
            if len(self._rows) > self._rows.least:
                self._rows.remove(row)
        self._redraw()

    def _switch_levels(self) -> None:
        if self.form.entered("varies"):
            self.form.attempt("varies", self._start_table)
        else:
            self.form.set_values(first_deg=self._angles.angles_deg[0], last_deg=self._angles.angles_deg[-1])
            if self.form.entered("place_key") in _BOXES:
                self._set_side(self._listed_key, self._angles.angles_deg)
            self.form.set_values(**{key: self._angles.columns_db.get(key, [None])[0] for key in LEVEL_KEYS})

    def _start_table(self) -> None:
        if keys := _BOXES.get(self.form.entered("place_key")):
            self._listed_side = int(len(set(self._side_deg(keys[0]))) == 1)
        self._angles = AngleRows(self._ends_deg(), {})
        self._spread_levels()

    def _spread_levels(self) -> None:
        for key in LEVEL_KEYS:
            self._angles.columns_db.setdefault(key, [self.form.entered(key)] * len(self._angles))

    def _take_clipboard(self) -> None:
        place_key = self.form.entered("place_key")
        unnamed = (
            OUTLINE_COLUMNS[self.form.entered("system")] if self._is_outline else ("angle", self._shown_level_key())
        )
        try:
            table = read_region_table(text_sheet(QApplication.clipboard().text()), ImportOptions(), unnamed)
        except InputError as error:
            cause = error.cause.removeprefix("is needed: ")
            where = f"{error.field}: " if error.field and not error.field.startswith("--") else ""
            raise InputError(f"The clipboard cannot be used: {where}{cause}") from None
        if not table.angles_deg:
            self._corners.corners_uv = table.corners_uv
            self.form.set_values(place_key="polygon_uv")
            return
        self._angles = AngleRows(table.angles_deg, table.levels)
        self.form.set_values(first_deg=table.angles_deg[0], last_deg=table.angles_deg[-1])
        is_sector = table.is_sector or place_key == "theta_deg"
        place_key = place_key if place_key in _BOXES else "theta_deg" if is_sector else "off_axis_deg"
        self.form.set_values(place_key=place_key, is_mask=True, varies=True)
        if self._place is None:  # A table's angles are off the beam's axis, unless the user says otherwise.
            self.form.set_values(is_on_aim=True)

    def _shown_level_key(self) -> str:
        """The level that the region has now, which an unnamed column replaces."""
        if self._varies:
            given = [key for key, column in self._angles.columns_db.items() if any(each is not None for each in column)]
        else:
            given = [key for key in LEVEL_KEYS if self.form.entered(key) is not None]
        return next(iter(given), "at_most_db" if self.form.entered("ripple_db") is None else "template_db")
