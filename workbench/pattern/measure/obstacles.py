"""What stands between a design and its specification, in words, and what the aperture's size alone rules out."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.sky.direction import direction_text
from workbench.pattern.field.antenna import Antenna
from workbench.pattern.measure.checks import Check, figure_text
from workbench.pattern.measure.figures import BeamFigures, measure_beam
from workbench.pattern.measure.verdict import FIXED_KEYS
from workbench.pattern.sampling.cuts import Lines

# A limit presses on a design if it is within this share of a width, or this many dB. Steps of hardware keep a search
# from coming closer.
_PRESSING_SHARE, _PRESSING_DB = 0.04, 0.1
_MOST_NAMED = 8
# From this length on, and with elements no narrower than this cosine, a beam is at least this share of the ideal width.
_LEAST_LENGTH_WL, _MOST_EXPONENT, _SHARE_OF_IDEAL = 4.0, 2.0, 0.95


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
    """Every check that is missed, every limit that presses, and what the aperture shows; empty if all is met."""
    failed = [check for check in checks if not check.passed]
    if not failed:
        return ""
    for beam in design.beams:
        figures = beams[beam.name]
        misses_aim = any((check.beam, check.key) == (beam.name, "pointing_loss_db") for check in failed)
        if misses_aim and figures.peak_towards and figures.is_astray:
            where, loss = _pointing_text(beam, figures.peak_towards), figure_text("loss_db", figures.pointing_loss_db)
            return f"In the way: '{beam.name}' points at {where}, and loses {loss} at its aim."
    # A missed yield follows from any other miss.
    failed = [check for check in failed if check.beam] or failed
    failed.sort(key=lambda check: (check.is_limit, check.excess / check.slack), reverse=True)
    misses = [
        f"the {check.subject} reached {check.obtained_text}{check.where_text}, where {check.wanted_text} is wanted"
        for check in failed
    ]
    sentences = [f"In the way: {_listed(misses, '; ')}."]
    if pressing := pressing_limits(checks):
        sentences.append(f"At their limits: {_listed([check.subject for check in pressing], ', ')}.")
    return " ".join([*sentences, aperture_text(design, checks) or _uniform_text(design, [*failed, *pressing])]).strip()


def aperture_text(design: Design, checks: Sequence[Check]) -> str:
    """If the aperture is too small for a width limit and a sidelobe goal together, say so; else empty."""
    for beam in design.beams:
        own = [check for check in checks if check.beam == beam.name]
        for check in filter(_is_upper_width, own if any(not check.passed for check in own) else ()):
            length_wl = _shortest_length_wl(design, beam)
            if length_wl and (least_deg := _least_width_deg(length_wl, beam.sll_db, check.key)) > check.wanted:
                return (
                    f"The limit of {check.wanted:g}° on the {check.subject} cannot be met together with its sidelobe "
                    f"goal: at {beam.sll_db:g} dB, an aperture of {length_wl:.1f} λ has a width of at least "
                    f"{math.floor(10 * least_deg) / 10:.1f}°, short of superdirective weights."
                )
    return ""


def eased_text(check: Check, wanted: float) -> str:
    if check.key.startswith("mask"):
        return f"With {check.subject.replace(' excess', '')} eased by {wanted:g} dB, everything else can be met."
    value = f"{'≥' if check.at_least else '≤'} {figure_text(check.key, wanted)}"
    return f"With {value} for the {check.subject}, everything else can be met."


def lone_miss_text(checks: Sequence[Check]) -> str:
    """If one check alone fails, the value at which it would pass."""
    match [check for check in checks if not check.passed]:
        case [check] if check.assured is not None and check.key not in FIXED_KEYS:
            return eased_text(check, (math.floor if check.at_least else math.ceil)(10 * check.assured) / 10)
    return ""


def _listed(parts: list[str], between: str) -> str:
    more = [f"and {len(parts) - _MOST_NAMED} more"] if len(parts) > _MOST_NAMED else []
    return between.join([*parts[:_MOST_NAMED], *more])


def _is_upper_width(check: Check) -> bool:
    return check.key.endswith("bw_deg") and not check.at_least


def _shortest_length_wl(design: Design, beam: Beam) -> float | None:
    """Along a pencil's cuts, with a gap's worth added. None where a length says nothing sure about the beam."""
    element, layout = design.element, design.layout
    is_broad = element.kind == "isotropic" or (element.kind == "cosine" and element.exponent <= _MOST_EXPONENT)
    is_fixed = not (design.placement or design.feed.spacing)
    is_plain = is_broad and is_fixed and layout.z_wl is None and not (design.coupling or design.is_spherical)
    if beam.shape != "pencil" or beam.sidelobe_regions or not is_plain or len(layout) < 2:
        return None
    lines = Lines.through(np.arange(0, 180, 15) if beam.planes_deg == "all" else beam.planes_deg)
    along_wl = np.sort(layout.xy_wl @ [np.cos(lines.phi_rad), np.sin(lines.phi_rad)], axis=0)
    lengths_wl = np.ptp(along_wl, axis=0) + np.diff(along_wl, axis=0).max(axis=0)
    return float(lengths_wl.min()) if lengths_wl.min() >= _LEAST_LENGTH_WL else None


def _least_width_deg(length_wl: float, sll_db: float, key: str) -> float:
    """At broadside, from the ideal pattern in Taylor, "Design of line-source antennas for narrow beamwidth and low side
    lobes". Steering only widens a beam."""
    ratio = 10 ** (-sll_db / 20)
    depth = math.acosh(max(ratio, 1))
    beyond = (math.pi / 2) ** 2 if key == "fnbw_deg" else -(math.acosh(max(ratio / math.sqrt(2), 1)) ** 2)
    return 2 * math.degrees(math.asin(min(_SHARE_OF_IDEAL * math.sqrt(depth**2 + beyond) / (math.pi * length_wl), 1)))


def _uniform_text(design: Design, checks: Sequence[Check]) -> str:
    """Of the first limit on a pencil's width that is narrower than with every element equal and ideally steered."""
    for check in filter(_is_upper_width, checks):
        number, beam = next(each for each in enumerate(design.beams) if each[1].name == check.beam)
        if beam.shape == "pencil":
            aperture = Antenna.of(design).driven(np.exp(1j * np.radians(design.wiring.pointing_phase_deg()[number])))
            plain = beam.model_copy(update={"masks": (), "sidelobe_regions": ()})
            if (uniform_deg := measure_beam(aperture, plain, 0, False).value(check.key) or 0) > check.wanted:
                return (
                    f"The limit of {check.wanted:g}° on the {check.subject} is narrower than this aperture's uniform "
                    f"beam, which has {uniform_deg:.1f}°."
                )
    return ""


def _pointing_text(beam: Beam, towards: tuple[float, ...]) -> str:
    """In a listed plane, θ has a sign."""
    if beam.planes_deg == "all" or len(beam.planes_deg) > 1 or towards[2] < 0:
        return direction_text(*towards)
    theta_deg = math.degrees(math.asin(Lines.through(beam.planes_deg).nearest_sine((towards[0], towards[1]))[0]))
    return f"θ = {theta_deg:z.1f}° in the plane φ = {beam.planes_deg[0]:g}°"
