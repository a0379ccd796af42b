"""The time limit and the Stop signal, which every long piece of work watches."""

import math
from threading import Event

from pmu_planner.compiling.waiting import working_time
from pmu_planner.errors import InputError, as_number

REPORT_SECONDS = 0.3
"""The least time between interim results."""


class Clock:
    """It runs from the moment that it is made, except while kernels compile or run uncompiled."""

    def __init__(self, time_limit: float | None = None, stop: Event | None = None) -> None:
        self._limit = math.inf if time_limit is None else as_number(time_limit)
        if not self._limit >= 0:
            raise InputError(f"The time limit is {time_limit!r}: give 0 or more seconds.")
        if stop is not None and not hasattr(stop, "is_set"):
            raise InputError(f"The stop signal is {stop!r}: give a threading.Event.")
        self.stop, self._reserved = stop, 0.0
        self._started, self._reported = working_time(), 0.0

    @property
    def seconds(self) -> float:
        return working_time() - self._started

    @property
    def stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    @property
    def can_expire(self) -> bool:
        return self.stop is not None or self._limit < math.inf

    def reserve(self, seconds: float) -> None:
        """Expire this long before the limit, which leaves the time to a last step."""
        self._reserved = max(seconds, 0.0)

    def expired(self) -> bool:
        return self.seconds >= self._limit - self._reserved or self.stopped

    def overdue(self) -> bool:
        """Whether the reserved time is up too."""
        return self.seconds >= self._limit or self.stopped

    def expire(self) -> None:
        self._limit = 0.0

    def left(self, share: float = 1.0, most: float = math.inf) -> float | None:
        """A time limit for one step: this share of the time left, and no more than `most`."""
        seconds = min(most, share * max(self._limit - self._reserved - self.seconds, 1e-3))
        return None if math.isinf(seconds) else seconds

    def part(self, share: float, most: float = math.inf) -> "Clock":
        """A clock for one step, with that time limit and the same Stop."""
        return Clock(self.left(share, most), self.stop)

    def report_due(self) -> bool:
        if self.seconds - self._reported < REPORT_SECONDS:
            return False
        self._reported = self.seconds
        return True
