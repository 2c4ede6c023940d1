"""What steering over a band asks of the feed: the squint, the subarrays that would do, and the delays' range."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.value import Floats
from workbench.model.wiring import Wiring
from workbench.pattern.field.antenna import decibels
from workbench.pattern.measure.checks import Check
from workbench.pattern.measure.layout_warnings import typical_gap_wl

_NOTABLE_LOSS_DB = 0.1  # the beam has then moved by a tenth of its width
_OFF_THE_LOBE_DB = 10.0


def short_range_text(wiring: Wiring, beam: int) -> str:
    """Empty unless the delay lines cannot span the array at this beam's aim."""
    lines, wanted = wiring.feed.delay, wiring.beams[beam]
    if lines is None or (needed_ps := wiring.wanted_delay_ps()[beam].max()) <= lines.range_ps + lines.step_ps / 2:
        return ""
    text = (
        f"the delay lines' range of {lines.range_ps:,.5g} ps is too short for this aim, which needs {needed_ps:,.5g} ps"
    )
    if wiring.layout.z_wl is not None:
        return text
    reach_deg = math.degrees(math.asin(math.hypot(*wanted.steer_uv) * lines.range_ps / needed_ps))
    return f"{text}; in this plane they steer to θ = {reach_deg:.1f}°"


def advice_on_steering(design: Design, wiring: Wiring, beam: int, amplitude: Floats, checks: Sequence[Check]) -> str:
    """Whole sentences; empty unless the beam misses its specification, and its steering may be why."""
    missed, edges_hz = [check for check in checks if not check.passed], design.band_hz or ()
    if missed and (too_short := short_range_text(wiring, beam)):
        return f"For '{wiring.beams[beam].name}', {too_short}."
    misses_aim = any(check.key == "pointing_loss_db" for check in missed)
    if misses_aim or any(math.isclose(check.worst_hz or 0, edge_hz) for check in missed for edge_hz in edges_hz):
        return _squint_text(design, wiring, beam, amplitude)
    return ""


def _squint_text(design: Design, wiring: Wiring, beam: int, amplitude: Floats) -> str:
    wanted, (low, high) = wiring.beams[beam], design.band_ratios
    if not (design.band_hz and wiring.shifters_steer and amplitude.any()):
        return ""
    path_wl, half_band = -wiring.pointing_phase_deg()[beam] / 360, (high - low) / 2
    left_wl = path_wl - (wiring.device_means("delay", path_wl[None])[0] if wiring.delays_steer else 0)
    loss_db = -float(decibels(abs(amplitude @ np.exp(2j * np.pi * half_band * left_wl) / amplitude.sum()) ** 2))
    gap_wl = typical_gap_wl(wiring.layout.xy_wl) or 0.5
    sine = math.hypot(*wanted.steer_uv) if wiring.layout.z_wl is None else 1.0
    across = _most_across(wanted, 2 * np.pi * half_band * gap_wl * sine, len(amplitude))
    cure = f"subarrays up to about {across} elements ({across * gap_wl:.3g} λ) across" if across > 1 else ""
    if wiring.delays_steer:
        if np.ptp(left_wl) < (across - 0.5) * gap_wl * sine:
            return ""
        return (
            f"The subarrays may be too wide for this band: each squints, which costs '{wanted.name}' {loss_db:.2f} dB "
            f"and raises quantization lobes. If a search cannot hold those, "
            f"use {cure or 'a delay line for each element'}."
        )
    if loss_db < min(_NOTABLE_LOSS_DB, wanted.most_pointing_loss_db):
        return ""
    loss = f"{loss_db:.1f} dB" if loss_db < _OFF_THE_LOBE_DB else f"over {_OFF_THE_LOBE_DB:g} dB"
    range_ps = np.ptp(path_wl) / (design.frequency_hz or 1) * 1e12
    verdict = (
        "Phase shifters cannot serve this band: " if loss_db > wanted.most_pointing_loss_db else "Steered by phase, "
    )
    return (
        f"{verdict}'{wanted.name}' {_squints(wiring, wanted, low, high)}loses {loss} on its aim at the band's "
        f"edges. Delay lines with a range of {math.ceil(range_ps - 1e-6):,} ps would hold it, "
        f"{f'on {cure}' if cure else 'one for each element'}."
    )


def _squints(wiring: Wiring, beam: Beam, low: float, high: float) -> str:
    if wiring.layout.z_wl is not None:
        return ""
    sine, theta_deg = math.hypot(*beam.steer_uv) * wiring.middle_ratio, abs(beam.steer_deg[0])
    if sine > low:
        return "squints past the horizon, and "
    below, above = (math.degrees(math.asin(sine / ratio)) - theta_deg for ratio in (low, high))
    return f"squints from {below:+.1f}° to {above:+.1f}°, and "


def _most_across(beam: Beam, step_rad: float, most: int) -> int:
    """The most elements in a row that may share a delay, if the band's edge leaves this phase between neighbours.

    Such a row is still uniform, so its pattern gives the loss on the aim and the first quantization lobe.
    """
    count = np.arange(2, most + 2)
    spread = np.sin(np.minimum(count * step_rad / 2, np.pi)) / count
    on_aim = np.maximum(spread / max(math.sin(step_rad / 2), 1e-12), 1e-12)
    lobe = spread / np.maximum(np.sin(np.pi / count - step_rad / 2), 1e-12) / on_aim
    fails = (decibels(on_aim**2) < -beam.most_pointing_loss_db) | (decibels(lobe**2) > beam.sll_db)
    return int(count[fails.argmax()]) - 1 if fails.any() else most
