"""Whether the kernels run compiled or as plain Python, and getting them compiled."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress

from pmu_planner.compiling.allowance import allowance
from pmu_planner.compiling.waiting import waiting
from pmu_planner.model import Problem

PLAIN_BUSES = 3000
"""A larger grid would spend its allowance in vain."""
REQUEST_LOOPS = 700_000
"""What one request may run uncompiled: a few seconds' worth."""
PROCESS_LOOPS = 10_000_000
"""What all requests may: about as long as compiling takes."""
CACHED_BUSES, CACHED_LOOPS = 1500, 250_000
"""The same for a process whose cache is full: a little less than loading from it takes."""

_loading = threading.Lock()
_background = threading.Lock()
"""Held while another process compiles for this one."""
_compiling, _ready = threading.Event(), threading.Event()


def prepare_kernels(problem: Problem) -> None:
    """Before a search: `warm_up`, unless the problem is likely to be solved sooner without."""
    if _ready.is_set():
        return
    buses, total = (CACHED_BUSES, CACHED_LOOPS) if _cached() else (PLAIN_BUSES, PROCESS_LOOPS)
    small = len(problem.grid.buses) <= buses and problem.max_error is None
    loops = min(REQUEST_LOOPS, total - allowance.spent)
    if not small or loops <= 0 or not allowance.grant(loops, warm_up):
        warm_up()


def warm_up() -> None:
    """Compile the kernels, or load them from the cache. No clock runs meanwhile."""
    with waiting(), _loading:
        if _ready.is_set():
            return
        if not _cached():
            _compiling.set()
        try:
            with _background:
                allowance.end()
                _load_kernels()
            _ready.set()
        finally:
            _compiling.clear()


def is_compiling() -> bool:
    """Whether a search is waiting for the compiler."""
    return _compiling.is_set()


def compile_in_background() -> None:
    """Have another process fill the cache, and load from it.

    Small problems are solved meanwhile. A thread would not do: the compiler holds the interpreter
    lock nearly all the time.
    """
    from pmu_planner.compiling.cache import kernel_store

    program = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as it; it._fill_cache()"
    # If this fails, the first search that needs the kernels compiles them.
    with _background, suppress(OSError):
        if kernel_store().folder and not _cached():
            command = [sys.executable, "-c", program, *sys.path]
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    if _cached():
        warm_up()


def _fill_cache() -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    warm_up()


def _end_with_parent() -> None:
    """On every system, and however the parent ends, writing to it then fails."""
    with suppress(OSError):
        while os.write(1, b"."):
            time.sleep(0.2)
    os._exit(1)


def _cached() -> bool:
    """Whether there is nothing to compile."""
    from pmu_planner.compiling.cache import kernel_store
    from pmu_planner.compiling.decorators import NEVER_COMPILED

    return NEVER_COMPILED or _ready.is_set() or kernel_store().is_complete()


def _load_kernels() -> None:
    from pmu_planner.compiling.cache import kernel_store
    from pmu_planner.compiling.decorators import NEVER_COMPILED
    from pmu_planner.solver.first_calls import call_kernels

    if not NEVER_COMPILED:
        call_kernels()
        kernel_store().record_contents()
