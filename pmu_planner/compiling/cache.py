"""Compiling the kernels once, and keeping them between runs."""

import hashlib
import os
import sys
from functools import cache
from pathlib import Path


@cache
def cache_folder() -> Path:
    """A folder named after the kernels' source.

    Numba notices an edit only in the file of the function that it loads, not in the files of the
    functions which that one calls, so after an update it could run stale code.
    """
    digest = hashlib.sha256(sys.version.encode())
    for source in sorted(Path(__file__).parents[1].glob("*/kernels/*.py")):
        digest.update(bytes(source) + source.read_bytes())
    return _user_cache() / "pmu-planner" / digest.hexdigest()[:16]


def _user_cache() -> Path:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if folder := os.environ.get(variable):
            return Path(folder)
    return Path("~/.cache").expanduser()
