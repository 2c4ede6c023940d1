"""Prove how low a pencil beam's sidelobes can go, where a convex relaxation can.

A limit on the first-null width says that everything beyond it is sidelobe, but only if the pattern is symmetric
about the beam: otherwise one null may lie further out. Without such a limit a main lobe may be any width, and
nothing is claimed.
"""

import math
from collections.abc import Callable, Generator

import numpy as np

from workbench.model.beam import Beam
from workbench.model.beam_limits import beam_limits
from workbench.model.generators.spacings import candidate_spacings_wl
from workbench.model.sky.direction import direction_uv
from workbench.model.value import Floats
from workbench.pattern.measure.checks import SLACK_DB, SLACK_DEG
from workbench.pattern.sampling.cuts import Lines
from workbench.synthesis.lanes.lane import Lane
from workbench.synthesis.problem.bound import Bound
from workbench.synthesis.problem.columns import AMPLITUDE, SWITCH, FeedColumns
from workbench.synthesis.problem.conditions import Problem, SidelobeGoal, Width
from workbench.synthesis.problem.ranking import SLACK_USED
from workbench.synthesis.problem.samples.adaptive_grid import Density
from workbench.synthesis.problem.samples.edges import Edges, LobeDemands, find_edges
from workbench.synthesis.problem.samples.sky_samples import is_mirrored
from workbench.synthesis.problem.sampling import LobeOutline, SampledProblem
from workbench.synthesis.solvers.linear_program import LobeProgram, Unsolved
from workbench.synthesis.solvers.work import Work, Working

Offer = Callable[[float | None, Floats], Working]
_MOST_COLUMNS, _MOST_LAYOUTS, _MOST_TERMS = 260, 400, 3e6
# Lower than this, a bound is the solver's rounding and says nothing.
_LEAST_LEVEL = 1e-5


def prove_bound(lane: Lane, offer: Offer) -> Generator[Work, None, Bound | None]:
    """The bound, if there is one. Where a program's optimum is itself a design, that is offered on the way."""
    design, free = lane.design, lane.design.feed.spacing
    spacings = candidate_spacings_wl(design, _MOST_LAYOUTS)
    if (
        design.objective != "margin"
        or design.band_hz
        or design.feed.delay
        or (free and free.keeps == "counts" and free.min < free.max)
        or len(spacings) == _MOST_LAYOUTS
    ):
        return None
    levels: dict[str, float] = {}
    for number, beam in enumerate(design.beams):
        if not _is_bounded(FeedColumns(design, spacings[0]), number):
            continue  # Hundreds of layouts of a large array would fill the memory.
        layouts = [FeedColumns(design, spacing, lane.checkpoint) for spacing in spacings]
        if all(_is_bounded(columns, number) for columns in layouts):
            try:
                level = yield from _lowest_level(layouts, number, offer)
            except Unsolved:
                continue
            if _LEAST_LEVEL < level < 0.5:
                levels[beam.name] = 20 * math.log10(level)
    return Bound.of(design, levels) if levels else None


def _lowest_level(layouts: list[FeedColumns], number: int, offer: Offer) -> Generator[Work, None, float]:
    lowest = offered = math.inf
    for columns in layouts:
        level = max((yield from _level_of(columns, number, lowest)), _dolph_level(columns, number))
        lowest = min(lowest, level)
        is_convex = len(columns.design.beams) == 1 and columns.settings[AMPLITUDE] and not columns.has_phases(number)
        if is_convex and lowest < offered * 0.9998:
            offered = lowest
            yield from _offer_optimum(columns, offer)
    loss_db = layouts[0].design.beams[number].most_pointing_loss_db + SLACK_DB
    return lowest * 10 ** (-loss_db / 20) if layouts[0].has_phases(number) else lowest


def _offer_optimum(columns: FeedColumns, offer: Offer) -> Working:
    program, first_cut = _program(columns, 0, slack=-0.005)
    assert first_cut is not None
    program.at_most(first_cut[-2:-1].real)
    if (yield from program.lowest_level()) < math.inf:
        values, index = columns.no_values(), columns.index[AMPLITUDE, 0]
        values[AMPLITUDE, index[index >= 0]] = (program.weights / program.full_scale)[index >= 0]
        values[SWITCH] = 1
        yield from offer(columns.wiring.spacing_wl, values)


def _level_of(columns: FeedColumns, number: int, enough: float) -> Generator[Work, None, float]:
    """The bound for one layout, or anything from `enough` up if it is no lower than that.

    With real weights, the first minimum comes in time only if the field is negative at the limit, or if it is
    level somewhere before, with nothing but sidelobes from there on. Each case is a linear program. Where the
    field has an imaginary part, "negative" and "level" are eased by the most that it and its slope can be.
    """
    program, first_cut = _program(columns, number, slack=SLACK_USED)
    yield Work(0.005)
    loose = yield from program.lowest_level(enough)
    if first_cut is None or loose >= enough:
        return loose
    first_cut, imaginary = first_cut.real, first_cut.imag
    crossing = program.at_most(first_cut[-2:-1] - np.abs(imaginary).max(axis=0))
    lowest = min((yield from program.lowest_level(enough)), enough)
    program.release(crossing)
    # A level point between two samples makes the slope at one of them nearly level; this is how nearly.
    tolerance = 0.6 * np.abs(np.diff(first_cut, 3, axis=0)).max(axis=0) + np.abs(np.diff(imaginary, axis=0)).max(axis=0)
    for at in range(len(first_cut) - 2, 0, -1):
        if lowest <= loose * 1.0001:
            return loose
        level_here = program.at_most((first_cut[at - 1] - first_cut[at + 1])[None] / 2 - tolerance)
        lowest = min((yield from program.lowest_level(lowest)), lowest)
        program.release(level_here)
        program.at_most(np.array([first_cut[at], -first_cut[at]]), level=1.0)
        if (yield from program.lowest_level(lowest)) >= lowest:
            break
    return lowest


def _dolph_level(columns: FeedColumns, number: int) -> float:
    """On a cut along which the elements are evenly spaced, no real weights beat Dolph's. 0 if there is no such cut.

    The power pattern is a polynomial in cos ψ, and of those with a minimum at the limit Chebyshev's grows fastest.
    """
    beam, level = columns.design.beams[number], 0.0
    if columns.design.element.kind != "isotropic" or columns.has_phases(number):
        return level
    lines = _lines(beam)
    edges = _limit_edges(_eased(beam, SLACK_USED), lines)
    assert edges.null_most is not None
    for phi, radius, aim, null in zip(lines.phi_rad, lines.radius, edges.top[:, 1], edges.null_most[:, 1], strict=True):
        places = np.unique((columns.xy_wl @ [math.cos(phi), math.sin(phi)]).round(8) + 0.0)
        if len(places) > 2 and np.ptp(np.diff(places)) < 1e-7:
            half_psi_per_sine, order = math.pi * radius * np.diff(places).mean(), len(places) - 1
            # The argument needs a whole period of ψ in view, and sidelobes lower than the beam.
            stretch = math.cos(math.pi / (2 * order)) / math.cos(min(half_psi_per_sine * (null - aim), 1.57))
            if half_psi_per_sine * (1 + abs(aim)) >= math.pi / 2 - 1e-6 and stretch > 1:
                level = max(level, 1 / math.cosh(min(order * math.acosh(stretch), 30)))
    return level


def _eased(beam: Beam, slack: float) -> Beam:
    """With only the upper limits on its widths, each eased by a share of its slack."""
    return beam.model_copy(
        update={key: (beam.width_range_deg(key)[1] or 180) + slack * SLACK_DEG for key in ("hpbw_deg", "fnbw_deg")}
    )


def _limit_edges(beam: Beam, lines: Lines) -> Edges:
    widths_deg = {key: most for key in Width.kinds if (most := beam.width_range_deg(key)[1])}
    return find_edges(beam, LobeDemands(widths_deg), lines, np.ones(len(lines)), 1, 0)


def _lines(beam: Beam) -> Lines:
    return (
        Lines.through(np.arange(0, 180, 5), beam.steer_uv)
        if beam.planes_deg == "all"
        else Lines.through(beam.planes_deg)
    )


def _is_bounded(columns: FeedColumns, number: int) -> bool:
    design, beam = columns.design, columns.design.beams[number]
    if beam.shape != "pencil" or beam.fnbw_deg is None or columns.count > _MOST_COLUMNS or not columns.working.any():
        return False
    if not columns.is_plain or beam.sidelobe_regions or beam.masks or beam.is_on_horizon:
        return False
    lines = _lines(beam)
    nulls = _limit_edges(beam, lines).null_most
    if design.element.kind not in ("isotropic", "cosine") or nulls is None or np.abs(nulls).max() > 0.99:
        return False
    passes_through_beam = np.allclose(
        lines.offset, Lines.through(np.degrees(lines.phi_rad), beam.steer_uv).offset, atol=1e-9
    )
    is_steered_whole = design.feed.steering == "ideal" and design.element.kind == "isotropic" and passes_through_beam
    return is_mirrored(columns, number) or (is_steered_whole and not columns.has_phases(number))


def _program(columns: FeedColumns, number: int, slack: float) -> tuple[LobeProgram, Floats | None]:
    """With each limit eased by a share of its slack. Also the first cut's field from the beam to one sample past the
    limit on its null, if the weights are real."""
    beam, signed, elements = columns.design.beams[number], columns.has_phases(number), len(columns.xy_wl)
    beam, lines, ease = _eased(beam, slack), _lines(beam)[:1], 10 ** (slack * SLACK_DB / 20)
    lobes_across = 2 * columns.radius_wl + 1
    cut_density = (
        min(max(_MOST_TERMS / (columns.count * lobes_across**2 * 40), 8), 24) if beam.planes_deg == "all" else 120
    )
    sky_density = min(math.sqrt(_MOST_TERMS / (4 * columns.count)) / lobes_across, 16)
    goal, *limits = beam_limits(beam)
    conditions = [(SidelobeGoal(goal), *(Width(limit) for limit in limits if limit.kind in Width.kinds))] * len(
        columns.design.beams
    )
    outline = LobeOutline.usual(len(conditions), reach=1e6)
    sampled = SampledProblem(
        Problem(tuple(conditions), 0.0, tuple(columns.design.cases())),
        columns,
        outline,
        Density(cut_density, sky_density),
    )
    samples = np.concatenate(
        [np.arange(*ends) for ends in sampled.table.sidelobes[slice(*sampled.table.case_cuts[number])]]
    )
    samples = samples[sampled.is_real[samples]]
    samples = samples[:: math.ceil(len(samples) * columns.count / _MOST_TERMS) or 1]

    def rows(u: Floats, v: Floats) -> Floats:
        return columns.basis(number, u, v)[0].T / elements

    program = LobeProgram(rows(*np.array([beam.steer_uv]).T)[0].real, signed)
    program.lobes = rows(*sampled.towards[:2, samples])
    edges = _limit_edges(beam, lines)
    assert edges.null_most is not None and edges.half_power_most is not None
    capped = [
        rows(*np.array([direction_uv(null.direction_deg)]).T) / (ease * 10 ** (null.depth_db / 20))
        for null in beam.nulls
    ]
    if beam.directivity_dbi is not None:
        program.overlap = columns.overlap(number).real / (elements * ease) ** 2 * 10 ** (beam.directivity_dbi / 10)
    if not signed:
        _hold_to_feed(program, columns, number)
        if np.abs(edges.half_power_most).max() < 0.99:
            capped.append(rows(*lines.uv(np.degrees(np.arcsin(edges.half_power_most[0])))) * math.sqrt(2))
    program.capped = np.vstack([program.capped, *capped])
    aim, limit = edges.top[0, 1], edges.null_most[0, 1]
    steps = min(max(math.ceil((limit - aim) * 2 * math.pi * columns.radius_wl / 0.04), 20), 400)
    first_cut = rows(*lines.uv(np.degrees(np.arcsin((aim + (limit - aim) * np.arange(steps + 2) / steps).clip(-1, 1)))))
    return program, None if signed else first_cut


def _hold_to_feed(program: LobeProgram, columns: FeedColumns, number: int) -> None:
    """Each weight lies in its control's range, times one full-scale amplitude; a switch lets it fall to zero."""
    least = np.where(columns.index[AMPLITUDE, number] >= 0, columns.least_amplitude, 1.0) * (
        columns.index[SWITCH, number] < 0
    )
    program.at_most(np.eye(columns.count), full_scale=1.0)
    program.at_most(-np.eye(columns.count), full_scale=-least)
    program.at_most(columns.size[None] / len(columns.xy_wl), full_scale=1 - columns.min_off / len(columns.xy_wl))
