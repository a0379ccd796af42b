"""The guard for macOS, switched on here, where /proc shows which libraries a process holds."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import sys
from pathlib import Path

def loaded(library):
    return library in Path("/proc/self/maps").read_text()

def watch(event, arguments):
    if event == "import" and arguments[0] == "pyarrow.lib" and not loaded("libarrow"):
        first.append(loaded("libortools"))

first = []
sys.addaudithook(watch)
{start}
from pmu_planner.load_order import load_or_tools_before_pyarrow
load_or_tools_before_pyarrow({platform!r})
early = loaded("libortools") or loaded("libarrow")
from ortools.sat.python import cp_model  # It imports pandas, and so pyarrow, before its own code.
print(early, first[0], cp_model.CpSolver().solve(cp_model.CpModel()) == cp_model.OPTIMAL)
"""


def run(script):
    checkout = Path(__file__).parents[1]
    done = subprocess.run([sys.executable, "-c", script], cwd=checkout, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode().split()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("platform", "start"),
    [("darwin", "import streamlit.web.cli, streamlit.web.bootstrap, app"), ("linux", "")],
    ids=["streamlit run on macOS", "unguarded"],
)
def test_or_tools_is_loaded_just_before_pyarrow(platform, start):
    guarded = str(platform == "darwin")
    assert run(SCRIPT.format(platform=platform, start=start)) == ["False", guarded, "True"]


def test_importing_the_package_on_macos_sets_the_guard():
    script = """
import ctypes, numpy, sys
sys.platform = "darwin"
import pmu_planner
print(type(sys.meta_path[0]).__module__)
"""
    assert run(script) == ["pmu_planner.load_order"]


def test_a_generic_object_can_be_made_while_pandera_is_half_imported():
    script = """
import typing, pandera.typing.common as common
from pmu_planner.load_order import allow_pandera_beside_other_threads
class Box(typing.Generic[typing.AnyStr]): pass
del common.DataFrameBase
allow_pandera_beside_other_threads()
print(type(Box[str]()).__name__)
"""
    assert run(script) == ["Box"]


@pytest.mark.parametrize("heavy", ["numba", "pandas"])
def test_two_threads_can_import_a_package_and_one_of_its_modules(heavy):
    """The second starts once the first holds the package's lock, but has yet to run any of it."""
    inner = {"numba": "numba.core.caching", "pandas": "pandas.core.frame"}[heavy]
    script = f"""
import sys, threading, time
from concurrent.futures import ThreadPoolExecutor
from pmu_planner.load_order import import_packages_before_their_modules
import_packages_before_their_modules()
begun = threading.Event()
class Pause:
    def find_spec(self, name, *_):
        if name == "{heavy}":
            begun.set()
            time.sleep(0.3)
sys.meta_path.insert(0, Pause())
def second():
    begun.wait()
    import {inner}
with ThreadPoolExecutor() as pool:
    job = pool.submit(second)
    import {heavy}
print(job.result())
"""
    assert run(script) == ["None"]
