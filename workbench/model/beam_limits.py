"""A beam's specification as a list. Checks, yield and every optimizer read this, and not the beam's own keys."""

from dataclasses import dataclass

import numpy as np

from workbench.model.beam import MOST_IMBALANCE_DB, USUAL_BORESIGHT_DB, Beam

_AT_MOST = "ripple_db", "cross_polar_db", "axial_ratio_db", "reflected_db"
_AT_LEAST = "directivity_dbi", "eirp_db", "coverage_dbi", "front_to_back_db"


@dataclass(frozen=True)
class Limit:
    """A bound on one exact figure. `number` tells a beam's nulls or masks apart, from 1."""

    kind: str
    wanted: float
    at_least: bool = False
    number: int = 0

    @property
    def key(self) -> str:
        """The figure that is bounded."""
        return f"{self.kind}_{self.number}_db" if self.number else self.kind

    @property
    def worst_key(self) -> str:
        """The figure's worst value, which for a least width is that of the narrowest cut."""
        return f"least_{self.kind}" if self.at_least and self.kind.endswith("bw_deg") else self.key


def beam_limits(beam: Beam) -> list[Limit]:
    """The sidelobe goal comes first."""
    limits = [Limit("sll_db", beam.sll_db)]
    for key in "hpbw_deg", "fnbw_deg":
        least, most = beam.width_range_deg(key)
        limits += [Limit(key, least, at_least=True)] if least is not None else []
        # A range that ends at 180° states a least width alone.
        limits += [Limit(key, most)] if most is not None and not (least and most == 180) else []
    limits += [Limit(key, wanted) for key in _AT_MOST if (wanted := getattr(beam, key)) is not None]
    limits += [Limit(key, wanted, at_least=True) for key in _AT_LEAST if (wanted := getattr(beam, key)) is not None]
    limits += [Limit("null", null.depth_db, number=number) for number, null in enumerate(beam.nulls, 1)]
    limits += [Limit("mask", 0.0, number=number) for number in range(1, len(beam.masks) + 1)]
    if beam.shape == "pencil":
        limits.append(Limit("pointing_loss_db", beam.most_pointing_loss_db))
    if beam.shape == "difference":
        boresight_db = USUAL_BORESIGHT_DB if beam.boresight_db is None else beam.boresight_db
        limits += [Limit("boresight_db", boresight_db), Limit("imbalance_db", MOST_IMBALANCE_DB)]
    return limits


def raised_figures(objective: str, beams: tuple[Beam, ...]) -> dict[str, str]:
    """By beam's name: the figure whose least a gain objective raises. Empty for the other objectives.

    A beam with no gain on its aim takes no part, unless all are so; then their gain is that at their peak.
    """
    if objective not in ("directivity", "eirp"):
        return {}
    key = "eirp_db" if objective == "eirp" else "directivity_dbi"
    raised = {beam.name: key for beam in beams if beam.has_widths}
    if objective == "directivity":
        covering = (beam for beam in beams if any(mask.is_coverage for mask in beam.masks))
        raised = {beam.name: "coverage_dbi" for beam in covering} | raised
    return raised or {beam.name: key for beam in beams}


def with_limit(beam: Beam, limit: Limit, wanted: float) -> Beam:
    """The beam with one of its limits at another value. A mask is eased by that many dB. Raises `InputError`."""
    if limit.kind == "null":
        nulls = list(beam.nulls)
        nulls[limit.number - 1] = nulls[limit.number - 1].replace(depth_db=min(wanted, 0))
        return beam.replace(nulls=nulls)
    if limit.kind == "mask":
        masks = list(beam.masks)
        signs = {"at_most_db": 1, "at_most_dbi": 1, "cross_at_most_db": 1, "at_least_db": -1, "ripple_db": 1}
        levels = {key: level for key in signs if (level := getattr(masks[limit.number - 1], key)) is not None}
        eased = {key: np.add(level, signs[key] * wanted).tolist() for key, level in levels.items()}
        masks[limit.number - 1] = masks[limit.number - 1].replace(**eased)
        return beam.replace(masks=masks)
    if limit.kind.endswith("bw_deg"):
        least, most = beam.width_range_deg(limit.kind)
        return beam.replace(**{limit.kind: (wanted, most) if limit.at_least else (least, wanted) if least else wanted})
    is_level = not limit.at_least and limit.kind not in ("ripple_db", "pointing_loss_db", "axial_ratio_db")
    return beam.replace(**{limit.kind: min(wanted, 0) if is_level else wanted})
