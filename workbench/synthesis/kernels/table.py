"""A problem's conditions as plain arrays: all that kernels know of a specification. `problem.sampling` builds it."""

from workbench.model.value import Booleans, Floats, Integers
from workbench.pattern.sampling.lobe_rule import shoulder_allowance
from workbench.synthesis.kernels import small_kernel
from workbench.synthesis.kernels.records import Record

# Until it is under this share of the peak's amplitude, the main lobe may rise again without ending.
TOP_LEVEL = 0.73
# A skirt must fall at least this steeply, so that no dip hides between two samples.
LEAST_SLOPE = 0.04
# And more steeply by this share of its room for errors: they have a slope too, which turns a level skirt into a lobe.
ERROR_SLOPE = 0.5
# Quick costs look for shoulders only under this share of the peak's power. One that is higher fails any usual goal.
HIGHEST_SHOULDER = 0.2
# A case's norms: the roots of its mean power over the sphere, of the power that it is fed and that it reflects; and 1.
RADIATED, INCIDENT, REFLECTED, UNIT = range(4)
NORMS = 4

allowance = small_kernel(shoulder_allowance)


def norm_term(kind: int) -> int:
    return -1 - kind


def peak_term(cut: int) -> int:
    return -1 - NORMS - cut


class ConditionTable(Record):
    """A *case* is a beam at one frequency. The samples of all cases lie on one axis. Ranges are [start, stop).

    A *cut* has a peak, which is the highest sample of a range, and sidelobes that are held against it. The whole sky
    counts as one cut. On each side a cut may have a *skirt*, whose samples run outward: each must be lower than the
    one before, or else counts as a sidelobe.

    A *band* lies over a cut's peak range: there must be a level that no sample times `band_up` is above, and no sample
    times `band_down` is below. A *row* bounds the ratio of two terms: samples, `norm_term`s or `peak_term`s.
    """

    gain_weight: float  # 0 to lower the sidelobes; else they are held, and the least of the objective's rows is raised
    each_gain_share: float  # the weight of every case's own gain, beside that of the least
    forms: Integers  # the kinds of norm that are used, and so need a matrix
    case_samples: Integers  # [case, 2]
    case_cuts: Integers  # [case, 2]
    case_rows: Integers  # [case, 2]
    aim: Integers  # [case]: the sample in the steering direction
    goal: Floats  # [case]: the sidelobe goal as an amplitude ratio
    sidelobes: Integers  # [cut, 2], in whole vectors
    peak: Integers  # [cut, 2]
    skirts: Integers  # [cut, side, 2]; the second side follows the first
    has_shoulders: Booleans  # [cut]: what stands out from a skirt is a sidelobe
    ends_in_null: Booleans  # [cut, side]: the skirt must turn upward by its last sample
    least_rise: Floats  # [cut]: how plainly it must turn
    cut_bands: Integers  # [cut, 2]
    band_start: Integers  # [band]: its first entry
    band_noise: Floats  # [band]: 1 if it must leave room for errors
    band_up: Floats  # [entry]
    band_down: Floats  # [entry]: 0 where there is no floor
    row_terms: Integers  # [row, 2]: numerator and denominator
    row_bound: Floats
    row_weight: Floats  # of the ratio's excess; negative if the bound is a least value
    row_share: Floats  # of the stiffness; 0 marks a row of the objective
    row_noise: Floats  # +1 or -1 if errors are added to the numerator or taken from it
    noise: Floats  # [sample]: the rms error of the field, over the INCIDENT norm
    distance: Floats  # [sample]: from the top of its skirt
    step: Floats  # [sample]: from the skirt's previous sample, in radians of lobe phase
    must_fall: Booleans  # [sample]: too near the beam for its first null
