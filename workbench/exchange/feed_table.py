"""The feed table: one row per physical attenuator, phase shifter and switch, with its setting in each beam."""

from collections.abc import Iterator

import numpy as np

from workbench.exchange.csv_text import Row, csv_text
from workbench.exchange.element_table import element_columns
from workbench.model.design import Design
from workbench.model.feed import ControlName

# The device, the element-table columns with its setting and its code, and the setting's unit.
_DEVICES: dict[ControlName, tuple[str, str, str, str]] = {
    "amplitude": ("attenuator", "attenuation_db", "attenuator_code", "dB"),
    "phase": ("phase_shifter", "phase_deg", "phase_code", "deg"),
    "switch": ("switch", "on", "on", "on"),
}
_HEADER = "device,channel,drives,elements,shared,bits,unit\n"


def feed_rows(design: Design) -> Iterator[Row]:
    beams = {beam.name: element_columns(design, number) for number, beam in enumerate(design.beams)}
    for name, control in design.feed.controls().items():
        device, setting, code, unit = _DEVICES[name]
        channels = np.unique(control.channel_of_element(design.layout), return_index=True, return_counts=True)
        for channel, element, count in zip(*(each.tolist() for each in channels), strict=True):
            if channel < 0:
                continue
            row: Row = {
                "device": device,
                "channel": channel + 1,
                "drives": f"{control.per} {channel + 1}",
                "elements": count,
                "shared": int(control.shared),
                "bits": getattr(control, "bits", 1),
                "unit": unit,
            }
            for beam, columns in beams.items():
                row[f"{beam} setting"] = columns[setting][element]
                row[f"{beam} code"] = columns[code][element] if code in columns else None
            yield row


def feed_table(design: Design) -> str:
    return csv_text(feed_rows(design)) or _HEADER
