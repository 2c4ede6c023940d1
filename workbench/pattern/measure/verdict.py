"""A design's checks in words: whether it meets its specification, where, and what is in the way."""

from collections.abc import Mapping, Sequence

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.doubts import doubt_text
from workbench.model.elements.coupling import estimate_text
from workbench.pattern.measure.checks import SLACK_DB, Check
from workbench.pattern.measure.figures import BeamFigures

_MOST_PLANES_NAMED = 3
FIXED_KEYS = "pointing_loss_db", "imbalance_db"  # limits that the advice does not offer to ease


def verdict_text(design: Design, beams: Mapping[str, BeamFigures], checks: Sequence[Check], faults: int) -> str:
    """One line. `faults` are those of the hardware and the layout."""
    failed = [check for check in checks if not check.passed]
    goals = sum(check.key == "sll_db" for check in failed)
    limits = len(failed) - goals
    counted = (limits, "limit", "not held"), (goals, "sidelobe goal", "missed")
    misses = [f"{count} {noun}{'s' if count > 1 else ''} {verb}" for count, noun, verb in counted if count]
    if faults:
        misses.insert(0, "the hardware cannot be set or laid out like this")
    if any(check.key == "pointing_loss_db" and beams[check.beam].is_astray for check in failed):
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
        and level
        > max(beam.sll_db, beams[beam.name].sll_db or -1e9)
        + (SLACK_DB if _planes_deg(beam) or _round_cut(beam) else 0.5)
    ]
    cuts = list(dict.fromkeys(cut for beam in design.beams if (cut := _round_cut(beam))))
    if not planes and not cuts and not elsewhere:
        return ""
    where = "its regions" if not planes else f"{len(planes)} planes"
    if 0 < len(planes) <= _MOST_PLANES_NAMED:
        where = f"the plane{'s' if len(planes) > 1 else ''} φ = " + ", ".join(f"{plane:g}°" for plane in planes)
    where = " and ".join([where, *cuts] if planes or not cuts else cuts)
    return f" in {where} only" + (f"; {max(elsewhere):z.1f} dB elsewhere" if elsewhere else "")


def _round_cut(beam: Beam) -> str:
    """Empty unless the sidelobes are judged on one circle, or on arcs, alone."""
    if not beam.sidelobe_regions:
        return f"the {beam.cut} cut" if beam.cut else ""
    return "its arcs" if all(region.is_arc for region in beam.sidelobe_regions) and not _planes_deg(beam) else ""


def _planes_deg(beam: Beam) -> list[float]:
    """Empty unless the sidelobes are judged in planes alone."""
    if beam.sidelobe_regions:
        planes = [region.plane_deg for region in beam.sidelobe_regions if region.plane_deg is not None]
        return planes if len(planes) == len(beam.sidelobe_regions) else []
    return [] if beam.planes_deg == "all" else list(beam.planes_deg)
