"""Having the kernels compiled before a solve's clock starts."""

import threading
from contextlib import suppress
from functools import cache

from pmu_planner.compiling.cache import cache_folder

_compiling = threading.Lock()


def warm_up() -> None:
    """Compile the kernels, or load them from the cache. `solve` does so before its clock starts."""
    with _compiling:
        _load_kernels()


def kernels_cached() -> bool:
    """Whether `warm_up` will be quick."""
    return (cache_folder() / "complete").exists()


@cache
def _load_kernels() -> None:
    from pmu_planner.solver.rehearsal import rehearse

    rehearse()
    with suppress(OSError):  # Without a writable cache, each process compiles for itself.
        (cache_folder() / "complete").touch()
