"""The attenuators, phase shifters and delay lines that can be picked by name: resources/parts/catalogue.json."""

import json
from functools import cache
from typing import Any

from workbench.model.errors import InputError
from workbench.model.hardware.feed import ControlName
from workbench.model.resources import RESOURCES

_SECTIONS: dict[ControlName, str] = {"amplitude": "attenuators", "phase": "phase_shifters", "delay": "delay_lines"}
_STATE_KEYS = "bits", "step_db", "step_ps"


@cache
def catalogue(control: ControlName) -> dict[str, dict[str, Any]]:
    """By name, the keys that each part sets in a control."""
    entries = json.loads((RESOURCES / "parts" / "catalogue.json").read_text("utf-8"))[_SECTIONS[control]]
    return {
        entry["name"]: {key: entry[key] for key in _STATE_KEYS if key in entry}
        | {"part": {key: value for key, value in entry.items() if key not in _STATE_KEYS}}
        for entry in entries
    }


def part_keys(control: ControlName, name: str) -> dict[str, Any]:
    for known, keys in catalogue(control).items():
        if known.casefold() == name.strip().casefold():
            return keys
    cause = f"'{name:.40}' is not in the catalogue; choose from {', '.join(catalogue(control))}, or define a part"
    raise InputError(cause, f"feed.{control}.part")


def expand_named_parts(feed: Any) -> None:
    """In a design file's `feed`, write out each `"part": "PE4302"`, and give a catalogue's part its band."""
    for name in _SECTIONS:
        control = feed.get(name) if isinstance(feed, dict) else None
        if isinstance(control, dict) and isinstance(control.get("part"), str):
            keys = part_keys(name, control["part"])
            for key in _STATE_KEYS:
                if key in keys and control.get(key, keys[key]) != keys[key]:
                    cause = f"the {keys['part']['name']} has {keys[key]}, not {control[key]!r:.20}"
                    raise InputError(cause, f"feed.{name}.{key}")
            control.update(keys)
        elif isinstance(control, dict) and isinstance(part := control.get("part"), dict):
            listed = catalogue(name).get(str(part.get("name")), {}).get("part", {})
            if "band_ghz" in listed:
                part.setdefault("band_ghz", listed["band_ghz"])
