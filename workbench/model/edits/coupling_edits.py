"""Give a design port data or take them away, and say what an edit has cost."""

from typing import Any

from workbench.model.design import Design
from workbench.model.doubts import kept_doubts
from workbench.model.elements.coupling import DATA_TITLES, Coupling
from workbench.model.hardware.feed import ControlName
from workbench.model.layout.array import Layout

_KEY_OF = {"ports": "patterns", "s-parameters": "scattering", "dipoles": "dipoles"}
_CONTROL_OF: dict[str, ControlName] = {"attenuator-states": "amplitude", "shifter-states": "phase"}
_LIMIT_TITLES = {"cross_polar_db": "the cross-polar level", "reflected_db": "reflected power"}


def with_port_data(design: Design, **changes: Any) -> Design:
    """Set keys of `design.coupling`; None removes a kind of data. Dipoles and imported data displace each other."""
    if changes.get("dipoles"):
        changes = {"patterns": None, "scattering": None} | changes
    elif changes.get("patterns") or changes.get("scattering"):
        changes = {"dipoles": None} | changes
    return design.replace(**_changes(design, _changed(design.coupling, changes)))


def without_data(design: Design, *kinds: str) -> Design:
    """Remove any of: ports, s-parameters, dipoles, attenuator-states, shifter-states, calibration."""
    feed = design.feed
    for kind, name in _CONTROL_OF.items():
        if kind in kinds and name in feed.controls():
            feed = feed.with_control(name, measured=None)
    coupling = _changed(design.coupling, {key: None for kind, key in _KEY_OF.items() if kind in kinds})
    calibration = None if "calibration" in kinds else design.calibration
    design = design.replace(feed=feed, calibration=calibration, **_changes(design, coupling))
    return design.replace(doubts=kept_doubts(design))


def surviving(design: Design, layout: Layout, frequency_hz: float | None) -> dict[str, Any]:
    """The changes that must go with a new layout or frequency: none, if the port data still hold."""
    data = design.coupling.data() if design.coupling else {}
    outdated = {key: None for key, each in data.items() if each.misfit(layout, frequency_hz)}
    return _changes(design, _changed(design.coupling, outdated)) if outdated else {}


def lost_data(before: Design, after: Design) -> list[str]:
    """A sentence for each kind of port data, and each limit resting on it, that an edit removed."""
    if before.coupling is None:
        return []
    sentences, kept = [], after.coupling.data() if after.coupling else {}
    for key, data in before.coupling.data().items():
        if key not in kept:
            misfit = data.misfit(after.layout, after.frequency_hz)
            sentences.append(f"The {DATA_TITLES[key]} were removed" + (f": they {misfit}." if misfit else "."))
    for key in _unmeasurable(after.coupling):
        if any(getattr(old, key) != getattr(new, key) for old, new in zip(before.beams, after.beams, strict=False)):
            sentences.append(f"The limit on {_LIMIT_TITLES[key]} was removed with them.")
    if not after.has_polarizations and any(set(beam.polarized_keys) - {"cross_polar_db"} for beam in before.beams):
        sentences.append("The wanted polarization and its limits were removed with them.")
    return sentences


def _changed(coupling: Coupling | None, changes: dict[str, Any]) -> Coupling | None:
    fields = dict(coupling or {}) | changes
    return Coupling.parse(fields) if any(fields.get(key) is not None for key in DATA_TITLES) else None


def _unmeasurable(coupling: Coupling | None) -> list[str]:
    known = (coupling.has_polarizations, coupling.has_scattering) if coupling else (False, False)
    return [key for key, is_known in zip(_LIMIT_TITLES, known, strict=True) if not is_known]


def _changes(design: Design, coupling: Coupling | None) -> dict[str, Any]:
    """Limits that can no longer be measured are dropped."""
    lost = [
        key for key in _unmeasurable(coupling) if key != "cross_polar_db" or not design.element.as_vector.is_polarized
    ]
    beams = (beam.without_polarization() if "cross_polar_db" in lost else beam for beam in design.beams)
    return {"coupling": coupling, "beams": tuple(beam.replace(**dict.fromkeys(lost)) for beam in beams)}
