"""Where the elements are, in millimetres: as a table for a board or a drill, and as a DXF drawing."""

from collections.abc import Iterator

import numpy as np

from workbench.exchange.contents.orientations import frame_columns
from workbench.exchange.formats.format import BOM, Writer
from workbench.exchange.tables.csv_text import Row, csv_text, marked
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.placement.element_size import diameter_wl, outlines_wl, sides_wl
from workbench.model.value import Floats
from workbench.pattern.measure.layout_warnings import typical_gap_wl

_DIGITS = 6
# Layers, with their colours' numbers in AutoCAD's table.
_LAYERS = {"ELEMENTS": 5, "ELEMENTS_OFF": 8, "CENTERS": 7, "NUMBERS": 3, "OUTLINE": 7, "KEEP_OUT": 1}
_MILLIMETRES = 4
_NOT_TURNED = "the drawing does not show how the elements are turned; the table of positions does"
Tag = tuple[int, str | int | float]


def _wavelength_mm(design: Design) -> float:
    if design.wavelength_mm is None:
        raise InputError("is missing: positions in millimetres need the design's frequency", "frequency_hz")
    return design.wavelength_mm


def position_table(design: Design, bom: bool = False) -> str:
    layout, xyz_mm = design.layout, (design.layout.xyz_wl * _wavelength_mm(design)).round(_DIGITS)
    columns = {"element": np.arange(1, len(layout) + 1), "x_mm": xyz_mm[:, 0], "y_mm": xyz_mm[:, 1]}
    columns |= {} if layout.z_wl is None else {"z_mm": xyz_mm[:, 2]}
    columns |= frame_columns(layout)
    columns |= {"ring": layout.ring} if layout.ring.any() else {}
    columns |= {} if layout.group is None else {"group": layout.group}
    columns |= {"on": design.settings.on.any(axis=0).astype(int)} if design.feed.switch else {}
    cells = zip(*(column.tolist() for column in columns.values()), strict=True)
    rows: Iterator[Row] = (dict(zip(columns, row, strict=True)) for row in cells)
    return marked(csv_text(rows), bom)


def drawing(design: Design) -> str:
    """Release 12, which needs no handles and which every CAD and board program reads."""
    scale = _wavelength_mm(design)
    xyz_mm = design.layout.xyz_wl * scale
    gap_wl = design.placement.least_spacing_wl if design.placement else typical_gap_wl(design.layout.xy_wl)
    size = design.element_size_wl or 0.6 * (gap_wl or 0.5)
    radius_mm = scale * min(sides_wl(size)) / 2
    outlines_mm = scale * outlines_wl(size, design.layout)
    entities: list[Tag] = []
    is_used = np.atleast_1d(design.settings.on.any(axis=0))
    for number, (centre, is_on) in enumerate(zip(xyz_mm, is_used, strict=True), 1):
        layer = "ELEMENTS" if is_on else "ELEMENTS_OFF"
        if isinstance(size, tuple):
            entities += _polygon(layer, outlines_mm[number - 1], centre[2])
        else:
            entities += _circle(layer, centre, radius_mm)
        entities += [(0, "POINT"), (8, "CENTERS"), *_point(centre)]
        entities += [(0, "TEXT"), (8, "NUMBERS"), *_point(centre + radius_mm * np.array([0.8, 0.8, 0]))]
        entities += [(40, radius_mm / 2), (1, number)]
    low, high = xyz_mm.min(axis=0) - scale * diameter_wl(size), xyz_mm.max(axis=0) + scale * diameter_wl(size)
    tags: list[Tag] = [
        (0, "SECTION"),
        (2, "HEADER"),
        (9, "$ACADVER"),
        (1, "AC1009"),
        (9, "$INSUNITS"),
        (70, _MILLIMETRES),
    ]
    tags += [(9, "$EXTMIN"), *_point(low), (9, "$EXTMAX"), *_point(high), (0, "ENDSEC"), (0, "SECTION"), (2, "TABLES")]
    tags += [(0, "TABLE"), (2, "LTYPE"), (70, 1), (0, "LTYPE"), (2, "CONTINUOUS"), (70, 0), (3, "Solid line")]
    tags += [(72, 65), (73, 0), (40, 0.0), (0, "ENDTAB"), (0, "TABLE"), (2, "LAYER"), (70, len(_LAYERS))]
    for layer, colour in _LAYERS.items():
        tags += [(0, "LAYER"), (2, layer), (70, 0), (62, colour), (6, "CONTINUOUS")]
    tags += [(0, "ENDTAB"), (0, "ENDSEC"), (0, "SECTION"), (2, "ENTITIES"), *entities, *_borders(design, scale)]
    tags += [(0, "ENDSEC"), (0, "EOF")]
    return "".join(
        f"{code:3}\n{value:z.{_DIGITS}f}\n" if isinstance(value, float) else f"{code:3}\n{value}\n"
        for code, value in tags
    )


def _borders(design: Design, scale: float) -> Iterator[Tag]:
    if (rules := design.placement) is None:
        return
    if rules.radius_wl:
        yield from _circle("OUTLINE", np.zeros(2), rules.radius_wl * scale)
    for corners_wl in rules.outlines_wl()[bool(rules.radius_wl) :]:
        yield from _polygon("OUTLINE", corners_wl * scale)
    for each in rules.keep_outs:
        if each.radius_wl:
            yield from _circle("KEEP_OUT", np.multiply(each.center_wl, scale), each.radius_wl * scale)
        else:
            yield from _polygon("KEEP_OUT", each.border_wl() * scale)


def _point(xyz_mm: Floats) -> list[Tag]:
    return list(zip((10, 20, 30), [*xyz_mm.tolist(), 0.0], strict=False))


def _circle(layer: str, centre_mm: Floats, radius_mm: float) -> list[Tag]:
    return [(0, "CIRCLE"), (8, layer), *_point(centre_mm), (40, radius_mm)]


def _polygon(layer: str, closed_mm: Floats, height_mm: float = 0.0) -> Iterator[Tag]:
    head: list[Tag] = [(0, "POLYLINE"), (8, layer), (66, 1), *_point(np.array([0, 0, height_mm])), (70, 1)]
    yield from head
    for corner_mm in closed_mm[:-1]:
        yield from [(0, "VERTEX"), (8, layer)]
        yield from _point(corner_mm)
    yield from [(0, "SEQEND"), (8, layer)]


TABLE_WRITER = Writer(
    "positions",
    "Positions in millimetres",
    ".csv",
    position_table,
    holds="a row for each element: `x_mm`, `y_mm`, and where they apply `z_mm`, `ring`, `group` and `on` (in any beam)",
    checked_with="this program's own import",
    asks=(BOM,),
    needs_frequency=True,
    purpose="layout",
)
DRAWING_WRITER = Writer(
    "dxf",
    "DXF drawing",
    ".dxf",
    drawing,
    holds="each element's outline, centre and number, and the placement's outline and keep-outs, in millimetres",
    checked_with="ezdxf's reader and audit; **not tried in a CAD program**",
    cautions=lambda design: [] if design.layout.frames is None else [_NOT_TURNED],
    needs_frequency=True,
    purpose="layout",
)
