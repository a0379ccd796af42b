"""The time that is lost for want of compiled kernels, which counts against no time limit."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_waiters = 0
_lost: tuple[float, float | None] = (0.0, None)
"""The seconds lost in earlier waits, and when the present one began. Read without the lock."""


def working_time() -> float:
    """Like `time.perf_counter`, but it stands still while any thread is `waiting`."""
    seconds, since = _lost
    return (time.perf_counter() if since is None else since) - seconds


@contextmanager
def waiting() -> Iterator[None]:
    global _waiters, _lost
    with _lock:
        _waiters += 1
        if _waiters == 1:
            _lost = _lost[0], time.perf_counter()
    try:
        yield
    finally:
        with _lock:
            _waiters -= 1
            seconds, since = _lost
            if _waiters == 0 and since is not None:
                _lost = seconds + time.perf_counter() - since, None
