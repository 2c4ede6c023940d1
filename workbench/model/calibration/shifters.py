"""A design's shifters, when they turn out to be other than it said. What stays the same is the code that is sent."""

import numpy as np

from workbench.model.design import Design
from workbench.model.hardware.feed import PhaseControl, wrap_deg
from workbench.model.value import Complexes, Floats


def responses(gains: Complexes) -> Floats:
    """[row, (gain in dB, phase in degrees)]"""
    return np.column_stack([20 * np.log10(np.abs(gains)), np.angle(gains, deg=True)])


def reversed_shifter(control: PhaseControl) -> PhaseControl:
    """Each code gives the conjugate of what it was thought to."""
    part = control.part.replace(sign="lag" if control.part.sign == "lead" else "lead")
    turned, states = control.replace(part=part, measured=None), control.states()
    if states is None or not control.measured:
        return turned
    return with_state_gains(turned, control.real_gain(setting_on(control, turned, states)).conj())


def with_state_gains(control: PhaseControl, gains: Complexes) -> PhaseControl:
    nominal_deg = control.states()
    assert nominal_deg is not None
    phase_deg = nominal_deg + wrap_deg(np.angle(gains, deg=True) - nominal_deg)
    return control.replace(measured=np.column_stack([20 * np.log10(np.abs(gains)), phase_deg]).round(4).tolist())


def setting_on(real: PhaseControl, assumed: PhaseControl, phase_deg: Floats) -> Floats:
    """The setting that the `real` part takes when it is sent the codes that were meant for the `assumed` one."""
    return phase_deg if real.part.sign == assumed.part.sign else real.snap(-phase_deg)


def is_same_hardware(first: Design, second: Design) -> bool:
    """But for what a calibration finds."""

    def hardware(design: Design) -> object:
        shifter = design.feed.phase
        if shifter and not shifter.state_codes:
            shifter = shifter.replace(measured=None, part=shifter.part.replace(sign="lead"))
        chips = design.chips and (design.chips.map, design.chips.path)
        # A channel is found against what its elements were thought to give.
        radiators = design.coupling, design.layout.frames is not None and design.element
        return design.array, design.frequency_hz, shifter, design.feed.delay, chips, radiators

    return hardware(first) == hardware(second)


def with_channels_of(design: Design, other: Design) -> Design:
    """The same settings, on the other design's shifters and channels."""
    feed = design.feed.replace(phase=other.feed.phase)
    channels = {key: getattr(other, key) for key in ("calibration", "calibration_band", "failed_elements")}
    return design.replace(feed=feed, **channels)


def sent_to(real: Design, design: Design) -> Design:
    """What the `real` array does with the codes of a design that may be wrong about its channels and its shifters."""
    settings = design.settings
    if real.feed.phase and design.feed.phase:
        phase_deg = setting_on(real.feed.phase, design.feed.phase, settings.phase_deg)
        settings = settings.with_settings({"phase": phase_deg})
    return with_channels_of(design, real).replace(excitation=settings)
