"""Remembering a result for as long as its argument lives."""

import weakref
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

Argument = TypeVar("Argument")
Result = TypeVar("Result")


def per_object(function: Callable[[Argument], Result]) -> Callable[[Argument], Result]:
    """Cache by identity: hashing or comparing a large grid's data would cost every rerun."""
    results: dict[int, Result] = {}

    @wraps(function)
    def remembered(argument: Argument) -> Result:
        if id(argument) not in results:
            results[id(argument)] = function(argument)
            weakref.finalize(argument, results.pop, id(argument), None)
        return results[id(argument)]

    return remembered
