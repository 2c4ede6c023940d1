"""Array Workbench. The names in `__all__` are the public API; every submodule is private and may change."""

from importlib import import_module
from typing import Any

from workbench.version import __version__

# Imported on first use, so that the command and the window start quickly.
_HOMES = {
    "Design": "model.design",
    "InputError": "model.errors",
    "plan_calibration": "pattern.calibration.planning",
    "load_plan": "exchange.store.plan_file",
    "save_plan": "exchange.store.plan_file",
    "take_readings": "exchange.calibration.taking",
    "fit_calibration": "exchange.calibration.fitting",
    "PracticeBench": "pattern.calibration.bench",
    "Instrument": "exchange.calibration.instrument",
    "InstrumentError": "exchange.calibration.instrument",
    "Link": "exchange.link.link",
    "LinkError": "exchange.link.port",
    "fit_chips": "exchange.chips.fitting",
    "play": "exchange.link.playing",
    "make_array": "model.generators.curved",
    "with_delay_lines": "model.edits.band_edits",
    "make_subarrays": "model.generators.subarrays",
    "Codebook": "model.codebook",
    "make_codebook": "codebooks",
    "load_codebook": "exchange.store.codebook_file",
    "save_codebook": "exchange.store.codebook_file",
    "grid_directions": "synthesis.codebook.directions",
    "lattice_directions": "synthesis.codebook.directions",
    "coverage": "pattern.codebook.coverage",
    "evaluate_codebook": "pattern.codebook.measuring",
    "active_reflection": "pattern.coupling.reflection",
    "scan_reflection": "pattern.coupling.reflection",
    "compare_correction": "synthesis.correction",
    "scan_range": "pattern.analyses.scan_range",
    "grating_lobes": "pattern.analyses.grating_lobes",
    "s_curves": "pattern.analyses.monopulse",
    "add_mask": "exchange.imports.masks",
    "apply_taper": "model.generators.tapers",
    "Optimizer": "synthesis.optimizers.optimizer",
    "analyse_tolerances": "pattern.analyses.tolerances",
    "evaluate": "pattern.measure.evaluation",
    "export": "exchange.formats.registry",
    "import_file": "exchange.importing",
    "load": "exchange.store.design_file",
    "load_example": "exchange.store.examples",
    "load_preset": "exchange.store.presets",
    "make_optimizer": "synthesis.optimizers.registry",
    "optimize": "synthesis.runs.run",
    "Follower": "synthesis.following",
    "register_optimizer": "synthesis.optimizers.registry",
    "save": "exchange.store.design_file",
    "study": "synthesis.experiments.study",
    "tradeoff": "synthesis.experiments.tradeoff",
    "sweep_frequency": "pattern.analyses.frequency_sweep",
}
__all__ = ["__version__"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(import_module(f"workbench.{_HOMES[name]}"), name)
