"""Compiling the kernels once, and keeping them between runs."""

import hashlib
import os
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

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


@cache
def cache_folder() -> Path:
    """A folder named after the kernels' source.

    Numba notices an edit only in the file of the function that it loads, not in the files of the
    functions which that one calls, so after an update it could run stale code.
    """
    digest = hashlib.sha256(sys.version.encode())
    for source in sorted(Path(__file__).with_name("kernels").glob("*.py")):
        digest.update(bytes(source) + source.read_bytes())
    return _user_cache() / "pmu-planner" / digest.hexdigest()[:16]


def _user_cache() -> Path:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if folder := os.environ.get(variable):
            return Path(folder)
    return Path("~/.cache").expanduser()
