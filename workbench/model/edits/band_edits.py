"""Give a design a band, and delay lines that suit it."""

import math

import numpy as np

from workbench.model.design import Design
from workbench.model.edits.revision import with_feed, with_frequency
from workbench.model.errors import InputError
from workbench.model.size_limits import MOST_BITS

_USUAL_SCAN_DEG = 60
# Steps in a period of the highest frequency. Shifters make up for the rounding in the middle of the band.
_STEPS_WITH_SHIFTERS, _STEPS_ALONE = 16, 32


def with_band(design: Design, band_hz: tuple[float, float] | None) -> Design:
    """The codes stay as they are. A design without a frequency gets the band's middle."""
    if band_hz and design.frequency_hz is None and min(band_hz) > 0:
        design = with_frequency(design, sum(band_hz) / 2)
    return design.replace(band_hz=band_hz)


def offers_delays(design: Design) -> bool:
    """Delay lines are of use over a band, so a design at one frequency is not asked about them."""
    return bool(design.band_hz or design.feed.delay)


def with_delay_lines(design: Design, per: str = "element") -> Design:
    """Fit delay lines that steer the beams: fine enough for the band, and long enough to scan to 60°.

    `per` is `element`, `group` or `ring`. Delay lines that are there already keep their part.
    """
    if not design.frequency_hz:
        raise InputError("needs frequency_hz, which turns a delay into a phase", "feed.delay")
    keys = {} if design.feed.delay else _usual_states(design, 1e12 / design.frequency_hz)
    feed = design.feed.with_control("delay", per=per, **keys)
    # Beside an ideal network they would have nothing to do.
    can_steer = per == "element" or (per == "group" and feed.phase is not None)
    return with_feed(design, feed.replace(steering="phase_shifters") if can_steer else feed)


def _usual_states(design: Design, period_ps: float) -> dict[str, float]:
    size_wl = np.ptp(design.layout.xyz_wl, axis=0)
    scan_wl = size_wl[:2].max() * math.sin(math.radians(_USUAL_SCAN_DEG)) + size_wl[2]
    range_ps = max(scan_wl, np.ptp(design.wiring.pointing_phase_deg(), axis=1).max() / 360, 1) * period_ps
    finest_ps = period_ps / design.band_ratios[1] / (_STEPS_WITH_SHIFTERS if design.feed.phase else _STEPS_ALONE)
    steps_ps = np.outer(10.0 ** np.arange(-3, 10), [1, 2, 4, 5]).ravel()
    step_ps = max(
        steps_ps[steps_ps <= finest_ps].max(initial=0),
        steps_ps[steps_ps >= range_ps / (2**MOST_BITS - 1)].min(initial=np.inf),
    )
    if not math.isfinite(step_ps):
        raise InputError("would need a range of over a second at this frequency", "feed.delay")
    return {"step_ps": float(f"{step_ps:.1g}"), "bits": min(math.ceil(range_ps / step_ps).bit_length(), MOST_BITS)}
