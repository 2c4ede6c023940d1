"""Give a design a curved array, crossed pairs or sequential rotation."""

from typing import Any

import numpy as np

from workbench.model.design import Design
from workbench.model.edits.revision import with_array
from workbench.model.elements.element import Cosine
from workbench.model.errors import InputError
from workbench.model.layout.array import Layout, Points
from workbench.model.layout.shape import Shape
from workbench.model.layout.shapes import SHAPES

SHADING_NOTE = (
    "No element shades another here: each keeps its whole pattern. A real curved array needs a pattern for each port."
)


def make_array(design: Design, kind: str, **sizes: Any) -> Design:
    """The design on an `arc`, `cylinder`, `cone`, `dome`, `sphere` or `faces`; or on `crossed` or `rotated` elements.

    Sizes that are not given stay as they are, if the array is of that kind already. Raises `InputError`.
    """
    if kind not in SHAPES:
        raise InputError(f"should be one of {', '.join(SHAPES)}, not '{kind!s:.40}'", "kind")
    old = shape_of(design)
    return with_array_shape(
        design, old.replace(**sizes) if old and type(old) is SHAPES[kind] else SHAPES[kind].parse(sizes)
    )


def shape_of(design: Design) -> Shape | None:
    return design.array.shape if isinstance(design.array, Points) else None


def with_array_shape(design: Design, shape: Shape) -> Design:
    """A new kind of array also gets what it needs to mean anything: the whole sky, a facing, or a polarization."""
    is_new = type(shape_of(design)) is not type(shape)
    design = with_array(design, Points.parse({"shape": shape}))
    if (shape.is_crossed or (is_new and not shape.is_curved)) and not design.element.as_vector.is_polarized:
        design = design.replace(element=design.element.replace(polarization="linear"))
    return on_whole_sky(design) if is_new and shape.is_curved else design


def on_whole_sky(design: Design) -> Design:
    """For elements that now face many ways. A facing would mean nothing for isotropic ones."""
    element = design.element
    if element.kind == "isotropic":
        element = Cosine(exponent=1, polarization=element.polarization)
    return design.replace(element=element, sky="whole")


def is_curved(layout: Layout) -> bool:
    """Whether the elements face in different directions."""
    return layout.frames is not None and bool(np.ptp(layout.frames[:, 2], axis=0).max() > 1e-6)
