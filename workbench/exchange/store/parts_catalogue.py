"""Fit a part of the catalogue to a design."""

from workbench.model.design import Design
from workbench.model.edits.revision import with_feed
from workbench.model.hardware.catalogue import part_keys
from workbench.model.hardware.feed import ControlName


def with_part(design: Design, control: ControlName, name: str) -> Design:
    """Fit a part from the catalogue, and round the excitation to its states."""
    return with_feed(design, design.feed.with_control(control, **part_keys(control, name)))
