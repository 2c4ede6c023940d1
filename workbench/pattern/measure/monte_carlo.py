"""The one Monte Carlo, behind both a design's yield and the tolerance tool.

Builds are added until the yield is plainly above or below its goal, or until there is no time for more. A search tunes
itself to the builds that it sees, so it gets a stream of its own, and the verdict is given on builds that it never saw.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.model.beam_limits import Limit
from workbench.model.design import Design
from workbench.model.value import Booleans, Floats
from workbench.model.yield_goal import SIGMAS_FOR_95, SLACK_PERCENT, BuildErrors, YieldEstimate
from workbench.pattern.measure.band import Designed
from workbench.pattern.measure.built_arrays import BuiltArrays, built_arrays
from workbench.pattern.measure.built_figures import BuiltBeam
from workbench.pattern.measure.checks import Check, slack_of
from workbench.pattern.sampling.survey import Checkpoint

VERDICT_SEED = 1
# Seconds of estimated work: (before the first look, usually in all, at most for a goal that needs many builds).
# Nothing is timed, so the counts are the same on every machine.
_VERDICT_SECONDS, _SEARCH_SECONDS = (0.5, 5.0, 30.0), (0.0, 0.6, 2.0)
_LEAST_BUILDS, _USUAL_BUILDS, _MOST_BUILDS, _MOST_IN_SEARCH = 125, 1000, 64_000, 4000
_FAILURES_TO_SEE = 16  # Builds enough for so many to fail at the goal tell it from a yield that fails half as often.
# Stopping early is one more chance to be wrong, so it takes a wider interval: 99.9%.
_SIGMAS_TO_STOP = 3.3
_SIGMAS_TO_BE_CONFIRMED = 2.3  # Of the designs that a search takes to hold, the verdict then confirms 99%.
_MOST_WEIGHTS_PER_BATCH, _MOST_BUILDS_PER_BATCH = 2_000_000, 2000
LimitOfBeam = tuple[str, Limit]


@dataclass(frozen=True, eq=False)
class Builds:
    """Arrays are [build], and each figure is its worst over the band."""

    # How far a figure is on the wrong side: infinite if it is undefined, and −∞ if there are no sidelobes.
    excess: dict[LimitOfBeam, Floats]
    sidelobe_towards: dict[str, Floats]  # [3, build]; NaN where it is not known
    sigmas: float = SIGMAS_FOR_95
    least_passing_percent: float = 0.0  # of all the builds that there is time for
    seconds: float = 0.0  # estimated

    def holding(self, key: LimitOfBeam) -> Booleans:
        return self.excess[key] <= slack_of(key[1].key)

    @property
    def estimate(self) -> YieldEstimate:
        passed = np.all([self.holding(key) for key in self.excess], axis=0)
        return YieldEstimate(float(100 * passed.mean()), len(passed), self.sigmas)

    def check(self, wanted_percent: float) -> Check:
        return Check("", "yield_percent", wanted_percent, self.yield_percent, at_least=True, estimate=self.estimate)

    @property
    def count(self) -> int:
        return self.estimate.builds

    @property
    def yield_percent(self) -> float:
        return self.estimate.percent


def simulate_builds(
    design: Design,
    errors: BuildErrors,
    designed: Sequence[Designed],
    wanted_percent: float | None,
    *,
    is_search: bool = False,
    trials: int | None = None,
    seed: int = VERDICT_SEED,
    progress: Callable[[float], object] | None = None,
    checkpoint: Checkpoint | None = None,
) -> Builds:
    """As many builds as it takes to judge `wanted_percent`, unless `trials` gives their number."""
    beams = [BuiltBeam(*each, errors, checkpoint or (lambda: None)) for each in designed]
    elements, seconds = len(designed[0].aperture.given), sum(beam.seconds_per_build for beam in beams)
    sigmas, goal = SIGMAS_FOR_95, wanted_percent or 0.0
    first, most = _counts(seconds, goal, _VERDICT_SECONDS, _USUAL_BUILDS, _MOST_BUILDS)
    if is_search:
        in_verdict, (first, most) = most, _counts(seconds, goal, _SEARCH_SECONDS, 0, _MOST_IN_SEARCH)
        sigmas = _sigmas_in_search(most, in_verdict, goal)
    if trials or wanted_percent is None:
        first = most = trials or first
    least_percent, batches, done = YieldEstimate(0, most, sigmas).least_holding_percent(goal), [], 0
    for count in _looks(first, most):
        for numbers in _batches(done, count, elements):
            batches.append(_judged(beams, built_arrays(design, errors, elements, numbers, seed, is_search)))
            if progress:
                progress(numbers.stop / most)
        excess, towards = (
            {key: np.concatenate([each[key] for each in own], axis=-1) for key in own[0]}
            for own in zip(*batches, strict=True)
        )
        builds, done = Builds(excess, towards, sigmas, least_percent, count * seconds), count
        low, high = builds.estimate._replace(sigmas=max(sigmas, _SIGMAS_TO_STOP)).interval_percent
        if not low < goal - SLACK_PERCENT <= high:
            break
    return builds


def _counts(
    seconds_per_build: float, wanted_percent: float, seconds: tuple[float, ...], usual: int, most: int
) -> tuple[int, int]:
    """(at the first look, in all). They double from one size to the next, so that like designs get the same."""

    def rounded(count: float, to_whole: Callable[[float], int]) -> int:
        return _LEAST_BUILDS * 2 ** to_whole(math.log2(min(max(count, _LEAST_BUILDS), most) / _LEAST_BUILDS))

    first, in_time, at_a_stretch = (rounded(each / seconds_per_build, math.floor) for each in seconds)
    needed = rounded(max(usual, 100 * _FAILURES_TO_SEE / max(100 - wanted_percent, SLACK_PERCENT)), math.ceil)
    return min(first, _USUAL_BUILDS), max(in_time, min(needed, at_a_stretch))


def _sigmas_in_search(builds: int, in_verdict: int, wanted_percent: float) -> float:
    """A search must clear the goal by the verdict's interval, and by what chance can put between their two counts."""
    share = builds / in_verdict
    sigmas = SIGMAS_FOR_95 * math.sqrt(share) + _SIGMAS_TO_BE_CONFIRMED * math.sqrt(1 + share)
    # It can do no better than to have every build pass.
    return min(sigmas, math.sqrt(builds * (100 - wanted_percent) / max(wanted_percent, 1)))


def _looks(first: int, most: int) -> Iterator[int]:
    """The counts at which the yield is looked at."""
    while first < most:
        yield first
        first *= 4
    yield most


def _batches(start: int, stop: int, elements: int) -> list[range]:
    size = max(min(_MOST_WEIGHTS_PER_BATCH // elements, _MOST_BUILDS_PER_BATCH), 1)
    return [range(first, min(first + size, stop)) for first in range(start, stop, size)]


def _judged(beams: list[BuiltBeam], built: BuiltArrays) -> tuple[dict[LimitOfBeam, Floats], dict[str, Floats]]:
    excess: dict[LimitOfBeam, Floats] = {}
    towards: dict[str, Floats] = {}
    for beam in beams:
        name, (own, sidelobe_towards) = beam.beam.name, beam.judged(built)
        goal = next(iter(own))
        is_worst = own[goal] >= excess.get((name, goal), -np.inf)
        towards[name] = np.where(is_worst, sidelobe_towards, towards.get(name, np.nan))
        excess |= {(name, limit): np.maximum(each, excess.get((name, limit), -np.inf)) for limit, each in own.items()}
    return excess, towards
