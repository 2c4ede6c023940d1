"""Array Workbench. The names in `__all__` are the public API; every submodule is private and may change."""

from importlib import import_module
from typing import Any

from workbench.version import __version__

# Imported on first use, so that the command and the window start quickly.
_HOMES = {
    "Design": "model.design",
    "InputError": "model.errors",
    "Optimizer": "synthesis.optimizer",
    "analyse_tolerances": "pattern.tolerances",
    "evaluate": "pattern.evaluation",
    "export": "exchange.formats",
    "import_file": "exchange.importing",
    "load": "exchange.design_file",
    "load_example": "exchange.examples",
    "load_preset": "exchange.presets",
    "make_optimizer": "synthesis.registry",
    "optimize": "synthesis.run",
    "register_optimizer": "synthesis.registry",
    "save": "exchange.design_file",
    "study": "synthesis.experiments.study",
    "tradeoff": "synthesis.experiments.sweep",
    "sweep_frequency": "pattern.frequency_sweep",
}
__all__ = ["__version__"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(import_module(f"workbench.{_HOMES[name]}"), name)
