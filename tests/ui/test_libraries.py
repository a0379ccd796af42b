"""The dashboard loads its libraries on one thread, and changes nothing in Python itself."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import pytest

import pmu_planner

PACKAGE = Path(pmu_planner.__file__).parent
COMMAND_LINE = {"cli", "__main__.py"}

# The server makes generic objects without a break. The loader stands still in pandera's gap between
# its patch of `typing` and the class that the patch needs, which is otherwise over in an instant.
START = """
import asyncio, builtins, json, sys, time, typing
names = dict(vars(builtins))
from pmu_planner.ui import launch, libraries

class Box(typing.Generic[typing.AnyStr]): pass

def stand_still(event, arguments):
    if event == "exec" and "DataFrameBase" in arguments[0].co_names:
        sys.setprofile(in_the_gap)

def in_the_gap(frame, event, _):
    if frame.f_code.co_name == "DataFrameBase":
        sys.setprofile(None)
        seen["gaps"] += 1
        time.sleep(0.1)

async def serve():
    async with launch.lifespan(None, open_browser=False):
        seen["held"] = not libraries.frame_loaded.is_set()
        while not libraries.study_loaded.is_set():
            Box[str]()
            await asyncio.sleep(0.01)

seen = {"gaps": 0}
sys.addaudithook(stand_still)
asyncio.run(serve())
seen["modules"] = list(sys.modules)
seen["builtins"] = [name for name, it in vars(builtins).items() if names.get(name) is not it]
seen["finders"] = [repr(finder) for finder in sys.meta_path]
print(json.dumps(seen))
"""


@pytest.fixture(scope="module")
def start():
    printed = subprocess.check_output([sys.executable, "-c", START], cwd=PACKAGE.parent, text=True)
    return json.loads(printed.splitlines()[-1])


def test_the_server_survives_the_import_of_pandera(start):
    assert (start["held"], start["gaps"]) == (True, 1)


def test_python_is_not_patched(start):
    # pybind11, with which some libraries are built, keeps its own state there.
    assert [name for name in start["builtins"] if "pybind11" not in name] == []
    assert [finder for finder in start["finders"] if "pmu_planner" in finder] == []


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_screens_and_jobs_find_their_imports_loaded(start):
    """The two that are left are imported by their top-level names, on which Python locks."""
    sources = [path for path in PACKAGE.rglob("*.py") if not COMMAND_LINE & set(path.parts[-2:])]
    wanted = {name for path in sources for name in imported_by(path)}
    assert wanted - set(start["modules"]) == {"pandapower", "pypowsybl"}
