"""Running a kernel's own source as plain Python, on the arrays that its machine code would take."""

import threading
from collections.abc import Iterator
from types import FunctionType
from typing import Any

import numpy as np

from pmu_planner.compiling.allowance import AllowanceSpentError, allowance
from pmu_planner.compiling.stand_ins import NumPy, original, stand_in

_twins: dict[FunctionType, FunctionType] = {}
_twinning = threading.RLock()


def can_run_plain(arguments: tuple[Any, ...]) -> bool:
    """NumPy and Numba round complex arithmetic differently, which could change a plan."""
    return not any(array.dtype.kind == "c" for array in _arrays(arguments))


def run_plain(function: FunctionType, arguments: tuple[Any, ...]) -> Any:
    """If the allowance runs out midway, the arguments are put back as they were."""
    with np.errstate(all="ignore"):
        before = [(array, array.copy()) for array in _arrays(arguments) if array.flags.writeable]
        try:
            return original(_twin(function)(*stand_in(arguments)))
        except AllowanceSpentError:
            # Another thread may be reading an array that this kernel only reads too.
            for array, copy in before:
                if array.tobytes() != copy.tobytes():
                    array[...] = copy
            raise


def _arrays(value: Any) -> Iterator[Any]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for member in value:
            yield from _arrays(member)


def _twin(function: FunctionType) -> FunctionType:
    """The same code among other globals, in which every compiled function is its twin too."""
    with _twinning:
        if function not in _twins:
            code, names = function.__code__, dict(function.__globals__)
            names["range"] = allowance.counted_range
            _twins[function] = FunctionType(
                code, names, None, function.__defaults__, function.__closure__
            )
            for name in names.keys() & code.co_names:
                if names[name] is np:
                    names[name] = NumPy()
                elif hasattr(names[name], "py_func"):
                    names[name] = _twin(names[name].py_func)
        return _twins[function]
