"""The optimizers, by name."""

import re
import sys
from collections.abc import Mapping
from importlib.metadata import entry_points
from typing import Any, TypeVar

from workbench.model.errors import InputError
from workbench.synthesis.lanes.lane import Method
from workbench.synthesis.optimizers.auto import Auto
from workbench.synthesis.optimizers.clpso import ComprehensiveLearningSwarm
from workbench.synthesis.optimizers.de import DifferentialEvolution
from workbench.synthesis.optimizers.de_rbm_2sx import RandomBestEvolution
from workbench.synthesis.optimizers.degl import Degl
from workbench.synthesis.optimizers.firefly import Firefly
from workbench.synthesis.optimizers.ga import GeneticAlgorithm
from workbench.synthesis.optimizers.jade import Jade
from workbench.synthesis.optimizers.pso import ParticleSwarm

DEFAULT_OPTIMIZER = "auto"
PLUGIN_GROUP = "array_workbench.optimizers"
_BUILT_IN = (
    Auto,
    DifferentialEvolution,
    RandomBestEvolution,
    Jade,
    Degl,
    ComprehensiveLearningSwarm,
    ParticleSwarm,
    Firefly,
    GeneticAlgorithm,
)
OPTIMIZERS: dict[str, type[Method]] = {method.name: method for method in _BUILT_IN}
Kind = TypeVar("Kind", bound=type[Method])


def make_optimizer(name: str, parameters: Mapping[str, Any] | None = None) -> Method:
    """An optimizer by name, with some of its parameters set. Raises `InputError`."""
    if name not in OPTIMIZERS:
        raise InputError(f"there is no optimizer '{name}'; choose from {', '.join(OPTIMIZERS)}", "optimizer")
    return OPTIMIZERS[name].parse(dict(parameters or {}))


def register_optimizer(kind: Kind) -> Kind:
    """Make a subclass of `Optimizer` known by its `name`. It serves as a decorator."""
    if not (isinstance(kind, type) and issubclass(kind, Method)):
        raise InputError(f"should be a subclass of Optimizer, not {kind!r:.60}", "optimizer")
    if not re.fullmatch(r"[\w-]+", getattr(kind, "name", "")):
        raise InputError("needs a `name` of letters, digits and hyphens", kind.__name__)
    if OPTIMIZERS.get(kind.name) in _BUILT_IN:
        raise InputError(f"'{kind.name}' is the name of a built-in optimizer", kind.__name__)
    kind.parse({})  # Forms and commands start from the defaults, so every parameter needs one.
    OPTIMIZERS[kind.name] = kind
    return kind


def _register_plugins() -> None:
    for plugin in entry_points(group=PLUGIN_GROUP):
        try:
            register_optimizer(plugin.load())
        except Exception as error:
            print(f"workbench: the optimizer {plugin.value} was left out: {error}", file=sys.stderr)


_register_plugins()
