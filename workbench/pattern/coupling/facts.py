"""What a design knows of its coupling and its measured parts, in words."""

import numpy as np

from workbench.model.design import Design
from workbench.model.elements.port_data import PortData
from workbench.model.hardware.band_responses import BandResponses
from workbench.model.spectrum import span_text
from workbench.model.value import Complexes
from workbench.pattern.coupling.reflection import vswr
from workbench.pattern.field.antenna import decibels
from workbench.pattern.field.kinds import port_fields

# The keys are what `workbench import --take` and `workbench coupling --remove` call them.
KIND_TITLES = {
    "ports": "Port patterns",
    "s-parameters": "S-parameters",
    "dipoles": "Dipoles",
    "attenuator-states": "Attenuator states",
    "shifter-states": "Shifter states",
    "calibration": "Calibration",
}


def coupling_facts(design: Design) -> dict[str, str]:
    """For each of `KIND_TITLES` that the design has."""
    facts, coupling = {}, design.coupling
    if coupling and (patterns := coupling.patterns):
        steps = f"{np.diff(patterns.theta_deg).max():g}° by {np.diff(patterns.phi_deg).max():g}°"
        scale = "as realized gain" if patterns.is_realized_gain else "on no absolute scale"
        facts["ports"] = f"{_origin(patterns)}; steps of {steps}, {scale}"
    if coupling and (scattering := coupling.scattering):
        ohms = scattering.reference_ohms
        facts["s-parameters"] = f"{_origin(scattering)}; " + (f"{ohms:g} Ω" if ohms else "each on its own impedance")
    if coupling and (dipoles := coupling.dipoles):
        facts["dipoles"] = f"{dipoles.title}; fed from {dipoles.source_ohms:g} Ω"
    for kind, control in ("attenuator-states", design.feed.amplitude), ("shifter-states", design.feed.phase):
        if control and control.measured:
            facts[kind] = f"{len(control.measured):,} measured{_across(control.measured_band)}"
    if design.chips and design.chips.law_is_assumed(design.feed):
        facts["attenuator-states"] = f"the {design.chips.part.name}'s assumed gain law, not measured"
    if design.calibration:
        gain_db = np.array(design.calibration)[:, 0]
        facts["calibration"] = f"{len(gain_db):,} channels, {gain_db.min():z.2f} to {gain_db.max():z.2f} dB"
        facts["calibration"] += _across(design.calibration_band)
    return facts


def _across(band: BandResponses | None) -> str:
    return f", at {len(band.frequencies_hz)} frequencies, {span_text(band.frequencies_hz)}" if band else ""


def co_polar_title(design: Design) -> str:
    """Empty if the polarizations are not known."""
    return fields.co_polar_title if (fields := port_fields(design)) else ""


def worst_port_text(reflection: Complexes) -> str:
    if np.isnan(reflection).all():
        return "No port is driven."
    port = int(np.nanargmax(np.abs(reflection)))
    text = f"The worst is port {port + 1}, at {decibels(abs(reflection[port]) ** 2):z.1f} dB"
    if (count := np.count_nonzero(np.abs(reflection) >= 1)) == 0:
        return f"{text}: a VSWR of {vswr(reflection)[port]:.2f}."
    if count == 1:
        return f"{text}. Through coupling it gets back more than it sends, and has no VSWR."
    return f"{text}. Through coupling, {count:,} ports get back more than they send, and have no VSWR."


def _origin(data: PortData) -> str:
    text = f"{data.ports:,} ports from '{data.source}'" if data.source else f"{data.ports:,} ports"
    if data.frequencies_hz:
        return f"{text} at {len(data.frequencies_hz)} frequencies, {span_text(data.frequencies_hz)}"
    return text + (f" at {data.frequency_hz / 1e9:.7g} GHz" if data.frequency_hz else "")
