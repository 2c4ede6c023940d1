"""Which way is up for an array, and so in which angles its beams are told."""

from workbench.model.beam import Beam
from workbench.model.design import Design

_LEVEL_FACING = 0.05  # the spread of the facings' y in an array that is built around the y axis


def is_z_up(design: Design) -> bool:
    """Whether the array is built around the z axis, as rings and domes are, and not around y, as panels are."""
    if design.sky != "whole":
        return False
    frames = design.layout.frames
    if design.array.kind == "rings" or any(map(_is_specified_around_z, design.beams)):
        return True
    return frames is not None and bool(frames[:, 2, 1].std() > _LEVEL_FACING)


def _is_specified_around_z(beam: Beam) -> bool:
    arcs = (each for each in (*beam.masks, *beam.sidelobe_regions) if each.is_arc and each.plane_deg is None)
    return beam.cut == "horizon" or any(arc.place_key == "phi_deg" for arc in arcs)
