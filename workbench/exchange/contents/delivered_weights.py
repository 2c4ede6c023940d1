"""From the weights that reach the elements back to the settings that give them, through measured parts."""

import numpy as np

from workbench.model.design import Design
from workbench.model.hardware.feed import complex_gains, wrap_deg
from workbench.model.value import Complexes, Floats, Integers

_MOST_PAIRS = 2**20  # of an attenuator's and a shifter's states


def has_real_parts(design: Design) -> bool:
    feed = design.feed
    return bool(design.calibration or any(each and each.measured for each in (feed.amplitude, feed.phase)))


def real_gains(design: Design, beam: int | slice = slice(None)) -> Complexes:
    """[beam, element]: what each channel's attenuator, shifter and calibration give together, were it switched on."""
    attenuator, shifter = design.feed.amplitude, design.feed.phase
    amplitude, phase_deg = design.settings.amplitude[beam], design.settings.phase_deg[beam]
    gain = attenuator.real_gain(amplitude) if attenuator else amplitude
    turn = shifter.real_gain(phase_deg) if shifter else np.exp(1j * np.radians(phase_deg))
    return gain * turn * (complex_gains(design.calibration) if design.calibration else 1)


def nominal_settings(design: Design, weights: Complexes) -> tuple[Floats, Floats]:
    """(amplitude, phase in degrees) for weights [beam, element] without their steering. A weight of 0 stays 0."""
    wanted = weights / (complex_gains(design.calibration) if design.calibration else 1)
    attenuator, shifter = design.feed.amplitude, design.feed.phase
    amplitudes, phases_deg = (each.states() if each else None for each in (attenuator, shifter))
    amplitude, phase_deg = np.abs(wanted), np.angle(wanted, deg=True)
    is_measured = any(each and each.measured for each in (attenuator, shifter))
    gains = attenuator.real_gain(amplitudes) if attenuator and amplitudes is not None else None
    turns = shifter.real_gain(phases_deg) if shifter and phases_deg is not None else None
    if not is_measured:
        return amplitude, phase_deg
    if gains is not None and turns is not None and gains.size * turns.size <= _MOST_PAIRS:
        step, turn = np.divmod(_nearest(np.outer(gains, turns).ravel(), wanted), len(turns))
        amplitude, phase_deg = np.take(amplitudes, step), np.take(phases_deg, turn)  # type: ignore[arg-type]
    elif gains is not None and attenuator and attenuator.measured:
        step = _nearest(np.abs(gains), amplitude)
        amplitude, phase_deg = np.take(amplitudes, step), np.angle(wanted / gains[step], deg=True)  # type: ignore[arg-type]
    elif turns is not None:
        turn = _nearest(turns / np.abs(turns), np.exp(1j * np.radians(phase_deg)))
        amplitude, phase_deg = amplitude / np.abs(turns[turn]), np.take(phases_deg, turn)  # type: ignore[arg-type]
    return amplitude * (weights != 0), wrap_deg(phase_deg)


def _nearest(states: Complexes, wanted: Complexes) -> Integers:
    from scipy.spatial import KDTree

    return KDTree(np.stack([states.real, states.imag], -1)).query(np.stack([wanted.real, wanted.imag], -1))[1]
