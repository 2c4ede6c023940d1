"""The frequencies at which a band's imported data do something that even samples would miss, such as a ripple."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.elements.port_data import Scattering
from workbench.model.hardware.band_responses import BandResponses
from workbench.model.value import Complexes, Floats

_BELOW_GOAL_DB = 40  # What is left out then moves a sidelobe at the goal by under 0.1 dB.
_MOST_MISS = 0.01


def data_ratios(design: Design, beam: Beam) -> set[float]:
    """Within the band, as ratios to the design's frequency."""
    (low, high), coupling, frequency_hz = design.band_ratios, design.coupling, design.frequency_hz or 1
    deepest_db = min([beam.sll_db, *(null.depth_db for null in beam.nulls)])
    most_miss = min(10 ** ((deepest_db - _BELOW_GOAL_DB) / 20) * math.sqrt(len(design.layout)), _MOST_MISS)
    bands = [getattr(control, "measured_band", None) for control in design.feed.controls().values()]
    found_hz = list(coupling.patterns.frequencies_hz if coupling and coupling.patterns else ())
    if design.element.kind == "table" and design.element.band:
        found_hz += design.element.band.frequencies_hz
    for data in filter(None, [*bands, design.calibration_band, coupling and coupling.scattering]):
        assert isinstance(data, BandResponses | Scattering)
        found_hz += _corners_hz(data, most_miss)
    return {round(hz / frequency_hz, 12) for hz in found_hz if low < hz / frequency_hz < high}


@lru_cache(maxsize=8)
def _corners_hz(data: BandResponses | Scattering, most_miss: float) -> tuple[float, ...]:
    if len(frequencies_hz := np.array(data.frequencies_hz)) < 3:
        return ()
    if isinstance(data, BandResponses):
        values = data.logs / math.sqrt(data.rows)
    else:
        values = np.abs(data.matrices).reshape(len(frequencies_hz), -1) / math.sqrt(data.ports)
    return tuple(_corners(frequencies_hz, values, most_miss))


def _corners(frequencies_hz: Floats, values: Complexes, most_miss: float) -> Iterator[float]:
    """Straight lines between them come that near to all of `values[frequency, row]`."""
    if len(frequencies_hz) > 2:
        share = (frequencies_hz - frequencies_hz[0]) / np.ptp(frequencies_hz)
        miss = np.linalg.norm(values - values[0] - np.outer(share, values[-1] - values[0]), axis=1)
        if miss[at := 1 + int(miss[1:-1].argmax())] > most_miss:
            yield float(frequencies_hz[at])
            yield from _corners(frequencies_hz[: at + 1], values[: at + 1], most_miss)
            yield from _corners(frequencies_hz[at:], values[at:], most_miss)
