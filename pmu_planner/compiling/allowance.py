"""How much work the kernels may do as plain Python, before compiling them is the quicker way."""

import math
from collections.abc import Callable


class AllowanceSpentError(Exception):
    """Ends a plain call midway, to be made again in compiled code."""


class Allowance:
    """Counted in short loops, so that the same request always compiles or never does.

    A long loop counts as one for every two of its steps. Threads share the count without a lock:
    an addition that is lost only delays the compiler a little.
    """

    def __init__(self) -> None:
        self.spent = 0
        self.when_spent: Callable[[], None] = self.end
        self._limit: float = -math.inf
        self._ended = False

    @property
    def is_open(self) -> bool:
        return not self._ended and self._limit > -math.inf

    def grant(self, loops: float, when_spent: Callable[[], None]) -> bool:
        """Allow so many more loops from now on. False if it has ended."""
        self._limit, self.when_spent = self.spent + loops, when_spent
        return not self._ended

    def end(self) -> None:
        """From now on, and for good, kernels run compiled."""
        self._ended = True

    def counted_range(self, *bounds: int) -> range:
        steps = range(*bounds)
        self.spent += 1 + len(steps) // 2
        if self.spent > self._limit:
            raise AllowanceSpentError
        return steps


allowance = Allowance()
"""That of this process. Until something is granted, kernels run compiled."""
