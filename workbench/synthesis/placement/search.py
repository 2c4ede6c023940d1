"""A lane of the automatic solver for a design whose elements may move.

It chooses what to try next: how many elements, if the fewest are wanted, and how wide a main lobe, for beams whose
sidelobe regions are not given. Exact measurements decide between the trials.
"""

import math
from itertools import count as count_from

from workbench.synthesis.lanes.lane import Lane, Method, Steps
from workbench.synthesis.placement.parking import parks_spares
from workbench.synthesis.placement.trial import Guess, LayoutTrial, is_plain, measuring_seconds, searched_design
from workbench.synthesis.problem.ranking import Rank
from workbench.synthesis.solvers.work import SLICE_SECONDS, Work, Working

_KEPT_TRIALS = 6
_COUNT_STEP = 0.75
_MOST_WIDENING = 12
# The share of the budget that one round may take: with nothing else to try, with main lobes, with counts too.
_LARGEST_SHARE = 0.7
_ROUND_SHARES = _LARGEST_SHARE, 0.2, 0.08
_LEAST_ROUND_S = {True: 0.1, False: 1.0}  # for sidelobes alone, and under the whole cost; a shorter one does not settle
_QUICK_MEASURING_S = 0.3


def drive(lane: Lane, feed_solver: Method) -> Steps:
    """A generation is a slice of estimated work, so a counted budget is repeatable.

    `feed_solver` finds the excitation of a layout that stands still.
    """
    search, total = _PlacementSearch(lane, feed_solver), 0.0
    try:
        for work in search.run():
            total += work.seconds
            lane.evaluations += work.evaluations
            lane.generations += int(min(total // SLICE_SECONDS - lane.generations, lane.generations_left))
            yield
    finally:
        if search.trial:
            search.trial.last_look()


class _PlacementSearch:
    def __init__(self, lane: Lane, feed_solver: Method) -> None:
        design, rules = lane.design, lane.design.rules
        assert rules
        self.lane, self.rules, self.feed_solver = lane, rules, feed_solver
        self.shrinks = design.objective == "fewest_elements"
        self.widens = not all(beam.shape == "pencil" and beam.sidelobe_regions for beam in design.beams)
        self.most = len(design.layout)
        self.parks, least_off = parks_spares(design), design.feed.switch.min_off if design.feed.switch else 0
        if self.parks:
            self.most, least_off = max(self.most - least_off, 1), 0
        elif self.shrinks or rules.moves == "rings":
            self.most = min(rules.most_elements or self.most, rules.capacity)
        least = rules.least_ring_count if rules.moves == "rings" else max(len(rules.pinned_wl), 2)
        self.least = min(max(least, least_off + 1), self.most)
        self.trial: LayoutTrial | None = None
        self._trials: dict[Guess, LayoutTrial] = {}
        self._results: dict[Guess, tuple[Rank, int]] = {}

    def run(self) -> Working:
        lane = self.lane
        share = _ROUND_SHARES[2 if self.shrinks else self.widens]
        least_s = _LEAST_ROUND_S[is_plain(searched_design(lane.design))]
        usual_s = 0.0
        if lane.number == 0 and lane.start is None:
            yield from self._offer_the_start()
        for number in count_from():
            guess = self._next_guess()
            self.trial = self._trials.pop(guess, None) or LayoutTrial(lane, guess, self.feed_solver)
            self._trials = dict([*self._trials.items(), (guess, self.trial)][-_KEPT_TRIALS:])
            resumes = number == lane.number == 0 and lane.start is not None
            left_s = self._seconds_left(self.trial)
            usual_s = usual_s or min(max(share * left_s, least_s), _LARGEST_SHARE * left_s)
            yield from self.trial.round(min(usual_s, max(_LARGEST_SHARE * left_s, usual_s / 4)), resumes)
            result = self.trial.rank, self.trial.elements
            self._results[guess] = min(self._results.get(guess, result), result)
            if lane.number == 0:
                lane.host.advise("" if min(self._results.values())[0].violation_db < math.inf else self._crowded_text())
            if not self.trial.family.freedom and not self.shrinks:
                return

    def _crowded_text(self) -> str:
        return (
            f"The search found no layout that keeps the placement's rules. At most {self.rules.capacity:,} elements "
            "fit, and often some per cent fewer: allow more room or a smaller spacing."
        )

    def _seconds_left(self, trial: LayoutTrial) -> float:
        lane = self.lane
        counted_s = min(lane.generations_left * SLICE_SECONDS, trial.explorer.seconds_for(lane.evaluations_left))
        return max(min(lane.seconds_left, counted_s), SLICE_SECONDS)

    def _offer_the_start(self) -> Working:
        """So that the result is no worse than the layout given, if that keeps the rules."""
        design = self.lane.design
        seconds = measuring_seconds(design, len(design.layout))
        if seconds < _QUICK_MEASURING_S and not any(self.rules.faults(design.layout)):
            self.lane.offer(design.settings)
            yield Work(seconds)

    def _next_guess(self) -> Guess:
        if not self._results:
            return Guess(self._allowed(self.most), 0)
        best = min(self._results, key=self._results.__getitem__)
        rank, elements = self._results[best]
        if self.shrinks and rank.violation_db == 0 and (fewer := self._fewer(best, elements)):
            return fewer
        # More elements are not always better: a crowded area leaves no room to taper their density.
        counts = [round(best.elements * _COUNT_STEP**way) for way in (1, -1)] if self.shrinks else []
        near = [Guess(self._allowed(count), best.widening) for count in counts if rank.violation_db]
        if self.widens:
            widenings = (best.widening + step for step in (2, -2, 1, -1))
            near += [Guess(best.elements, each) for each in widenings if abs(each) <= _MOST_WIDENING]
        if untried := [guess for guess in near if guess not in self._results]:
            return untried[0]
        return near[self.lane.rng.integers(len(near))] if near and self.lane.rng.random() < 0.2 else best

    def _fewer(self, best: Guess, elements: int) -> Guess | None:
        """Halve the gap down to the largest count that has failed; once it is closed, keep trying that count."""
        below = self._allowed(elements - 1)
        if below >= elements:
            return None
        failed = max((guess.elements for guess in self._results if guess.elements < elements), default=0)
        count = self._allowed((failed + elements) // 2 if failed else round(elements * _COUNT_STEP**2))
        if count > failed:
            return Guess(min(count, below), best.widening)
        widening = min(
            (guess for guess in self._results if guess.elements == failed), key=self._results.__getitem__
        ).widening
        return Guess(below, widening + self.widens * int(self.lane.rng.choice([-1, 0, 0, 1])))

    def _allowed(self, count: int) -> int:
        """The nearest count that the rules allow, from below if there is one."""
        count = min(max(count, self.least), self.most)
        if self.rules.moves == "rings":
            return count
        choices = [*range(count, self.least - 1, -1), *range(count, self.most + 1)]
        if self.parks:  # Spare elements are parked in symmetric sets.
            choices = [
                each for each in choices if (len(self.lane.design.layout) - each) % len(self.rules.images()) == 0
            ]
        return next(filter(self.rules.allows_count, choices), len(self.rules.pinned_wl) or count)
