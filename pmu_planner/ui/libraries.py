"""The dashboard's heavy imports, made on one thread while the browser starts.

Two threads that enter a package at different modules can deadlock, or see it half imported. So
each part of the page waits until everything that it imports is there, and no job starts before.
"""

import gc
import pkgutil
import threading
from asyncio import AbstractEventLoop
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

import pmu_planner
from pmu_planner.collector import collector_paused

FOR_THE_FRAME = ("pmu_planner.ui.shell", "PIL.ImageFile", "pandas", "pyarrow")
"""The shell, and what Streamlit imports inside its functions."""
FOR_THE_STUDY = (
    "networkx",
    "openpyxl",
    "ortools.sat.python.cp_model",
    "plotly.graph_objects",
    "plotly.io",
    "plotly.tools",
)
"""What screens and jobs import inside their functions, besides the modules of PMU Planner."""
_NOT_FOR_IMPORT = ("pmu_planner.__main__", "pmu_planner.cli", "pmu_planner.ui.main")

frame_loaded, study_loaded = threading.Event(), threading.Event()
"""Set when the page's frame may be drawn, and when the study may be shown and solved."""
frame_loaded.set()
study_loaded.set()


def hold_pages() -> None:
    """Call this before `load` starts. Without a loader, as in a test of one screen, none waits."""
    frame_loaded.clear()
    study_loaded.clear()


def load(server: AbstractEventLoop) -> None:
    """Import all but pandapower, which the first plan should not wait for."""
    try:
        with collector_paused():
            _import_all(FOR_THE_FRAME)
            # pandera patches `typing` just before it defines a name that the patch uses. A thread
            # that made a generic object in between would raise a `NameError`.
            with _paused(server):
                _import_all(["pandera"])
            frame_loaded.set()
            _import_all(_own_modules())
            _import_all(FOR_THE_STUDY)
            gc.freeze()  # Modules stay for good, so no collection needs to search them.
    finally:
        frame_loaded.set()
        study_loaded.set()


def load_pandapower() -> None:
    """Safe beside other threads once `load` has ended.

    It is only ever imported by its top-level name, so whoever needs it meanwhile waits on Python's
    own lock for that name.
    """
    _import_all(["pandapower"])


def _own_modules() -> Iterator[str]:
    for module in pkgutil.walk_packages(pmu_planner.__path__, "pmu_planner.", lambda _: None):
        if not module.name.startswith(_NOT_FOR_IMPORT):
            yield module.name


def _import_all(names: Iterable[str]) -> None:
    for name in names:
        with suppress(ImportError):  # Whoever needs it gets the error again, and shows it.
            import_module(name)


@contextmanager
def _paused(server: AbstractEventLoop) -> Iterator[None]:
    """The server's thread does nothing within this block."""
    paused, resumed = threading.Event(), threading.Event()

    def pause() -> None:
        paused.set()
        resumed.wait()

    with suppress(RuntimeError):  # The server has ended already.
        server.call_soon_threadsafe(pause)
        paused.wait()
    try:
        yield
    finally:
        resumed.set()
