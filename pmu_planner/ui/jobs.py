"""Long work on a thread of its own, so that the page stays usable and can stop it."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from pmu_planner.errors import InputError

Result = TypeVar("Result")


def causes_of(error: Exception) -> tuple[str, ...]:
    """What to tell the planner about an error."""
    if isinstance(error, InputError):
        return error.causes
    return (
        f"PMU Planner ran into a fault of its own ({type(error).__name__}). Your study is safe. "
        "The details are in the terminal that started the dashboard.",
    )


def explain(error: Exception) -> tuple[str, ...]:
    """The causes of an error. One that is not the planner's doing is logged in full."""
    if not isinstance(error, InputError):
        logging.getLogger("pmu_planner").error("Unexpected error", exc_info=error)
    return causes_of(error)


class Job(Generic[Result]):
    """Runs `work(job)` at once. The work watches `stop`, and never calls Streamlit."""

    def __init__(self, work: Callable[[Job[Result]], Result], inputs: object = None) -> None:
        self.inputs = inputs
        self.stop = threading.Event()
        self.text = ""
        self.fraction: float | None = None
        self.partial: Any = None
        self.result: Result | None = None
        self.causes: tuple[str, ...] = ()
        """Why the work failed, if it did."""
        self._started = time.monotonic()
        self._finished = threading.Event()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[[Job[Result]], Result]) -> None:
        try:
            self.result = work(self)
        except Exception as error:
            self.causes = explain(error)
        finally:
            self._finished.set()

    def report(self, text: str = "", fraction: float | None = None, partial: Any = None) -> None:
        """Say how far the work has come, in plain text, and hand over what there is so far."""
        self.text, self.fraction = text, fraction
        if partial is not None:
            self.partial = partial

    @property
    def running(self) -> bool:
        return not self._finished.is_set()

    @property
    def age(self) -> float:
        return time.monotonic() - self._started

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the work has ended, after waiting for at most `timeout` seconds."""
        return self._finished.wait(timeout)
