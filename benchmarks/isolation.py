"""Running a measurement in a process of its own: nothing is cached, and its memory is its own."""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from pmu_planner.solver import warm_up

Result = TypeVar("Result")


def isolated(function: Callable[..., Result], *arguments: object) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), warm_up) as process:
        return process.submit(function, *arguments).result()


def peak_megabytes() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 10**6
    # On Linux `getrusage` would report the parent's peak, if that is higher.
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 // 10**6
