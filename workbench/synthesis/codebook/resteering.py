"""A start for a beam: its neighbour's real weights, turned to the new aim and snapped to the feed's states."""

from functools import partial

import numpy as np

from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.hardware.feed import ControlName
from workbench.model.value import Complexes, Floats

# A phase that is common to all elements changes no pattern, but does change how they round.
_COMMON_PHASES = 8
_VALUES_PER_BATCH = 1_000_000


def resteered(neighbour: Design, design: Design) -> Excitation:
    """Both designs have one beam and the same feed; the neighbour is solved."""
    ratio, shifter = design.wiring.middle_ratio, design.feed.phase
    turn_deg = design.wiring.pointing_phase_deg()[0] - neighbour.wiring.pointing_phase_deg()[0]
    wanted, start = neighbour.weights_at(ratio)[0] * np.exp(1j * np.radians(turn_deg * ratio)), neighbour.settings
    if design.feed.delay:
        start = design.wiring.resteered(start, neighbour.wiring)
    # Even steps repeat after one of them; a measured part's states need not even go all round.
    step_deg = 0 if not (shifter and shifter.bits) else 360 if shifter.state_codes else 360 / 2**shifter.bits
    common_deg = step_deg * np.arange(_COMMON_PHASES if step_deg else 1) / _COMMON_PHASES
    if design.feed.delay and not shifter:
        return start
    fits = [_fitted(design, wanted * np.exp(1j * np.radians(each)), start) for each in common_deg]
    return min(fits, key=lambda fit: fit[0])[1]


def _fitted(design: Design, wanted: Complexes, start: Excitation) -> tuple[float, Excitation]:
    """(error, excitation), by least squares on one control at a time: a measured part moves both gain and phase."""
    wiring, amplitude, phase_deg = design.wiring, start.amplitude[0], start.phase_deg[0]
    ratio, gain_of = wiring.middle_ratio, partial(wiring.stage_gain, frequency_ratio=wiring.middle_ratio)
    network = np.exp(1j * np.radians(wiring.steering_deg(ratio)[0]))
    fixed = design.channel_gains(len(wanted), design.case(0, ratio)) * network
    fixed *= start.on[0] * gain_of("delay", start.delay_ps[0])
    for _ in range(2):
        amplitude_gain = gain_of("amplitude", amplitude)
        phase_deg = _best_settings(design, "phase", phase_deg, fixed * amplitude_gain, wanted)
        phase_gain = gain_of("phase", phase_deg)
        amplitude = _best_settings(design, "amplitude", amplitude, fixed * phase_gain, wanted)
    made = fixed * phase_gain * gain_of("amplitude", amplitude)
    fitted = start.with_settings({"amplitude": amplitude[None], "phase": phase_deg[None]})
    return float(np.linalg.norm(made - wanted)), design.wiring.snap(fitted)


def _best_settings(design: Design, name: ControlName, settings: Floats, rest: Complexes, wanted: Complexes) -> Floats:
    """`rest` is everything else that multiplies each element."""
    control, index = design.feed.controls().get(name), design.wiring.setting_index(name)[0]
    if control is None or not (driven := index >= 0).any():
        return settings
    product, power = np.zeros(index.max() + 1, complex), np.bincount(index[driven], np.abs(rest[driven]) ** 2)
    np.add.at(product, index[driven], (rest.conj() * wanted)[driven])
    gain = product / np.maximum(power, 1e-300)
    if (states := control.states()) is None:
        best = control.snap(gain.real if name == "amplitude" else np.angle(gain, deg=True))
    else:
        gains = design.wiring.stage_gain(name, states, design.wiring.middle_ratio)
        if name == "phase":  # The attenuator makes up for a shifter's loss, so its angle comes first.
            gains, gain = np.exp(1j * np.angle(gains)), np.exp(1j * np.angle(gain))
        batches = np.array_split(gain, len(gain) * len(gains) // _VALUES_PER_BATCH + 1)
        best = states[np.concatenate([np.abs(some[:, None] - gains).argmin(axis=1) for some in batches])]
    return np.where(driven & (power[index] > 0), best[index], settings)
