"""The beam editor's list of sidelobe regions and masks."""

from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton

from workbench.gui.panels.editor import Editor
from workbench.gui.widgets.dialogs import show_once
from workbench.gui.widgets.direction_field import SystemChoice
from workbench.gui.widgets.parts import button
from workbench.gui.widgets.table import Column, TableView
from workbench.model.beam import Beam
from workbench.model.edits.beam_shapes import main_lobe_reach_deg, off_aim_places
from workbench.model.edits.region_edits import Place, levels_text, regions_of, usual_mask, where_text, with_regions
from workbench.model.generators.masks import GENERATORS, MaskGenerator
from workbench.model.sky.region import Mask, Region

_MOST_ROWS = 6
_FIRST_SECTOR_DEG = 40.0, 50.0


class RegionRows:
    def __init__(self, editor: Editor, directions: SystemChoice) -> None:
        self._directions = directions
        self._editor, self._workspace, self.table = editor, editor.workspace, TableView("Regions and masks")
        add = QPushButton("Add", autoDefault=False)
        add.setToolTip("Add a sidelobe region or a mask. You can also draw one on the sky map or the cut.")
        self.menu = QMenu(add)
        self.menu.addAction("Sidelobe Region…", self._add_sidelobe_region)
        self.menu.addAction("Mask…", lambda: self._add_mask(pastes=False))
        self.menu.addAction("Paste from a Table…", lambda: self._add_mask(pastes=True))
        self.menu.addSeparator()
        for kind in GENERATORS.values():
            self.menu.addAction(f"{kind.title.title()}…", partial(self._generate, kind))
        add.setMenu(self.menu)
        editor.form.add_row(
            "Regions",
            "Parts of the sky: where the sidelobe goal applies, and masks with levels of their own",
            add_region=add,
            edit_region=button("Edit…", "Change the selected region, or else the last one", self._edit),
            remove_region=button("Remove", "Remove the selected regions, or else the last one", self._remove),
        )
        editor.form.add_row("", "Double-click a region to change it", regions=self.table)
        self.table.squeezes_first_column = True
        self.table.doubleClicked.connect(self._edit)

    @property
    def _beam(self) -> Beam:
        return self._workspace.shown.beams[self._workspace.view.beam]

    def redraw(self) -> None:
        beam, regions = self._beam, regions_of(self._beam)
        self._editor.form.set_rows_visible(bool(regions), "regions")
        for key in "edit_region", "remove_region":
            self._editor.fields[key].setEnabled(bool(regions))
        text = self._directions.system.text
        texts = [f"{place.tag}  {levels_text(beam, each)}, {where_text(each, text)}" for place, each in regions.items()]
        self.table.set_columns([Column("region", "S: sidelobe region;  M: mask", texts, left=True)])
        self.table.show_rows(min(len(texts), _MOST_ROWS))

    def _chosen(self) -> list[Place]:
        places = list(regions_of(self._beam))
        return [places[row] for row in self.table.selected_rows() if row < len(places)] or places[-1:]

    def _open(self, region: Region, place: Place | None = None, pastes: bool = False) -> None:
        from workbench.gui.regions.region_dialog import RegionDialog

        show_once(dialog := RegionDialog(self._editor.window(), self._workspace, region, place))
        if pastes:
            dialog.paste()

    def _add_sidelobe_region(self) -> None:
        """All beyond the main lobe; or, for a beam in planes, a side of it that has no region yet."""
        beam = self._beam
        reach_deg = main_lobe_reach_deg(self._workspace.shown, beam)
        if self._workspace.shown.sky == "whole":
            self._open(Region(off_axis_deg=(reach_deg, 180.0)))
            return
        regions = [Region.parse(keys) for keys, _ in off_aim_places(beam, (reach_deg, 180.0))]
        self._open(next((each for each in regions if each not in beam.sidelobe_regions), regions[0]))

    def _add_mask(self, pastes: bool) -> None:
        beam, (first_deg, last_deg) = self._beam, _FIRST_SECTOR_DEG
        cone = {"around_deg": ((first_deg + last_deg) / 2, 0.0), "off_axis_deg": (0.0, (last_deg - first_deg) / 2)}
        sector = {"plane_deg": self._workspace.phi_deg, "theta_deg": _FIRST_SECTOR_DEG}
        mask = Mask.parse({**(cone if beam.planes_deg == "all" else sector), **usual_mask(beam, is_coverage=False)})
        self._open(mask, pastes=pastes)

    def _generate(self, kind: type[MaskGenerator]) -> None:
        from workbench.gui.regions.generator_dialog import GeneratorDialog

        show_once(GeneratorDialog(self._editor.window(), self._workspace, kind))

    def _edit(self) -> None:
        for place in self._chosen()[:1]:
            self._open(regions_of(self._beam)[place], place)

    def _remove(self) -> None:
        beam, gone = self._workspace.view.beam, self._chosen()
        self._editor.apply("remove_region", "Remove region", lambda design: with_regions(design, beam, removed=gone))
