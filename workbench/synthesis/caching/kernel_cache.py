"""Where compiled kernels are kept."""

import hashlib
import os
import re
import shutil
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from workbench.pattern.field.gridding import TAPS
from workbench.pattern.sampling import lobe_rule

_KERNELS = Path(__file__).parents[1] / "kernels"
_KEPT_UNUSED_SECONDS = 30 * 24 * 3600


def cache_folder() -> Path:
    return Path(os.environ.get("WORKBENCH_CACHE_DIR") or user_cache_path("array-workbench", False)) / "kernels"


def claim_folder(module: str, digest: str) -> Path:
    """The folder for one version of a kernel module. Other versions that have long been unused are removed."""
    folder = cache_folder() / f"{module}-{digest}"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        for other in folder.parent.glob(f"{module}-{'?' * len(digest)}"):
            if other.stat().st_mtime < time.time() - _KEPT_UNUSED_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
    return folder


def kernel_folder(module: str) -> Path:
    """The folder for a module of `kernels` as it now is."""
    return _claimed(cache_folder(), module)


@cache
def _claimed(_: Path, module: str) -> Path:
    return claim_folder(module, _digest(module))


@cache
def _digest(module: str) -> str:
    """Of a kernel module and all that its machine code depends on: numba's own cache misses edits to a callee."""
    source = (_KERNELS / f"{module}.py").read_text(encoding="utf-8")
    imported = re.findall(r"^from workbench\.synthesis\.kernels\.(\w+) import", source, re.MULTILINE)
    parts = [source, *map(_digest, imported), (_KERNELS / "__init__.py").read_text(encoding="utf-8"), _toolchain()]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]


@cache
def _toolchain() -> str:
    import numba
    from llvmlite import binding

    # Kernels also compile these, which lie outside their folder.
    numbers = [value for name, value in vars(lobe_rule).items() if name.isupper()]
    borrowed = TAPS, numbers, lobe_rule.shoulder_allowance.__code__.co_code
    return f"{numba.__version__} {sys.version} {binding.get_host_cpu_name()} {borrowed}"
