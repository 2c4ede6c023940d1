"""A new design that radiates what a layout or excitation file describes."""

from typing import Any

import numpy as np

from workbench.exchange.contents.array_file import ArrayFile
from workbench.exchange.contents.delays import delay_lines_for, delayed_aim_deg, from_zero
from workbench.exchange.imports.beam_guess import STARTING_BEAM, beam_of, ideal_aims_deg, line_plane
from workbench.exchange.tables.import_options import ImportOptions, needed
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.design_keys import LIGHT_SPEED_M_PER_S
from workbench.model.errors import InputError
from workbench.model.excitation import Excitation
from workbench.model.generators.curved import SHADING_NOTE, is_curved
from workbench.model.hardware.feed import wrap_deg
from workbench.model.layout.array import Points, check_size
from workbench.model.layout.plane_fit import in_own_frame
from workbench.model.value import Floats

_OWN_DEVICES = {"per": "element", "shared": False}


def own_positions(found: ArrayFile, options: ImportOptions) -> tuple[Floats, list[str]]:
    """(x, y, height)"""
    if found.xyz_wl is None:
        raise needed("into", "the file has no positions, so it needs the design that it belongs to")
    wavelength_m = LIGHT_SPEED_M_PER_S / found.frequency_hz if found.frequency_hz else None
    keeps_axes = options.keep_axes or found.has_own_axes or found.frames is not None
    return in_own_frame(found.xyz_wl, wavelength_m, options.flatten, keeps_axes)


def points_of(found: ArrayFile, options: ImportOptions) -> tuple[Points, list[str]]:
    xyz_wl, notes = own_positions(found, options)
    try:
        check_size(len(xyz_wl), np.linalg.norm(xyz_wl, axis=1).max(), "")
    except InputError as error:
        raise InputError(f"{error.cause}; are the unit and the frequency right?") from None
    xyz_wl = xyz_wl.round(12) + 0.0
    turns = {} if found.frames is None else {"facing": found.frames[:, 2], "axis": found.frames[:, 0]}
    if repeats := len(xyz_wl) - len(np.unique(np.hstack([xyz_wl, *turns.values()]), axis=0)):
        notes.append(f"{counted(repeats, 'element lies', 'elements lie')} exactly on another one.")
    positions = xyz_wl if xyz_wl[:, 2].any() else xyz_wl[:, :2]
    groups = None if found.groups is None else found.groups.tolist()
    vectors = {key: (each.round(12) + 0.0).tolist() for key, each in turns.items()}
    return Points.parse({"positions": positions.tolist(), "groups": groups} | vectors), notes


def _turned_fields(array: Points, notes: list[str]) -> dict[str, Any]:
    """A facing means nothing for an isotropic element, nor an axis for one without a polarization."""
    if array.facing is None:
        return {}
    if is_curved(array.layout()):
        notes += ["The elements were given a cos θ pattern, and the whole sphere is judged.", SHADING_NOTE]
        return {"element": {"kind": "cosine", "exponent": 1}, "sky": "whole"}
    notes.append("The elements are turned. That counts only once they are given a pattern or a polarization.")
    return {}


def new_design(found: ArrayFile, name: str, options: ImportOptions) -> tuple[Design, list[str]]:
    fields, notes = design_fields(found, name, options)
    return Design.parse(fields), notes


def design_fields(found: ArrayFile, name: str, options: ImportOptions) -> tuple[dict[str, Any], list[str]]:
    """Free points with continuous controls, and any number of beams."""
    array, notes = points_of(found, options)
    positions_wl = np.array(array.positions)
    start, turned = STARTING_BEAM | line_plane(positions_wl[:, :2]), _turned_fields(array, notes)
    facing = np.array(array.facing) if turned else None
    if "planes_deg" in start:
        notes.append("The elements lie on a line, so the beam is measured in the line's own plane.")
    fields: dict[str, Any] = {
        "name": name,
        "array": array,
        "frequency_hz": found.frequency_hz,
        "failed_elements": found.failed_elements,
        **turned,
    }
    if not found.has_excitation:
        return fields | {"feed": {"amplitude": _OWN_DEVICES}, "beams": [start]}, notes
    amplitude, phase_deg, on = found.settings()
    if amplitude.max() > 1:
        notes.append(f"The amplitudes were divided by the largest, {amplitude.max():.6g}.")
        amplitude = amplitude / amplitude.max()
    steering_deg = np.zeros(found.shape) if found.steering_deg is None else found.steering_deg
    lines, delay_ps = None, np.zeros(found.shape)
    if found.delay_ps is not None and found.delay_ps.any():
        if not found.frequency_hz:
            raise needed("frequency", "the file holds delays, and only a frequency turns those into phases")
        lines = delay_lines_for(from_zero(found.delay_ps), notes)
        delay_ps = lines.snap(from_zero(found.delay_ps))
    lag_wl = delay_ps * 1e-12 * (found.frequency_hz or 0)
    weights = on * amplitude * np.exp(1j * np.radians(phase_deg + steering_deg - 360 * lag_wl))
    beams = [beam_of(positions_wl, each, facing) for each in weights]
    feed: dict[str, Any] = {"amplitude": _OWN_DEVICES, "steering": "ideal"}
    if steering_deg.any() and not turned and (aims_deg := ideal_aims_deg(positions_wl, steering_deg)):
        beams = [beam | {"steer_deg": aim} for beam, aim in zip(beams, aims_deg, strict=True)]
    else:
        phase_deg = phase_deg + steering_deg
        # With heights, an ideal network would add phases even at broadside.
        if phase_deg.any() or positions_wl.shape[1] == 3 or turned:
            feed["steering"] = "phase_shifters"
    if found.phase_deg is None and found.steering_deg is None and lines is None and not turned:
        beams = [beam | {"steer_deg": (0, 0)} if beam["shape"] == "pencil" else beam for beam in beams]
        feed["steering"] = feed["steering"] if phase_deg.any() else "ideal"
    if phase_deg.any() or feed["steering"] == "phase_shifters":
        feed["phase"] = _OWN_DEVICES
    if lines:
        feed |= {"delay": lines, "steering": feed["steering"] if steering_deg.any() else "phase_shifters"}
        for beam, own_deg, own_wl in zip(beams, phase_deg + steering_deg, lag_wl, strict=True):
            if not own_deg.any() and (aim_deg := delayed_aim_deg(positions_wl, own_wl)):
                beam["steer_deg"] = aim_deg
    if not on.all():
        feed["switch"] = _OWN_DEVICES
    names = found.beams or [f"{beam['shape']} {at + 1}" if at else beam["shape"] for at, beam in enumerate(beams)]
    fields |= {
        "feed": feed,
        "beams": [start | beam | {"name": each} for each, beam in zip(names, beams, strict=True)],
        "excitation": Excitation(
            amplitude, np.where(np.abs(phase_deg) > 180, wrap_deg(phase_deg), phase_deg), on, None, delay_ps
        ),
    }
    kinds = " or ".join(
        dict.fromkeys("a pencil" if beam["shape"] == "pencil" else "a difference beam" for beam in beams)
    )
    notes.append(f"The file holds no specification: each beam is {kinds} where it points, with a −20 dB goal.")
    return fields, notes
