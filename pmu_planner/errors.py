"""The errors that PMU Planner raises on purpose, and the checks that many arguments share."""

import math
from collections.abc import Iterable
from numbers import Integral


class InputError(ValueError):
    """A file or a request cannot be used. `causes` holds one line for each fault found."""

    def __init__(self, *causes: str) -> None:
        super().__init__(*causes)
        self.causes = causes

    def __str__(self) -> str:
        return "\n".join(self.causes)


class CheckError(RuntimeError):
    """The independent checker refused a plan, so the plan is withheld."""


def listing(items: Iterable[str], most: int = 8) -> str:
    """Join names for a sentence: "1, 2 and 3", or "1, 2 and 40 more" when there are many."""
    names = list(items)
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"


def as_number(value: object) -> float:
    """NaN, which fails every comparison, for what is no number. Text is none."""
    try:
        return math.nan if isinstance(value, str | bytes) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return math.nan


def whole_number(value: object, what: str, least: int) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} is {value!r}: give a whole number of {least} or more.")
    return int(value)
