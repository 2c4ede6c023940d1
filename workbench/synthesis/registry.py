"""The optimizers, by name."""

from collections.abc import Mapping
from typing import Any

from workbench.model.errors import InputError
from workbench.synthesis.lane import Method
from workbench.synthesis.optimizers.de import DifferentialEvolution

DEFAULT_OPTIMIZER = "de"
OPTIMIZERS: dict[str, type[Method]] = {method.name: method for method in (DifferentialEvolution,)}


def make_optimizer(name: str, parameters: Mapping[str, Any] | None = None) -> Method:
    if name not in OPTIMIZERS:
        raise InputError(f"there is no optimizer '{name}'; choose from {', '.join(OPTIMIZERS)}", "optimizer")
    return OPTIMIZERS[name].parse(dict(parameters or {}))
