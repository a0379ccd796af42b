"""Guards against libraries that break others as they load, or break when two threads load them.

On macOS, OR-Tools' native code must be loaded before pyarrow's (google/or-tools issue 5119).

Each carries a copy of Abseil, and the system binds both to the parts that it met first. With
pyarrow first, CP-SAT can wait for ever on a lock. pandas and Streamlit load pyarrow when they
please, and loading OR-Tools up front would slow every start, so it is done at the last moment.
"""

import builtins
import ctypes
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any


class _BeforePyarrow:
    """An import finder that finds nothing: it only learns what is about to be imported."""

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name == "pyarrow":
            _load_or_tools()


def load_or_tools_before_pyarrow(platform: str = sys.platform) -> None:
    if platform == "darwin":
        sys.meta_path.insert(0, _BeforePyarrow())


def _load_or_tools() -> None:
    # Not by `import`: a finder holds the import lock, which a thread that is halfway through
    # importing OR-Tools would need in order to finish.
    package = find_spec("ortools")
    for folder in (package and package.submodule_search_locations) or ():
        for library in Path(folder).glob("sat/python/cp_model_helper*.so"):
            with suppress(OSError):  # The real import will say what is wrong.
                ctypes.CDLL(str(library), sys.getdlopenflags())


def allow_pandera_beside_other_threads() -> None:
    """pandapower imports pandera, which patches `typing` just before it defines a name for that.

    Any other thread that makes a generic object in between would raise a `NameError`.
    """
    vars(builtins).setdefault("DataFrameBase", None)


def import_packages_before_their_modules() -> None:
    """Python locks a module before its package, which may be importing it in another thread.

    It notices the deadlock, and fails both imports. The dashboard's threads load Numba, SciPy and
    pandas when they need them, so each import waits for its packages first, holding no lock.
    """
    if (load := builtins.__import__).__module__ == __name__:
        return

    def outside_in(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        if not level and "." in name and name not in sys.modules:
            outside_in(name.rpartition(".")[0])
        return load(name, globals, locals, fromlist, level)

    vars(builtins)["__import__"] = outside_in
