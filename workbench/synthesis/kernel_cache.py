"""Where compiled kernels are kept, and how to fill that place ahead of the first run."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    return Path(os.environ.get("WORKBENCH_CACHE_DIR") or user_cache_path("array-workbench", False)) / "kernels"


def warm_up() -> None:
    """Compile every optimizer's kernels, or load them from the cache."""
    from workbench.synthesis.registry import OPTIMIZERS

    for method in list(OPTIMIZERS.values()):
        method().prepare()
