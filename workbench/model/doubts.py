"""Which doubts a design has: those that it keeps, and those that follow from its data and its band."""

import math
from collections.abc import Iterable
from typing import TypeVar

from workbench.model.design_keys import DesignKeys
from workbench.model.doubt import LONGEST_DOUBT, MOST_OF_ONE_SUBJECT, SUBJECT_TITLES, Doubt, Subject
from workbench.model.hardware.band_responses import BandResponses
from workbench.model.spectrum import band_doubts

AnyDesign = TypeVar("AnyDesign", bound=DesignKeys)

_BELOW_GOAL_DB = 15
_ALWAYS_DOUBTFUL_DB = -25.0  # Such errors are seldom random.


def open_doubts(design: DesignKeys) -> list[Doubt]:
    """Those about data that the design still has."""
    found: dict[Subject, list[str]] = {}
    most_error_db = _most_error_db(design) if design.band_hz else 0.0
    if design.coupling and (patterns := design.coupling.patterns):
        found["ports"] = patterns.open_doubts(design.band_hz, most_error_db)
    if design.coupling and (scattering := design.coupling.scattering):
        found["s-parameters"] = scattering.open_doubts(design.band_hz, most_error_db)
        if design.coupling.is_estimate and not (scattering.reference_ohms or scattering.port_ohms):
            found["s-parameters"].append("the ports' reference impedances are not known, and are taken as equal")
    if design.element.kind == "table" and not (design.coupling and design.coupling.has_polarizations):
        found["element"] = design.element.open_doubts(design.frequency_hz, design.band_hz)
    if design.band_hz and design.frequency_hz:
        for about, band in _measured_bands(design).items():
            sampled_hz, error_db = (
                (band.frequencies_hz, band.error_between_db) if band else ((design.frequency_hz,), None)
            )
            found[about] = band_doubts(sampled_hz, error_db, design.band_hz, most_error_db)
    return [*(Doubt(about=about, text=text) for about, texts in found.items() for text in texts), *kept_doubts(design)]


def _most_error_db(design: DesignKeys) -> float:
    """In each element's field. Errors add up as powers, while the beam's fields add up in phase."""
    deepest_db = min(min([beam.sll_db, *(null.depth_db for null in beam.nulls)]) for beam in design.beams)
    return min(deepest_db - _BELOW_GOAL_DB + 10 * math.log10(len(design.layout)), _ALWAYS_DOUBTFUL_DB)


def _measured_bands(design: DesignKeys) -> dict[Subject, BandResponses | None]:
    """For the parts and channels that were measured. A chip's assumed gain law has a warning of its own."""
    amplitude, phase, bands = design.feed.amplitude, design.feed.phase, dict[Subject, BandResponses | None]()
    if amplitude and amplitude.measured and not (design.chips and design.chips.law_is_assumed(design.feed)):
        bands["attenuator-states"] = amplitude.measured_band
    if phase and phase.measured:
        bands["shifter-states"] = phase.measured_band
    if design.calibration:
        bands["calibration"] = design.calibration_band
    return bands


def kept_doubts(design: DesignKeys) -> list[Doubt]:
    """The design's key `doubts`, without those whose data are gone."""
    coupling, feed = design.coupling, design.feed
    data = {
        "ports": coupling and coupling.patterns,
        "s-parameters": coupling and coupling.scattering,
        "attenuator-states": feed.amplitude and feed.amplitude.measured,
        "shifter-states": feed.phase and feed.phase.measured,
        "calibration": design.calibration,
        "element": design.element.kind == "table" and not (coupling and coupling.has_polarizations),
        "layout": design.array.kind == "points",
    }
    return [doubt for doubt in design.doubts if data[doubt.about]]


def with_doubts(design: AnyDesign, about: Subject, texts: Iterable[str] = ()) -> AnyDesign:
    """For data that are new: the doubts about the old ones go."""
    others = [doubt for doubt in design.doubts if doubt.about != about]
    doubts = (*others, *(Doubt(about=about, text=text[:LONGEST_DOUBT]) for text in list(texts)[:MOST_OF_ONE_SUBJECT]))
    return design if doubts == design.doubts else design.replace(doubts=doubts)


def doubt_text(design: DesignKeys) -> str:
    """To follow "met" in every verdict; empty if nothing is in doubt."""
    titles = list(dict.fromkeys(SUBJECT_TITLES[doubt.about] for doubt in open_doubts(design)))
    return f", with a doubt about {' and '.join(titles)}" if titles else ""
