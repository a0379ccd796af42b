"""When the kernels are compiled, and that no clock runs meanwhile."""

import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from pmu_planner import Status, load_grid, solve
from pmu_planner.clock import Clock
from pmu_planner.compiling import decorators, plain, waiting
from pmu_planner.compiling.allowance import Allowance
from pmu_planner.solver import is_compiling, readiness, warm_up


@pytest.fixture
def cold(monkeypatch):
    """As if the cache were empty, on a clock that only compiling moves, by a minute."""
    warm_up()
    machine = SimpleNamespace(now=0.0, told=[], allowance=Allowance())

    def compile_all():
        machine.told.append(is_compiling())
        machine.now += 60

    for module in (decorators, plain, readiness):
        monkeypatch.setattr(module, "allowance", machine.allowance)
    monkeypatch.setattr(plain, "_twins", {})
    monkeypatch.setattr(waiting, "time", SimpleNamespace(perf_counter=lambda: machine.now))
    monkeypatch.setattr(waiting, "_lost", (0.0, None))
    monkeypatch.setattr(readiness, "_ready", threading.Event())
    monkeypatch.setattr(readiness, "_cached", lambda: False)
    monkeypatch.setattr(readiness, "_load_kernels", compile_all)
    return machine


def test_a_first_start_on_a_small_grid_compiles_nothing(tmp_path):
    command = [sys.executable, "-m", "pmu_planner", "solve", "case118"]
    empty = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(command, env=empty, capture_output=True, text=True, check=True)
    assert "8 PMUs" in done.stdout
    assert "Compiling" not in done.stderr
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


LOADED = """
from pmu_planner import load_grid, solve
from pmu_planner.setcover.kernels.matrix import transpose

grid, loaded = load_grid("case118"), []
while len(loaded) < 20 and not any(loaded):
    assert solve(grid).count == 8
    loaded.append(bool(transpose.compiled.signatures))
print(loaded[0], loaded[-1])
"""


@pytest.mark.slow
def test_a_full_cache_is_not_loaded_for_one_small_solve_but_for_many():
    warm_up()
    assert subprocess.check_output([sys.executable, "-c", LOADED], text=True) == "False True\n"


def test_a_full_cache_is_loaded_at_once_for_a_middling_grid(cold, monkeypatch):
    monkeypatch.setattr(readiness, "_cached", lambda: True)
    monkeypatch.setattr(readiness, "CACHED_LOOPS", 10**6)
    monkeypatch.setattr(readiness, "CACHED_BUSES", 100)
    solve(load_grid("case118"))
    assert (cold.told, cold.allowance.spent) == ([False], 0)


WITHOUT_JIT = """
import pmu_planner as pp
from pmu_planner import solver

solver.warm_up()
plan = pp.solve(pp.load_grid("case118"), rule="zero-injection")
print(plan.status, plan.count)
print(pp.solve(pp.load_grid("case300"), "zero-injection", channels=2, time_limit=0.2).status)
from pmu_planner.electrical.first_calls import call_kernels
call_kernels()
"""


@pytest.mark.slow
def test_numba_can_be_switched_off(tmp_path):
    """Plans are the same, a time limit still ends a search, and complex kernels run too."""
    settings = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", WITHOUT_JIT]
    done = subprocess.run(command, env=settings, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["optimal", "29", "feasible"], "")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_a_large_grid_compiles_at_once(cold, monkeypatch):
    monkeypatch.setattr(readiness, "PLAIN_BUSES", 100)
    solve(load_grid("case118"))
    assert (cold.told, cold.allowance.spent, is_compiling()) == ([True], 0, False)


def test_a_long_search_compiles_midway_with_its_clock_stopped(cold, monkeypatch):
    monkeypatch.setattr(readiness, "REQUEST_LOOPS", 2000)
    plan = solve(load_grid("case118"), time_limit=1)
    assert cold.told == [True]
    assert 2000 < cold.allowance.spent < 3000
    assert (plan.status, plan.count, plan.solve_seconds) == (Status.OPTIMAL, 8, 0)
    clock = Clock(1)
    cold.now += 1
    assert clock.expired()


def test_many_short_searches_compile_in_the_end(cold, monkeypatch):
    grid = load_grid("case14")
    solve(grid)
    monkeypatch.setattr(readiness, "PROCESS_LOOPS", 3.5 * cold.allowance.spent)
    for compiles in ([], [], [True], [True]):
        solve(grid)
        assert cold.told == compiles


def test_threads_that_solve_across_the_switch_agree_and_compile_once(cold, monkeypatch):
    monkeypatch.setattr(readiness, "REQUEST_LOOPS", 8000)
    grid, plans = load_grid("case118"), []
    threads = [threading.Thread(target=lambda: plans.append(solve(grid))) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert cold.told == [True]
    assert plans == [solve(grid)] * 4
