"""Set attenuators, shifters, switches and delay lines by hand. Everything wired to the same device follows."""

import math

import numpy as np
from numpy.typing import ArrayLike

from workbench.model.design import Design
from workbench.model.edits.revision import with_beams, with_feed, with_positions
from workbench.model.errors import InputError
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import CONTROL_NAMES, ControlName, SwitchControl

DEVICE_NAMES: dict[ControlName, str] = {
    "amplitude": "attenuator",
    "phase": "phase shifter",
    "switch": "switch",
    "delay": "delay line",
}
_USUAL_SHIFTER_BITS = 6
_AT_A_PIN_WL = 1e-4


def with_settings(design: Design, beam: int, control: ControlName, elements: ArrayLike, values: ArrayLike) -> Design:
    """Give elements (from 0) the hardware states nearest to `values`. Elements without that device are passed over."""
    index, chosen = design.wiring.setting_index(control), np.atleast_1d(elements)
    wanted = np.broadcast_to(np.asarray(values, float), chosen.shape)
    driven = index[beam, chosen] >= 0
    if not driven.any():
        raise InputError(_why_not_driven(design, control))
    table = {name: design.settings.setting(name) for name in CONTROL_NAMES}
    by_setting = np.full(index.max() + 2, np.nan)  # The spare last entry serves index -1.
    # Where rows of one device disagree, the one that asks for a change is the one that is meant.
    changed_last = np.argsort(np.abs(wanted - table[control][beam, chosen]) * driven, kind="stable")
    changed_last = changed_last[driven[changed_last]]
    by_setting[index[beam, chosen[changed_last]]] = wanted[changed_last]
    table[control] = np.where(np.isnan(by_setting[index]), table[control], by_setting[index])
    off = int((table["switch"] < 0.5).sum(axis=1).min())
    if design.feed.switch and off < design.feed.switch.min_off:
        least = design.feed.switch.min_off
        raise InputError(f"That would leave {off} elements off, and the feed asks for at least {least}.")
    excitation = design.wiring.snap(Excitation.of(table))
    return design if excitation == design.settings else design.replace(excitation=excitation, found_by=None)


def with_switches(design: Design, per: str) -> Design:
    """The design, given switches if it has none."""
    if design.feed.switch:
        return design
    return with_feed(design, design.feed.replace(switch=SwitchControl.parse({"per": per, "shared": per == "element"})))


def lacks_steering_shifters(design: Design) -> bool:
    """Whether a beam is steered, and the feed's devices take no part in that."""
    is_steered = any(beam.steer_deg[0] for beam in design.beams)
    return is_steered and bool(design.feed.controls()) and not design.wiring.feed_steers


def with_steering_shifters(design: Design) -> Design:
    """The design with a shifter at each element, set for each beam, that steers as well as shapes."""
    if design.feed.delay and design.feed.delay.per == "element" and not design.feed.phase:
        return with_feed(design, design.feed.replace(steering="phase_shifters"))  # The delay lines can do it alone.
    feed, fitted = design.feed, {} if design.feed.phase else {"bits": _USUAL_SHIFTER_BITS}
    shared = len(design.beams) == 1 and bool(feed.phase and feed.phase.shared)
    feed = feed.with_control("phase", per="element", shared=shared, **fitted).replace(steering="phase_shifters")
    freed = [beam.replace(zero_phase=False) if beam.steer_deg[0] else beam for beam in design.beams]
    return with_feed(with_beams(design, freed), feed)


def with_moved(design: Design, element: int, to_wl: ArrayLike) -> Design:
    """Move one element, from 0, to (x, y). It keeps its height and its pin, and stays on a placement's line."""
    xyz_wl, placement = design.layout.xyz_wl, design.placement
    xyz_wl[element, :2] = to_wl
    if placement and placement.line_axis is not None:
        xyz_wl[element, 1 - placement.line_axis] = 0
    if placement and (others := _pins_of_others(design, element)) != list(placement.pinned_wl):
        design = design.replace(placement=placement.replace(pinned_wl=[*others, xyz_wl[element, :2].tolist()]))
    return with_positions(design, xyz_wl)


def with_pin_toggled(design: Design, element: int) -> Design:
    """Pin an element, from 0, so that placement leaves it where it is; or set it free."""
    if (placement := design.placement) is None:
        raise InputError("Only a placement moves elements, so there is nothing to pin them against.")
    pins = _pins_of_others(design, element)
    if len(pins) == len(placement.pinned_wl):
        pins.append(tuple(design.layout.xy_wl[element].tolist()))
    return design.replace(placement=placement.replace(pinned_wl=pins))


def _pins_of_others(design: Design, element: int) -> list[tuple[float, float]]:
    pins_wl = design.placement.pinned_wl if design.placement else ()
    return [pin for pin in pins_wl if math.dist(pin, design.layout.xy_wl[element]) > _AT_A_PIN_WL]


def with_failure_toggled(design: Design, element: int) -> Design:
    """Mark or unmark an element, numbered from 0, as failed."""
    return design.replace(failed_elements=sorted({*design.failed_elements} ^ {element + 1}))


def changed_between(design: Design, control: ControlName, beam: int, other: int) -> tuple[np.ndarray, int]:
    """The elements whose device is set differently in two beams, and how many devices that is."""
    values, device = design.settings.setting(control), design.feed.controls().get(control)
    elements = np.flatnonzero(np.abs(values[beam] - values[other]) > 1e-9)
    return elements, len(np.unique(device.channel_of_element(design.layout)[elements])) if device else 0


def _why_not_driven(design: Design, control: ControlName) -> str:
    if control not in design.feed.controls():
        return f"The feed has no {DEVICE_NAMES[control]}; add one in the Feed panel."
    if control == "phase" and any(beam.zero_phase for beam in design.beams):
        return "This phase is held at zero by a beam's 'Zero phase' setting."
    return f"The centre element is on no ring, so it has no {DEVICE_NAMES[control]}."
