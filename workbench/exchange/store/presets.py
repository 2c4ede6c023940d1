"""The papers' cases: each a design, with the paper's fitness, optimizers, budget and printed results."""

import json
from typing import Any

from pydantic import Field

from workbench.exchange.files import read_text
from workbench.exchange.store.design_file import load
from workbench.exchange.store.examples import load_example
from workbench.model.design import Design
from workbench.model.errors import InputError
from workbench.model.resources import RESOURCES
from workbench.model.value import Value

BeamValues = dict[str, tuple[float | None, ...]]  # for each figure, a value for each beam


class Printed(Value):
    """What a paper prints for one optimizer."""

    fitness: dict[str, float] = Field(default_factory=dict)
    figures: BeamValues
    in_other_planes: BeamValues = Field(default_factory=dict)
    excitation: str | None = None  # the stem of a file in resources/published, if the printed table reproduces


class Preset(Value):
    """`optimizers` maps a label to parameters; the label is the optimizer's name unless they hold an `optimizer`."""

    name: str
    paper: str
    notes: str
    design: Design
    fitness: str
    generations: int
    optimizers: dict[str, dict[str, Any]]
    other_planes_deg: tuple[float, ...] = ()  # not optimized, but checked afterwards
    printed: dict[str, Printed]

    @property
    def published(self) -> dict[str, Design]:
        """The design with each printed excitation that reproduces, by the optimizer that found it."""
        stems = {label: printed.excitation for label, printed in self.printed.items() if printed.excitation}
        return {
            label: self.design.replace(excitation=load(RESOURCES / "published" / f"{stem}.json").excitation)
            for label, stem in stems.items()
        }


def preset_names() -> list[str]:
    return sorted(path.stem for path in (RESOURCES / "presets").glob("*.json"))


def load_preset(name: str) -> Preset:
    """One of the papers' cases. Raises `InputError`."""
    if name not in preset_names():
        raise InputError(f"there is no preset '{name}'; choose from {', '.join(preset_names())}")
    data = json.loads(read_text(RESOURCES / "presets" / f"{name}.json"))
    # An example has the paper's array and feed. Its goals are the paper's results; a preset's are the paper's aims.
    design = load_example(data.pop("example")).replace(excitation=None, found_by=None, **data.pop("design"))
    return Preset.parse(data | {"name": name, "design": design})
