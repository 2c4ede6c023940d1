"""The values that a trade-off can vary, and the design that each value gives."""

import math
import re
from typing import Literal, NamedTuple

from workbench.model.beam import SHAPE_KEYS, Beam
from workbench.model.design import Design
from workbench.model.design_keys import Objective
from workbench.model.errors import InputError
from workbench.model.hardware.feed import ControlName

MOST_VALUES = 200
Quantity = Literal["sll_db", "hpbw_deg", "fnbw_deg", "ripple_db", "amplitude_bits", "phase_bits", "off", "steer_deg"]


class Varied(NamedTuple):
    title: str
    control: ControlName | None = None  # None for a value of the beams


QUANTITIES: dict[Quantity, Varied] = {
    "phase_bits": Varied("Phase-shifter bits", "phase"),
    "amplitude_bits": Varied("Attenuator bits", "amplitude"),
    "off": Varied("Least elements off", "switch"),
    "fnbw_deg": Varied("First-null width limit (°)"),
    "hpbw_deg": Varied("Half-power width limit (°)"),
    "ripple_db": Varied("Ripple limit (dB)"),
    "sll_db": Varied("Sidelobe goal (dB)"),
    "steer_deg": Varied("Steering angle θ (°)"),
}


def varied(design: Design, quantity: Quantity, value: float, beam: str | None = None) -> Design:
    """The unsolved design with one value changed. Raises `InputError`."""
    design = design.replace(excitation=None, found_by=None)
    if name := QUANTITIES[quantity].control:
        if beam is not None:
            raise InputError(f"does not apply: {quantity} belongs to the feed", "beam")
        if (control := design.feed.controls().get(name)) is None:
            raise InputError(f"the feed has no {name} control", quantity)
        if getattr(control, "measured", None):
            raise InputError("cannot vary: the part's measured states hold for its own bits only", quantity)
    else:
        chosen = _chosen_beams(design, quantity, beam)
    try:
        if not name:
            beams = [_with(each, quantity, value) if each in chosen else each for each in design.beams]
            is_idle = quantity == "sll_db" and design.objective == "margin" and len(chosen) == len(beams)
            return design.replace(beams=beams, objective=_gain_objective(design) if is_idle else design.objective)
        assert control
        if name != "switch":
            return design.replace(feed=design.feed.replace(**{name: control.replace(bits=value)}))
        # Under `fewest_elements` every point would switch off all it could, whatever the value.
        objective = "margin" if design.objective == "fewest_elements" else design.objective
        return design.replace(feed=design.feed.replace(switch=control.replace(min_off=value)), objective=objective)
    except InputError as error:
        raise InputError(f"{error.field}: {error.cause}", f"{quantity} = {value:g}") from None


def _gain_objective(design: Design) -> Objective:
    """Under `margin` the sidelobes go as low as they can whatever their goal, so the goal is traded against gain."""
    return "eirp" if design.feed.amplitude and all(beam.has_widths for beam in design.beams) else "directivity"


def _chosen_beams(design: Design, quantity: Quantity, name: str | None) -> list[Beam]:
    """The named one; or else those that have such a limit already; or else all that can have it."""
    beams = [beam for beam in design.beams if name in (None, beam.name)]
    if not beams:
        raise InputError(f"there is no beam '{name}'; choose from {', '.join(b.name for b in design.beams)}", "beam")
    shapes = [shape for shape, keys in SHAPE_KEYS.items() if quantity in keys] or list(SHAPE_KEYS)
    if not (beams := [beam for beam in beams if beam.shape in shapes]):
        raise InputError(f"needs a {' or '.join(shapes)} beam", quantity)
    return [beam for beam in beams if getattr(beam, quantity) is not None] or beams


def _with(beam: Beam, quantity: Quantity, value: float) -> Beam:
    if quantity == "steer_deg":
        return _steered(beam, value)
    if isinstance(limit := getattr(beam, quantity), tuple):
        return beam.replace(**{quantity: (max(value - (limit[1] - limit[0]), 0), value)})
    return beam.replace(**{quantity: value})


def _steered(beam: Beam, theta_deg: float) -> Beam:
    """A broadside beam is steered within its first plane. A coverage moves along with the beam."""
    old_deg, phi_deg = beam.steer_deg
    plane_deg = phi_deg if beam.planes_deg == "all" else beam.planes_deg[0]
    phi_deg = phi_deg if old_deg else plane_deg
    steered = beam.replace(steer_deg=(theta_deg, phi_deg))
    if beam.coverage_deg is None:
        return steered
    share = math.cos(math.radians(phi_deg - plane_deg))
    old, new = (math.degrees(math.asin(share * math.sin(math.radians(each)))) for each in (old_deg, theta_deg))
    return steered.replace(coverage_deg=tuple(round(edge + new - old, 9) for edge in beam.coverage_deg))


def suggested_values(design: Design, quantity: Quantity) -> str:
    """A first range to try, as `parse_values` reads it; empty if the design gives no hint."""
    if name := QUANTITIES[quantity].control:
        control = design.feed.controls().get(name)
        if control is None or getattr(control, "measured", None):
            return ""
    if quantity == "sll_db":
        goal_db = min(max(round(design.beams[0].sll_db), -190), -10)
        return f"{goal_db - 8}:{goal_db + 8}:4"
    if quantity == "off":
        step = max(len(design.layout) // 8, 1)
        return f"0:{min(6 * step, len(design.layout) - 1)}:{step}"
    if name or quantity == "steer_deg":
        return "1:6" if name else "0:40:10"
    limits = [limit for beam in design.beams if (limit := getattr(beam, quantity)) is not None]
    if not limits:
        return ""
    limit = limits[0][1] if isinstance(limits[0], tuple) else limits[0]
    shares = (0.25, 0.5, 1, 1.5, 2) if quantity == "ripple_db" else (0.8, 0.9, 1, 1.1, 1.2, 1.4)
    return ", ".join(f"{share * limit:.3g}" for share in shares)


def parse_values(text: str) -> list[float]:
    """`2,3,5`, or `FIRST:LAST` in steps of 1, or `FIRST:LAST:STEP`, or a mix of these."""
    values: list[float] = []
    if re.search(r"\d,\d", text) and re.search(r"[\s;]", text.strip()):
        raise InputError("write decimals with a point, and put a space after every comma or after none", "values")
    for part in text.replace("−", "-").replace(",", " ").split():
        try:
            numbers = [float(number) for number in part.split(":")]
        except ValueError:
            numbers = []
        if not 1 <= len(numbers) <= 3 or not all(map(math.isfinite, numbers)):
            raise InputError(f"'{part:.40}' should be a number, FIRST:LAST or FIRST:LAST:STEP", "values")
        first, last, step = (*numbers, 1.0)[:3] if len(numbers) > 1 else (numbers[0], numbers[0], 1.0)
        if step <= 0 or not 0 <= (last - first) / step < MOST_VALUES:
            raise InputError(f"'{part:.40}' should rise, in at most {MOST_VALUES} steps", "values")
        values += [round(first + count * step, 9) for count in range(int((last - first) / step + 1e-9) + 1)]
    return values
