"""A design in words: what it is, how it was found, and what the model leaves out."""

import hashlib
import json
import shlex

import numpy as np

from workbench.exchange.store.design_file import design_to_text
from workbench.model.beam import Beam
from workbench.model.design import Design
from workbench.model.devices import BANK_TITLES
from workbench.model.edits.revision import rings_in_force
from workbench.model.frequencies import band_text
from workbench.model.generators.curved import SHADING_NOTE, is_curved
from workbench.model.sky.direction_systems import direction_in_all_systems
from workbench.model.sky.polarization import WANTED_TITLES
from workbench.version import __version__

Facts = list[tuple[str, str]]
OBJECTIVES = {
    "margin": "The largest sidelobe margin within the limits",
    "fewest_elements": "The fewest elements that hold the sidelobe goal and the limits",
    "directivity": "The most directivity that holds the sidelobe goal and the limits",
    "eirp": "The most EIRP that holds the sidelobe goal and the limits",
}


def model_caveats(design: Design) -> list[str]:
    """What this design's figures leave out."""
    coupled = (
        "No mutual coupling. Every element has the same pattern, and radiates exactly the weight that it is given. "
        "Coupling, edge effects and mismatch are not modelled, and in a real array they raise sidelobes and fill nulls."
    )
    if design.coupling:
        coupled = (
            "Coupling counts as far as the port data describe it. They hold for one layout and their own frequencies, "
            "with every port terminated in the reference impedance, even one that has failed or is switched off."
        )
        if design.coupling.is_estimate:
            coupled += " The field is an estimate from the S-parameters and one element's pattern."
        elif design.coupling.dipoles:
            coupled = (
                "Coupling is that of thin, lossless half-wave dipoles with sinusoidal currents, by induced EMF; any "
                "ground is infinite and perfect. Every port stays terminated, even one that has failed or is off."
            )
    parts = "Ideal parts. Attenuators add no phase, shifters lose nothing and every state is exact."
    if measured := _measured_devices(design):
        parts = f"All {' and all '.join(measured)} follow one table of measured states, and add no mismatch."
    if design.chips and design.chips.law_is_assumed(design.feed):
        others = parts if measured else "Their phase states are taken as exact."
        parts = f"The chips' gain law is assumed, not measured. {others}"
    if design.band_hz or design.feed.delay:
        parts += " Delays are exact, and a part is the same at every frequency unless it was measured at several."
    parts += " A switch that is off is silent. Gains count the attenuators' settings, but no loss in dividers or lines."
    sky = "over the whole sphere" if design.sky == "whole" else "in front of the array"
    wanted = "; gains and least levels are of the wanted one" if any(beam.polarization for beam in design.beams) else ""
    return [
        coupled,
        parts,
        f"{'The band' if design.band_hz else 'One frequency'} and the far field. Levels are of the total power, in "
        f"both polarizations together{wanted}.",
        f"Sidelobes are measured {sky}. Confirm the design in a full-wave solver, and check the parts' "
        "logic and phase sign against their data sheets, before building it.",
    ]


def _measured_devices(design: Design) -> list[str]:
    controls = dict(design.feed.controls())
    if design.chips and design.chips.law_is_assumed(design.feed):
        del controls["amplitude"]
    return [BANK_TITLES[name].lower() for name, control in controls.items() if getattr(control, "measured", None)]


def _listed(numbers: list[str], most: int = 24) -> str:
    return ", ".join(numbers[:most]) + (f" and {len(numbers) - most:,} more" if len(numbers) > most else "")


def design_facts(design: Design) -> Facts:
    size_wl = np.ptp(design.layout.xy_wl, axis=0)
    size = "{:.4g} × {:.4g} λ".format(*size_wl)
    if design.wavelength_mm:
        size += " ({:.5g} × {:.5g} mm)".format(*size_wl * design.wavelength_mm)
    facts = [("Array", _array_text(design)), ("Extent", size), ("Element", _element_text(design))]
    if is_curved(design.layout) and not (design.coupling and design.coupling.has_polarizations):
        facts.append(("Shading", SHADING_NOTE))
    if (z_wl := design.layout.z_wl) is not None:
        facts.append(("Heights", f"z from {z_wl.min():.4g} to {z_wl.max():.4g} λ"))
    if design.layout.group is not None:
        sizes = np.unique(design.layout.group, return_counts=True)[1]
        each = f"{sizes.min():,}" + (f" to {sizes.max():,}" if sizes.max() > sizes.min() else "")
        facts.append(("Subarrays", f"{len(sizes):,} groups of {each} elements"))
    if measured := _measured_devices(design):
        facts.append(("Measured parts", f"The figures use the measured states of the {' and the '.join(measured)}"))
    if design.calibration:
        gain_db, phase_deg = np.array(design.calibration).T
        spans = f"{gain_db.min():z.2f} to {gain_db.max():z.2f} dB, {phase_deg.min():z.1f}° to {phase_deg.max():z.1f}°"
        facts.append(("Calibration", f"Each channel's own gain and phase is counted in: {spans}"))
    if design.frequency_hz:
        facts.append(("Frequency", f"{design.frequency_hz / 1e9:.7g} GHz; λ = {design.wavelength_mm:.5g} mm"))
    if design.band_hz:
        facts.append(("Band", band_text(design.band_hz)))
    is_ideal = design.feed.steering == "ideal"
    if any(beam.steer_deg[0] for beam in design.beams):
        with_delays = "delay lines and shifters" if design.feed.phase else "delay lines"
        own = with_delays if design.feed.delay else "phase shifters"
        facts.append(("Steering", "A separate, ideal network: the codes do not steer" if is_ideal else f"By the {own}"))
    if design.failed_elements:
        facts.append(("Failed elements (×)", _listed(list(map(str, design.failed_elements)))))
    return facts


def _array_text(design: Design) -> str:
    array, count = design.array, f"{len(design.layout):,} elements"
    if array.kind == "rings":
        rings = rings_in_force(design)
        counts, radii = _listed([str(ring.count) for ring in rings]), _listed([f"{ring.radius:.4g}" for ring in rings])
        centre = "one at the centre, and " if array.center_element else ""
        return f"{count}: {centre}rings of {counts} at radii of {radii} λ"
    if array.kind == "grid":
        grid = f"{array.columns} × {array.rows} {array.lattice} grid, {array.dx:g} λ by {array.dy:g} λ apart"
        return f"{count}: {grid}" + (", cut to a circle" if array.outline == "circle" else "")
    return f"{count}: {array.shape.text}" if array.shape else f"{count} at free positions"


def _element_text(design: Design) -> str:
    element = design.element
    if design.coupling and design.coupling.has_polarizations:
        return f"Each port has its own pattern: {design.coupling.title}"
    return element.title


def beam_text(beam: Beam) -> str:
    shape = "Flat-top" if beam.shape == "flat_top" else beam.shape.capitalize()
    text = f"{shape} beam aimed at {direction_in_all_systems(beam.steer_deg)}"
    if beam.coverage_deg:
        text += ", covering {:g}° to {:g}°".format(*beam.coverage_deg)
    if beam.axis_deg is not None:
        text += f", with its two lobes along φ = {beam.axis_deg:g}°"
    if beam.comparator:
        text += ", formed by a comparator that subtracts one half of the array from the other"
    planes = "every plane" if beam.planes_deg == "all" else "φ = " + _listed([f"{phi:g}°" for phi in beam.planes_deg])
    if beam.cut:
        planes = f"the {beam.cut} cut"
    if beam.polarization:
        text += f", polarized {WANTED_TITLES[beam.polarization]}"
    text += f", specified in {planes}." if beam.has_widths or not beam.sidelobe_regions else "."
    text += " Its sidelobes are judged in the regions below." if beam.sidelobe_regions else ""
    nulls = [f" Null {at} at {direction_in_all_systems(null.direction_deg)}." for at, null in enumerate(beam.nulls, 1)]
    return text + (" Its phases are held at zero." if beam.zero_phase else "") + "".join(nulls)


def reproduction_facts(design: Design) -> Facts:
    feed, found = design.feed, design.found_by
    facts = [("Objective", OBJECTIVES[design.objective])]
    if feed.amplitude and feed.amplitude.min:
        facts.append(("Least amplitude", f"{feed.amplitude.min:g}"))
    if feed.switch and feed.switch.min_off:
        facts.append(("Least elements off", f"{feed.switch.min_off:,}"))
    if feed.spacing:
        free = f"from {feed.spacing.min:g} to {feed.spacing.max:g} λ, keeping the {feed.spacing.keeps}"
        facts.append(("Arc spacing", f"{design.wiring.spacing_wl:.6g} λ; free {free}"))
    if found is None:
        origin = (
            "Not solved: uniform" if design.excitation is None else "Set by hand, imported or edited after a search"
        )
        facts.append(("Excitation", origin))
    else:
        budget = (
            f"--seconds {found.seconds_allowed:g}" if found.seconds_allowed else f"--generations {found.generations}"
        )
        settings = [
            f"--set {shlex.quote(f'{key}={value if isinstance(value, str) else json.dumps(value)}')}"
            for key, value in found.parameters.items()
        ]
        command = [f"workbench optimize DESIGN -o SOLVED --optimizer {found.optimizer}", *settings]
        command += [f"--seed {found.seed}", budget]
        effort = f"{found.generations:,} generations, {found.evaluations:,} evaluations"
        facts += [("Optimizer", f"{found.optimizer}, seed {found.seed}: {effort}, in version {found.version}")]
        facts += [("Command", " ".join(command))]
        if found.continued or found.seconds_allowed:
            why = "went on from an earlier excitation" if found.continued else "was limited by time"
            facts.append(
                ("", f"The search {why}, so a repeat may end elsewhere. The design file holds this result exactly.")
            )
    digest = hashlib.sha256(design_to_text(design).encode()).hexdigest()
    return [*facts, ("Design file SHA-256", digest), ("Measured by", f"Array Workbench {__version__}")]
