"""How many rms errors each level must leave room for, to give a wanted yield."""

import math

from workbench.model.design import Design

# Room for 1.7, 1.9 and 2.1 rms errors gives about 80%, 90% and 95%: ln(-ln yield) falls this fast with the room.
_SIGMAS_FOR_90, _YIELD_SLOPE = 1.9, 3.7
_SIGMAS_FOR_CONFIDENCE = 0.07  # A yield passes only if it clears its goal by its interval.


def _log_hazard(percent: float) -> float:
    return math.log(-math.log(min(max(percent / 100, 0.01), 0.9997)))


def more_sigmas(obtained_percent: float, wanted_percent: float) -> float:
    return (_log_hazard(obtained_percent) - _log_hazard(wanted_percent)) / _YIELD_SLOPE


def percent_with_more_sigmas(percent: float, sigmas: float) -> float:
    return 100 * math.exp(-math.exp(_log_hazard(percent) - _YIELD_SLOPE * sigmas))


def first_sigmas(design: Design) -> float:
    if design.tolerances is None:
        return 0.0
    return max(_SIGMAS_FOR_90 + _SIGMAS_FOR_CONFIDENCE + more_sigmas(90, design.tolerances.yield_percent), 0)
