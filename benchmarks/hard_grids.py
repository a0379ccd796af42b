"""The synthetic grids, which leave one large component after presolve."""

import sys
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from benchmarks.easy_grids import spread
from benchmarks.isolation import isolated, peak_megabytes
from benchmarks.page import figure, markdown
from pmu_planner import Plan, Rule, Status, load_grid, solve
from pmu_planner.layout import bus_positions

LARGE = ("case_ACTIVSg25k", "case_ACTIVSg70k", "case_SyntheticUSA")
PROVABLE = ("case_ACTIVSg2000", "case_ACTIVSg25k")
GROWING = ("case_ACTIVSg10k", *LARGE)
PROOF_SEEDS = range(5)

Result = TypeVar("Result")


def _one_minute(case: str, rule: Rule) -> list[object]:
    print(f"  {case}, {rule}", file=sys.stderr, flush=True)
    grid, reports = load_grid(case), []
    plan = solve(
        grid,
        rule,
        time_limit=60,
        progress=lambda one: reports.append((one.solve_seconds, one.cost)),
    )
    seconds, first = reports[0]
    gap = "proved" if plan.status is Status.OPTIMAL else f"{plan.gap:.2%}"
    figures = plan.cost, plan.lower_bound, gap, f"{plan.solve_seconds:.1f}", peak_megabytes()
    return [grid.title, f"`{rule}`", f"{first} at {seconds:.1f} s", *figures]


def one_minute() -> str:
    rules = Rule.POWER_DOMINATION, Rule.ZERO_INJECTION
    rows = (isolated(_one_minute, case, rule) for case in LARGE for rule in rules)
    columns = ["First checked plan", "Plan", "Bound", "Gap", "Returned at (s)", "Memory (MB)"]
    return markdown(["Grid", "Rule", *columns], rows)


def proofs() -> str:
    rows = []
    for grid in map(load_grid, PROVABLE):
        plans = [solve(grid, seed=seed, time_limit=600) for seed in PROOF_SEEDS]
        optima = [plan.count for plan in plans if plan.status is Status.OPTIMAL]
        proved = " or ".join(map(str, set(optima))), f"{len(optima)} of {len(plans)}"
        rows.append([grid.title, *proved, *spread([plan.solve_seconds for plan in plans])])
    return markdown(["Grid", "Optimum", "Seeds proved", "Median (s)", "Worst (s)"], rows)


def _timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def _stages(case: str) -> list[object]:
    bus_positions(load_grid("case300"))  # Imports are not part of any stage.
    grid, reading = _timed(lambda: load_grid(case))
    _, layout = _timed(lambda: bus_positions(grid))
    stop = threading.Event()
    plan = solve(grid, Rule.ZERO_INJECTION, stop=stop, progress=lambda _: stop.set())
    _, checking = _timed(lambda: Plan.checked(plan.problem, plan.pmus))
    delays = [
        solve(grid, Rule.ZERO_INJECTION, time_limit=limit).solve_seconds - limit
        for limit in (0, 0.5, 1, 2, 3, 4, 6)
    ]
    stages = reading, layout, plan.history[0].seconds, checking
    cells = (f"{figure(seconds)} ({1e6 * seconds / len(grid.buses):.1f})" for seconds in stages)
    return [grid.title, f"{len(grid.buses):,}", *cells, f"{max(delays):.2f}"]


def scaling() -> str:
    columns = ["Buses", "Reading", "Layout", "First plan", "Checking", "Worst overrun (s)"]
    return markdown(["Grid", *columns], (isolated(_stages, case) for case in GROWING))
