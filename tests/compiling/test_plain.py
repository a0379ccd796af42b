"""Kernels as plain Python against the same kernels compiled."""

import ast
import gc
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from pmu_planner import Problem, Rule, load_grid
from pmu_planner.compiling import cache, decorators, plain
from pmu_planner.compiling.allowance import Allowance
from pmu_planner.compiling.decorators import Kernel, kernel
from pmu_planner.compiling.fingerprint import PACKAGE
from pmu_planner.solver import first_calls, warm_up
from pmu_planner.solver.api import solve_tuned
from pmu_planner.tuning import Tuning
from tests.equipment_oracle import equipment_problem

FAILURES = [(), ("pmu-loss",), ("branch-outage",), ("pmu-loss", "branch-outage")]


@pytest.fixture
def allow(monkeypatch):
    """Lets kernels run so many loops as plain Python, as if nothing were compiled."""
    warm_up()

    def allow(loops=math.inf):
        allowance = Allowance()
        allowance.grant(loops, allowance.end)
        monkeypatch.setattr(decorators, "allowance", allowance)
        monkeypatch.setattr(plain, "allowance", allowance)
        monkeypatch.setattr(plain, "_twins", {})
        return allowance

    return allow


def course(problem):
    plan = solve_tuned(problem, Tuning(dive_steps=20))  # A whole dive is long in plain Python.
    rounds = [(one.lower_bound, *one.candidate, *one.rows.items) for one in plan.history]
    return plan, rounds


def real_problems():
    grid, rng = load_grid("case57"), random.Random(0)
    yield Problem(load_grid("case118"))
    yield from (Problem(grid, rule) for rule in Rule)
    yield Problem(grid, "zero-injection-joint", survive=FAILURES[3])
    yield Problem(grid, "zero-injection", channels=2)
    yield Problem(grid, "direct", prefer_redundancy=True)
    dear = Problem(grid, costs={bus: rng.randrange(2**40, 2**42) / 10**6 for bus in grid.ids})
    yield from (dear, replace(dear, rule="direct"))


@pytest.mark.slow
def test_the_plan_and_every_round_are_the_same_either_way(allow):
    problems = [equipment_problem(seed, survive=FAILURES[seed % 4]) for seed in range(20)]
    problems += real_problems()
    compiled = list(map(course, problems))
    allowance = allow()
    assert list(map(course, problems)) == compiled
    assert allowance.is_open
    assert allowance.spent > 10_000


def test_a_switch_in_the_middle_of_any_kernel_changes_nothing(allow):
    problem = Problem(load_grid("case30"), "zero-injection-joint", survive=FAILURES[3])
    compiled, allowance = course(problem), allow()
    course(problem)
    for loops in range(0, allowance.spent, allowance.spent // 15):
        short = allow(loops)
        assert course(problem) == compiled
        assert not short.is_open


def test_every_kernel_of_the_solver_runs_as_plain_python(allow):
    allow()
    first_calls.call_kernels()
    kernels = [one for one in gc.get_objects() if type(one) is Kernel]
    ours = [one for one in kernels if one.__module__.startswith("pmu_planner")]
    unrun = [one for one in ours if one.py_func not in plain._twins]
    assert len(ours) > 10
    assert [one.__name__ for one in unrun if ".electrical." not in one.__module__] == []


RECORD = np.dtype([("size", np.int32), ("last", np.uint32), ("on", np.bool_), ("bits", np.uint64)])


def at_the_limits(records, places, flags, seed):
    record, made = records[0], np.full(1, 2**31 - 1, np.int32)
    record.last += -1
    record.bits = record.bits * np.uint64(6364136223846793005) + np.uint64(1)
    narrow = record.size * record.size, made[0] + made[0], places[0] * -1, places[0] + places[0]
    return narrow, flags[0] + flags[0] - record.on, seed * seed, -seed // 7, 1.0 / (seed - seed)


def test_overflow_and_narrow_types_come_out_the_same(allow, home, monkeypatch):
    monkeypatch.setattr(cache, "_store", None)
    function = kernel(at_the_limits)

    def outcome():
        records = np.array([(2**31 - 1, 2**32 - 1, True, 2**63 + 5)], RECORD)
        result = function(records, np.full(1, 2**32 - 1, np.uint32), np.ones(1, bool), 2**40 + 3)
        return repr(result), records.tolist()

    compiled, allowance = outcome(), allow()
    assert outcome() == compiled
    assert at_the_limits in plain._twins
    assert allowance.is_open


def breaches(source):
    """What Python and Numba would take differently, or the allowance could not count."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Import) and {one.name for one in node.names} - {"math", "numpy"}:
            yield "import functions by name"
        if isinstance(node, ast.ImportFrom) and node.module.endswith(("kernels", "numba", "numpy")):
            yield "import functions by name, and NumPy as a whole"
    marks = {"kernel", "routine", "allocating", "inlined"}
    for function in (one for one in tree.body if isinstance(one, ast.FunctionDef)):
        if not marks.intersection(map(ast.unparse, function.decorator_list)):
            continue
        for node in ast.walk(function):
            if isinstance(node, ast.Invert):
                yield f"{function.name}: write `not`, since `~True` is -2 in Python"
            if isinstance(node, ast.Lambda | ast.comprehension):
                yield f"{function.name}: write a loop"
            if isinstance(node, ast.Attribute) and ast.unparse(node) == "np.random":
                yield f"{function.name}: keep a generator's state in an array"


def test_the_kernels_keep_to_the_rules():
    for path in PACKAGE.rglob("kernels/*.py"):
        assert list(breaches(path.read_text(encoding="utf-8"))) == [], path
    bad = "import numba\n@kernel\ndef f(a):\n return [~b for b in a], np.random.rand()"
    assert len(list(breaches(bad))) == 4
