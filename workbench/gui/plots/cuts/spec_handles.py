"""The parts of a beam's specification that can be dragged on its cut."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from workbench.gui.theme import Theme
from workbench.model.beam import LEAST_COVERAGE_DEG
from workbench.model.edits.beam_shapes import width_limits_deg
from workbench.pattern.measure.checks import FIGURE_TITLES, SLACK_DEG
from workbench.pattern.views.beam_cut import BeamCut


@dataclass(frozen=True)
class Handle:
    """A level line (`key` is `sll_db`) or an upright one, at `position`, reaching from `start` to `end`."""

    key: str
    title: str
    position: float
    start: float
    end: float
    value_at: Callable[[float], Any]  # the beam's field, were the line at another position
    is_set: bool = True  # otherwise it only offers a limit
    is_broken: bool = False

    @property
    def is_level(self) -> bool:
        return self.key == "sll_db"

    def colour(self, theme: Theme) -> str:
        return theme.bad if self.is_broken else theme.good if self.key == "coverage_deg" else theme.muted


def spec_handles(cut: BeamCut, floor_db: float) -> list[Handle]:
    beam, handles = cut.beam, []
    reaches_db = {
        "hpbw_deg": (cut.peak_db - 6, cut.peak_db - 0.5),
        "fnbw_deg": (floor_db, max(beam.sll_db, floor_db + 8)),
    }
    for key, reach_db in reaches_db.items() if beam.has_widths else ():
        least, most = width_limits_deg(beam, key)
        got = cut.width_deg(key)
        for is_most, width_deg in (False, least), (True, most):
            is_offer = key == "fnbw_deg" and is_most and not (beam.hpbw_deg or beam.fnbw_deg or beam.sidelobe_regions)
            if (drawn_deg := got if is_offer else width_deg) is None:
                continue
            excess_deg = 0.0 if got is None else (got - drawn_deg) * (1 if is_most else -1)
            edges_deg = cut.centred_edges_deg(key, drawn_deg)
            value_at = partial(_width_limit, cut, key, is_most, sum(edges_deg) / 2)
            is_broken = cut.is_specified and excess_deg > SLACK_DEG
            title = f"{FIGURE_TITLES[key].lower()} limit"
            handles += [Handle(key, title, edge, *reach_db, value_at, not is_offer, is_broken) for edge in edges_deg]
    for side, edge_deg in enumerate(beam.coverage_deg or ()):
        top_db = float(beam.template_db(edge_deg)) + cut.peak_db  # type: ignore[arg-type]
        value_at = partial(_coverage, cut, side)
        handles.append(Handle("coverage_deg", "coverage", edge_deg, top_db - 12, top_db + 3, value_at))
    if not beam.sidelobe_regions:  # Otherwise it is dragged as the regions' level.
        handles.append(Handle("sll_db", "sidelobe goal", cut.goal_db, -90, 90, partial(goal_at, cut, floor_db)))
    return handles


def goal_at(cut: BeamCut, floor_db: float, level_db: float) -> float:
    return round(min(max(level_db, floor_db) + cut.beam.sll_db - cut.goal_db, 0), 1)


def _width_limit(cut: BeamCut, key: str, is_most: bool, centre_deg: float, edge_deg: float) -> Any:
    width_deg = max(round(cut.span_deg(0, min(2 * abs(edge_deg - centre_deg), 180)), 1), 0.1)
    least, most = cut.beam.width_range_deg(key)
    if least is None or most is None:
        return width_deg
    return (least, max(width_deg, least)) if is_most else (min(width_deg, most), most)


def _coverage(cut: BeamCut, side: int, edge_deg: float) -> tuple[float, float]:
    assert cut.beam.coverage_deg
    first, last = cut.beam.coverage_deg
    least, most = -90.0, 90.0
    if cut.beam.shape == "cosecant":
        least, most = (0.1, most) if first > 0 else (least, -0.1)
    edge_deg = round(min(max(edge_deg, least), most), 1)
    if side == 0:
        return min(edge_deg, round(last - LEAST_COVERAGE_DEG, 9)), last
    return first, max(edge_deg, round(first + LEAST_COVERAGE_DEG, 9))
