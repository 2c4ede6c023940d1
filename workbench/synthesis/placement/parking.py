"""Points that have switches keep their number. The search places only those that are on; the rest are parked here."""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import CONTROL_NAMES
from workbench.model.placement.rules import Placement
from workbench.model.value import Floats


def parks_spares(design: Design) -> bool:
    rules = design.rules
    return bool(rules and design.objective == "fewest_elements" and not rules.may_drop_elements(design.feed))


def with_spares(design: Design, moved: Design, excitation: Excitation) -> tuple[Design, Excitation] | None:
    """`moved` filled up to the design's count with elements that are off; None if they find no room."""
    assert design.rules
    spare = len(design.layout) - len(moved.layout)
    if (xy_wl := _filled(design.rules, moved.layout.xy_wl, len(design.layout))) is None:
        return None
    filled = design.replace(array={"kind": "points", "positions": xy_wl.tolist()})
    padding = (0, 0), (0, spare)
    settings = {name: np.pad(excitation.setting(name), padding, "edge") for name in CONTROL_NAMES}
    return filled, Excitation.of(settings | {"switch": np.pad(excitation.on, padding)})


def _filled(rules: Placement, xy_wl: Floats, count: int) -> Floats | None:
    """From the outside in, each with its twins under the symmetry."""
    twins_wl, spacing_wl = (rules.raster_wl() @ rules.images().mT).round(8), rules.least_spacing_wl
    is_free = np.all([rules.depth_wl(each) <= 0 for each in twins_wl], axis=0)
    is_free &= KDTree(xy_wl).query(twins_wl[0])[0] >= spacing_wl
    twins_wl = twins_wl[:, is_free][:, np.argsort(-np.hypot(*twins_wl[0, is_free].T), kind="stable")]
    while len(xy_wl) < count and twins_wl.size:
        taken_wl, twins_wl = twins_wl[:, 0], twins_wl[:, 1:]
        if pdist(taken_wl).min(initial=np.inf) >= spacing_wl:
            xy_wl = np.vstack([xy_wl, taken_wl])
            twins_wl = twins_wl[:, np.linalg.norm(twins_wl - taken_wl[0], axis=2).min(axis=0) >= spacing_wl]
    return xy_wl if len(xy_wl) == count else None
