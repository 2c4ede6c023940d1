"""Choose the states to measure, and say what accuracy they should give.

Every state drives all channels at once, so each reading has the whole array's power and tells of every channel. A
block of states is the rows of a Fourier matrix behind one random set of phases. Its columns are orthogonal, which
makes the errors about a tenth smaller than those of phases that are all drawn at random.
"""

import math

import numpy as np

from workbench.model.calibration.channels import Channels
from workbench.model.calibration.plan import CalibrationPlan
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_PLAN_SETTINGS, MOST_PLAN_STATES
from workbench.model.value import Booleans, Integers

# The detector that an expected accuracy is for. Its noise is against all channels at full amplitude in random phases.
READING_ERROR_DB, NOISE_DB = 0.1, -30.0
_WANTED_DEG = 1.0
_SPARE_UNKNOWNS = 16  # the shifters' errors, the drift and the leakage, as far as they are free
_READINGS_A_CHANNEL = 4  # below this, power alone no longer settles the phases


def least_readings(channels: int, with_phases: bool = False) -> int:
    """From one direction."""
    return math.ceil((1.5 if with_phases else _READINGS_A_CHANNEL) * channels) + _SPARE_UNKNOWNS


def plan_calibration(
    design: Design, states: int | None = None, *, most_drive_db: float | None = None, seed: int = 1
) -> CalibrationPlan:
    """States to measure on the design's hardware: at most `states`, or enough for about 1°. Raises `InputError`.

    `most_drive_db` caps each state's total power, against every element at full amplitude.
    """
    channels = Channels(design)
    most, least = min(MOST_PLAN_STATES, MOST_PLAN_SETTINGS // len(design.layout)), least_readings(len(channels), True)
    if most < least:
        raise InputError(f"a plan for {len(design.layout):,} elements holds {most:,} states, and {least:,} are needed")
    if states is not None and states < least:
        cause = f"{len(channels):,} channels need {least_readings(len(channels)):,} states, or {least:,} with phases"
        raise InputError(f"{cause}, not {states:,}", "states")
    if most_drive_db is not None and not -100 <= most_drive_db <= 0:
        raise InputError(f"should be from -100 to 0 dB, not {most_drive_db:g}", "most_drive_db")
    if seed < 0:
        raise InputError("should not be negative", "seed")
    amplitude, share_on = _turned_down(design, most_drive_db or 0.0)
    if states is None:
        variance = _variance(amplitude**2 * share_on)
        states = math.ceil(len(channels) * (1 + 2 * variance / math.radians(_WANTED_DEG) ** 2)) + _SPARE_UNKNOWNS
        states = max(states, 2 * least_readings(1), round(1.2 * least_readings(len(channels))))
    count, rng = min(states, most), np.random.default_rng(seed)
    return CalibrationPlan.of(
        design, _states(channels, count, rng), _switches(channels, count, share_on, rng), amplitude
    )


def expected_text(plan: CalibrationPlan) -> str:
    count, needed = len(plan.channels), least_readings(len(plan.channels))
    if len(plan) < needed:
        return f"These readings must have phases: power alone needs {needed:,} states."
    error = math.sqrt(2 * _variance(10 ** (plan.drive_db / 10)) * count / (len(plan) - count - _SPARE_UNKNOWNS))
    return (
        f"Expect errors of about {20 * math.log10(1 + error):.2f} dB and {math.degrees(error):.1f}° rms from one "
        f"direction, if readings repeat within {READING_ERROR_DB:g} dB and the noise is {-NOISE_DB:g} dB below the "
        "mean reading at full drive."
    )


def _variance(drive: float) -> float:
    """Of a reading's magnitude over its rms, as it weighs in the fit. Readings' powers are spread exponentially."""
    power = -np.log((np.arange(200) + 0.5) / 200)
    variance = 10 ** (NOISE_DB / 10) / drive / 2 + (10 ** (READING_ERROR_DB / 20) - 1) ** 2 * power
    return float(1 / np.mean(1 / variance))


def _turned_down(design: Design, most_drive_db: float) -> tuple[float, float]:
    """(the attenuators' amplitude, the share of elements on). Attenuators come first, as they keep every channel in."""
    control, most = design.feed.amplitude, 10 ** (most_drive_db / 10)
    if control is None:
        return 1.0, most
    fixed = np.mean(control.channel_of_element(design.layout) < 0)
    states = control.states()
    amplitudes = (
        np.clip([1.0, math.sqrt(max(most - fixed, 1e-12) / (1 - fixed))], control.min, 1) if states is None else states
    )
    powers = fixed + (1 - fixed) * np.abs(control.real_gain(amplitudes) / control.real_gain(amplitudes)[0]) ** 2
    chosen = int(np.argmax(powers <= most * (1 + 1e-9)) if powers.min() <= most * (1 + 1e-9) else powers.argmin())
    return float(amplitudes[chosen]), min(most * (1 + 1e-9) / powers[chosen], 1.0)


def _states(channels: Channels, count: int, rng: np.random.Generator) -> Integers:
    size, grid = len(channels), np.arange(4096) / 4096
    nearest = (np.exp(-2j * np.pi * grid)[:, None] * channels.gains / np.abs(channels.gains)).real.argmax(axis=1)
    blocks = []
    for _ in range(0, count, size):
        turns = np.outer(rng.permutation(size), rng.permutation(size)) / size + rng.random(size) + rng.random((size, 1))
        blocks.append(nearest[(turns % 1 * len(grid)).astype(int) % len(grid)].astype(np.uint16))
    states = np.vstack(blocks)[:count]
    if channels.has_fixed_centre:
        states[:, 0] = 0
    return states


def _switches(channels: Channels, count: int, share_on: float, rng: np.random.Generator) -> Booleans:
    """Whole channels go on and off, together with any others behind the same switch."""
    if share_on >= 1:
        return np.ones((count, len(channels)), bool)
    from scipy.sparse import coo_array, csgraph

    design, size = channels.design, len(channels)
    too_low = InputError(
        "the attenuators and switches cannot bring the drive so low; lower the source", "most_drive_db"
    )
    if design.feed.switch is None or (switch := design.feed.switch.channel_of_element(design.layout)).min() < 0:
        raise too_low
    links = coo_array((np.ones(len(switch)), (channels.of_element, size + switch)), (size + switch.max() + 1,) * 2)
    unit = np.unique(csgraph.connected_components(links, directed=False)[1][:size], return_inverse=True)[1]
    elements = np.bincount(unit[channels.of_element])
    order = rng.permuted(np.tile(np.arange(len(elements)), (count, 1)), axis=1)
    on = np.empty(order.shape, bool)
    np.put_along_axis(on, order, elements[order].cumsum(axis=1) <= share_on * elements.sum(), axis=1)
    if on[:, unit].sum(axis=1).min() < 2:  # Phases are known only between channels that are on together.
        raise too_low
    return on[:, unit]
