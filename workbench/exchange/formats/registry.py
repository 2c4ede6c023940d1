"""Every format that is read or written. The file dialogs, the commands' help and the manual's tables follow this."""

from pathlib import Path

from workbench.exchange.files import FilePath, write_atomically
from workbench.exchange.formats import pdf_report
from workbench.exchange.formats.arrays import (
    acoular_xml,
    array_table,
    cst_array,
    hfss_array,
    hfss_sources,
    matlab,
    nec_deck,
    positions,
)
from workbench.exchange.formats.codes import (
    c_header,
    codebook_tables,
    element_table,
    feed_table,
    results_json,
    workbook,
)
from workbench.exchange.formats.codes.chip_tables import CHIP_WRITERS
from workbench.exchange.formats.format import Option, Writer
from workbench.exchange.formats.patterns import (
    beam_patterns,
    cst_far_field,
    cst_ffs,
    emquest,
    feko_ffe,
    grasp_cut,
    hfss_ffd,
    msi_planet,
    nec_output,
    pattern_table,
)
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.codebook import Codebook
from workbench.model.errors import InputError
from workbench.pattern.calibration.result import CalibrationFit
from workbench.pattern.coupling.correction import Correction

# A file goes to the first that recognises it: the formats with marks of their own, and then the tables.
READERS = (
    matlab.READER,
    acoular_xml.READER,
    results_json.READER,
    cst_ffs.READER,
    feko_ffe.READER,
    nec_output.READER,
    msi_planet.READER,
    grasp_cut.READER,
    hfss_ffd.READER,
    cst_far_field.READER,
    hfss_array.READER,
    emquest.READER,
    feed_table.READER,
    pattern_table.READER,
    cst_array.READER,
    hfss_sources.READER,
    array_table.READER,
)
# Of several with one suffix, the first is meant.
_WRITERS = (
    element_table.WRITER,
    *codebook_tables.WRITERS,
    feed_table.WRITER,
    workbook.WRITER,
    results_json.WRITER,
    c_header.WRITER,
    hfss_sources.WRITER,
    hfss_array.WRITER,
    cst_array.WRITER,
    matlab.WRITER,
    pdf_report.WRITER,
    positions.TABLE_WRITER,
    positions.DRAWING_WRITER,
    nec_deck.WRITER,
    *beam_patterns.WRITERS,
    *CHIP_WRITERS,
)
BOOK_FORMATS = {writer.name: writer for writer in _WRITERS}
FORMATS = {writer.name: writer for writer in _WRITERS if writer.takes_book != "only"}
EXPORT_OPTIONS: dict[str, Option] = {option.name: option for writer in _WRITERS for option in writer.asks}


def suffixes_read(gives: str | None = None) -> list[str]:
    return sorted({suffix for reader in READERS if gives in (None, reader.gives) for suffix in reader.suffixes})


def writer_for(path: FilePath, format: str | None = None, is_book: bool = False) -> Writer:
    formats = BOOK_FORMATS if is_book else FORMATS
    if format is None:
        # Any table may be called .txt, so that suffix says nothing.
        suffix = Path(path).suffix.lower()
        if suffix in (".xls", ".ods"):
            raise InputError("this kind of workbook is not written; export an .xlsx or a .csv", file=path)
        format = next((name for name, each in formats.items() if each.suffix == suffix != ".txt"), "elements")
    if format not in formats:
        lacks = "a codebook has" if is_book else "there is"
        raise InputError(f"{lacks} no format '{format}'; choose from {', '.join(formats)}", "format")
    return formats[format]


def export(
    design: pdf_report.Subject,
    path: FilePath,
    format: str | None = None,
    *,
    beam: str | None = None,
    bom: bool | None = None,
    prefix: str | None = None,
    template: str | None = None,
    solution: str | None = None,
    paper: str | None = None,
    up: str | None = None,
) -> None:
    """Write the beams of a design or a codebook, atomically. Without a format, the suffix chooses, or else `elements`.

    Each format has its own options: `beam` for one that holds one beam, `bom` for the CSV tables, `template` and
    `solution` for `hfss-sources`, `prefix` for `c-header`, `paper` for `report` and `up` for `msi`.
    """
    options = {name: value for name, value in locals().items() if name in EXPORT_OPTIONS and value is not None}
    writer = writer_for(path, format, isinstance(design, Codebook))
    for option in options.keys() - writer.options:
        raise InputError(f"does not apply to the format '{writer.name}'", f"--{option}")
    if isinstance(design, CalibrationPlan) and writer.group == "records":
        raise InputError(f"'{writer.name}' is for beams, and a plan has only states; export 'codes'", "format")
    if isinstance(design, Correction | CalibrationFit):  # Only the report shows more than the design that they made.
        if writer is pdf_report.WRITER:
            return write_atomically(path, writer.render(design, **options))
        design = design.corrected.design if isinstance(design, Correction) else design.design
    write_atomically(path, writer.content(design, **options))
