"""What the layout says in words."""

import math

import numpy as np

from workbench.exchange.contents.delivered_weights import has_real_parts, real_gains
from workbench.gui.state.view import View
from workbench.model.counting import counted
from workbench.model.design import Design
from workbench.model.edits.hand_edits import changed_between
from workbench.model.hardware.feed import ControlName

_DEVICES: dict[ControlName, tuple[str, str, str]] = {
    "switch": ("switch", "switches", " (amber)"),
    "phase": ("shifter", "shifters", " (blue)"),
    "amplitude": ("attenuator", "attenuators", ""),
    "delay": ("delay line", "delay lines", ""),
}


def element_text(design: Design, beam: int, element: int, unit: str, per_wl: float) -> str:
    """Two lines: where the element is, and how it is set."""
    ring, (x, y), settings = design.layout.ring[element], design.layout.xy_wl[element] * per_wl, design.settings
    amplitude, phase_deg = settings.amplitude[beam, element], settings.phase_deg[beam, element]
    delay_ps, parts = settings.delay_ps[beam, element], []
    for control, value, text in (
        (design.feed.amplitude, amplitude, f"{20 * math.log10(amplitude):z.2f} dB" if amplitude else "amplitude 0"),
        (design.feed.phase, phase_deg, f"{phase_deg:z.2f}°"),
        *([(design.feed.delay, delay_ps, f"{delay_ps:g} ps")] if design.feed.delay else []),
    ):
        is_wired = control and control.channel_of_element(design.layout)[element] >= 0
        code = control.words(np.array([value])) if control and is_wired else None
        parts.append(text if code is None else f"{text} (code {code[0]})")
    state = "failed" if element + 1 in design.failed_elements else "on" if settings.on[beam, element] else "off"
    group, z_wl = design.layout.group, design.layout.z_wl
    place = f"Element {element + 1}" + (f", ring {ring}" if ring else "")
    place += ("" if group is None else f", subarray {group[element]}") + f", at {x:z.2f}, {y:z.2f} {unit}"
    place += "" if z_wl is None else f", height {z_wl[element] * per_wl:z.2f} {unit}"
    if has_real_parts(design) and (gain := real_gains(design, beam)[element]):
        state += f"; really {20 * math.log10(abs(gain)):z.2f} dB, {np.angle(gain, deg=True):z.1f}°"
    return f"{place}\n{', '.join(parts)}, {state}"


def reflection_text(size: float) -> str:
    """To follow `element_text`."""
    if math.isnan(size):
        return ""
    vswr = f"VSWR {(1 + size) / (1 - size):.2f}" if size < 1 else "takes in more than it gives"
    return f"; reflects {20 * math.log10(max(size, 1e-9)):z.1f} dB, {vswr}"


def switching_text(design: Design, view: View, unit: str, per_wl: float) -> str:
    """The count of elements, and what a beam switch has just changed."""
    count, on = len(design.layout), int(design.settings.on[view.beam].sum())
    text = counted(count, "element") + (f", {count - on:,} off" if on < count else "")
    text += f", {len(design.failed_elements):,} failed" if design.failed_elements else ""
    text += f", {counted(len(set(design.array.groups)), 'subarray')}" if design.array.groups else ""
    if (z_wl := design.layout.z_wl) is not None and design.layout.frames is None:
        text += f", heights from {z_wl.min() * per_wl:z.2f} to {z_wl.max() * per_wl:z.2f} {unit}"
    if view.previous_beam is None:
        return text
    changes = [
        counted(changed, singular, plural) + colour
        for control, (singular, plural, colour) in _DEVICES.items()
        if (changed := changed_between(design, control, view.beam, view.previous_beam)[1])
    ]
    return f"{text}. Changed from beam {view.previous_beam + 1}: {', '.join(changes) or 'no device'}"
