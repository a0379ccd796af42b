"""The guard for macOS, switched on here, where /proc shows which libraries a process holds."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import ctypes, numpy, sys
from pathlib import Path

{start}
sys.platform, real = {platform!r}, sys.platform
import pmu_planner
sys.platform = real
print(*(name in Path("/proc/self/maps").read_text() for name in ("libortools", "libarrow")))
"""
SOLVE = """
from ortools.sat.python import cp_model
assert cp_model.CpSolver().solve(cp_model.CpModel()) == cp_model.OPTIMAL
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("platform", "start", "end"),
    [("darwin", "import streamlit.web.cli, streamlit.web.bootstrap", SOLVE), ("linux", "", "")],
    ids=["streamlit run on macOS", "unguarded"],
)
def test_or_tools_is_loaded_before_pyarrow(platform, start, end):
    command = [sys.executable, "-c", SCRIPT.format(platform=platform, start=start) + end]
    loaded = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True)
    assert loaded.split() == [str(platform == "darwin"), "False"]
