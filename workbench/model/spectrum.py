"""Data sampled in frequency: which samples a band needs, the values between them, and how far those can be trusted.

Frequencies and delays may be in hertz and seconds, or in ratios to one frequency and in its periods.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from workbench.model.value import Complexes, Floats, Integers

SAME_FREQUENCY = 1e-3  # as a ratio: files round their frequencies
DOUBTFUL_ERROR_DB = -35.0  # An error of this size shows in ordinary sidelobe goals.
MOST_TURN_RAD = 2.0  # from one frequency to the next: nearer to half a turn, its direction is a guess
_NODES = 4  # a cubic
_HALVING_GAINS = 4  # Halving the step cuts the error by this at least.
_MOST_LEFT_OUT = 7


def is_same_frequency(one_hz: float, other_hz: float) -> bool:
    return abs(one_hz / other_hz - 1) <= SAME_FREQUENCY


def span_text(frequencies_hz: Sequence[float] | Floats) -> str:
    ends = dict.fromkeys(f"{hz / 1e9:.7g}" for hz in (min(frequencies_hz), max(frequencies_hz)))
    return f"{' to '.join(ends)} GHz"


def covers(frequencies_hz: Sequence[float] | Floats, frequency_hz: float) -> bool:
    lowest_hz, highest_hz = np.min(frequencies_hz), np.max(frequencies_hz)
    return bool(lowest_hz * (1 - SAME_FREQUENCY) <= frequency_hz <= highest_hz * (1 + SAME_FREQUENCY))


def samples_for(frequencies_hz: Floats, wanted_hz: Sequence[float], most: int) -> Integers:
    """Of rising frequencies, those that span the wanted ones; evenly fewer if they are more than `most`."""
    first = max(int(np.searchsorted(frequencies_hz, min(wanted_hz) * (1 + 1e-7))) - 1, 0)
    last = min(int(np.searchsorted(frequencies_hz, max(wanted_hz) * (1 - 1e-7))), len(frequencies_hz) - 1)
    return np.unique(np.linspace(first, last, min(last - first + 1, most)).round().astype(int))


def delay_of(frequencies: Floats, turns_rad: Floats) -> Floats:
    """From `turns_rad[step, ...]`, the turn of phase from each frequency to the next."""
    return -np.sum(turns_rad, axis=0) / (2 * np.pi * (np.ptp(frequencies) or 1))


def shares(frequencies: Floats, frequency: float, delays: Floats | float = 0.0) -> dict[int, Complexes]:
    """What each of the nearest samples is multiplied by, in the shape of `delays`. Past either end, the end holds.

    A delay turns a phase steadily, and a curve through turning values would lose magnitude. So it is taken out first.
    """
    held = float(np.clip(frequency, frequencies[0], frequencies[-1]))
    nearest = int(np.abs(frequencies - held).argmin())
    if abs(frequencies[nearest] - held) <= 1e-9 * held:
        return {nearest: np.ones(np.shape(delays))}
    start = max(min(int(np.searchsorted(frequencies, held)) - _NODES // 2, len(frequencies) - _NODES), 0)
    nodes = dict(enumerate(frequencies[start : start + _NODES].tolist(), start))
    return {
        at: math.prod((held - other) / (node - other) for other in nodes.values() if other != node)
        * np.exp(-2j * np.pi * (held - node) * np.asarray(delays))
        for at, node in nodes.items()
    }


def between(
    frequencies: Floats, sample: Callable[[int], Complexes], frequency: float, delays: Floats | float = 0.0
) -> Complexes:
    return np.asarray(sum(share * sample(at) for at, share in shares(frequencies, frequency, delays).items()))


def error_between(frequencies: Floats, samples: Complexes, delays: Floats | float = 0.0) -> float:
    """About the largest norm of the error between samples, by how well the others give back one that is left out."""
    count = len(frequencies)
    if count < 2:
        return 0.0
    if count == 2:
        turned = samples[0] * np.exp(-2j * np.pi * np.ptp(frequencies) * np.asarray(delays))
        return float(np.linalg.norm(samples[1] - turned)) / _HALVING_GAINS

    def miss(out: int) -> float:
        others, node = np.delete(frequencies, out), frequencies[out]
        found = between(others, lambda at: samples[at + (at >= out)], node, delays)
        return float(np.linalg.norm(found - samples[out]))

    tried = count - 2 if samples[0].size < 10_000 else min(count - 2, _MOST_LEFT_OUT)
    return max(map(miss, np.linspace(1, count - 2, tried).round().astype(int).tolist())) / _HALVING_GAINS


def band_doubts(
    frequencies_hz: Sequence[float],
    error_db: float | None,
    band_hz: Sequence[float] | None,
    most_error_db: float = DOUBTFUL_ERROR_DB,
) -> list[str]:
    """What must be said of data that do not cover the band, or are too coarse for it."""
    if band_hz is None or not len(frequencies_hz):
        return []
    doubts = []
    if not all(covers(frequencies_hz, end_hz) for end_hz in band_hz):
        doubts.append(
            f"the data are for {span_text(frequencies_hz)} only, and are taken as unchanged in the rest of the band, "
            f"{span_text(band_hz)}; import files that cover it"
        )
    if error_db is not None and error_db > most_error_db:
        doubts.append(
            f"the data are noisy, or their {len(frequencies_hz)} frequencies are too far apart: between those they "
            f"are good to about {error_db:.0f} dB, which is too little for this design's goals"
        )
    return doubts


def error_db(error: float) -> float:
    return round(20 * math.log10(min(max(error, 1e-6), 1e3)), 1)
