"""Keeping to the time limit while a model is built, which takes seconds on the largest grids."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from pmu_planner.clock import Clock

Item = TypeVar("Item")


class OutOfTimeError(Exception):
    """The time limit or Stop came first. The method's caller keeps what was found until then."""


def in_time(items: Iterable[Item], clock: Clock) -> Iterator[Item]:
    for item in items:
        if clock.expired():
            raise OutOfTimeError
        yield item
