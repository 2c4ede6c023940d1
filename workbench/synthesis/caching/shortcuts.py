"""Ways to compile sooner. They reach into numba, so they are used only with the release that they were tried on."""

from typing import Any

import numba

TRIED_NUMBA = 0, 68  # pyproject.toml allows no other
_IS_TRIED = tuple(numba.version_info.short) == TRIED_NUMBA


def inner_pipeline_options() -> dict[str, Any]:
    """For `numba.njit`, to compile what only other kernels call without optimizing it or making machine code for it.

    numba does both for every function, and then again inside each of its callers. Doing it once, in the outermost
    kernel, halves the time of a first start.
    """
    if not _IS_TRIED:
        return {}
    from numba.core.compiler import Compiler

    class InnerPipeline(Compiler):
        def __init__(self, *arguments: Any) -> None:
            super().__init__(*arguments)
            context = self.state.targetctx  # this function's own copy
            library = self.state.library = context.codegen().create_library("inner")
            library._optimize_final_module = lambda: None
            library._finalize_final_module = lambda: setattr(library, "_finalized", True)
            usual = context.get_executable
            # numba tells functions apart by their entry points; any built-in of its own will do for one never called.
            context.get_executable = lambda made, *rest: [].copy if made is library else usual(made, *rest)

    return {"pipeline_class": InnerPipeline}


def hasten_typing() -> None:
    """For a process that only compiles: the same answers, in two thirds of the time."""
    if _IS_TRIED:
        _compare_flags_quickly()
        _try_array_operators_on_arrays_only()


def _compare_flags_quickly() -> None:
    """Each look-up of an overload lists all of them, several times."""
    from numba.core.compiler import Flags

    defaults = {name: option.default for name, option in Flags.options.items()}
    usual_hash = hash(Flags())  # It is of the flags' names alone.
    Flags.values = lambda flags: defaults | flags._values
    Flags.__hash__ = lambda flags: usual_hash


def _try_array_operators_on_arrays_only() -> None:
    """numba searches NumPy's loops for each operator on plain numbers, and then drops what it has found."""
    from numba.core.typing.npydecl import NumpyRulesArrayOperator

    usual = NumpyRulesArrayOperator.generic

    def generic(template: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        has_array = any(isinstance(each, numba.types.ArrayCompatible) for each in arguments)
        return usual(template, arguments, keywords) if has_array else None

    NumpyRulesArrayOperator.generic = generic
