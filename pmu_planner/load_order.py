"""On macOS, OR-Tools' native code must be loaded before pyarrow's (google/or-tools issue 5119).

Each carries a copy of Abseil, and the system binds both to the parts that it met first. With
pyarrow first, CP-SAT can wait for ever on a lock. pandas, Streamlit and the user's own program may
load pyarrow at any time, so OR-Tools' code is loaded with this package.
"""

import ctypes
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path


def load_or_tools_before_pyarrow() -> None:
    if sys.platform != "darwin":
        return
    # Only the native code: `cp_model` imports pandas, and so pyarrow, before it.
    package = find_spec("ortools")
    for folder in (package and package.submodule_search_locations) or ():
        for library in Path(folder).glob("sat/python/cp_model_helper*.so"):
            with suppress(OSError):  # The real import will say what is wrong.
                ctypes.CDLL(str(library), sys.getdlopenflags())
