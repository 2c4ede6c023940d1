"""The exact measurement of a whole design: the only source of figures that a user sees."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.excitation import Excitation
from workbench.model.value import Floats
from workbench.pattern.checks import FIGURE_TITLES, SHAPED_FIGURES, Check, check_beam, obstacle_text
from workbench.pattern.field import Aperture
from workbench.pattern.figures import BeamFigures, measure_beam
from workbench.pattern.survey import Checkpoint


@dataclass(frozen=True)
class Evaluation:
    design: Design
    beams: dict[str, BeamFigures]
    checks: tuple[Check, ...]
    feed_faults: tuple[str, ...] = ()
    elements: int = 1  # of the layout that was measured, which a free spacing can make differ from the design's

    @property
    def faults(self) -> list[str]:
        """Hardware that the feed does not have, and limits that do not hold."""
        return [*self.feed_faults, *(str(check) for check in self.checks if check.is_limit and not check.passed)]

    @property
    def meets_spec(self) -> bool:
        """No faults, and every sidelobe goal is reached."""
        return not self.feed_faults and all(check.passed for check in self.checks)

    @property
    def margin_db(self) -> float | None:
        """The least of goal minus obtained sidelobe level; None if a beam is dark or none has sidelobes."""
        least = min(-check.excess for check in self.checks if check.key == "sll_db")
        return least if np.isfinite(least) else None

    @property
    def off(self) -> int:
        """The least number of elements that are off in any beam."""
        return min(figures.off for figures in self.beams.values())

    @property
    def obstacle_text(self) -> str:
        """What stands between this design and its specification; empty if nothing does."""
        return obstacle_text(self.checks)

    @property
    def warnings(self) -> list[str]:
        return [f"{name}: {warning}" for name, figures in self.beams.items() for warning in figures.warnings]

    def unchecked_keys(self, beam: str) -> list[str]:
        """The figures worth showing for a beam beside those that its specification checks."""
        checked = {check.key for check in self.checks if check.beam == beam} | {"pointing_loss_db"}
        has_ripple = self.beams[beam].ripple_db is not None
        return [key for key in FIGURE_TITLES if key not in checked and (key not in SHAPED_FIGURES or has_ripple)]

    def to_dict(self) -> dict[str, Any]:
        """What `workbench evaluate --json` prints. Undefined figures are None."""
        return {
            "faults": self.faults,
            "margin_db": _rounded(self.margin_db),
            "off": self.off,
            "beams": {beam.name: _figures_dict(beam, self.beams[beam.name]) for beam in self.design.beams},
            "meets_spec": self.meets_spec,
            "warnings": self.warnings,
        }


def evaluate(design: Design) -> Evaluation:
    """Measure the design's excitation, or a uniform one if it has none, against its specification."""
    return measure(design, design.settings)


def measure(
    design: Design,
    excitation: Excitation,
    *,
    whole_sky: bool = True,
    steering_deg: Floats | None = None,
    checkpoint: Checkpoint | None = None,
) -> Evaluation:
    """Measure any excitation of the design's array; what the feed could not make is reported as a fault.

    `steering_deg` is a table's own steering column, which is then used in place of the feed's.
    """
    wiring = design.wiring_at(excitation.spacing_wl)
    weights, faults = wiring.weights(excitation) * design.working(len(wiring.layout)), list(wiring.faults(excitation))
    if steering_deg is not None:
        turn = np.exp(1j * np.radians(steering_deg - wiring.steering_deg()))
        weights *= turn
        astray = np.abs(np.angle(turn, deg=True)).max(axis=1) > 0.05
        faults += [
            f"{design.beams[at].name}: steering_deg is not what the feed applies" for at in np.flatnonzero(astray)
        ]
    beams, checks = {}, []
    for beam, beam_weights, on in zip(design.beams, weights, excitation.on, strict=True):
        aperture = Aperture.of(wiring.layout.xy_wl, beam_weights, design.element)
        beams[beam.name] = measure_beam(aperture, beam, int(np.count_nonzero(~on)), whole_sky, checkpoint)
        checks += check_beam(beam, beams[beam.name], design.objective == "fewest_elements")
    return Evaluation(design, beams, tuple(checks), tuple(faults), len(wiring.layout))


def _figures_dict(beam: Beam, figures: BeamFigures) -> dict[str, Any]:
    keys = ["pointing_loss_db"] if beam.shape == "pencil" else ["ripple_db", "deviation_db"]
    keys += ["sll_db", "hpbw_deg", "fnbw_deg"]
    keys += ["least_hpbw_deg", "least_fnbw_deg", "directivity_dbi", "sky_sll_db", "dynamic_range_ratio", "off"]
    values = {key: getattr(figures, key) for key in keys}
    values |= {f"null_{number}_db": depth_db for number, depth_db in enumerate(figures.nulls_db, 1)}
    return {key: _rounded(value) for key, value in values.items()}


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 3) + 0
