"""A specification as conditions on the field at fixed directions. `auto.mask` builds it."""

from typing import NamedTuple

from workbench.model.value import Booleans, Floats, Integers

# Until it is under this share of the peak's amplitude, the main lobe may rise again without ending.
TOP_LEVEL = 0.73
# A skirt must fall at least this steeply, so that no dip hides between two samples.
LEAST_SLOPE = 0.04


class Mask(NamedTuple):
    """Samples of all beams lie on one axis. Ranges are [start, stop) on it.

    Each cut has a peak (the highest sample of a range), sidelobes, and a skirt on each side. A skirt's samples run
    outward: each must be lower than the one before, or else counts as a sidelobe.
    """

    beam_samples: Integers  # [beam, 2]
    beam_cuts: Integers  # [beam, 2]
    aim: Integers  # [beam]: the sample in the steering direction
    goal: Floats  # [beam]: the sidelobe goal as an amplitude ratio
    least_directivity: Floats  # [beam]: 0 if there is no limit
    sidelobes: Integers  # [cut, 2], in whole vectors
    peak: Integers  # [cut, 2]
    skirts: Integers  # [cut, side, 2]
    ends_in_null: Booleans  # [cut, side]: the skirt must turn upward by its last sample
    least_rise: Floats  # [cut]: how plainly it must turn
    ripple_floor: Floats  # [cut]: least over most amplitude in the peak's range; 0 if there is no limit
    cut_ratios: Integers  # [cut, 2]: a range of the ratios below
    ratio_samples: Integers  # [ratio, 2]: numerator and denominator; -1 is the cut's peak
    ratio_bound: Floats
    ratio_sign: Floats  # +1: at most the bound; -1: at least
    over_template: Floats  # [sample]: 1 over the wanted amplitude
    covered: Booleans  # [sample]: inside the coverage
    step: Floats  # [sample]: the distance from the skirt's previous sample, in radians of lobe phase
    must_fall: Booleans  # [sample]: too near the beam for its first null
