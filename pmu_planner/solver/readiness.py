"""Having the kernels compiled before a solve's clock starts."""

import threading

_compiling = threading.Lock()
_ready = threading.Event()


def warm_up() -> None:
    """Compile the kernels, or load them from the cache. `solve` does so before its clock starts."""
    with _compiling:
        if not _ready.is_set():
            _load_kernels()
            _ready.set()


def kernels_cached() -> bool:
    """Whether `warm_up` will be quick."""
    from pmu_planner.compiling.cache import kernel_store

    return _ready.is_set() or kernel_store().is_complete()


def _load_kernels() -> None:
    from pmu_planner.compiling.cache import kernel_store
    from pmu_planner.solver.first_calls import call_kernels

    call_kernels()
    kernel_store().record_contents()
