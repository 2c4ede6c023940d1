"""What a cut plot shows: the current beam's cut, and the curves laid over it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.exchange.tables.csv_text import Row
from workbench.gui.state.document import Pin
from workbench.gui.state.view import View
from workbench.model.design import Design
from workbench.model.edits.revision import uniform_version
from workbench.model.frequencies import ratio_text
from workbench.model.value import Floats, Value
from workbench.pattern.field.antenna import decibels
from workbench.pattern.sampling.cuts import cut_angles_deg
from workbench.pattern.views.band_map import BandMap, front_band_map
from workbench.pattern.views.beam_cut import BeamCut, beam_cut, cut_phi_deg

_DRAGGED_KEYS = {"masks", "sidelobe_regions", "nulls", "sll_db"}  # They leave the pattern as it is.


@dataclass(frozen=True, eq=False)
class Trace:
    label: str
    kind: str  # beam, uniform, pin, envelope, edge or band
    number: int  # picks its colour
    angle_deg: Floats
    level_db: Floats


@dataclass(frozen=True, eq=False)
class CutScene:
    design: Design
    beam: int
    cut: BeamCut
    overlays: tuple[Trace, ...]
    frequency_ratio: float = 1.0
    band: BandMap[BeamCut] | None = None
    band_source: object = None  # what `band` depends on beside the design

    def has_pattern_of(self, design: Design, beam: int, frequency_ratio: float) -> bool:
        old = self.design
        if (beam, frequency_ratio, len(design.beams)) != (self.beam, self.frequency_ratio, len(old.beams)):
            return False
        is_alike = all(
            _differ_only_in(one, other, *_DRAGGED_KEYS) for one, other in zip(old.beams, design.beams, strict=True)
        )
        return is_alike and _differ_only_in(old, design, "beams", "found_by")

    def rows(self) -> Iterator[Row]:
        cut = self.cut
        curves = {f"{cut.beam.name} (dB)": cut.level_db}
        for place, trace in enumerate(self.overlays, 2):
            title = f"{trace.label} (dB)"
            curves[f"{trace.label} [{place}] (dB)" if title in curves else title] = np.interp(
                cut.angle_deg, trace.angle_deg, trace.level_db
            )
        for at, angle_deg in enumerate(cut.angle_deg.round(6).tolist()):
            theta_deg, phi_deg = cut.direction_at(angle_deg)
            row: Row = {"angle_deg": angle_deg, "theta_deg": round(theta_deg, 4), "phi_deg": round(phi_deg, 4)}
            yield row | {
                title: None if np.isnan(levels[at]) else round(float(levels[at]), 4) for title, levels in curves.items()
            }


def _differ_only_in(one: Value, other: Value, *keys: str) -> bool:
    pairs = ((getattr(one, key), getattr(other, key)) for key in type(one).model_fields if key not in keys)
    return all(first is second or first == second for first, second in pairs)


def cut_scene(
    design: Design,
    view: View,
    pins: tuple[Pin, ...],
    envelope: Floats | None,
    band: tuple[float, float] | None = None,
    last: CutScene | None = None,
) -> CutScene:
    """`view.frequency_ratio` is the one in force. The sky and the band's curves are the `last` scene's if they hold."""
    overlays, name = [], design.beams[view.beam].name
    plane = cut_phi_deg(design.beams[view.beam], "own") if view.plane == "own" else view.plane

    def overlay(label: str, kind: str, number: int, source: Design, beam: int) -> None:
        # A pinned design may be for another frequency, and is then shown at its own.
        is_tuned_alike = source.frequency_hz == design.frequency_hz
        cut = beam_cut(source, beam, plane, view.frequency_ratio if is_tuned_alike else 1.0)
        overlays.append(Trace(label, kind, number, cut.angle_deg, cut.level_db))

    if view.shows_other_beams:
        for number, beam in enumerate(design.beams):
            if number != view.beam:
                overlay(beam.name, "beam", number, design, number)
    if view.shows_uniform:
        overlay("Uniform array", "uniform", 0, uniform_version(design), view.beam)
    for number, pin in enumerate(pins, len(design.beams) + (2 if band else 0)):
        names = [beam.name for beam in pin.design.beams]
        like = names.index(name) if name in names else min(view.beam, len(names) - 1)
        overlay(pin.label if names[like] == name else f"{pin.label}: {names[like]}", "pin", number, pin.design, like)
    if envelope is not None:
        angle_deg = cut_angles_deg(len(envelope))
        overlays.append(Trace("Envelope of all planes", "envelope", view.beam, angle_deg, decibels(envelope)))
    over_band, source = None, (view.beam, plane, band)
    if band:
        is_known = last is not None and last.design is design and last.band_source == source
        over_band = last.band if last and is_known else front_band_map(design, view.beam, plane, band)
        assert over_band
        overlays.append(Trace("Band's envelope", "band", view.beam, over_band.angle_deg, over_band.envelope_db))
        for number, (ratio, edge) in enumerate(zip(band, over_band.edges, strict=True)):
            overlays.append(
                Trace(ratio_text(ratio, design.frequency_hz), "edge", number, edge.angle_deg, edge.level_db)
            )
    sky = last.cut.sky if last and last.has_pattern_of(design, view.beam, view.frequency_ratio) else None
    cut = beam_cut(design, view.beam, plane, view.frequency_ratio, sky)
    return CutScene(design, view.beam, cut, tuple(overlays), view.frequency_ratio, over_band, source)
