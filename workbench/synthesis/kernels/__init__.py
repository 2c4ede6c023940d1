"""Serial `nogil` numba kernels on plain arrays. Import this package on first use only: numba is slow to load."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numba

from workbench.synthesis.caching.checked_cache import cache_in
from workbench.synthesis.caching.kernel_cache import kernel_folder
from workbench.synthesis.caching.shortcuts import inner_pipeline_options

Function = TypeVar("Function", bound=Callable[..., Any])
# Everything in fastmath but the promise that there are no infinities.
_FAST_MATH = {"nnan", "nsz", "arcp", "contract", "afn", "reassoc"}


def kernel(function: Function) -> Function:
    """For what Python calls. It is compiled on first call, and cached per user.

    Kernels cannot allocate: without numba's reference counting, passing arrays between them costs nothing.
    """
    compiled = numba.njit(**_options())(function)
    cache_in(kernel_folder(function.__module__.rpartition(".")[2]), compiled)
    return compiled


def inner_kernel(function: Function) -> Function:
    """For what only other kernels call. It is compiled into them."""
    return numba.njit(**_options(), **_inner_options())(function)


def small_kernel(function: Function) -> Function:
    """An inner kernel of a few lines, that others call in their innermost loops."""
    return numba.njit(**_options(), **_inner_options(), forceinline=True)(function)


@cache
def _options() -> dict[str, Any]:
    return {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"} | _known(_nrt=False, no_cfunc_wrapper=True)


@cache
def _inner_options() -> dict[str, Any]:
    return _known(no_cpython_wrapper=True) | inner_pipeline_options()


def _known(**options: bool) -> dict[str, bool]:
    """Those of numba's unlisted options that this release has. Without them kernels are slower, and no less right."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
