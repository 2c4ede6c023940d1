"""When a specification is missed: find each limit that, eased, lets all the rest be met, and how far it must give."""

from collections.abc import Generator

from workbench.model.beam_limits import beam_limits, with_limit
from workbench.model.errors import InputError
from workbench.pattern.measure.checks import Check
from workbench.pattern.measure.evaluation import Evaluation
from workbench.pattern.measure.obstacles import eased_text, pressing_limits
from workbench.pattern.measure.verdict import FIXED_KEYS
from workbench.synthesis.lanes.lane import Lane, Method
from workbench.synthesis.lanes.nested import NestedRun
from workbench.synthesis.problem.ranking import violation_db
from workbench.synthesis.solvers.work import SLICE_SECONDS, Work, Working

_MOST_SUSPECTS, _HALVINGS = 3, 4
# The furthest that a limit is eased: a width by this factor, and a level by this many dB.
_WIDTH_FACTOR, _LEVEL_DB, _GAIN_DB = 2.0, 16.0, 4.0
_SHARE_PER_TRIAL = 0.2  # of what is left; a slice often takes twice its estimate


def advise(lane: Lane, method: Method, missed: Evaluation) -> Working:
    """Each value that is advised has been met by a real design, which is also offered to the run."""
    failed = [check for check in missed.checks if not check.passed]
    # The run itself is finding how far a lone miss must give.
    failed = [check for check in failed if check.is_limit and len(failed) > 1]
    failed.sort(key=lambda check: (check.key == "sll_db", -violation_db(check)))
    suspects = [
        check for check in failed + pressing_limits(missed.checks) if check.beam and check.key not in FIXED_KEYS
    ]
    # By suspect: the nearest value that is known to fail, and the nearest that works.
    between: dict[Check, tuple[float, float]] = {}
    for halving in range(_HALVINGS + 1):
        for check in list(between) if halving else suspects[:_MOST_SUSPECTS]:
            failing, working = between.get(check, (check.wanted, None))
            wanted = _furthest(check) if working is None else round((failing + working) / 2, 1)
            if (yield from _is_met(lane, method, check, wanted)):
                between[check] = failing, wanted
                lane.host.advise(" ".join(eased_text(each, ends[1]) for each, ends in between.items()))
            elif working is not None:
                between[check] = wanted, working


def _furthest(check: Check) -> float:
    sign = -1 if check.at_least else 1
    start = check.wanted if check.obtained is None else sign * max(sign * check.wanted, sign * check.obtained)
    if check.key.endswith("deg"):
        return round(min(start * _WIDTH_FACTOR**sign, 180), 1)
    return round(start + sign * (_GAIN_DB if check.at_least or check.key == "ripple_db" else _LEVEL_DB), 1)


def _is_met(lane: Lane, method: Method, check: Check, wanted: float) -> Generator[Work, None, bool]:
    design, beams = lane.design, list(lane.design.beams)
    number = [beam.name for beam in beams].index(check.beam)
    limit = next(
        each for each in beam_limits(beams[number]) if (each.key, each.at_least) == (check.key, check.at_least)
    )
    try:
        beams[number] = with_limit(beams[number], limit, wanted)
    except InputError:
        return False
    generations = max(int(_SHARE_PER_TRIAL * min(lane.seconds_left / SLICE_SECONDS / 2, lane.generations_left, 1e4)), 5)
    run = NestedRun(lane, design.replace(beams=beams), generations)
    for done in run.steps(method):
        yield Work(done * SLICE_SECONDS + 1e-4)
        if run.best and run.best.meets_spec:
            lane.offer(run.best.design.settings)
            return True
    return False
