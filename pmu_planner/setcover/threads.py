"""Two searches on two cores. They never race, so the result does not depend on the machine."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from pmu_planner.clock import Clock

One = TypeVar("One")
Other = TypeVar("Other")


def side_by_side(
    one: Callable[[], One], other: Callable[[], Other], clock: Clock
) -> tuple[One, Other]:
    with ThreadPoolExecutor(1) as second_core:
        try:
            job, result = second_core.submit(one), other()
            return job.result(), result
        except BaseException:  # Ctrl-C reaches this thread only.
            clock.expire()
            raise
