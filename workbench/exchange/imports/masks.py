"""Add a mask to a design: one of the usual ones, or one from a table in a file."""

from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field

from workbench.exchange.files import read_bytes
from workbench.exchange.imports.region_table import RegionTable, read_region_table
from workbench.exchange.tables.decoding import any_text
from workbench.exchange.tables.import_options import DecimalMark, ImportOptions
from workbench.exchange.tables.sheet import text_sheet
from workbench.exchange.tables.xlsx import xlsx_sheet
from workbench.model.beam import number_of_beam
from workbench.model.design import Design
from workbench.model.edits.region_edits import with_regions
from workbench.model.errors import InputError, naming_file
from workbench.model.generators.masks import GENERATORS, MaskGenerator
from workbench.model.sky.direction import Phi
from workbench.model.sky.region import Mask, Region
from workbench.model.value import Flag, Name, Number

_ONE_LEVEL_KEYS = "at_most_db", "at_most_dbi", "at_least_db", "ripple_db"


class MaskTable(MaskGenerator):
    title: ClassVar[str] = "Table"
    about: ClassVar[str] = "Adds a mask from a table of levels against angle, or a region from a table of corners."
    file: Path = Field(description="Text or a workbook.")
    plane_deg: Phi | None = Field(default=None, description="The angles are θ in this plane, and not off the aim.")
    outside: Flag = Field(default=False, description="The region is all but the outline.")
    sidelobes: Flag = Field(default=False, description="The outline gives a sidelobe region, and not a mask.")
    at_most_db: Number | None = Field(default=None, description="The highest level, below the peak.")
    at_most_dbi: Number | None = Field(default=None, description="The highest directivity.")
    at_least_db: Number | None = Field(default=None, description="The least level, below the peak.")
    ripple_db: Number | None = Field(default=None, description="About the table's template, or else about 0 dB.")
    columns: Name | None = Field(default=None, description="What each column is, such as angle,-,at_most_dbi.")
    decimal: DecimalMark | None = Field(default=None, description="The decimal mark.")
    sheet: Name | None = Field(default=None, description="Of a workbook.")

    def applied(self, design: Design, beam: int) -> Design:
        table = self._read()
        levels = {key: level for key in _ONE_LEVEL_KEYS if (level := getattr(self, key)) is not None}
        for key in levels.keys() & table.levels.keys():
            raise InputError("is a column of the table already", key)
        levels |= table.levels
        if self.sidelobes and levels:
            raise InputError("takes no levels: a sidelobe region has the beam's sidelobe goal", "sidelobes")
        keys = self._where(table) | {"outside": self.outside} | levels
        try:
            region = (Region if self.sidelobes else Mask).parse(keys)
        except InputError as error:
            is_an_option = error.field in type(self).model_fields and error.field not in table.levels
            raise error if is_an_option else error.in_file(self.file) from None
        return with_regions(design, beam, [region])

    def _read(self) -> RegionTable:
        options = ImportOptions.parse({"columns": self.columns and self.columns.split(","), "decimal": self.decimal})
        with naming_file(self.file):
            data = read_bytes(self.file)
            sheet = xlsx_sheet(data, self.sheet) if data.startswith(b"PK\3\4") else text_sheet(any_text(data)[0])
            return read_region_table(sheet, options)

    def _where(self, table: RegionTable) -> dict[str, Any]:
        if not table.angles_deg:
            return {"polygon_uv": table.corners_uv}
        if self.plane_deg is not None:
            return {"plane_deg": self.plane_deg, "theta_deg": table.angles_deg}
        if table.is_sector:
            cause = "is needed: the table gives θ along a plane; for angles all around the aim, head them 'angle'"
            raise InputError(cause, "plane_deg")
        return {"off_axis_deg": table.angles_deg}


MASK_KINDS: dict[str, type[MaskGenerator]] = GENERATORS | {"table": MaskTable}


def add_mask(design: Design, kind: str, *, beam: str | None = None, **parameters: Any) -> Design:
    """The design with a mask of this kind on the named beam. The name may be left out if there is only one beam."""
    if kind not in MASK_KINDS:
        raise InputError(f"should be one of {', '.join(MASK_KINDS)}, not '{kind!s:.40}'", "kind")
    return MASK_KINDS[kind].parse(parameters).applied(design, number_of_beam(design.beams, beam))
