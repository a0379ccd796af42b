"""What the analyses share: their time allowance, their input checks and their wording."""

import math
import time
from collections.abc import Iterable
from numbers import Integral, Real
from threading import Event

from pmu_planner.errors import InputError, listing
from pmu_planner.plan import Plan, Status

REPORT_INTERVAL = 0.3
"""Seconds between interim results."""


class Allowance:
    """The time limit and the Stop signal of one whole analysis, which may run many solves."""

    def __init__(self, time_limit: float | None, stop: Event | None) -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
            raise InputError(f"The time limit is '{time_limit}': give 0 or more seconds.")
        self.stop = stop or Event()
        self._reported = time.monotonic()
        self._deadline = self._reported + (math.inf if time_limit is None else time_limit)

    @property
    def spent(self) -> bool:
        return self.stop.is_set() or time.monotonic() >= self._deadline

    def seconds(self, share: float = 1.0, most: float = math.inf) -> float | None:
        """A time limit for one step: this share of the time left, and no more than `most`."""
        seconds = min(most, share * max(self._deadline - time.monotonic(), 1e-3))
        return None if math.isinf(seconds) else seconds

    def part(self, share: float) -> "Allowance":
        """An allowance for one step, of this share of the time left."""
        return Allowance(self.seconds(share), self.stop)

    def report_due(self) -> bool:
        if time.monotonic() - self._reported < REPORT_INTERVAL:
            return False
        self._reported = time.monotonic()
        return True


def require_placement(plan: Plan) -> None:
    if plan.status is Status.INFEASIBLE:
        raise InputError(f"There is no plan to examine. {plan.conflict}")


def whole_number(value: object, what: str, least: int) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} is '{value}': give a whole number of {least} or more.")
    return int(value)


def buses(bus_ids: Iterable[str]) -> str:
    """Buses in a sentence: "bus 4", or "buses 4, 5 and 9"."""
    names = list(bus_ids)
    return f"{'bus' if len(names) == 1 else 'buses'} {listing(names)}"
