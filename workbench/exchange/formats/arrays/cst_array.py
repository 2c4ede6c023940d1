"""CST's array definition: tab-separated, in metres, linear magnitudes and degrees."""

from dataclasses import replace

import numpy as np

from workbench.exchange.contents.array_file import ArrayFile, beam_number, polar, positions_m
from workbench.exchange.contents.orientations import euler_angles_deg, euler_frames
from workbench.exchange.contents.row_order import rows_of_beams
from workbench.exchange.contents.weight_columns import Dialect
from workbench.exchange.formats.arrays.array_table import read_array_table
from workbench.exchange.formats.format import BEAM, Reader, Writer, doubt_comments
from workbench.exchange.tables.source import Source
from workbench.model.design import Design
from workbench.version import __version__

_COLUMNS = "Element", "X", "Y", "Z", "Magnitude", "Phase", "Phi", "Theta", "Gamma"
_DIALECT = Dialect("CST array TSV", amplitude="linear", angle="deg", is_delivered=True)
_TURNS = "each element faces Theta and Phi, and is then turned about its normal by Gamma"


def cst_array(design: Design, beam: str | None = None) -> str:
    magnitudes, phases_deg = polar(design.weights[beam_number(design, beam)])
    rows = enumerate(zip(positions_m(design).tolist(), magnitudes, phases_deg, strict=True), 1)
    turns = ["\t".join(f"{angle:z.12g}" for angle in angles) for angles in euler_angles_deg(design.layout).tolist()]
    lines = [
        f"# Created by Array Workbench {__version__}",
        "# Phases in degrees, positive leading, steering included",
        *doubt_comments(design, "#"),
        "# unit: meters",
        f"# design frequency: {design.frequency_hz:.15g} Hz",
        "# " + "\t".join(_COLUMNS),
        *(
            f"{n}\t{x:z.12g}\t{y:z.12g}\t{z:z.12g}\t{size:.12g}\t{phase:z.12g}\t{turns[n - 1]}"
            for n, ((x, y, z), size, phase) in rows
        ),
    ]
    return "\n".join(lines) + "\n"


def _is_cst_array(source: Source) -> bool:
    return {name.casefold() for name in _COLUMNS[:8]} <= {heading.text.casefold() for heading in source.table.headings}


def _read(source: Source) -> ArrayFile:
    table = source.table
    turns = {each.text.casefold(): each for each in table.headings if each.text.casefold() in ("phi", "theta", "gamma")}
    turns_deg = {name: table.numbers(heading, {"": 0}).values for name, heading in turns.items()}
    found, rows = read_array_table(table, source.options, _DIALECT), rows_of_beams(table, True, [])[1][0]
    frames = euler_frames(*(turns_deg.get(name, np.zeros(len(table.rows)))[rows] for name in ("phi", "theta", "gamma")))
    if frames is None:
        return found
    return replace(found, frames=frames, notes=(*found.notes, f"The rotations were read so that {_TURNS}."))


READER = Reader(
    _DIALECT.title,
    (".tsv",),
    "array",
    _is_cst_array,
    _read,
    holds="positions by `# unit:` and `# design frequency:`; linear amplitudes, degrees; rotations",
    checked_with="public scripts that write it; **no file saved by CST**",
)
WRITER = Writer(
    "cst",
    "CST array",
    ".tsv",
    cst_array,
    holds="CST's array definition",
    checked_with="public scripts that write it; **not tried in CST**",
    asks=(BEAM,),
    needs_frequency=True,
    has_weights_only=True,
    cautions=lambda design: [] if design.layout.frames is None else [f"{_TURNS}; check one element in CST"],
)
