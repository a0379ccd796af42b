"""The state estimate on large grids, and the cheapest plans for an accuracy target."""

import sys
import time

from benchmarks.isolation import isolated, peak_megabytes
from benchmarks.page import figure, markdown
from pmu_planner import Grid, Rule, Status, load_grid, solve
from pmu_planner.analysis import expected_errors
from pmu_planner.electrical import state_of
from tests.reference import reference_grid, reference_results

ESTIMATED = "case9241pegase", "case_SyntheticUSA"
OPEN = ({"file": "case2383wp.m"}, {"case": "case9241pegase"})


def _estimate(case: str, rule: Rule) -> list[object]:
    print(f"  {case}, {rule}", file=sys.stderr, flush=True)
    solve(load_grid("case14"), max_error=0.02)  # Imports and compiling are not part of it.
    plan = solve(grid := load_grid(case), rule, time_limit=2)
    start = time.perf_counter()
    state_of(grid)
    solved = time.perf_counter()
    expected_errors(plan.problem, plan.devices)
    seconds = map(figure, (solved - start, time.perf_counter() - solved))
    return [grid.title, f"`{rule}`", *seconds, peak_megabytes()]


def _target(grid: Grid, rule: str, percent: float, optimum: int | None) -> list[object]:
    print(f"  {grid.title}, {rule}, {percent}%", file=sys.stderr, flush=True)
    plan = solve(grid, rule, max_error=percent / 100, time_limit=60)
    if optimum is not None and not plan.lower_bound <= optimum <= plan.count:
        raise SystemExit(f"{grid.title} at {percent}% contradicts the reference of {optimum} PMUs.")
    gap = "proved" if plan.status is Status.OPTIMAL else f"{plan.gap:.2%}"
    figures = plan.count, plan.lower_bound, gap, figure(plan.solve_seconds)
    return [grid.title, f"`{rule}`", f"{percent}%", *figures]


def estimates_and_targets() -> str:
    rules = Rule.ZERO_INJECTION, Rule.POWER_DOMINATION
    estimates = [isolated(_estimate, case, rule) for case in ESTIMATED for rule in rules]
    targets = []
    for row in reference_results("accuracy_optima"):
        question = row["rule"], row["max_error_percent"], row["optimum"]
        targets.append(_target(reference_grid(row), *question))
    for grid in map(reference_grid, OPEN):
        targets.append(_target(grid, Rule.ZERO_INJECTION, 2, None))
    times = ["Power flow (s)", "Estimate (s)", "Memory (MB)"]
    results = ["Target", "PMUs", "Bound", "Gap", "Time (s)"]
    tables = (times, estimates), (results, targets)
    return "\n\n".join(markdown(["Grid", "Rule", *own], rows) for own, rows in tables)
