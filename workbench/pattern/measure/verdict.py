"""A design's checks in words: whether it meets its specification, where, and what is in the way."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.doubts import doubt_text
from workbench.model.elements.coupling import estimate_text
from workbench.model.sky.direction import direction_text
from workbench.pattern.field.antenna import Antenna
from workbench.pattern.measure.checks import SLACK_DB, Check, figure_text
from workbench.pattern.measure.cuts import Lines
from workbench.pattern.measure.figures import BeamFigures, measure_beam
from workbench.pattern.measure.survey import ASTRAY_DB

# A limit presses on a design if it is within this share of a width, or this many dB. Steps of hardware keep a search
# from coming closer.
_PRESSING_SHARE, _PRESSING_DB = 0.015, 0.1
_MOST_PLANES_NAMED = 3
FIXED_KEYS = "pointing_loss_db", "imbalance_db"  # limits that the advice does not offer to ease


def verdict_text(design: Design, beams: Mapping[str, BeamFigures], checks: Sequence[Check], faults: int) -> str:
    """One line. `faults` are those of the hardware and the layout."""
    failed = [check for check in checks if not check.passed]
    goals = sum(check.key == "sll_db" for check in failed)
    limits = len(failed) - goals
    misses = [f"{count} {noun}{'s' * (count > 1)} {verb}" for count, noun, verb in (
        (faults, "rule", "of the hardware broken"), (limits, "limit", "not held"), (goals, "sidelobe goal", "missed")
    ) if count]  # fmt: skip
    if any((figures.pointing_loss_db or 0) > ASTRAY_DB for figures in beams.values()):
        misses.insert(0, "a beam points elsewhere")
    return f"Spec not met: {', '.join(misses)}" if misses else f"Spec met{scope_text(design, beams)}"


def scope_text(design: Design, beams: Mapping[str, BeamFigures]) -> str:
    """How and where a verdict holds, to follow "met"."""
    return estimate_text(design.coupling) + _where_text(design, beams) + doubt_text(design)


def _where_text(design: Design, beams: Mapping[str, BeamFigures]) -> str:
    """Empty if that is the whole sky."""
    planes = sorted({plane for beam in design.beams for plane in _planes_deg(beam)})
    elsewhere = [
        level
        for beam in design.beams
        if (level := beams[beam.name].sky_sll_db) is not None
        and level > max(beam.sll_db, beams[beam.name].sll_db or -1e9) + (SLACK_DB if _planes_deg(beam) else 0.5)
    ]
    if not planes and not elsewhere:
        return ""
    where = "its regions" if not planes else f"{len(planes)} planes"
    if 0 < len(planes) <= _MOST_PLANES_NAMED:
        where = f"the plane{'s' * (len(planes) > 1)} φ = " + ", ".join(f"{plane:g}°" for plane in planes)
    return f" in {where} only" + (f"; {max(elsewhere):z.1f} dB elsewhere" if elsewhere else "")


def _planes_deg(beam: Beam) -> list[float]:
    """Empty unless the sidelobes are judged in planes alone."""
    if beam.sidelobe_regions:
        planes = [region.plane_deg for region in beam.sidelobe_regions if region.plane_deg is not None]
        return planes if len(planes) == len(beam.sidelobe_regions) else []
    return [] if beam.planes_deg == "all" else list(beam.planes_deg)


def pressing_limits(checks: Sequence[Check]) -> list[Check]:
    """Those that hold, but only just."""
    return [
        check
        for check in checks
        if check.is_limit
        and check.passed
        and check.excess > -(_PRESSING_SHARE * check.wanted if check.key.endswith("deg") else _PRESSING_DB)
    ]


def obstacle_text(design: Design, beams: Mapping[str, BeamFigures], checks: Sequence[Check]) -> str:
    """What stands between a design and its specification; empty if nothing does."""
    failed = [check for check in checks if not check.passed]
    if not failed:
        return ""
    for beam in design.beams:
        figures = beams[beam.name]
        if figures.peak_uv and (figures.pointing_loss_db or 0) > ASTRAY_DB:
            where, loss = _pointing_text(beam, figures.peak_uv), figure_text("loss_db", figures.pointing_loss_db)
            return f"In the way: '{beam.name}' points at {where}, and loses {loss} at its aim."
    # A missed yield follows from any other miss.
    worst = max(failed, key=lambda check: (bool(check.beam), check.is_limit, check.excess / check.slack))
    pressing = pressing_limits(checks)
    missed = f"the {worst.subject} reached {worst.obtained_text}{worst.where_text}, where {worst.wanted_text} is wanted"
    for check in worst, *(pressing if worst.key == "sll_db" else ()):
        if (uniform_deg := _uniform_width_deg(design, check)) and uniform_deg > check.wanted:
            return (
                f"In the way: the limit of {check.wanted:g}° on the {check.subject} is narrower than this aperture's "
                f"uniform beam, which has {uniform_deg:.1f}°. So {missed}."
            )
    at_limits = ", ".join(check.subject for check in pressing)
    return f"In the way: {missed}." + f" At their limits: {at_limits}." * bool(pressing)


def eased_text(check: Check, wanted: float) -> str:
    if check.key.startswith("mask"):
        return f"With {check.subject.replace(' excess', '')} eased by {wanted:g} dB, everything else can be met."
    value = f"{'≥' if check.at_least else '≤'} {figure_text(check.key, wanted)}"
    return f"With {value} for the {check.subject}, everything else can be met."


def lone_miss_text(checks: Sequence[Check]) -> str:
    """If one check alone fails, the value at which it would pass."""
    match [check for check in checks if not check.passed]:
        case [check] if check.obtained is not None and check.key not in FIXED_KEYS:
            return eased_text(check, (math.floor if check.at_least else math.ceil)(10 * check.obtained) / 10)
    return ""


def _pointing_text(beam: Beam, uv: tuple[float, float]) -> str:
    """In a listed plane, θ has a sign."""
    if beam.planes_deg == "all" or len(beam.planes_deg) > 1:
        return direction_text(*uv)
    theta_deg = math.degrees(math.asin(Lines.through(beam.planes_deg).nearest_sine(uv)[0]))
    return f"θ = {theta_deg:z.1f}° in the plane φ = {beam.planes_deg[0]:g}°"


def _uniform_width_deg(design: Design, check: Check) -> float | None:
    """What a pencil's upper limit on a width is up against: that width with every element equal and ideally steered."""
    beam = next((each for each in design.beams if each.name == check.beam), None)
    if beam is None or beam.shape != "pencil" or check.at_least or not check.key.endswith("bw_deg"):
        return None
    pointing_deg = design.wiring.pointing_phase_deg()[design.beams.index(beam)]
    aperture = Antenna.of(design).driven(np.exp(1j * np.radians(pointing_deg)))
    return measure_beam(aperture, beam.model_copy(update={"masks": (), "sidelobe_regions": ()}), 0, False).value(
        check.key
    )
