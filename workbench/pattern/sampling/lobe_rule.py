"""What a main lobe is. The measurement applies this, and the search's kernels compile it.

From its top it runs outward, through half power, to the first minimum. Everything beyond is sidelobe, and so is what
a pencil's shoulder has above its allowance.
"""

import math
from typing import Any

import numpy as np

HALF_POWER = 0.5
HALF_POWER_AMPLITUDE = math.sqrt(HALF_POWER)
# A Gaussian beam's power is exp(-GAUSSIAN_FALL · x²), where x is 1 at that side's half-power point.
GAUSSIAN_FALL = -math.log(HALF_POWER)
SHOULDER_ALLOWANCE = 1.5


def shoulder_allowance(top_power: Any, exponent: Any) -> Any:
    """The power that is still main lobe, where the Gaussian beam has this exponent. For numbers or arrays."""
    return SHOULDER_ALLOWANCE * top_power * np.exp(exponent)
