"""Array Workbench. The names in `__all__` are the public API; every submodule is private and may change."""

from importlib import import_module
from typing import Any

from workbench.version import __version__

# Imported on first use, so that the command and the window start quickly.
_HOMES = {
    "Design": "model.design",
    "InputError": "model.errors",
    "Optimizer": "synthesis.optimizer",
    "evaluate": "pattern.evaluation",
    "export": "exchange.formats",
    "load": "exchange.design_file",
    "load_example": "exchange.examples",
    "make_optimizer": "synthesis.registry",
    "optimize": "synthesis.run",
    "register_optimizer": "synthesis.registry",
    "save": "exchange.design_file",
}
__all__ = ["__version__"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(import_module(f"workbench.{_HOMES[name]}"), name)
