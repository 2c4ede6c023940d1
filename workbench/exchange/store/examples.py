"""The designs that ship with the program."""

import json
from typing import NamedTuple

import numpy as np

from workbench.exchange.files import read_text
from workbench.exchange.store.design_file import load
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.resources import RESOURCES

OPENING_EXAMPLE = "dual-real-parts"


class Example(NamedTuple):
    name: str
    line: str


class Section(NamedTuple):
    title: str
    note: str
    examples: list[Example]


def example_names() -> list[str]:
    return sorted(path.stem for path in (RESOURCES / "examples").glob("*.json"))


def load_example(name: str) -> Design:
    """One of the designs in the window's gallery, by its file's stem."""
    if name not in example_names():
        raise InputError(f"there is no example '{name}'; choose from {', '.join(example_names())}")
    return load(RESOURCES / "examples" / f"{name}.json")


def gallery() -> list[Section]:
    """The examples in the order of resources/gallery.json, each with a line on what it shows."""
    return [
        Section(each["title"], each["note"], [Example(*entry) for entry in each["examples"].items()])
        for each in json.loads(read_text(RESOURCES / "gallery.json"))
    ]


def planes_mark(design: Design) -> str:
    """Empty if the specification covers the whole sky, as one plane does for a line of elements."""
    counts = [len(beam.planes_deg) for beam in design.beams if beam.planes_deg != "all"]
    if not counts or np.ptp(design.layout.xy_wl, axis=0).min() == 0:
        return ""
    return "Specified in one plane only" if min(counts) == 1 else f"Specified in {min(counts)} planes only"
