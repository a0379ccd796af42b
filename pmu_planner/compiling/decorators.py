"""How kernels are compiled."""

import math
from collections.abc import Callable
from functools import update_wrapper, wraps
from typing import Any, TypeVar, cast

import numba
from numba.core.types.misc import unliteral
from numpy.typing import NDArray

from pmu_planner.compiling.allowance import AllowanceSpentError, allowance
from pmu_planner.compiling.cache import KernelCache, kernel_store
from pmu_planner.compiling.plain import can_run_plain, run_plain
from pmu_planner.compiling.waiting import waiting

Records = NDArray[Any]
"""An array of structured records, whose fields kernels read as attributes."""

Function = TypeVar("Function", bound=Callable[..., Any])

NEVER_COMPILED = bool(numba.config.DISABLE_JIT)
"""Whether `NUMBA_DISABLE_JIT` is set, as it is to step through the kernels in a debugger."""


class Kernel:
    """Runs as plain Python while the allowance lasts, and compiled otherwise.

    Both work on the same arrays and keep nothing else, so any call can go either way.
    """

    def __init__(self, function: Any) -> None:
        update_wrapper(self, function)
        self.py_func, self.compiled = function, _compiled(function)
        self.compiled._cache = KernelCache(function, kernel_store())
        self.compiled.compile = waiting()(self.compiled.compile)

    @property
    def _numba_type_(self) -> Any:
        """What Numba takes this for, where one kernel calls another."""
        return self.compiled._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        if allowance.is_open and can_run_plain(arguments):
            try:
                with waiting():
                    return run_plain(self.py_func, arguments)
            except AllowanceSpentError:
                allowance.when_spent()
        return self.compiled(*arguments)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the interpreter lock."""
    return cast(Function, _always_plain(function) if NEVER_COMPILED else Kernel(function))


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing.

    Without reference counting, passing a tuple of arrays costs no atomic operations.
    """
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def allocating(function: Function) -> Function:
    """Compile a function that only kernels call, and that makes arrays or handles lists."""
    return _compiled(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Compile a `routine` that is small and hot enough to copy into its callers."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def _always_plain(function: Any) -> Any:
    """Clocks run meanwhile, unlike within an allowance, or no time limit would end a search."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        allowance.grant(math.inf, allowance.end)
        return run_plain(function, arguments)

    vars(call)["py_func"] = function
    return call


def _compiled(function: Function, **options: bool) -> Function:
    if NEVER_COMPILED:
        return _always_plain(function)
    settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(function, **settings, **options)
    template = compiled.get_call_template
    # Numba would compile the function again for each constant that a caller passes.
    compiled.get_call_template = lambda types, named: template([*map(unliteral, types)], named)
    return cast(Function, compiled)
