"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

from pmu_planner.compiling.cache import KernelCache, kernel_store

Records = NDArray[Any]
"""An array of structured records, whose fields kernels read as attributes."""

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the interpreter lock."""
    compiled: Any = _compiled(function)
    compiled._cache = KernelCache(function, kernel_store())
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing.

    Without reference counting, passing a tuple of arrays costs no atomic operations.
    """
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Compile a `routine` that is small and hot enough to copy into its callers."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def _compiled(function: Function, **options: bool) -> Function:
    settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(function, **settings, **options))
