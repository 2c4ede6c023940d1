"""A design whose elements may move has the layout of whichever table is measured against it."""

import numpy as np

from workbench.exchange.contents.array_file import ArrayFile
from workbench.exchange.files import FilePath
from workbench.exchange.formats.recognition import read_content
from workbench.exchange.tables.import_options import ImportOptions
from workbench.model.design import Design
from workbench.model.errors import InputError, naming_file
from workbench.model.layout.array import Points, Rings
from workbench.model.value import Floats

_ROUNDING_WL = 1e-4


def with_placed_layout(design: Design, path: FilePath, options: ImportOptions) -> Design:
    """The design as it is, unless it has `placement` and the file has other positions."""
    if (rules := design.placement) is None:
        return design
    with naming_file(path):
        found = read_content(path, options, design)
        if not isinstance(found, ArrayFile) or found.xyz_wl is None:
            return design
        xy_wl, count = found.xyz_wl[:, :2], len(design.layout)
        if len(xy_wl) == count and np.allclose(xy_wl, design.layout.xy_wl, 0, _ROUNDING_WL):
            return design
        if rules.moves == "rings" or design.objective == "fewest_elements":
            rules = rules.replace(most_elements=rules.most_elements or count)
        elif len(xy_wl) != count:
            raise InputError(f"has {len(xy_wl):,} elements, but moving 'points' keeps the design's {count:,}")
        array = (rules.moves == "rings" and _rings_through(xy_wl)) or Points.parse({"positions": xy_wl.tolist()})
        array = array.replace(groups=design.array.groups)
        return design.replace(array=array, placement=rules, excitation=None, found_by=None)


def _rings_through(xy_wl: Floats) -> Rings | None:
    """None unless the positions are those of rings, in their order."""
    place = xy_wl @ [1, 1j]
    has_centre = bool(abs(place[0]) < _ROUNDING_WL)
    place = place[int(has_centre) :]
    if not len(place) or np.abs(place).min() < _ROUNDING_WL:
        return None
    runs = np.split(place, np.flatnonzero(np.abs(np.diff(np.abs(place))) > _ROUNDING_WL) + 1)
    rings = [
        {"count": len(run), "radius": float(np.abs(run).mean()), "turn_deg": float(np.angle(run[-1], deg=True))}
        for run in runs
    ]
    array = Rings.parse({"center_element": has_centre, "rings": rings})
    return array if np.allclose(array.layout().xy_wl, xy_wl, 0, _ROUNDING_WL) else None
